import type { AsyncLocalStorage } from 'node:async_hooks';

/** One attempt at one test, from before its first `beforeEach` until after its last clean-up. */
export interface RunningTest {
  /** The test that this one is a subtest of. */
  readonly parent: RunningTest | undefined;
  /** The object that the runner gives to this test's hooks. */
  readonly context: unknown;
  /** Set where Jest runs no hooks for a concurrent test: whether it skipped a `beforeEach` of the user's. */
  readonly skippedHooks?: { readonly beforeEach: boolean };
  /**
   * Set at the end of a test that failed, as by a time-out, or that ended while another ran. The work that it left
   * behind then keeps its disposed container, and never reads another test's.
   */
  isSealed: boolean;
}

/** What the adapters and each loaded copy of the library share, under symbols on `globalThis`. */
export interface TestGlobals {
  readonly record?: {
    /** Holds the test that the calling code belongs to. */
    readonly storage: AsyncLocalStorage<RunningTest | undefined>;
    readonly running: Set<RunningTest>;
  };
  readonly hooks?: { before(): void; after(test: RunningTest): Promise<void> }[];
}
