import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import type TypeScript from 'typescript';
import { nativeRequire } from '../native-require.js';

export type Mode = 'legacy' | 'standard';

export interface LineError {
  line: number;
  message: string;
}

export interface Compiler {
  errorsIn(file: string): LineError[];
  /** The names that an editor offers at the `|` in `code`. */
  completionsIn(code: string): string[];
}

const root = fileURLToPath(new URL('../..', import.meta.url));

export const fixture = (name: string): string => `${root}test/types/fixtures/${name}`;

/** The parsed files of each compiler. Both decorator modes use them, as parsing is much of the work. */
const registries = new Map<string, TypeScript.DocumentRegistry>();

/** Opens `files` as an editor would, with the project's own compiler options. */
export function createCompiler(packageName: string, mode: Mode, files: string[]): Compiler {
  const ts: typeof TypeScript = nativeRequire(packageName);
  const { config } = ts.readConfigFile(`${root}tsconfig.json`, ts.sys.readFile);
  const options: TypeScript.CompilerOptions = {
    ...ts.parseJsonConfigFileContent(config, ts.sys, root).options,
    experimentalDecorators: mode === 'legacy',
    // The types must tell of missing array elements and record entries without this option's help.
    noUncheckedIndexedAccess: false,
  };
  const draft = { file: fixture('draft.ts'), text: '' };
  const readFile = (file: string) => (file === draft.file ? draft.text : ts.sys.readFile(file));
  // Doc comments are most of the text of the declaration files, and matter to no type.
  const jsDocParsingMode = ts.JSDocParsingMode.ParseForTypeErrors;
  if (!registries.has(packageName))
    registries.set(
      packageName,
      ts.createDocumentRegistry(ts.sys.useCaseSensitiveFileNames, root, jsDocParsingMode),
    );
  const host: TypeScript.LanguageServiceHost = {
    jsDocParsingMode,
    ...ts.sys,
    useCaseSensitiveFileNames: () => ts.sys.useCaseSensitiveFileNames,
    readFile,
    getCompilationSettings: () => options,
    getDefaultLibFileName: ts.getDefaultLibFilePath,
    getScriptFileNames: () => [...files, draft.file],
    getScriptVersion: (file) => (file === draft.file ? draft.text : ''),
    getScriptSnapshot(file) {
      const text = readFile(file);
      return text === undefined ? undefined : ts.ScriptSnapshot.fromString(text);
    },
  };
  const service = ts.createLanguageService(host, registries.get(packageName));

  return {
    errorsIn: (file) =>
      [...service.getSyntacticDiagnostics(file), ...service.getSemanticDiagnostics(file)].map((error) => ({
        line: error.file!.getLineAndCharacterOfPosition(error.start!).line + 1,
        message: ts.flattenDiagnosticMessageText(error.messageText, '\n'),
      })),
    completionsIn(code) {
      const source = readFileSync(fixture('completions.ts'), 'utf8') + code;
      const cursor = source.lastIndexOf('|');
      draft.text = source.slice(0, cursor) + source.slice(cursor + 1);
      const entries = service.getCompletionsAtPosition(draft.file, cursor, {})?.entries ?? [];
      return entries.map(({ name }) => name).sort();
    },
  };
}
