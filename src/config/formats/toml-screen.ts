import { countOf, syntax } from '../fault.js';
import { LINK_BYTES, type Spend } from '../memory.js';
import { readDate } from './date.js';
import { exactNumber, IMPOSSIBLE_DATE, MAX_DEPTH, tooDeep } from './rules.js';

/** Estimates of the memory that parsing takes for one table, one date and each punctuation mark. */
const TABLE_BYTES = 750;
const DATE_BYTES = 300;
const MARK_BYTES: Partial<Record<string, number>> = { '=': 380, ',': 70, '[': 200, '{': 300, '\n': 40 };
/** A key that is a small number, or may be one once unescaped. V8 allocates a slot for every lower number too. */
const INDEX = /(?<![\w-])(?:10|\d)?\d\d(?![\w-])|\\(?:x|u00|U0{6})3/g;

/** A string in any of TOML's four kinds of quote. An unclosed one matches to the end, and the parser reports it. */
const STRING =
  /"""[^]*?(?<!\\)(?:\\\\)*"{3,5}|'''[^]*?'{3,5}|(?!"""|''')(?:"[^\n]*?(?<!\\)(?:\\\\)*"|'[^'\n]*')|["'][^]*/;
const MARK_OR_WORD = /([[\]{}=,\n])|([\w:+.-]+(?: \d\d:[\w:+.-]*)?)/;
const TOKEN = new RegExp(`#[^\\n]*|(?:${STRING.source}|${MARK_OR_WORD.source})(?=([ \\t]*[=.])?)`, 'g');

/**
 * Scans the text before the TOML parser does, for faults that cannot be found afterwards: the parser reads
 * 30 February as a day in March, turns 1e999 into Infinity, and builds tables until memory runs out.
 */
export function screenToml(text: string, spend: Spend): void {
  let inValue = false;
  let brackets = 0;
  let dots = 0;
  let lastIndex = 0;

  for (const { 0: token, 1: mark, 2: word = '', 3: afterKey, index } of text.matchAll(TOKEN)) {
    if (!inValue || afterKey || word.endsWith('.')) {
      dots += countOf('.', word);
      for (const [digits] of mark || token.startsWith('#') ? [] : token.matchAll(INDEX)) {
        const slots = digits.startsWith('\\') ? 1024 : Number(digits);
        // When the keys of one table count upwards, each needs only the slots beyond the last.
        spend(40 * (slots > lastIndex && dots === 0 ? slots - lastIndex : slots));
        lastIndex = slots;
      }
    } else if (word) checkValue(word, index, spend);
    if (mark === '[' || mark === '{') brackets++;
    if (mark === ']' || mark === '}') brackets--;
    if (brackets > MAX_DEPTH || dots >= MAX_DEPTH) throw tooDeep(index);
    if (!mark) continue;
    // Outside a value, a closing bracket ends the name of a table.
    const tables = dots + (mark === ']' && !inValue && brackets === 0 ? 1 : 0);
    spend((MARK_BYTES[mark] ?? 0) + tables * TABLE_BYTES);
    if (tables > 0 || mark === '{') lastIndex = 0;
    inValue = mark === '=' || (inValue && (mark !== '\n' || brackets > 0));
    dots = 0;
  }
}

function checkValue(word: string, offset: number, spend: Spend): void {
  spend(/^\d+[-:]/.test(word) ? DATE_BYTES : 0, LINK_BYTES * word.length);
  if (/^\d{4}-/.test(word) && Number.isNaN(readDate(word).getTime())) throw syntax(IMPOSSIBLE_DATE, offset);
  exactNumber(Number(word.replaceAll('_', '')) || 0, word, offset);
}
