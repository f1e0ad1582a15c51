import { refusal } from '../errors.js';

export function decorated(label: string): string {
  return `${label} is decorated with @fromSingleton`;
}

export function invalid(why: string, fix: string): Error {
  return refusal('INVALID_FIELD', why, fix);
}

export function notAField(): Error {
  return invalid('it is not a field', 'Decorate a field, or call readSingleton() in a function');
}

export function hasInitialiser(): Error {
  return invalid('it has an initialiser', 'Remove it: a default belongs in the singleton');
}
