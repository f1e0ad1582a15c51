import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkout } from '../package/tarball.js';

export interface Block {
  /** The line of the opening fence. */
  line: number;
  language: string;
  /** The words after the language. */
  flags: string[];
  /** From a first line such as `// editor.ts` or `# default.yaml`. */
  name: string | undefined;
  code: string;
}

const FENCED = /^( *)(`{3,}|~{3,})(.*)\n([^]*?)^\1\2$/gm;

export const pages = [
  'README.md',
  'CHANGELOG.md',
  ...readdirSync(join(checkout, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

export const readPage = (page: string) => readFileSync(join(checkout, page), 'utf8').replaceAll('\r\n', '\n');

export function blocksOf(text: string): Block[] {
  return [...text.matchAll(FENCED)].map(({ 1: indent, 3: info, 4: body, index }) => {
    const [language, ...flags] = info.trim().split(/\s+/);
    const code = body.replace(new RegExp(`^${indent}`, 'gm'), '');
    const name = /^(?:\/\/|#) ([\w./-]*\.(?:[cm]?[jt]sx?|json|yaml|env))(?=:|\s)/.exec(code)?.[1];
    return { line: text.slice(0, index).split('\n').length, language, flags, name, code };
  });
}

/** The lines that a program's `// prints:` comments promise. */
export const promisedBy = (code: string) => [...code.matchAll(/\/\/ prints: ?(.*)/g)].map(([, line]) => line);

export const linesOf = (output: string) => output.split('\n').slice(0, -1);

export function linksOf(text: string) {
  const prose = text.replace(FENCED, '').replace(/(`+).*?\1/g, '');
  return [...prose.matchAll(/(?:\]\(|^\[[^\]^]+\]: +|(?:href|src)=")([^\s)"]+)/gm)].map(([, link]) => link);
}

/** The anchors that GitHub gives to a page's headings. */
export function anchorsOf(text: string) {
  const slugs = [...text.replace(FENCED, '').matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/\]\(.*?\)|[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
  return slugs.map((slug, index) => {
    const earlier = slugs.slice(0, index).filter((other) => other === slug).length;
    return earlier ? `${slug}-${earlier}` : slug;
  });
}
