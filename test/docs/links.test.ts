import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { checkout } from '../package/tarball.js';
import { anchorsOf, linksOf, pages, readPage } from './markdown.js';

function brokenLinks(page: string, text: string) {
  return linksOf(text).filter((link) => {
    if (/^[a-z]+:/.test(link)) return false;
    const [path, anchor] = link.split('#').map(decodeURIComponent);
    const target = path ? join(dirname(page), path) : page;
    if (!existsSync(join(checkout, target))) return true;
    return anchor && target.endsWith('.md') && !anchorsOf(path ? readPage(target) : text).includes(anchor);
  });
}

test.each(pages)('%s links only to files and headings that exist', (page) => {
  expect(brokenLinks(page, readPage(page))).toEqual([]);
});

test('a missing file and a missing heading are found', () => {
  const text = [
    '## The `run()` scope',
    '[a](#the-run-scope) [b](#run) [c](../README.md#safer-singletons) [`d`](../README.md#none) `[e](code)`',
    '[f]: none.md',
  ].join('\n');
  expect(brokenLinks('docs/toolchains.md', text)).toEqual(['#run', '../README.md#none', 'none.md']);
});
