import { afterEach, beforeAll } from '@jest/globals';

interface CircusState {
  readonly rootDescribeBlock?: { readonly hooks?: { readonly fn: unknown }[] };
}

/** Each loaded copy of the testing entry puts its `disposeTestContainer` here. */
const DISPOSERS = Symbol.for('safer-singletons/disposers');

async function disposeAll(): Promise<void> {
  const disposers: Iterable<() => Promise<void>> = Reflect.get(globalThis, DISPOSERS) ?? [];
  const results = await Promise.allSettled([...disposers].map((dispose) => dispose()));
  for (const result of results) if (result.status === 'rejected') throw result.reason;
}

afterEach(disposeAll);

// Jest runs top-level afterEach hooks in the order of their definition, and has no public way to add one last. Left
// first, ours would make a test file's own clean-up read the live singletons in place of its overrides.
beforeAll(() => {
  const key = Object.getOwnPropertySymbols(globalThis).find((it) => it.description === 'JEST_STATE_SYMBOL');
  const state: CircusState | undefined = key && Reflect.get(globalThis, key);
  state?.rootDescribeBlock?.hooks?.sort((a, b) => Number(a.fn === disposeAll) - Number(b.fn === disposeAll));
});
