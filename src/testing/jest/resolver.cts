import { readdirSync } from 'node:fs';
import { isAbsolute } from 'node:path';

interface Options {
  readonly basedir: string;
  readonly defaultResolver: (request: string, options: Options) => string;
}

/** The source files that TypeScript lets a compiled file's name stand for. */
const SOURCES: Record<string, string[]> = { js: ['ts', 'tsx'], jsx: ['tsx'], cjs: ['cts'], mjs: ['mts'] };

function sourcesOf(request: string): string[] {
  // An absolute path is what the project's own moduleNameMapper makes of an alias.
  if (!request.startsWith('.') && !isAbsolute(request)) return [];
  const [, stem, extension] = /^(.*)\.(jsx?|[cm]js)$/.exec(request) ?? [];
  return extension ? SOURCES[extension]!.map((source) => `${stem}.${source}`) : [];
}

/**
 * A package's JavaScript may probe for a file that it lacks, and must not be given the source that it ships. Jest names
 * the folder that asks and not the file, so a package counts as TypeScript only in a folder without JavaScript.
 */
function isCompiledPackage(folder: string): boolean {
  return (
    folder.split(/[/\\]/).includes('node_modules') &&
    readdirSync(folder).some((name) => /\.[cm]?js$/.test(name))
  );
}

/**
 * A Jest resolver that lets './editor.js' stand for editor.ts where Jest itself finds nothing. A moduleNameMapper
 * cannot do this: it makes every miss a configuration error, even that of an optional require or a virtual mock.
 */
export = function resolve(request: string, options: Options): string {
  try {
    return options.defaultResolver(request, options);
  } catch (notFound) {
    const sources = sourcesOf(request);
    if (sources.length === 0 || isCompiledPackage(options.basedir)) throw notFound;
    for (const source of sources) {
      try {
        return options.defaultResolver(source, options);
      } catch {
        // The error to report is the one for the name that was written.
      }
    }
    throw notFound;
  }
};
