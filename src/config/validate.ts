import { Fault } from './fault.js';
import type { SchemaIssue, StandardSchema } from './standard-schema.js';

/** The value to validate, with what an error message needs to know about it. */
export interface Loaded {
  readonly value: unknown;
  /** Says which layers gave the value at `path`, or gave the listed `keys` of that value. */
  readonly originOf?: (path: readonly PropertyKey[], keys: readonly string[]) => string;
  /** Values that no message may show, however short they are and whichever path fails. */
  readonly secrets?: readonly string[];
}

/** Issues after this many are listed by path alone, because hiding values in each message takes a search. */
const MAX_EXPLAINED = 100;
/** The end of a valibot or arktype message, which quotes the input. It is cut off, as a transformed input would escape `hide`. */
const QUOTED_INPUT = /(?: but received |: Received | \(was ).*/s;
/** A shorter value cannot be told from the schema's own words and limits, such as the 0 in ">0". */
const MIN_HIDDEN_LENGTH = 4;
/** Where an issue holds the schema's own words, such as an enum's choices. Those stay in a message, even if a value equals one. */
const SCHEMA_FIELDS = ['values', 'options', 'expected', 'prefix', 'suffix', 'includes', 'pattern'];
const SCHEMA_PHRASES = /^(?:Invalid|Too) [a-z]+: |, received (?:string|number)$/g;

export async function validate<Output>(
  { value, originOf, secrets = [] }: Loaded,
  schema: StandardSchema<Output>,
): Promise<Output> {
  const result = await schema['~standard'].validate(value);
  if (!result.issues) return result.value;

  const faults = Array.from(result.issues, (issue, index) => {
    const path = Array.from(issue.path ?? [], (step) => (typeof step === 'object' ? step.key : step));
    const origin = originOf ? ` (${originOf(path, textsIn(issue, 'keys'))})` : '';
    const place = (path.length === 0 ? 'the top level' : path.map(String).join('.')) + origin;
    // A schema that splits a string reports paths below it, so the walk stops at the first value that is no object.
    const failing = path.reduce((part, step) => (isObject(part) ? part[step] : part), value);
    return index < MAX_EXPLAINED ? `${place}: ${explain(issue, failing, secrets)}` : place;
  });
  throw new Fault('INVALID', `${faults.join('; ')}. Correct the configuration to fit its schema.`);
}

function explain(issue: SchemaIssue, failing: unknown, secrets: readonly string[]): string {
  const message = secrets.reduce(hideSecret, issue.message.replace(QUOTED_INPUT, ''));
  const ownWords = [
    ...SCHEMA_FIELDS.flatMap((field) => textsIn(issue, field)),
    ...(message.match(SCHEMA_PHRASES) ?? []),
    // A message about an unknown key must name it.
    ...(isObject(failing) ? Object.keys(failing) : []),
  ];
  const cause = hide(message, failing, ownWords).replace(/\.$/, '');
  return failing instanceof Date
    ? `${cause} (it was read as a date; if it is text, put it in quotes)`
    : cause;
}

function hideSecret(message: string, secret: string): string {
  if (secret.length >= MIN_HIDDEN_LENGTH)
    return message.replaceAll(secret, '***').replaceAll(JSON.stringify(secret).slice(1, -1), '***');
  return secret === '' ? message : hideEcho(message, secret, []);
}

/** Replaces each text and number of `value` that the message quotes. */
function hide(message: string, value: unknown, ownWords: readonly string[]): string {
  if (isObject(value))
    return Object.values(value).reduce<string>((rest, part) => hide(rest, part, ownWords), message);
  const text = value === undefined || value === null || typeof value === 'boolean' ? '' : String(value);
  if (text.length < MIN_HIDDEN_LENGTH) return message;
  return hideEcho(hideEcho(message, text, ownWords), JSON.stringify(text).slice(1, -1), ownWords);
}

/** Skips a match inside a longer word or inside the schema's own words: "write" must not garble `"writer"` or `"write-all"`. */
function hideEcho(message: string, text: string, ownWords: readonly string[]): string {
  return message.replaceAll(text, (match, start: number) => {
    const inWord = /\w/.test(message.charAt(start - 1) + message.charAt(start + text.length));
    const isHere = (word: string): boolean =>
      word.includes(text) &&
      message.slice(Math.max(0, start + text.length - word.length), start + word.length).includes(word);
    return inWord || ownWords.some(isHere) ? match : '***';
  });
}

function textsIn(issue: SchemaIssue, field: string): string[] {
  return [Reflect.get(issue, field)].flat().filter((item) => typeof item === 'string');
}

function isObject(value: unknown): value is Record<PropertyKey, unknown> {
  return typeof value === 'object' && value !== null;
}
