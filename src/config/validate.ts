import { Fault } from './fault.js';
import type { SchemaIssue, StandardSchema } from './standard-schema.js';

/** Later issues are listed by path alone, as each explanation costs a search of the value. */
const MAX_EXPLAINED = 100;
/** Where valibot and arktype go on to quote the value, which a transform may have changed by then. */
const QUOTED_INPUT = /(?: but received |: Received | \(was ).*/s;
/** A shorter value cannot be told from the schema's own words and limits, such as the 0 in ">0". */
const MIN_HIDDEN_LENGTH = 4;

export async function validate<Output>(value: unknown, schema: StandardSchema<Output>): Promise<Output> {
  const result = await schema['~standard'].validate(value);
  if (!result.issues) return result.value;

  const faults = Array.from(result.issues, (issue, index) => {
    const path = pathOf(issue);
    const place = path.length === 0 ? 'the top level' : path.map(String).join('.');
    return index < MAX_EXPLAINED ? `${place}: ${withoutValues(issue.message, valueAt(value, path))}` : place;
  });
  throw new Fault('INVALID', faults.join('; '), 'Correct the configuration to fit its schema');
}

function pathOf(issue: SchemaIssue): PropertyKey[] {
  return Array.from(issue.path ?? [], (step) => (typeof step === 'object' ? step.key : step));
}

/** Stops at a scalar: a schema that splits a string reports paths below it. */
function valueAt(root: unknown, path: readonly PropertyKey[]): unknown {
  return path.reduce((value, step) => (isObject(value) ? value[step] : value), root);
}

function withoutValues(message: string, value: unknown): string {
  return hide(message.replace(QUOTED_INPUT, ''), value, isObject(value) ? value : {}).replace(/\.$/, '');
}

/** Spares text that is also a key of the failing object, as a message about an unknown key must name it. */
function hide(message: string, value: unknown, failing: object): string {
  if (isObject(value))
    return Object.values(value).reduce<string>((rest, part) => hide(rest, part, failing), message);
  if (value === undefined || value === null || typeof value === 'boolean') return message;
  const text = String(value);
  if (text.length < MIN_HIDDEN_LENGTH || Object.hasOwn(failing, text)) return message;
  return hideWord(hideWord(message, text), JSON.stringify(text).slice(1, -1));
}

/** Leaves longer words alone: the value "write" must not garble `expected "writer"`. */
function hideWord(message: string, word: string): string {
  return message.replaceAll(word, (match, start: number) =>
    /\w/.test(message.charAt(start - 1) + message.charAt(start + word.length)) ? match : '***',
  );
}

function isObject(value: unknown): value is Record<PropertyKey, unknown> {
  return typeof value === 'object' && value !== null;
}
