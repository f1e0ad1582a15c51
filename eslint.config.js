import js from '@eslint/js';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import globals from 'globals';
import ts from 'typescript-eslint';

const forbidImports = (files, regex, message, ignores = []) => ({
  files,
  ignores,
  rules: { 'no-restricted-imports': ['error', { patterns: [{ regex, message }] }] },
});

// The folders of src, from the top down. The entry points of one row may not import each other either.
const LAYERS = [
  ['editor'],
  ['hosts', 'testing', 'config'],
  ['container'],
  ['diagnostics'],
  ['fields'],
  ['work'],
  ['lifecycle'],
  ['resolve'],
  ['inference'],
  ['cells'],
  ['context'],
  ['model'],
  ['inversify'],
  ['readonly'],
  ['keys'],
  ['types'],
];
const zones = LAYERS.slice(1).flatMap((row, index) =>
  row.map((folder) => ({
    target: `src/${folder}`,
    from: [...LAYERS.slice(0, index + 2).flat(), 'index.ts']
      .filter((it) => it !== folder)
      .map((it) => `src/${it}`),
    message: 'Imports point down the list in docs/architecture.md.',
  })),
);
// The files at the top of src lie below every folder.
zones.push({ target: ['copies', 'errors', 'symbols'].map((name) => `src/${name}.ts`), from: 'src/*/**' });

export default ts.config(
  { ignores: ['dist', 'coverage', '**/.next'] },
  js.configs.recommended,
  ts.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['src/**/*.ts'],
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts'] },
      'import-x/resolver-next': [createNodeResolver({ extensionAlias: { '.js': ['.ts', '.js'] } })],
    },
    rules: {
      'import-x/no-restricted-paths': ['error', { basePath: import.meta.dirname, zones }],
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  forbidImports(['src/editor/**'], '^\\.\\./', 'Import the library by its entry points, as users do.'),
  forbidImports(['src/**'], '^@inversifyjs/', 'Only src/inversify may know the insides of inversify.', [
    'src/inversify/**',
    'src/editor/**',
  ]),
  { files: ['test/**'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },
);
