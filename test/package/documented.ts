import { blocksOf, readPage } from '../docs/markdown.js';

const sections = ['docs/testing.md', 'docs/toolchains.md'].flatMap((page) =>
  readPage(page).split(/^#{2,3} /m),
);

/** The blocks between a heading of one of those pages and the next heading. */
function blocksUnder(heading: string) {
  const section = sections.find((text) => text.startsWith(`${heading}\n`));
  if (!section) throw new Error(`There is no section "${heading}"`);
  return blocksOf(section);
}

/** The example of "Test runners" with the files of some sections. A later one wins. */
export const setUpFor = (...headings: string[]): Record<string, string> =>
  Object.fromEntries(
    ['Test runners', ...headings]
      .flatMap(blocksUnder)
      .flatMap(({ name, code }) => (name ? [[name, code]] : [])),
  );

/** The words of the shell command in a section. */
export const commandFor = (heading: string) =>
  blocksUnder(heading)
    .find(({ language }) => language === 'sh')!
    .code.trim()
    .split(' ');

export const EXAMPLE_TESTS = ['the editor sees owner', 'the editor sees reader'];
