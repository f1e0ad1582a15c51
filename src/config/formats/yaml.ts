import { Composer, type ErrorCode, isScalar, type ParsedNode, type ScalarTag } from 'yaml';
import { Fault, placeOf } from '../fault.js';
import { DATE, readDate } from './date.js';
import { type Advice, empty, malformed } from './rules.js';
import { tokensOf } from './yaml-tokens.js';
import { YamlValues } from './yaml-values.js';

// The parser's own messages quote the file, so they are never passed on.
const UNEXPECTED: Advice = ['this text is not expected', 'Check the indentation, or put the text in quotes'];
const ADVICE: Partial<Record<ErrorCode, Advice>> = {
  BAD_DIRECTIVE: ['a % directive is not known', 'Remove it'],
  BAD_DQ_ESCAPE: ['a string has an unknown escape', 'Write a backslash as \\\\, or use single quotes'],
  BAD_INDENT: [
    'the indentation is wrong, or a bracket is not closed',
    'Line the entries up and close every bracket',
  ],
  BAD_SCALAR_START: ['a value starts with a reserved character', 'Put the text in quotes'],
  BLOCK_AS_IMPLICIT_KEY: [
    'a value holds ": ", or the next line is indented too far',
    'Put the text in quotes, or line the keys up',
  ],
  MISSING_CHAR: [
    'a quote, bracket, comma, colon or space is missing',
    'Add it, or restore the file if it was cut short',
  ],
  MULTILINE_IMPLICIT_KEY: ['a key has no ": " after it', 'Write key: value, with a space after the colon'],
  NON_STRING_KEY: ['a key is not text', 'Put it in quotes, or fill in the {{ template }}'],
  TAB_AS_INDENT: ['a tab is used to indent', 'Indent with spaces'],
  TAG_RESOLVE_FAILED: [
    'a ! tag is not supported or does not fit its value',
    'Remove it, or put the text in quotes',
  ],
};

/** The parser's own date tag rolls impossible dates over. */
const DATE_TAG: ScalarTag = {
  tag: 'tag:yaml.org,2002:timestamp',
  default: true,
  test: DATE,
  resolve: readDate,
};

export function parseYaml(text: string): unknown {
  const composer = new Composer({
    // Whatever a %YAML directive says, so that `no` and `12:30` mean the same in every file.
    schema: 'core',
    customTags: [DATE_TAG],
    resolveKnownTags: false,
    // Keys keep their spelling: `1.10` does not become `1.1`.
    stringKeys: true,
    // The parser's check compares every pair of keys; `YamlValues` makes it in linear time.
    uniqueKeys: false,
  });
  keepFirstErrorOnly(composer);

  let root: ParsedNode | undefined;
  for (const { contents, errors, warnings, range } of composer.compose(tokensOf(text), true, text.length)) {
    // Warnings count: after one about an unknown tag, `!env PASSWORD` would be the text "PASSWORD".
    const error = errors[0] ?? warnings[0];
    if (error) throw malformed('YAML', ADVICE[error.code] ?? UNEXPECTED, text, error.pos[0]);
    if (contents === null || (isScalar(contents) && contents.source === '' && contents.value === null))
      continue;
    if (root) {
      const fix = 'Merge them, or remove the --- between them';
      throw new Fault('SYNTAX', 'it holds more than one YAML document', fix, placeOf(text, range[0]));
    }
    root = contents;
  }
  if (!root) throw empty();
  return new YamlValues(text).read(root, 1);
}

/** The composer builds an `Error` for each fault, which for a damaged megabyte takes a gigabyte. It has no option for this. */
function keepFirstErrorOnly(composer: Composer): void {
  const report: (...fault: unknown[]) => void = composer['onError'];
  let count = 0;
  composer['onError'] = (...fault: unknown[]) => count++ === 0 && report(...fault);
}
