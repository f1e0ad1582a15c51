// Deno and Bun run the same program in test/runtimes.
import { defineField, explain } from 'safer-singletons';
import { createTestContainer, overrideField } from 'safer-singletons/testing';
import { node, SLOW } from '../package/commands.js';
import { write } from '../package/project.js';
import { application, codeOf, Config, thrown, wired } from '../support.js';
import { PRINTS, projectWithoutDecorators } from './no-decorators.js';

/** Evaluates JavaScript that no compiler has touched. */
const plain = (source: string) =>
  new Function('defineField', 'Config', `return ${source}`)(defineField, Config);
const RIGHTS = "static { defineField(this, 'rights', Config, 'rights') }";

describe('in plain JavaScript', () => {
  test('a field follows the test container, the scope that owns its object, and overrideField', async () => {
    const Editor = plain(`class Editor { ${RIGHTS} }`);
    const container = wired();
    container.bind(Editor).toSelf();
    await application(container);
    const editor = new Editor();
    expect(editor.rights).toBe('reader');
    expect(container.createScope().override(Config, 'rights', 'owner').get<any>(Editor).rights).toBe('owner');
    createTestContainer().override(Config, 'rights', 'tester');
    expect(editor.rights).toBe('tester');
    overrideField(editor, 'rights', 'guest');
    expect(editor.rights).toBe('guest');
    expect(explain(editor, 'rights')).toEqual({ key: 'Config', path: 'rights', source: 'field override' });
  });

  test('a field is read-only, and no property of its object', () => {
    const editor = new (plain(`class { ${RIGHTS} }`))();
    expect(codeOf(() => (editor.rights = 'owner'))).toBe('READ_ONLY');
    expect(Object.keys(editor)).toEqual([]);
  });

  test('verify finds a key that is not bound', async () => {
    const Editor = plain("class Editor { static { defineField(this, 'rights', 'Unbound') } }");
    const container = await application();
    expect(() => container.verify(Editor)).toThrow(/Editor\.rights.*Unbound/);
  });

  test('a subclass may give the field another path', async () => {
    const Sub = plain(`class extends class { ${RIGHTS} } {
      static { defineField(this, 'rights', Config, 'limits.maxSize') }
    }`);
    await application();
    expect([new Sub().rights, new (Object.getPrototypeOf(Sub))().rights]).toEqual([10, 'reader']);
  });

  test.each([
    [
      `class A { rights; ${RIGHTS} }`,
      /A\.rights compiles to a plain property.*in JavaScript remove the field/,
    ],
    [`class A { ${RIGHTS}\n rights\n other }`, /hides the getter/],
    [`class A { ${RIGHTS} 'rights' }`, /hides the getter/],
    [`class A { rights = 'owner'; ${RIGHTS} }`, /it has an initialiser/],
    [`class A extends class B { rights = 1 } { ${RIGHTS} }`, /B\.rights compiles to a plain property/],
    [`class A { rights() {} ${RIGHTS} }`, /already has a method or a getter/],
    [`class A { get rights() {} ${RIGHTS} }`, /already has a method or a getter/],
    ["class A { static { defineField(this, 'rights', undefined) } }", /undefined/],
  ])('%s is refused when the class is defined', (source, message) => {
    const error = thrown(() => plain(source));
    expect(error.code).toBe('INVALID_FIELD');
    expect(error.message).toMatch(/^defineField\(\) was called for A\.rights, but /);
    expect(error.message).toMatch(message);
  });

  test.each([
    ["defineField({}, 'rights', Config)", /not with a class/],
    ["defineField(() => {}, 'rights', Config)", /not with a class/],
    ['defineField(class {}, undefined, Config)', /not with the name of a field/],
    ["defineField(class { #rights }, '#rights', Config)", /#private field can have no getter/],
  ])('%s says what is wrong with its arguments', (source, message) => {
    expect(thrown(() => plain(source))).toMatchObject({
      code: 'INVALID_FIELD',
      message: expect.stringMatching(message),
    });
  });

  test('a plain static field never hides the getter silently', async () => {
    await application();
    expect(plain(`class { static rights; ${RIGHTS} }`).rights).toBe('reader');
    expect(() => plain(`class { ${RIGHTS} static rights }`)).toThrow(/rights/);
  });

  test('a static member with a value is left beside an instance field of its name', async () => {
    await application();
    const Editor = plain(`class { static rights = 'all'; ${RIGHTS} }`);
    expect([Editor.rights, new Editor().rights]).toEqual(['all', 'reader']);
  });
});

// .ci/run runs this file under Node 24 too.
(process.features.typescript ? test : test.skip)(
  "under Node's own type stripping",
  async () => expect(await node(await projectWithoutDecorators(), 'main.ts')).toBe(PRINTS),
  SLOW,
);

test(
  "under Vite's development server, and in its minified build",
  async () => {
    const project = await projectWithoutDecorators();
    write(project, {
      'run.js': `
        import { build, createServer } from 'vite';
        const server = await createServer({
          logLevel: 'silent',
          server: { middlewareMode: true, ws: false, watch: null },
          optimizeDeps: { noDiscovery: true },
        });
        await server.ssrLoadModule('/main.ts').finally(() => server.close());
        const rolldownOptions = { input: 'main.ts', output: { entryFileNames: 'main.js' } };
        await build({ logLevel: 'silent', build: { rolldownOptions } });
        await import('./dist/main.js');`,
    });
    expect(await node(project, 'run.js')).toBe(PRINTS + PRINTS);
  },
  SLOW,
);
