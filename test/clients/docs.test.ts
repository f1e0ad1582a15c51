import { blocksOf, pages, readPage } from '../docs/markdown.js';
import { CLIENT_PAGES, testSamples } from '../docs/samples.js';
import { nativeRequire } from '../native-require.js';
import { clients } from './packages.js';

// The samples of this page need a generated Prisma client. work/transactions.test.ts compiles and runs them.
const TESTED_APART = 'docs/transactions.md';

for (const page of pages.filter((each) => CLIENT_PAGES.includes(each) && each !== TESTED_APART))
  describe(page, () => testSamples(page, clients));

const ts = nativeRequire('typescript');

/** The places where a sample escapes the compiler's checks. */
function escapesIn(code: string) {
  const found = code.match(/@ts-\S+/g) ?? [];
  const visit = (node) => {
    if (
      ts.isAssertionExpression(node) ||
      ts.isNonNullExpression(node) ||
      node.kind === ts.SyntaxKind.AnyKeyword
    )
      found.push(code.slice(node.pos, node.end).trim());
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile('sample.ts', code, ts.ScriptTarget.Latest));
  return found;
}

test.each(CLIENT_PAGES)('the samples of %s need no cast', (page) => {
  const samples = blocksOf(readPage(page)).filter(({ language }) => language === 'ts');
  expect(samples.flatMap(({ code }) => escapesIn(code))).toEqual([]);
});

test('each kind of cast is found', () => {
  const code = "import * as a from 'a';\nlet b: any = [a as B, <B>a, a!]; // @ts-ignore";
  expect(escapesIn(code)).toEqual(['@ts-ignore', 'any', 'a as B', '<B>a', 'a!']);
});
