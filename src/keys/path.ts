import { refusal } from '../errors.js';
import { nameOf, type Id } from './key.js';

/** A parsed path. No steps means the whole singleton. */
export type Steps = readonly string[];

/** One part of one singleton. */
export interface Part {
  readonly key: Id;
  readonly steps: Steps;
}

export const WHOLE: Steps = [];

export function toSteps(path: unknown): Steps {
  if (path === undefined) return WHOLE;
  const steps: unknown[] = typeof path === 'string' ? path.split('.') : [path].flat();
  return steps.map((step) => {
    if (typeof step === 'number' || (typeof step === 'string' && step && step !== '__proto__'))
      return `${step}`;
    throw refusal(
      'INVALID_PATH',
      `its path has ${step === '__proto__' ? 'the step __proto__' : step === '' ? 'an empty step' : 'a step that is not a name'}`,
      "Write a path like 'limits.maxSize' or ['hosts', 'a.example'], or none for the whole singleton",
    );
  });
}

/** One text for each path, which for the usual dotted path is that path. The whole singleton has none. */
export function textOf(steps: Steps): string | undefined {
  if (!steps.length) return undefined;
  return steps.some((step) => step.includes('.')) ? `.${JSON.stringify(steps)}` : steps.join('.');
}

export function startsWith(steps: Steps, prefix: Steps): boolean {
  for (let index = 0; index < prefix.length; index++) if (prefix[index] !== steps[index]) return false;
  return true;
}

/** Whether one path leads into the other. */
export function overlap(a: Steps, b: Steps): boolean {
  return startsWith(a, b) || startsWith(b, a);
}

export function showSteps(steps: Steps): string {
  return steps
    .map((step, i) => (step.includes('.') ? `[${JSON.stringify(step)}]` : i ? `.${step}` : step))
    .join('');
}

export function showPart({ key, steps }: Part): string {
  return nameOf(key) + showSteps(['', ...steps]);
}
