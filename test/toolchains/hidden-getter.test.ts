import * as library from 'safer-singletons';
import { containerFor, failure } from './behaviours.js';
import { compile, fixture, load, respell } from './set-ups.js';

const { fromSingleton, singletonKey } = library;
const Settings = singletonKey<{ rights: string }>('Settings');
const hidden = failure('INVALID_FIELD', 'Write "declare readonly ');

/** Evaluates a class, and decorates its `x` as compiled legacy code does. */
function decorate(source: string) {
  const type = new Function(`return ${source}`)();
  (fromSingleton(Settings, 'rights') as any)(type.prototype, 'x');
  return type;
}

describe('reading the source of a class', () => {
  // Each is a whole member, and would derail a scanner that took it for something else.
  const members = [
    'static x;',
    'static\nx = 1;',
    '#x;',
    'xx; $x; _x; x2;',
    'a = x;',
    'a = b.\nx;',
    'a = b ?\nx : x;',
    'a = () => x;',
    'm() { for (;;) /[}]; x;/.test(a); }',
    'a = { x };',
    '["y"] = 1;',
    'a = class { x; };',
    'a = "; x; \\"; x; }";',
    "a = '\\\\'; b = '; x; }';",
    'a = `; x; \\` } ${`; x; ${{ b: "}" }.b}`} \\${ ; x;`;',
    'a = /; x; [/}"]\\/{/;',
    'a = 1 / 2; b = "/}"; c = (1) / 2; d = "/}"; e = [1] / 2; f = "/}";',
    'm(a) { a++ / 2; "/}"; a.return / 2; "/}"; }',
    'm(a) { if (a) /}/.test(a); while (a) /}/.test(a); {} /}/.test(a); return /}/; }',
    'm(of) { of / 2; "/}"; for (const a of /}/.exec(of)); [.../}/.exec(of)]; }',
    '// ; x; }\n',
    '/* ; x; } */',
    'm() { x; x = 1; this.x; Object.defineProperty(this, "x", {}); t(this, "x"); }',
    'static { class Inner { x; } }',
    'constructor(x) { x; this.y = x; }',
    'constructor() { observe(this, "x"); bus.on(this, "x"); (0, lib.observe)(this, "x", 1); }',
    'constructor() { t(other, "x"); t(this.part, "x"); t(this, "y", "x"); t(this, "x" + 1); }',
    'constructor() { this.f = () => t(this, "x"); t(this, "y", t(this, "x")); later(() => t(this, "x")); }',
    'constructor() { function f() { t(this, "x"); } ({ m() { t(this, "x"); } }); }',
    'constructor() { class Inner extends Object { constructor() { super(); t(this, "x"); } } }',
    'constructor() { ((object, name) => log(object, name))(this, "x"); }',
    'y; constructor() { t(this, "x"); }',
    'y = 1; constructor() { t(this, "x"); }',
  ];

  test.each(members)('%j is no field x', (member) => {
    expect(Object.hasOwn(decorate(`class { ${member} }`).prototype, 'x')).toBe(true);
  });

  test.each(members)('a field x is found before and after %j', (member) => {
    expect(() => decorate(`class { x; ${member} }`)).toThrow(hidden);
    expect(() => decorate(`class { ${member} x }`)).toThrow(hidden);
  });

  test.each([
    'class { "x"; }',
    'class { ["x"]; }',
    'class { \\u0078; }',
    'class { a = 1\n x\n b() {} }',
    'class extends (class { y; }) { x; }',
    'class { static toString() { return ""; } x; }',
    'class{constructor(){aet(this,`x`,void 0)}}',
    'class{constructor(){(0,n.A)(this,"x",void 0)}}',
    'class { constructor() { (0, _helper2["default"])(this, "x", void 0); } }',
    'class { constructor() { (0, __vite_ssr_import_0__.default)(this, "x", void 0); } }',
    'class{constructor(){!function(t,e,n){Object.defineProperty(t,e,{value:n})}(this,"x",void 0)}}',
    'class{constructor(){var t,e,n;t=this,n=void 0,(e="x")in t?Object.defineProperty(t,e,{value:n,writable:!0}):t[e]=n}}',
    'class{constructor(){var e,t;((e,t,o)=>{r(e,t,{writable:!0,value:o})})(this,"symbol"!=typeof(e="x")?e+"":e,t)}}',
    'class extends Object{constructor(a){var s=(...r)=>(super(...r),t(this,"x"),this);a?s(1):s(2)}}',
    'class extends Object{constructor(a){if(super(),t(this,"x"),a)return}}',
  ])('%j hides x', (source) => expect(() => decorate(source)).toThrow(hidden));

  test.each([
    'class { constructor() { on(this, "x"); } }',
    'class{y;constructor(e){this.y=e,abc(this,"x")}}',
  ])('%j cannot be told from a minified field, so it is refused', (source) => {
    expect(() => decorate(source)).toThrow(hidden);
  });

  test('a string of two megabytes does not stop the search', () => {
    expect(() => decorate(`class { a = "${'\\"}'.repeat(700_000)}"; x; }`)).toThrow(hidden);
  });

  test('a built-in base class hides nothing', () => {
    expect('x' in new (decorate('class extends Map {}'))()).toBe(true);
  });
});

const jobs = [
  ...['tsc', 'esbuild', 'swc'].flatMap((compiler) =>
    ['ES2020', 'ES2022'].map((target) => ({ compiler, target })),
  ),
  { compiler: 'swc', target: 'ES5' },
  { compiler: 'swc', target: 'ES2020', importHelpers: true },
].flatMap((options) =>
  ['names.ts', 'one-field.ts'].flatMap((file) =>
    ['declare', 'readonly'].map((spelling) => ({
      ...options,
      name: `${file}, ${Object.values(options).join(', ').replace('true', 'imported helpers')}`,
      spelling,
      legacy: true,
      define: true,
      source: respell(fixture(file), spelling),
    })),
  ),
);
const compiled = await compile(jobs);

const helpers: Record<string, unknown> = {
  '@swc/helpers/_/_ts_decorate': {
    _: ([decorator]: any[], target: object, name: string) => decorator(target, name),
  },
  '@swc/helpers/_/_ts_metadata': { _: () => undefined },
  '@swc/helpers/_/_class_private_field_init': {
    _: (object: object, map: WeakMap<object, unknown>, descriptor: unknown) => map.set(object, descriptor),
  },
  '@swc/helpers/_/_class_private_field_get': { _: (object: object, map: any) => map.get(object).value },
  '@swc/helpers/_/_class_private_field_set': {
    _: (object: object, map: any, value: unknown) => (map.get(object).value = value),
  },
  '@swc/helpers/_/_define_property': {
    _: (object: object, name: string, value: unknown) =>
      Object.defineProperty(object, name, { value, writable: true }),
  },
};

describe.each(['declare', 'readonly'])('unusual names and targets, written with %s', (spelling) => {
  const outcome = spelling === 'declare' ? 'works' : 'is refused';
  test.each(jobs.filter((job) => job.spelling === spelling))(`each field ${outcome}: $name`, async (job) => {
    const { error, outputs } = compiled[jobs.indexOf(job)]!;
    expect(error).toBeUndefined();
    for (const code of Object.values(outputs!)) {
      const exported = load(code, (name) => helpers[name] ?? library);
      const container = await containerFor(exported);
      const reads = Object.values(exported).filter((each) => typeof each === 'function') as (() => string)[];
      expect(reads.length).toBeGreaterThan(0);
      for (const read of reads) {
        if (spelling === 'declare') expect(container.run(read)).toBe('reader');
        else expect(() => container.run(read)).toThrow(hidden);
      }
    }
  });
});
