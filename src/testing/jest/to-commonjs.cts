import { createHash } from 'node:crypto';
import { basename, dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import ts from 'typescript';

interface Options {
  readonly instrument: boolean;
  readonly supportsStaticESM: boolean;
}

/** Not the project's options: its `target` or `importHelpers` would change how a dependency behaves. */
const compilerOptions: ts.CompilerOptions = {
  module: ts.ModuleKind.CommonJS,
  target: ts.ScriptTarget.ES2022,
  esModuleInterop: true,
  sourceMap: true,
};

/** A step of the compiler that renames each node that `matches`. */
function replacing(matches: (node: ts.Node) => boolean, name: string): ts.TransformerFactory<ts.SourceFile> {
  return (context) => {
    const visit = (node: ts.Node): ts.Node =>
      matches(node) ? ts.factory.createIdentifier(name) : ts.visitEachChild(node, visit, context);
    return (file) => ts.visitEachChild(file, visit, context);
  };
}

const isImportMeta = (node: ts.Node): boolean =>
  ts.isMetaProperty(node) && node.keywordToken === ts.SyntaxKind.ImportKeyword;
/** A `require` that the compiler wrote for an import. It has no position in the source. */
const isWrittenRequire = (node: ts.Node): boolean =>
  ts.isIdentifier(node) && node.text === 'require' && node.pos < 0;

function convert(source: string, path: string): { code: string; map?: string } {
  // TypeScript would keep the imports of a file named .mjs.
  const fileName = path.replace(/\.mjs$/, '.js');
  const transformers = {
    before: source.includes('import.meta') ? [replacing(isImportMeta, '__importMeta')] : [],
    after: /\brequire\b/.test(source) ? [replacing(isWrittenRequire, '__cjsRequire')] : [],
  };
  const { outputText, sourceMapText } = ts.transpileModule(source, {
    fileName,
    compilerOptions,
    transformers,
  });
  const meta = JSON.stringify({ url: pathToFileURL(path).href, filename: path, dirname: dirname(path) });
  // An ES module may declare its own `require` or `__dirname`, so it gets a block. No line is added above it, which
  // keeps the source map right.
  const start = `"use strict"; const __cjsRequire = require, __importMeta = ${meta}; {`;
  return {
    code: `${start}${outputText}\n}`,
    map: JSON.stringify({ ...JSON.parse(sourceMapText!), sources: [basename(path)] }),
  };
}

/** A Jest transformer that turns a dependency's ES module into CommonJS. */
export = {
  process(source: string, path: string, options: Options): { code: string; map?: string } {
    if (options.supportsStaticESM) return { code: source };
    // Packages are chosen by name, so a CommonJS build or another version of one comes here too.
    const isModule = ts.isExternalModule(ts.createSourceFile(path, source, ts.ScriptTarget.Latest));
    return isModule ? convert(source, path) : { code: source };
  },

  getCacheKey(source: string, path: string, { instrument, supportsStaticESM }: Options): string {
    const inputs = [path, instrument, supportsStaticESM, compilerOptions, ts.version, String(convert)];
    return createHash('sha256').update(JSON.stringify(inputs)).update(source).digest('hex').slice(0, 32);
  },
};
