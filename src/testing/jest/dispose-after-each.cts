import vm from 'node:vm';
import { afterEach, beforeAll, beforeEach, jest } from '@jest/globals';

interface Testing {
  disposeTestContainer(): Promise<void>;
}

interface CircusState {
  readonly rootDescribeBlock?: { readonly hooks?: { readonly fn: unknown }[] };
}

// jest.resetModules() and jest.isolateModules() load the library again, each copy with a test container of its own.
// A mock factory is told of every load, and costs nothing in a test file that never imports the library.
const copies = new Set<Testing>();
jest.doMock('../index.js', () => {
  const copy = jest.requireActual<Testing>('../index.js');
  copies.add(copy);
  return copy;
});

// Under --experimental-vm-modules the library stays an ES module, which mock factories do not see.
async function noteEsModule(): Promise<void> {
  if ('SyntheticModule' in vm) copies.add(await import('../index.js'));
}

async function disposeAll(): Promise<void> {
  await noteEsModule();
  const results = await Promise.allSettled([...copies].map((copy) => copy.disposeTestContainer()));
  for (const result of results) if (result.status === 'rejected') throw result.reason;
}

beforeEach(noteEsModule);
afterEach(disposeAll);

// Jest runs top-level afterEach hooks in the order of their definition, and has no public way to add one last. Left
// first, ours would make a test file's own clean-up read the live singletons in place of its overrides.
beforeAll(() => {
  const key = Object.getOwnPropertySymbols(globalThis).find((it) => it.description === 'JEST_STATE_SYMBOL');
  const state: CircusState | undefined = key && Reflect.get(globalThis, key);
  state?.rootDescribeBlock?.hooks?.sort((a, b) => Number(a.fn === disposeAll) - Number(b.fn === disposeAll));
});
