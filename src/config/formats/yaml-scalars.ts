import type { Scalar } from 'yaml';
import { syntax } from '../fault.js';
import { exactNumber, IMPOSSIBLE_DATE, INVISIBLE, INVISIBLE_CHARACTER } from './rules.js';

/** Where the writer meant a space, and YAML sees part of a key or a value. */
const FALSE_SPACE = new RegExp(`(?:^|:)${INVISIBLE.source}|${INVISIBLE.source}$`);
/** In these scripts, the ideographic space is ordinary text. */
const EAST_ASIAN = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}]/u;
/** What was meant as a date has a likely year, a likely month and day, or a time. A part number has none. */
const LIKE_A_DATE = /^(?:19|2[01])|^\d+-(?:0?\d|1[0-2])-(?:[0-2]?\d|3[01])$|:/;

/** Keys keep their spelling: `1.10` does not become `1.1`. */
export function keyOf({ source, type, range }: Scalar.Parsed): string {
  if (type === 'PLAIN' && FALSE_SPACE.test(source)) throw syntax(INVISIBLE_CHARACTER, range[0]);
  return source;
}

export function scalarOf({ value, source, type, range: [offset] }: Scalar.Parsed, text: string): unknown {
  if (type === 'PLAIN' && hasFalseSpace(source, text, offset)) throw syntax(INVISIBLE_CHARACTER, offset);
  if (value instanceof Date && Number.isNaN(value.getTime())) {
    if (LIKE_A_DATE.test(source)) throw syntax(IMPOSSIBLE_DATE, offset);
    return source;
  }
  // The parser makes a symbol of `!!merge <<`, which means nothing outside a key.
  if (typeof value === 'symbol') return source;
  if (typeof value === 'number' && /^[+-]?0+[1-7][0-7]+$/.test(source)) {
    const reason = 'a number with a leading zero is octal in YAML 1.1 and decimal in YAML 1.2';
    throw syntax(`${reason}. Drop the zero, write 0o for octal, or put it in quotes.`, offset);
  }
  return exactNumber(value, source, offset);
}

function hasFalseSpace(source: string, text: string, offset: number): boolean {
  if (!FALSE_SPACE.test(source)) return false;
  const mark = text.slice(0, offset).trimEnd();
  // Text that starts its line stands where a key would. After a key, on its line, it cannot be one.
  if (text.slice(mark.length, offset).includes('\n') || mark === '') return true;
  const words = mark.endsWith(':') ? source.replaceAll(':', '_') : source;
  const isEastAsian = EAST_ASIAN.test(words.split(':', 1)[0] ?? '');
  return FALSE_SPACE.test(isEastAsian ? words.replaceAll('\u3000', ' ') : words);
}
