import { TsJestTransformer, type TsJestTransformOptions } from 'ts-jest';
import ts from 'typescript';

/** "The common source directory must be set with rootDir": it is about output files, and Jest writes none. */
const ROOT_DIR_MISSING = 5011;

/**
 * ts-jest always emits CommonJS, and so loses what the project's `module` implies. These options, laid over the
 * project's tsconfig, put that back and let the rest of it hold.
 */
function optionsForCommonJs(rootDir: string): Record<string, unknown> {
  const { module = ts.ModuleKind.CommonJS, target, lib, esModuleInterop } = projectOptions(rootDir);
  const isModern = module >= ts.ModuleKind.Node16 || parseInt(ts.version) >= 6;
  // For ESNext, TypeScript leaves standard decorators in its output, and Node cannot run them.
  const isLatest = target === ts.ScriptTarget.ESNext || (target === undefined && isModern);
  return {
    module: 'commonjs',
    // The old `node` resolution does not read `exports`, so it finds neither inversify's types nor ours.
    moduleResolution: 'bundler',
    verbatimModuleSyntax: false,
    ...(isModern && esModuleInterop === undefined && { esModuleInterop: true }),
    ...(isLatest && { target: 'es2022' }),
    ...(isLatest && !lib && { lib: ['esnext', 'dom', 'dom.iterable', 'dom.asynciterable'] }),
  };
}

/** ts-jest reads the same file afterwards, and reports its faults. */
function projectOptions(rootDir: string): ts.CompilerOptions {
  const file = ts.findConfigFile(rootDir.replaceAll('\\', '/'), ts.sys.fileExists);
  const host = { ...ts.sys, onUnRecoverableConfigFileDiagnostic(): void {} };
  return (file && ts.getParsedCommandLineOfConfigFile(file, {}, host)?.options) || {};
}

/** A Jest transformer for the project's TypeScript: ts-jest, set up once the project's folder is known. */
export = {
  createTransformer(): Pick<TsJestTransformer, 'process' | 'getCacheKey'> {
    let transformer: TsJestTransformer | undefined;
    const tsJest = ({ config }: TsJestTransformOptions): TsJestTransformer =>
      (transformer ??= new TsJestTransformer({
        tsconfig: optionsForCommonJs(config.rootDir),
        diagnostics: { ignoreCodes: [ROOT_DIR_MISSING] },
      }));
    return {
      process: (source, path, options) => tsJest(options).process(source, path, options),
      getCacheKey: (source, path, options) => tsJest(options).getCacheKey(source, path, options),
    };
  },
};
