import { parse, TomlDate, TomlError } from 'smol-toml';
import { type Fault, syntax } from '../fault.js';
import type { Spend } from '../memory.js';
import { IMPOSSIBLE_DATE, malformed, MAX_DEPTH, setKey, tooDeep } from './rules.js';
import { screenToml } from './toml-screen.js';

export function parseToml(text: string, spend: Spend): unknown {
  screenToml(text, spend);
  try {
    const table = parse(text, { integersAsBigInt: 'asNeeded' });
    return Object.keys(table).length === 0 ? undefined : ordinary(table, 1);
  } catch (error) {
    throw error instanceof TomlError ? tomlFault(error, text) : error;
  }
}

function tomlFault({ message, line, column }: TomlError, text: string): Fault {
  let lineStart = 0;
  for (let count = 1; count < line; count++) lineStart = text.indexOf('\n', lineStart) + 1;
  const offset = lineStart + column - 1;
  // Only the first line of the parser's message is used, because the others quote the file.
  const reason = /: (.*)/.exec(message)?.[1] ?? 'this text is not expected';
  if (reason.includes('date')) return syntax(IMPOSSIBLE_DATE, offset);
  if (reason.includes('redefine'))
    return syntax('this key or table is given twice. Remove one of them.', offset);
  let fix = 'Write key = value, with text in straight quotes';
  if (reason.includes('escape')) fix = 'Write a backslash as \\\\, or use single quotes';
  if (/unfinished|incomplete|control/.test(reason))
    fix = 'Complete it, or restore the file if it was cut short';
  return malformed('TOML', `${reason}. ${fix}.`, text, offset);
}

/** Copies the result into plain objects and `Date`s: the parser's tables have no prototype, and its dates are a subclass. */
function ordinary(value: unknown, depth: number): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof TomlDate) {
    // A time of day is not an instant, so it stays text.
    return value.isTime() ? value.toISOString().replace('.000', '') : new Date(value.getTime());
  }
  if (depth > MAX_DEPTH) throw tooDeep();
  if (Array.isArray(value)) return value.map((item) => ordinary(item, depth + 1));
  const object = {};
  for (const key of Object.keys(value)) setKey(object, key, ordinary(Reflect.get(value, key), depth + 1));
  return object;
}
