import { SLOW } from '../package/commands.js';
import { blocksOf, pages } from './markdown.js';
import { build, CLIENT_PAGES, RUNTIME_PAGES, testSamples, TUTORIAL_PAGES } from './samples.js';

const checkedElsewhere = [...CLIENT_PAGES, ...TUTORIAL_PAGES, ...RUNTIME_PAGES];

describe.each(pages.filter((page) => !checkedElsewhere.includes(page)))('%s', (page) => testSamples(page));

test(
  'a sample that misuses the package is reported at its line, in its own decorator mode',
  async () => {
    const code = [
      "import { fromSingleton, singletonKey } from 'safer-singletons';",
      "const Key = singletonKey<{ size: number }>('Key');",
      "export class A { @fromSingleton(Key, 'size') declare readonly size: number }",
    ].join('\n');
    const page = [
      '```ts',
      code,
      '```',
      '```ts standard',
      code,
      '```',
      '```ts',
      code.replace("'size'", "'typo'"),
      '```',
    ];
    const { errors } = await build(blocksOf(page.join('\n')));
    expect([...new Set(errors.map((error) => error.split(',')[0]))]).toEqual([
      'line-11.ts(14',
      'line-6.ts(9',
    ]);
  },
  SLOW,
);
