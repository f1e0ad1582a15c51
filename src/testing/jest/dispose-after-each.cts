import { afterEach, beforeAll, beforeEach } from '@jest/globals';

/** What each loaded copy of test-container.ts offers. */
interface TestHooks {
  before(): void;
  after(): Promise<void>;
}

interface CircusState {
  readonly rootDescribeBlock?: { readonly hooks?: { readonly fn: unknown }[] };
}

function copies(): TestHooks[] {
  return Reflect.get(globalThis, Symbol.for('safer-singletons/test-hooks')) ?? [];
}

function first(): void {
  for (const copy of copies()) copy.before();
}

async function last(): Promise<void> {
  const results = await Promise.allSettled(copies().map((copy) => copy.after()));
  for (const result of results) if (result.status === 'rejected') throw result.reason;
}

beforeEach(first);
afterEach(last);

// Jest runs top-level hooks in the order of their definition, and has no public way to add one first or last. Left in
// its place, ours would make a test file's own clean-up read the live singletons in place of its overrides.
beforeAll(() => {
  const key = Object.getOwnPropertySymbols(globalThis).find((it) => it.description === 'JEST_STATE_SYMBOL');
  const state: CircusState | undefined = key && Reflect.get(globalThis, key);
  const rank = ({ fn }: { fn: unknown }): number => Number(fn === last) - Number(fn === first);
  state?.rootDescribeBlock?.hooks?.sort((a, b) => rank(a) - rank(b));
});
