import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from '@jest/globals';
import { createCompiler, fixture, type Compiler, type Mode } from './compiler.js';

const shared = [
  'keys.ts',
  'paths.ts',
  'deep-readonly.ts',
  'fields.ts',
  'define-field.ts',
  'factories.ts',
  'overrides.ts',
  'scopes.ts',
  'lifetimes.ts',
  'work.ts',
  'hosts.ts',
];

/** A fixture's `// error: text` says that the next line has one error, whose message holds that text. */
function expectedErrorsIn(file: string) {
  return readFileSync(file, 'utf8')
    .split('\n')
    .flatMap((source, index) => {
      const text = /^\s*\/\/ error: (.+)/.exec(source)?.[1];
      return text ? [{ line: index + 2, message: expect.stringContaining(text) }] : [];
    });
}

const limits = ['limits.maxSize', 'limits.minSize'];

const completions: [code: string, names: string[]][] = [
  [
    `class A { @fromSingleton(Site, '|') readonly x!: unknown }`,
    ['editors', 'hosts', 'limits', 'store', 'tree'],
  ],
  [`class A { @fromSingleton(Site, 'limits.|') readonly x!: unknown }`, limits],
  [`class A { @decoratorFor(Site)('limits.ma|') readonly x!: unknown }`, limits],
  [`defineField(class { declare x: unknown }, 'x', Site, 'limits.|')`, limits],
  [`defineField(class { declare x: unknown; declare y: unknown }, '|', Site)`, ['x', 'y']],
  [`readSingleton(Site, 'editors.|')`, ['editors.0', 'editors.length']],
  [`readSingleton(Site, 'editors.0.|')`, ['editors.0.name']],
  [`readSingleton(Site, 'hosts.|')`, ['hosts.local']],
  [`readSingleton(Site, ['hosts', '|'])`, ['a.example', 'local']],
  [`readSingleton(Site, 'tree.parent.parent.|')`, ['tree.parent.parent.label', 'tree.parent.parent.parent']],
  [`readSingleton(Site, 'store.|')`, ['store.path', 'store.size']],
  [`container.override(Site, 'limits.|', 1)`, limits],
  [`container.override(Site, 'limits.|')`, limits],
  [
    `container.bindSingleton(Context).toService(open, { expose: ['|'] })`,
    ['count', 'find', 'pending', 'save'],
  ],
  [`overrideField(editor, '|', 1)`, ['rights', 'size']],
];

describe.each<[string, Mode]>([
  ['typescript', 'legacy'],
  ['typescript', 'standard'],
  ['typescript-5.4', 'legacy'],
  ['typescript-5.4', 'standard'],
])('%s with %s decorators', (packageName, mode) => {
  const names = [...shared, `${mode}.ts`];
  let compiler: Compiler;

  beforeAll(() => {
    compiler = createCompiler(packageName, mode, names.map(fixture));
  });

  test.each(names)('%s has the errors that it states, and no others', (name) => {
    expect(compiler.errorsIn(fixture(name))).toEqual(expectedErrorsIn(fixture(name)));
  });

  test.each(completions)('%s offers %j', (code, offered) => {
    expect(compiler.completionsIn(code)).toEqual(offered);
  });
});
