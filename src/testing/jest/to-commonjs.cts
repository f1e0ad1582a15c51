import { createHash } from 'node:crypto';
import ts from 'typescript';

interface Options {
  readonly instrument: boolean;
  readonly supportsStaticESM: boolean;
}

/** Not the project's options: its `target` or `importHelpers` would change how inversify and this library behave. */
const compilerOptions: ts.CompilerOptions = {
  module: ts.ModuleKind.CommonJS,
  target: ts.ScriptTarget.ES2022,
  esModuleInterop: true,
  sourceMap: true,
};

/** A Jest transformer that turns a dependency's ES module into CommonJS. */
export = {
  process(source: string, fileName: string, options: Options): { code: string; map?: string } {
    if (options.supportsStaticESM) return { code: source };
    const { outputText, sourceMapText } = ts.transpileModule(source, { fileName, compilerOptions });
    return { code: outputText, map: sourceMapText };
  },

  getCacheKey(source: string, fileName: string, { instrument, supportsStaticESM }: Options): string {
    const inputs = [source, fileName, instrument, supportsStaticESM, compilerOptions, ts.version];
    return createHash('sha256').update(JSON.stringify(inputs)).digest('hex').slice(0, 32);
  },
};
