import { parse, TomlDate, TomlError } from 'smol-toml';
import { Fault } from '../fault.js';
import { empty, impossibleDate, malformed, MAX_DEPTH, setKey, tooDeep } from './rules.js';
import { screenToml } from './toml-screen.js';

export function parseToml(text: string): unknown {
  screenToml(text);
  let table: object;
  try {
    table = parse(text, { integersAsBigInt: 'asNeeded' });
  } catch (error) {
    throw error instanceof TomlError ? tomlFault(error, text) : error;
  }
  if (Object.keys(table).length === 0) throw empty();
  return ordinary(table, 1);
}

function tomlFault({ message, line, column }: TomlError, text: string): Fault {
  const place = { line, column };
  // The first line is a fixed phrase; the others quote the file.
  const reason = /: (.*)/.exec(message)?.[1] ?? 'this text is not expected';
  if (reason.includes('date')) return impossibleDate(place);
  if (reason.includes('redefine')) {
    return new Fault('SYNTAX', 'this key or table is given twice', 'Remove one of them', place);
  }
  let fix = 'Write key = value, with text in straight quotes';
  if (reason.includes('escape')) fix = 'Write a backslash as \\\\, or use single quotes';
  if (/unfinished|incomplete|control/.test(reason))
    fix = 'Complete it, or restore the file if it was cut short';
  let lineStart = 0;
  for (let count = 1; count < line; count++) lineStart = text.indexOf('\n', lineStart) + 1;
  return malformed('TOML', [reason, fix], text, lineStart + column - 1);
}

/** The parser's tables have no prototype, and its dates print differently from a `Date`. */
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
