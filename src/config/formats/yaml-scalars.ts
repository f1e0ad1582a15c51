import type { Scalar } from 'yaml';
import { syntax } from '../fault.js';
import { exactNumber, IMPOSSIBLE_DATE, INVISIBLE, INVISIBLE_CHARACTER } from './rules.js';

/** An invisible character at either end or after a colon. The writer meant a space, but YAML would keep it as text. */
const FALSE_SPACE = new RegExp(`(?:^|:)${INVISIBLE.source}|${INVISIBLE.source}$`);
/** In these scripts, the ideographic space is ordinary text. */
const EAST_ASIAN = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}]/u;
/** Tells a mistyped date from a part number such as 1234-56-78: a date has a likely year, month and day, or time. */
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
  // Text at the start of a line may be a key whose colon lacks a real space, so it gets no exception.
  if (text.slice(mark.length, offset).includes('\n') || mark === '') return true;
  const words = mark.endsWith(':') ? source.replaceAll(':', '_') : source;
  const isEastAsian = EAST_ASIAN.test(words.split(':', 1)[0] ?? '');
  return FALSE_SPACE.test(isEastAsian ? words.replaceAll('\u3000', ' ') : words);
}
