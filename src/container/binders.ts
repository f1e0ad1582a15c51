import { asPartOf, fault, refusal, unknownOptions, warnOnce } from '../errors.js';
import { describeClass, describeFactory, type Binding } from '../inversify/dependency.js';
import { nameOf, toId, type Id } from '../keys/key.js';
import { declare } from '../model/providers.js';
import type { ContainerState, Declaration, Lifetime } from '../model/records.js';
import { changed } from '../model/scopes.js';
import { requireLive } from '../model/shapes.js';
import { sharingOf, type SharingOptions } from '../readonly/index.js';
import { isClass } from '../readonly/kinds.js';
import { get } from '../resolve/plans.js';
import type { ScopedBinder, SingletonBinder } from '../types/container.js';
import { callOutsideScope } from '../work/callbacks.js';
import { alreadyBound, refuseSealed } from './binding-rules.js';

// `bindSingleton` and `bindScoped`. Both check what they are told, and add one provider to the container.

type Options = SharingOptions &
  Pick<Declaration, 'followScope' | 'dispose' | 'onStart'> & {
    readonly inject?: readonly unknown[];
    readonly callbacks?: readonly (string | symbol)[];
  };

const DATA_OPTIONS = ['immutable'];
const SERVICE_OPTIONS = {
  singleton: ['expose', 'facade', 'dispose', 'followScope', 'callbacks', 'onStart'],
  scoped: ['dispose', 'followScope'],
};

export function singletonBinder(container: ContainerState, key: unknown): SingletonBinder<unknown> {
  return binder(
    container,
    asPartOf('bindSingleton() was called', () => toId(key)),
    'singleton',
  ) as SingletonBinder<unknown>;
}

export function scopedBinder(container: ContainerState, key: unknown): ScopedBinder<unknown> {
  const id = asPartOf('bindScoped() was called', () => toId(key));
  const toInput = (options: Options = {}): void => {
    unknownOptions(`The binding of ${nameOf(id)}`, options, ['facade']).forEach(warnOnce);
    const sharing = options.facade === false ? sharingOf('service', { facade: false }) : undefined;
    add(container, describeFactory(id, undefined, []), 'input', { kind: 'data', sharing });
  };
  return { ...binder(container, id, 'scoped'), toInput } as ScopedBinder<unknown>;
}

function binder(container: ContainerState, key: Id, lifetime: 'singleton' | 'scoped'): object {
  requireUnbound(container, key);
  const name = nameOf(key);
  const bind = (
    kind: Declaration['kind'],
    describe: () => Binding,
    options: Options,
    ...more: string[]
  ): void => {
    requireUnbound(container, key);
    const binding = describe();
    const known = [...more, ...(kind === 'data' ? DATA_OPTIONS : SERVICE_OPTIONS[lifetime])];
    unknownOptions(`The binding of ${name}`, options, known).forEach(warnOnce);
    const stated: Options = Object.fromEntries(
      known.map((option) => [option, options?.[option as keyof Options]]),
    );
    add(
      container,
      binding,
      lifetime,
      asPartOf(`${name} was bound`, () => declarationOf(kind, stated)),
    );
  };
  const to = (type: unknown, options: Options = {}): void =>
    bind('service', () => classBinding(key, type), options);
  const withFactory =
    (kind: Declaration['kind']) =>
    (create: unknown, options: Options = {}): void =>
      bind(kind, () => factoryBinding(key, kind, create, options), options, 'inject');
  return {
    toData: withFactory('data'),
    toService: withFactory('service'),
    to,
    toSelf: (options?: Options) => to(key, options),
  };
}

function requireUnbound(container: ContainerState, key: Id): void {
  asPartOf(`${nameOf(key)} was bound`, () => {
    requireLive(container);
    refuseSealed(container);
    if (container.bindings.own(key).length) throw alreadyBound();
  });
}

function add(
  container: ContainerState,
  binding: Binding,
  lifetime: Lifetime,
  declaration: Declaration,
): void {
  const key = binding.serviceIdentifier;
  requireUnbound(container, key);
  // The placeholder comes first, since a key of the two binders refuses any further binding.
  container.bindings.addPlaceholder(key, () => get(container, key, false, false));
  container.declared.set(key, declare(binding, container, lifetime, declaration));
  changed(container);
}

function factoryBinding(key: Id, kind: Declaration['kind'], create: unknown, options: Options): Binding {
  const name = nameOf(key);
  if (typeof create !== 'function' || isClass(create)) {
    const [why, made] =
      typeof create === 'function' ? ['a class', `new ${create.name}()`] : ['not a function', 'value'];
    const fix = `Write ${kind === 'data' ? 'toData' : 'toService'}(() => ${made})`;
    throw fault('LOAD_FAILED', `${name} was bound`, `its factory is ${why}`, fix);
  }
  const inject = options.inject ?? [];
  if (!Array.isArray(inject))
    throw fault(
      'LOAD_FAILED',
      `${name} was bound`,
      'its inject option is not a list',
      'Write { inject: [key] }',
    );
  const keys = asPartOf(`${name} injects a singleton`, () => inject.map((each) => toId(each)));
  return describeFactory(key, create, keys);
}

function classBinding(key: Id, type: unknown): Binding {
  const what = `${nameOf(key)} was bound`;
  if (typeof type !== 'function' || !type.prototype) {
    const fix =
      'Write to(TheClass), or toService(() => value) for a factory; toSelf() needs a class as the key';
    throw fault('LOAD_FAILED', what, 'not to a class', fix);
  }
  try {
    return describeClass(key, type as NewableFunction);
  } catch (cause) {
    const fix = 'Put @inject(key) on each parameter, or use toService() with an inject list';
    throw fault('LOAD_FAILED', what, `${type.name} does not say what its constructor takes`, fix, { cause });
  }
}

function declarationOf(kind: Declaration['kind'], options: Options): Declaration {
  const { followScope, callbacks, dispose, onStart, facade } = options;
  if (followScope && facade === false) {
    const why = 'followScope gives a forwarding object, while facade: false promises the object itself';
    throw refusal('LOAD_FAILED', why, 'Remove either followScope or facade: false');
  }
  if (callbacks !== undefined && !Array.isArray(callbacks))
    throw refusal(
      'LOAD_FAILED',
      'its callbacks option is not a list of method names',
      "Write { callbacks: ['add'] }",
    );
  if (onStart !== undefined && typeof onStart !== 'function')
    throw refusal(
      'LOAD_FAILED',
      'its onStart option is not a function',
      'Write { onStart: (service, signal) => service.start() }',
    );
  const around = callbacks && { names: [...callbacks], call: callOutsideScope };
  return { kind, sharing: sharingOf(kind, { ...options, around }), followScope, dispose, onStart };
}
