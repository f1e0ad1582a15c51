import { blocksOf, readPage, sectionOf } from '../docs/markdown.js';

const runners = readPage('docs/test-runners.md');

const filesIn = (text: string): Record<string, string> =>
  Object.fromEntries(blocksOf(text).flatMap(({ name, code }) => (name ? [[name, code]] : [])));

/** The example of docs/test-runners.md with the files of some of its sections. A later one wins. */
export const setUpFor = (...headings: string[]) =>
  filesIn([runners.split(/^## /m)[0], ...headings.map((heading) => sectionOf(runners, heading))].join(''));

/** The words of the shell command in a section of docs/test-runners.md. */
export const commandFor = (heading: string) =>
  blocksOf(sectionOf(runners, heading))
    .find(({ language }) => language === 'sh')!
    .code.trim()
    .split(' ');

export const EXAMPLE_TESTS = ['the editor sees owner', 'the editor sees reader'];
