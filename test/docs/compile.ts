import { join } from 'node:path';
import type TypeScript from 'typescript';
import { nativeRequire } from '../native-require.js';

const ts: typeof TypeScript = nativeRequire('typescript');

export const compilerOptions = {
  target: 'es2022',
  lib: ['es2023', 'esnext.disposable', 'dom'],
  module: 'nodenext',
  moduleDetection: 'force',
  types: ['node', 'jest'],
  jsx: 'react-jsx',
  strict: true,
  skipLibCheck: true,
};

// Most of the work is parsing the same declarations for every page.
const parsed = new Map<string, TypeScript.SourceFile | undefined>();

/** Writes the JavaScript of `files` beside them, and gives the compiler's errors. */
export function compile(project: string, files: string[], experimentalDecorators: boolean) {
  const json = { ...compilerOptions, experimentalDecorators };
  const { options } = ts.convertCompilerOptionsFromJson(json, project);
  const host = {
    ...ts.createCompilerHost(options),
    getCurrentDirectory: () => project,
    jsDocParsingMode: ts.JSDocParsingMode.ParseForTypeErrors,
  };
  const parse = host.getSourceFile;
  host.getSourceFile = (file, ...rest) => {
    if (!file.endsWith('.d.ts')) return parse(file, ...rest);
    if (!parsed.has(file)) parsed.set(file, parse(file, ...rest));
    return parsed.get(file);
  };

  const paths = files.map((file) => join(project, file));
  const program = ts.createProgram(paths, options, host);
  const errors = paths.flatMap((path) => {
    const source = program.getSourceFile(path);
    const found = ts.getPreEmitDiagnostics(program, source);
    program.emit(source);
    return found;
  });
  return errors.map((error) => ts.formatDiagnostic(error, host).trim());
}
