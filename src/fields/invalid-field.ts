import { fault } from '../errors.js';

export function decorated(label: string): string {
  return `${label} is decorated with @fromSingleton`;
}

export function invalid(what: string, why: string, fix: string): Error {
  return fault('INVALID_FIELD', what, why, fix);
}

export function notAField(what: string): Error {
  return invalid(what, 'it is not a field', 'Decorate a field, or call readSingleton() in a function');
}

export function hasInitialiser(what: string): Error {
  return invalid(what, 'it has an initialiser', 'Remove it: a default belongs in the singleton');
}
