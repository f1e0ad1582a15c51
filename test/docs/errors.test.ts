// Holds docs/errors.md to the errors that the source makes, so that a search for a message finds its entry.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type TypeScript from 'typescript';
import { nativeRequire } from '../native-require.js';
import { checkout } from '../package/tarball.js';
import { readPage } from './markdown.js';

const ts: typeof TypeScript = nativeRequire('typescript');

const read = (file: string) => readFileSync(join(checkout, 'src', file), 'utf8');
const files = readdirSync(join(checkout, 'src'), { recursive: true, encoding: 'utf8' }).filter(
  (file) => /\.c?ts$/.test(file) && !/^(config|editor)\b/.test(file),
);
const codesIn = (text: string) => text.match(/(?<=')[A-Z_]{5,}(?=')/g) ?? [];
const codes = codesIn(/type SingletonErrorCode =[^;]*/.exec(read('errors.ts'))![0]);

/** The source text of an argument, or of the constant that it names. */
function textOf(argument: TypeScript.Node): string {
  for (let block = argument; block; block = block.parent)
    for (const statement of (block as TypeScript.Block).statements ?? [])
      for (const { name, initializer } of ts.isVariableStatement(statement)
        ? statement.declarationList.declarations
        : [])
        if (name.getText() === argument.getText() && initializer) return initializer.getText();
  return argument.getText();
}

/** For each function that makes an error, the place of the argument that follows "but" in the message. */
const REASON = new Map([
  ['fault', 2],
  ['refusal', 1],
  ['invalid', 0],
]);

/** Each place that makes an error. Where the code is a parameter, the error may have any. */
const errors = files.flatMap((file) => {
  const found: { codes: string[]; reason: string; text: string }[] = [];
  (function visit(node: TypeScript.Node) {
    const place = ts.isCallExpression(node) ? REASON.get(node.expression.getText()) : undefined;
    if (place !== undefined) {
      const texts = (node as TypeScript.CallExpression).arguments.map(textOf);
      const named = place === 0 ? ['INVALID_FIELD'] : codesIn(texts[0]);
      // A reason with no literal in it is passed on from another of these calls.
      if (/['"`]/.test(texts[place]))
        found.push({ codes: named.length ? named : codes, reason: texts[place], text: texts.join(' ') });
    }
    ts.forEachChild(node, visit);
  })(ts.createSourceFile(file, read(file), ts.ScriptTarget.Latest, true));
  return found;
});

const entries = [...readPage('docs/errors.md').matchAll(/^## `(\w+)`\n([^]*?)(?=^## )/gm)];
const quotes = entries.flatMap(([, code, text]) =>
  [...text.matchAll(/"(.+?)"/g)].map(([, quote]) => ({ code, quote })),
);
const fits = (error: (typeof errors)[number], { code, quote }: (typeof quotes)[number]) =>
  error.codes.includes(code) && quote.split(' … ').every((words) => error.text.includes(words));

test('each error code has one entry', () => {
  expect(entries.map(([, code]) => code).sort()).toEqual([...codes].sort());
});

test('each message is quoted under its code', () => {
  const missing = errors.filter((error) => !quotes.some((quote) => fits(error, quote)));
  expect(missing.map(({ reason }) => reason)).toEqual([]);
});

test('each quotation is from a message of its code', () => {
  expect(quotes.length).toBeGreaterThan(codes.length);
  expect(quotes.filter((quote) => !errors.some((error) => fits(error, quote)))).toEqual([]);
});
