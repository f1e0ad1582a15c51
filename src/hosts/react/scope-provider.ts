import { createContext, createElement, useContext, type ReactElement, type ReactNode } from 'react';
import type { Scope } from '../../container/scope.js';
import type { SingletonContainer } from '../../container/singleton-container.js';
import { fault } from '../../errors.js';
import { readSingleton } from '../../fields/read-singleton.js';
import type { DeepReadonly } from '../../types/deep-readonly.js';
import type { Key } from '../../types/key.js';
import type { CheckedPath, Path, ValueAt } from '../../types/path.js';

/** The props of `ScopeProvider`. */
export interface ScopeProviderProps {
  /** What the components below read from. To change a value, pass a new scope. */
  readonly scope: Scope | SingletonContainer;
  readonly children?: ReactNode;
}

const NearestScope = /* @__PURE__ */ createContext<Scope | undefined>(undefined);

/**
 * Gives a scope or a container to the components below it. It never disposes that scope.
 *
 * @example
 * <ScopeProvider scope={ownerScope}><Toolbar /></ScopeProvider>
 */
export function ScopeProvider({ scope, children }: ScopeProviderProps): ReactElement {
  // Without this check, the components below would silently read the application's values.
  if (typeof scope?.run !== 'function') {
    throw fault(
      'NO_CONTAINER',
      '<ScopeProvider> was rendered',
      'its scope prop is not a scope or a container',
      'Pass container.createScope(), and await bootstrap() if the container comes from there',
    );
  }
  // A container has every member of a scope. A union of the two would make their overloaded methods uncallable.
  return createElement(NearestScope.Provider, { value: scope as Scope }, children);
}

/**
 * Gives the scope or the container of the nearest `ScopeProvider`.
 *
 * @example
 * const scope = useScope();
 * const save = () => scope.get(Editor).save();
 */
export function useScope(): Scope {
  const scope = useContext(NearestScope);
  if (scope) return scope;
  throw fault(
    'NO_CONTAINER',
    'useScope() was called',
    'there is no <ScopeProvider> above this component',
    'Wrap the application in <ScopeProvider scope={container}>',
  );
}

/** Reads a whole singleton from the nearest `ScopeProvider`. With no provider, it reads as `readSingleton` does. */
export function useSingleton<T>(key: Key<T>): DeepReadonly<T>;
/**
 * Reads one path of a singleton from the nearest `ScopeProvider`. With no provider, it reads as `readSingleton` does.
 *
 * @example
 * const rights = useSingleton(Settings, 'rights');
 */
export function useSingleton<T, const P extends Path>(
  key: Key<T>,
  path: CheckedPath<T, P>,
): DeepReadonly<ValueAt<T, P>>;
export function useSingleton(key: unknown, path?: unknown): unknown {
  const scope = useContext(NearestScope);
  // The value is boxed, because in a browser `run` refuses a result that looks like a promise.
  const read = (): [unknown] => [(readSingleton as (key: unknown, path: unknown) => unknown)(key, path)];
  return (scope ? scope.run(read) : read())[0];
}
