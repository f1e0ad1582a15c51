import { Fault, syntax } from '../fault.js';
import { MAX_DEPTH } from '../formats/rules.js';
import type { Settings } from '../options.js';
import { type Assignment, faultOf } from './env-file.js';

/** The environment, as `fromEnv` takes it. */
export type Environment = Readonly<Record<string, string | undefined>>;

/** `${NAME}`, the start of `${NAME:-default}`, any other `${`, or a `}` that may end a default. */
const MARK = /\$\{(?:([\w.]+)(\}|:-))?|\}/g;
const BYTES_PER_PART = 64;

const BAD_REFERENCE =
  'invalid .env: a ${ starts neither ${NAME} nor ${NAME:-default}. Mend it, or put the value in single quotes to keep it as text.';
const BACKSLASH =
  'invalid .env: a backslash before ${ is an escape to some readers and text to others. Put the value in single quotes to keep it as text, or write a path with /.';
const TOO_DEEP = `its references are nested more than ${MAX_DEPTH} levels deep. Shorten the chain.`;

/** Whether `expand` would replace something in this value. */
export function hasReference({ value, quote }: Assignment): boolean {
  return quote !== "'" && /\$\{[\w.]+(?:\}|:-)/.test(value);
}

/** The value of a variable, without taking a member of `Object.prototype` for one. */
export function valueIn(env: Environment, name: string): string | undefined {
  const value = env[name];
  return Object.hasOwn(env, name) || typeof value === 'string' ? value : undefined;
}

/** Makes a function that gives an assignment's value with its references replaced. Each value is worked out once. */
export function expander(
  assignments: readonly Assignment[],
  env: Environment,
  { maxBytes, spend }: Settings,
): (assignment: Assignment) => string {
  const lastOf = new Map<string, Assignment>();
  /** The earlier line that sets the same name, which is what `A=${A},b` refers to. */
  const earlierOf = new Map<Assignment, Assignment>();
  for (const assignment of assignments) {
    const earlier = lastOf.get(assignment.name);
    if (earlier) earlierOf.set(assignment, earlier);
    lastOf.set(assignment.name, assignment);
  }
  const expanded = new Map<Assignment, string>();
  const underWay: Assignment[] = [];
  let totalBytes = 0;
  return expand;

  function expand(assignment: Assignment): string {
    const { name, value, quote, offset, flaw } = assignment;
    if (flaw) throw faultOf(assignment);
    const known = expanded.get(assignment);
    if (known !== undefined) return known;
    if (underWay.includes(assignment)) {
      const names = underWay.slice(underWay.indexOf(assignment)).map((each) => each.name);
      const message = `its references form a cycle: ${[...names, name].join(' → ')}. Give one of them a plain value.`;
      throw new Fault('INVALID', message, { offset });
    }
    if (underWay.push(assignment) > MAX_DEPTH) throw new Fault('TOO_LARGE', TOO_DEEP, { offset });
    const result = quote === "'" || !value.includes('${') ? value : substitute(assignment);
    underWay.pop();
    expanded.set(assignment, result);
    return result;
  }

  function substitute(assignment: Assignment): string {
    const { value, offset } = assignment;
    let result = '';
    let readUpTo = 0;
    /** How many defaults are open, and the depth of the one that is being skipped because its name has a value. */
    let depth = 0;
    let skippedAt = Infinity;

    const append = (text: string): void => {
      if (depth >= skippedAt) return;
      // Counted before the text is built: forty lines that each double the last would make a terabyte.
      if ((totalBytes += Buffer.byteLength(text)) > maxBytes) {
        const message = `its values expand to more than ${maxBytes} bytes. Use fewer references, or raise maxBytes.`;
        throw new Fault('TOO_LARGE', message, { offset });
      }
      spend(BYTES_PER_PART + 2 * text.length);
      result += text;
    };

    for (const { 0: mark, 1: name, 2: after, index } of value.matchAll(MARK)) {
      if (mark === '}' && depth === 0) continue;
      append(value.slice(readUpTo, index));
      readUpTo = index + mark.length;
      if (mark === '}') {
        if (depth-- === skippedAt) skippedAt = Infinity;
        continue;
      }
      if (name === undefined) throw syntax(BAD_REFERENCE, offset);
      if (value[index - 1] === '\\') throw syntax(BACKSLASH, offset);
      const hasDefault = after === ':-';
      const found = depth >= skippedAt ? '' : lookUp(name, assignment, hasDefault);
      append(found);
      if (hasDefault) depth++;
      if (hasDefault && found !== '') skippedAt = depth;
    }
    if (depth > 0) throw syntax(BAD_REFERENCE, offset);
    append(value.slice(readUpTo));
    return result;
  }

  /** The environment wins over the file here too. Its values are taken as they are, never expanded. */
  function lookUp(name: string, user: Assignment, hasDefault: boolean): string {
    const real = valueIn(env, name);
    if (real !== undefined) return String(real);
    // With no earlier line, `A=${A:-1}` takes its default, and `A=${A}` is a cycle.
    const own = earlierOf.get(user) ?? (hasDefault ? undefined : user);
    const assignment = name === user.name ? own : lastOf.get(name);
    if (assignment) return expand(assignment);
    if (hasDefault) return '';
    const fix = `Set it, or give it a default: \${${name}:-default}`;
    throw new Fault('INVALID', `${user.name} refers to ${name}, which is not set. ${fix}.`, {
      offset: user.offset,
    });
  }
}
