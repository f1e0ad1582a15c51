import { fromSingleton, singletonKey } from 'safer-singletons';

/** Decides what becomes of the edit staged in the `Draft`. */
export interface Context {
  /** Stores the staged edit, whole or not at all. If it throws, the edit is still staged. */
  save(): void;
  /** Drops the staged edit. */
  rollback(): void;
}
export const Context = singletonKey<Context>('Context');

/** `@ViewContext` is short for `@fromSingleton(Context)`. */
export const ViewContext = fromSingleton(Context);
