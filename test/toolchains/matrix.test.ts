import { behaviours, containerFor, failure, staticBehaviour } from './behaviours.js';
import { compile, documentedTable, fixture, load, respell, type Job } from './set-ups.js';

// The table in the manual is the expectation, so it cannot go stale.
const setUps = documentedTable('What each compiler does').flatMap(([compiler, mode, defines, ...cells]) =>
  defines!.split(', ').flatMap((define) =>
    ['ES2020', 'ES2022'].map((target) => ({
      name: `${compiler}, ${mode}, useDefineForClassFields ${define}, ${target}`,
      options: { compiler: compiler!, legacy: mode === 'legacy', define: define === 'on', target },
      cells,
    })),
  ),
);
const cells = setUps.flatMap(({ name, options, cells }) =>
  ['declare', 'readonly', 'accessor'].map((spelling, column) => ({
    name: `${name}, ${spelling}`,
    spelling,
    outcome: cells[column]!,
    source: respell(fixture('classes.ts'), spelling),
    ...options,
  })),
);
const privateCells = setUps
  .filter(({ options }) => !options.legacy)
  .map(({ name, options }) => ({ name, source: fixture('private.ts'), ...options }));

const jobs: Job[] = [...cells, ...privateCells];
const compiled = await compile(jobs);

/** Runs a check on each output of a job, in the scope of a new container. */
async function inEveryOutput(job: Job, checks: Record<string, (typeof behaviours)[string]>) {
  const { error, outputs } = compiled[jobs.indexOf(job)]!;
  expect(error).toBeUndefined();
  for (const [variant, code] of Object.entries(outputs!)) {
    const classes = load(code);
    for (const [name, check] of Object.entries(checks)) {
      const container = await containerFor(classes);
      try {
        container.run(() => check(classes, container));
      } catch (cause) {
        throw new Error(`Not true of the output ${variant}: ${name}`, { cause });
      }
    }
  }
}

const where = (...outcomes: string[]) => cells.filter(({ outcome }) => outcomes.includes(outcome));
const working = where('works', 'works, not static');
const hidden = where('INVALID_FIELD');
const hasInitialiser = failure('INVALID_FIELD', 'it has an initialiser. Remove it');
const named = <T extends { name: string }>(list: T[]) => list.map((cell): [string, T] => [cell.name, cell]);

test('the table has each of the 32 set-ups once, and no outcome that goes untested', () => {
  expect(setUps).toHaveLength(32);
  expect(new Set(setUps.map(({ options }) => JSON.stringify(options))).size).toBe(32);
  expect([...working, ...hidden, ...where('does not compile', 'decorator dropped')]).toHaveLength(96);
});

test.each(named(working))('fields work: %s', (_, cell) => inEveryOutput(cell, behaviours));

test.each(named([...where('works'), ...hidden]))('static fields work: %s', (_, cell) =>
  inEveryOutput(cell, {
    staticBehaviour,
    'a subclass decorates it again'({ statics }) {
      const { redirected } = statics();
      // Babel assigns the subclass's field before it calls the decorator.
      if (cell.compiler === 'Babel' && cell.legacy && !cell.define)
        expect(redirected).toThrow(failure('READ_ONLY', 'was assigned'));
      else expect(redirected().rights).toBe('dark');
    },
  }),
);

test.each(named(where('works, not static')))('a static field is refused with the fix: %s', (_, cell) =>
  inEveryOutput(cell, {
    refused: ({ statics }) => expect(statics).toThrow(failure('INVALID_FIELD', 'Write "accessor rights"')),
  }),
);

test.each(named(hidden))('a hidden getter is refused when its class is defined: %s', (_, cell) =>
  inEveryOutput(cell, {
    refused({ editor, subclasses, frozen, mentions }) {
      for (const define of [editor, subclasses, frozen, mentions])
        expect(define).toThrow(failure('INVALID_FIELD', 'Write "declare readonly rights"'));
    },
  }),
);

test.each(named([...working, ...hidden]))('mistakes fail as early as they can be known: %s', (_, cell) => {
  const { legacy, define, compiler, spelling, outcome } = cell;
  return inEveryOutput(cell, {
    method: ({ method }) => expect(method).toThrow(failure('INVALID_FIELD', 'it is not a field')),

    initialiser({ initialised }) {
      if (legacy && (define || compiler === 'Babel' || spelling === 'accessor'))
        return expect(initialised).toThrow(hasInitialiser);
      const Initialised = initialised();
      // What is left of a legacy initialiser is an assignment in the constructor.
      expect(() => new Initialised()).toThrow(legacy ? failure('READ_ONLY', 'was assigned') : hasInitialiser);
    },

    'static initialiser': ({ initialisedStatic }) =>
      expect(initialisedStatic).toThrow(
        outcome === 'works, not static' ? failure('INVALID_FIELD', '.rights') : hasInitialiser,
      ),

    'plain field of that name in a base class'({ hiddenByBase }) {
      const read = () => new (hiddenByBase())().rights;
      if (!legacy && spelling !== 'accessor') expect(read()).toBe('reader');
      else if (define)
        expect(legacy ? hiddenByBase : read).toThrow(failure('INVALID_FIELD', 'hides the getter'));
      else if (compiler === 'Babel') expect(read).toThrow(failure('READ_ONLY', 'was assigned'));
      else expect(read()).toBe('reader');
    },
  });
});

test.each(named(where('does not compile')))('the spelling does not compile: %s', (_, cell) => {
  expect(compiled[jobs.indexOf(cell)]!.error).toMatch(
    /Decorators are not valid here|decoratorAutoAccessors|Invalid or unexpected token/,
  );
});

test.each(named(where('decorator dropped')))('the compiler leaves no trace of the field: %s', (_, cell) =>
  inEveryOutput(cell, { dropped: ({ editor }) => expect('rights' in new (editor())()).toBe(false) }),
);

test.each(named(privateCells))('a #private name needs accessor: %s', (_, cell) =>
  inEveryOutput(cell, {
    accessor({ privateAccessors }) {
      // swc's helper is broken for any decorator on a #private accessor.
      if (cell.compiler === 'swc')
        return expect(() => new (privateAccessors())().inBase()).toThrow('desc is not defined');
      const object = new (privateAccessors())();
      expect([object.inBase(), object.inDerived()]).toEqual(['reader', 'dark']);
    },
    field: ({ privateField }) => expect(privateField).toThrow(failure('INVALID_FIELD', 'Write "accessor #')),
  }),
);
