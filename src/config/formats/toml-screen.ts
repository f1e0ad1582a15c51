import { placeOf } from '../fault.js';
import { readDate } from './date.js';
import { impossibleDate, MAX_DEPTH, numberTooLarge, tooDeep } from './rules.js';

/**
 * Finds what the TOML parser lets through and its result no longer shows: it rolls 30 February over, turns 1e999
 * into Infinity, and builds a dotted key of any depth until memory runs out. Other faults are left to the parser.
 */
export function screenToml(text: string): void {
  const tokens = /#[^\n]*|"""|'''|["'[\]{}=,\n]|[\w:+.-]+(?: \d\d:[\w:+.-]*)?/g;
  const brackets: string[] = [];
  let inValue = false;
  let dots = 0;

  for (let match = tokens.exec(text); match !== null; match = tokens.exec(text)) {
    const { 0: token, index } = match;
    switch (token.charAt(0)) {
      case '#':
        continue;
      case '"':
      case "'":
        tokens.lastIndex = endOfString(text, tokens.lastIndex, token);
        continue;
      case '=':
        inValue = true;
        break;
      case '[':
      case '{':
        // Outside a value, a bracket opens the name of a table.
        if (inValue && brackets.push(token) > MAX_DEPTH) throw tooDeep(placeOf(text, index));
        inValue &&= token === '[';
        break;
      case ']':
      case '}':
        inValue = brackets.pop() !== undefined;
        break;
      case ',':
        inValue = brackets.at(-1) === '[';
        break;
      case '\n':
        inValue &&= brackets.length > 0;
        break;
      default:
        if (inValue) checkValue(token, text, index);
        else if ((dots += token.split('.', MAX_DEPTH + 1).length - 1) >= MAX_DEPTH)
          throw tooDeep(placeOf(text, index));
        continue;
    }
    dots = 0;
  }
}

function checkValue(token: string, text: string, index: number): void {
  if (/^\d{4}-/.test(token) && Number.isNaN(readDate(token).getTime()))
    throw impossibleDate(placeOf(text, index));
  if (/^[+-]?\d/.test(token) && Math.abs(Number(token.replaceAll('_', ''))) === Infinity) {
    throw numberTooLarge(placeOf(text, index));
  }
}

/** An unclosed string ends the screening, so that the parser reports it and not some effect of it. */
function endOfString(text: string, start: number, quote: string): number {
  for (let index = start; index < text.length; index++) {
    if (text[index] === '\n' && quote.length === 1) break;
    if (text[index] === '\\' && quote[0] === '"') index++;
    else if (text.startsWith(quote, index)) {
      // A multi-line string may end in quotes of its own.
      while (quote.length === 3 && text[index + 3] === quote[0]) index++;
      return index + quote.length;
    }
  }
  return text.length;
}
