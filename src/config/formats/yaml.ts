import type { CST, Document, ErrorCode } from 'yaml';
import { countOf, syntax } from '../fault.js';
import { LINK_BYTES, type Spend } from '../memory.js';
import { DATE, readDate } from './date.js';
import { Composer, isScalar, Lexer, Parser } from './parsers.js';
import { malformed, MAX_DEPTH, tooDeep } from './rules.js';
import { valueOf } from './yaml-values.js';

const TWO_DOCUMENTS = 'it holds more than one YAML document. Merge them, or remove the --- between them.';
// The parser's own messages quote the file, so they are never passed on.
const UNEXPECTED = 'this text is not expected. Check the indentation, or put the text in quotes.';
const ADVICE: Partial<Record<ErrorCode, string>> = {
  BAD_DIRECTIVE: 'a % directive is malformed. Remove it.',
  BAD_DQ_ESCAPE: 'a string has an unknown escape. Write a backslash as \\\\, or use single quotes.',
  BAD_INDENT:
    'the indentation is wrong, or a bracket is not closed. Line the entries up and close every bracket.',
  BAD_SCALAR_START: 'a value starts with a reserved character. Put the text in quotes.',
  BLOCK_AS_IMPLICIT_KEY:
    'a value holds ": ", or the next line is indented too far. Put the text in quotes, or line the keys up.',
  MISSING_CHAR:
    'a quote, bracket, comma, colon or space is missing. Add it, or restore the file if it was cut short.',
  MULTILINE_IMPLICIT_KEY: 'a key has no ": " after it. Write key: value, with a space after the colon.',
  TAB_AS_INDENT: 'a tab is used to indent. Indent with spaces.',
  TAG_RESOLVE_FAILED:
    'a ! tag is not supported or does not fit its value. Remove it, or put the text in quotes.',
};

export function parseYaml(text: string, spend: Spend): unknown {
  let root: Document.Parsed['contents'] = null;
  for (const { contents, errors, warnings, range } of documentsOf(text, spend)) {
    // An unknown tag is only a warning, after which `!env PASSWORD` would be the text "PASSWORD".
    const error = errors[0] ?? warnings.find(({ code }) => code === 'TAG_RESOLVE_FAILED');
    if (error) throw malformed('YAML', ADVICE[error.code] ?? UNEXPECTED, text, error.pos[0]);
    if (isScalar(contents) && contents.source === '' && contents.value === null) continue;
    if (root) throw syntax(TWO_DOCUMENTS, range[0]);
    root = contents;
  }
  return root ? valueOf(root, text, spend) : undefined;
}

function documentsOf(text: string, spend: Spend): Document.Parsed[] {
  const composer = new Composer({
    // Use YAML 1.2 even under a %YAML 1.1 directive, so that `no` and `12:30` mean the same in every file.
    schema: 'core',
    merge: true,
    // The parser's own date tag would read 30 February as a day in March.
    customTags: [{ tag: 'tag:yaml.org,2002:timestamp', default: true, test: DATE, resolve: readDate }],
    resolveKnownTags: false,
    // The parser finds repeated keys by comparing every pair, so `valueOf` checks for them instead.
    uniqueKeys: false,
  });
  // The composer makes an `Error` for each fault, and the stack traces of a damaged megabyte would fill the heap.
  const { stackTraceLimit } = Error;
  Reflect.set(Error, 'stackTraceLimit', 0);
  try {
    return [...composer.compose(tokensOf(text, spend), true, text.length)];
  } finally {
    Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);
  }
}

/** Feeds the parser piece by piece, as it has no limits of its own on the stack or the heap. */
function* tokensOf(text: string, spend: Spend): Generator<CST.Token> {
  const parser = new Parser();
  let treeBytes = 0;
  for (const lexeme of new Lexer().lex(text)) {
    for (const token of parser.next(lexeme)) {
      yield token;
      // Only the first error is reported, and there may be one for every character.
      if (token.type === 'error') return;
    }
    // Besides the open collections, the stack holds the document and one scalar.
    if (parser.stack.length > MAX_DEPTH + 2) throw tooDeep(parser.offset - lexeme.length);
    spend(0, (treeBytes += treeBytesFor(lexeme, text.charAt(parser.offset - 2))));
  }
  yield* parser.end();
}

/** Estimates the memory that parsing takes for one token. A colon with no key costs more, as it makes two empty nodes. */
function treeBytesFor(lexeme: string, before: string): number {
  if (/^(?:[[{?-]|[*!]\S*)$/.test(lexeme) || (lexeme === ':' && /[\s,]/.test(before))) return 800;
  if (lexeme === '---' || lexeme === '...') return 1400;
  // Text that may hold escapes is built a character at a time; other text, a line at a time.
  if (/^"|''/.test(lexeme)) return 500 + LINK_BYTES * lexeme.length + 200 * countOf('\\', lexeme);
  return (lexeme.trim() === '' ? 80 : 300) + 200 * countOf('\n', lexeme.slice(1));
}
