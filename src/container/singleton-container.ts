/// <reference lib="esnext.disposable" preserve="true" />
import {
  Container,
  type BindingIdentifier,
  type BindToFluentSyntax,
  type ContainerModule,
  type ContainerOptions,
  type GetAllOptions,
  type GetOptions,
  type IsBoundOptions,
  type OptionalGetOptions,
  type ServiceIdentifier,
} from 'inversify';
import { runIn } from '../context/frames.js';
import { adopt } from '../context/owners.js';
import { orTwoCopies } from '../copies.js';
import { toMermaid } from '../diagnostics/mermaid.js';
import { verify } from '../diagnostics/verify.js';
import { asPartOf, fault } from '../errors.js';
import { expectOwnChild } from '../inversify/plain-children.js';
import { dispose } from '../lifecycle/dispose.js';
import { loadSingletons } from '../lifecycle/load-singletons.js';
import { start, startApplication } from '../lifecycle/start.js';
import type { ContainerState } from '../model/records.js';
import { newContainer, newScope } from '../model/scopes.js';
import { shapeOf } from '../model/shapes.js';
import { sourceOf } from '../model/sources.js';
import { get } from '../resolve/plans.js';
import type {
  DisposeOptions,
  Override,
  ScopedBinder,
  SingletonBinder,
  VerifyOptions,
} from '../types/container.js';
import type { Key } from '../types/key.js';
import type { CheckedPath, Path, ValueAt } from '../types/path.js';
import { runWork } from '../work/verbs.js';
import { scopedBinder, singletonBinder } from './binders.js';
import {
  checkBind,
  onBind,
  prepareRemoval,
  prepareRestore,
  prepareUnbind,
  prepareUnbindAll,
  takeSnapshot,
} from './binding-rules.js';
import { override } from './override.js';
import { refusePlainChildren } from './plain-children.js';
import { faceOf, Scope } from './scope.js';

type Inspect = Container['inspectCurrentPlan'];

/** The state of any container. A plain inversify parent gets one too, so that its services are built from its bindings. */
/** @internal */
export let stateOf: (container: Container) => ContainerState;
const plainStates = new WeakMap<Container, ContainerState>();

/** The options of `start` and `bootstrap`. */
export interface StartOptions {
  /** Gives up on the start, which then rejects with `LOAD_FAILED`. */
  readonly signal?: AbortSignal;
}

/**
 * An inversify container that also holds read-only singletons, and whose children never leak into it.
 *
 * @example
 * const container = new SingletonContainer();
 * container.bindSingleton(Settings).toData(() => ({ port: 8080 }));
 * await bootstrap(container);
 */
export class SingletonContainer extends Container {
  readonly #state: ContainerState;

  static {
    stateOf = (container) => {
      if (#state in container) return container.#state;
      if (!plainStates.has(container)) plainStates.set(container, newContainer(container, undefined, false));
      return plainStates.get(container)!;
    };
  }

  constructor(options?: ContainerOptions) {
    expectOwnChild(options?.parent instanceof SingletonContainer);
    super(options);
    const parent = options?.parent && stateOf(options.parent);
    this.#state = newContainer(this, parent, options?.autobind ?? false, onBind);
    refusePlainChildren(this.#state);
  }

  /** Declares a singleton: one value for all, whatever a scope overrides. Its factory runs once, in `start()`. */
  bindSingleton<T>(key: Key<T>): SingletonBinder<T> {
    return singletonBinder(this.#state, key) as SingletonBinder<T>;
  }

  /**
   * Declares a value of which each scope has its own, such as a request's session or its unit of work.
   *
   * @example
   * container.bindScoped(Session).toInput();
   * container.bindScoped(Controller).toSelf();
   */
  bindScoped<T>(key: Key<T>): ScopedBinder<T> {
    return scopedBinder(this.#state, key) as ScopedBinder<T>;
  }

  /** Loads this container's singletons and seals them. It is all or nothing, and may be tried again. */
  start(options?: StartOptions): Promise<void> {
    return start(this.#state, options?.signal);
  }

  /** Makes a container that sees this one's bindings, and may override them without touching this one. */
  createChild(options?: Omit<ContainerOptions, 'parent'>): SingletonContainer {
    return new SingletonContainer({ ...options, parent: this });
  }

  /** Makes a child that can override but not bind. It is the cheap one, for each request. */
  createScope(): Scope {
    return new Scope(newScope(this.#state, 'scope'));
  }

  /**
   * Runs `work` as a new unit of work, such as a job. It gets a scope of its own, which `setUp` fills first and which is
   * disposed afterwards. It inherits nothing from the request that calls this.
   *
   * @example
   * await container.withScope(
   *   (scope) => scope.override(Session, job.session),
   *   (scope) => scope.get(Mailer).send(job),
   * );
   */
  withScope<T>(setUp: (scope: Scope) => unknown, work: (scope: Scope) => T): Promise<Awaited<T>> {
    return runWork(this.#state, faceOf, setUp, work) as Promise<Awaited<T>>;
  }

  /**
   * In a child, runs the factories of these singletons, by default of all, and of what they inject, with the child's
   * overrides. What it loads closes with the child.
   *
   * @example
   * await createTestContainer(createContainer()).override(Settings, 'db.url', testUrl).loadSingletons(Orders);
   */
  async loadSingletons(...keys: Key[]): Promise<this> {
    await loadSingletons(this.#state, keys);
    return this;
  }

  /**
   * Replaces one part of a singleton for this child and its descendants.
   *
   * @example
   * container.createChild().override(FileConfiguration, 'rights', 'owner');
   */
  override<T, const P extends Path>(
    key: Key<T>,
    path: CheckedPath<T, P>,
    value: NoInfer<Override<ValueAt<T, P>>>,
  ): this;
  /** Replaces a whole singleton for this child and its descendants. */
  override<T>(key: Key<T>, value: NoInfer<Override<T>>): this;
  override(key: unknown, ...args: unknown[]): this {
    override(this.#state, key, args);
    return this;
  }

  /** Calls `fn` with this container as the active scope. On Node the scope follows `await`, timers and callbacks. */
  run<T>(fn: () => T): T {
    return runIn(this.#state, fn);
  }

  /** Makes this container the owner of an object built elsewhere, so that its fields read from here. */
  adopt<T extends object>(object: T): T {
    adopt(object, this.#state);
    return object;
  }

  /**
   * Throws one error that lists every field, of the bound classes and of those given, that could not be read, and every
   * injection of the two binders that could not be met. Its code is `CAPTIVE` if a singleton injects a scoped key, and
   * otherwise `NOT_BOUND`.
   */
  verify(...classes: NewableFunction[]): void;
  /** With `{ injections: true }`, it also checks the `@inject`s of ordinary bindings. */
  verify(options: VerifyOptions, ...classes: NewableFunction[]): void;
  verify(...args: unknown[]): void {
    asPartOf('verify() was called', () => verify(this.#state, args));
  }

  /** Draws the singletons, what they inject, the fields that read them and the overrides, as a Mermaid flowchart. */
  toMermaid(): string {
    return asPartOf('toMermaid() was called', () => toMermaid(this.#state));
  }

  /** Closes what this container created, dependents first. Only the first call reports failures. */
  dispose(options?: DisposeOptions): Promise<void> {
    return dispose(this.#state, options);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.dispose();
  }

  // The rest is inversify's own interface, under our rules.

  override get<T>(key: ServiceIdentifier<T>, options: OptionalGetOptions): T | undefined;
  override get<T>(key: ServiceIdentifier<T>, options?: GetOptions): T;
  override get(key: ServiceIdentifier, options?: GetOptions): unknown {
    return get(this.#state, key, false, false, options);
  }

  override getAsync<T>(key: ServiceIdentifier<T>, options: OptionalGetOptions): Promise<T | undefined>;
  override getAsync<T>(key: ServiceIdentifier<T>, options?: GetOptions): Promise<T>;
  override async getAsync(key: ServiceIdentifier, options?: GetOptions): Promise<unknown> {
    return get(this.#state, key, false, true, options);
  }

  override getAll<T>(key: ServiceIdentifier<T>, options?: GetAllOptions): T[] {
    return get(this.#state, key, true, false, options) as T[];
  }

  override async getAllAsync<T>(key: ServiceIdentifier<T>, options?: GetAllOptions): Promise<T[]> {
    return get(this.#state, key, true, true, options) as T[];
  }

  override isBound(key: ServiceIdentifier, options?: IsBoundOptions): boolean {
    return sourceOf(shapeOf(this.#state), key).layers.length > 0 || super.isBound(key, options);
  }

  override isCurrentBound(key: ServiceIdentifier, options?: IsBoundOptions): boolean {
    // An override stands where a binding would, unless a singleton does.
    const isOverridden = this.#state.overrides.some((each) => each.key === key);
    return (
      (isOverridden && !sourceOf(shapeOf(this.#state), key).declared) || super.isCurrentBound(key, options)
    );
  }

  /** @internal Left out of the declarations, because inversify has this method only from 8.3. */
  override inspectCurrentPlan(...args: Parameters<Inspect>): ReturnType<Inspect> {
    this.#state.bindings.dropPlans();
    return super.inspectCurrentPlan(...args);
  }

  override register(plugin: Parameters<Container['register']>[0]): void {
    const before = this[Symbol.asyncDispose];
    super.register(plugin);
    this.#state.bindings.pluginAdded();
    // A plugin's own disposer would hide ours, and leave the singletons open.
    const defined = this[Symbol.asyncDispose];
    if (defined !== before)
      this[Symbol.asyncDispose] = (): Promise<void> =>
        (async () => defined.call(this))().finally(() => this.dispose());
  }

  override bind<T>(key: ServiceIdentifier<T>): BindToFluentSyntax<T> {
    checkBind(this.#state, key);
    return super.bind(key);
  }

  override rebind<T>(key: ServiceIdentifier<T>): BindToFluentSyntax<T> {
    this.unbind(key);
    return this.bind(key);
  }

  override async rebindAsync<T>(key: ServiceIdentifier<T>): Promise<BindToFluentSyntax<T>> {
    await this.unbindAsync(key);
    return this.bind(key);
  }

  override unbind(target: BindingIdentifier | ServiceIdentifier): void {
    if (prepareUnbind(this.#state, target)) super.unbind(target);
  }

  override async unbindAsync(target: BindingIdentifier | ServiceIdentifier): Promise<void> {
    if (prepareUnbind(this.#state, target)) await super.unbindAsync(target);
  }

  override unbindAll(): void {
    prepareUnbindAll(this.#state);
    super.unbindAll();
  }

  override async unbindAllAsync(): Promise<void> {
    prepareUnbindAll(this.#state);
    await super.unbindAllAsync();
  }

  override load(...modules: ContainerModule[]): void {
    super.load(...modules.map((module) => this.#underOurRules(module)));
  }

  override loadAsync(...modules: ContainerModule[]): Promise<void> {
    return super.loadAsync(...modules.map((module) => this.#underOurRules(module)));
  }

  override unload(...modules: ContainerModule[]): void {
    super.unload(...this.#prepareUnload(modules));
  }

  override unloadAsync(...modules: ContainerModule[]): Promise<void> {
    return super.unloadAsync(...this.#prepareUnload(modules));
  }

  override snapshot(): void {
    super.snapshot();
    takeSnapshot(this.#state);
  }

  override restore(): void {
    prepareRestore(this.#state);
    super.restore();
  }

  /** The functions that inversify gives to a module would bypass the methods above. */
  #underOurRules(module: ContainerModule): ContainerModule {
    const load: ContainerModule['load'] = (options) =>
      module.load({
        ...options,
        bind: (key) => (checkBind(this.#state, key), options.bind(key)),
        isBound: (key, constraints) => this.isBound(key, constraints),
        rebind: (key) => this.rebind(key),
        rebindAsync: (key) => this.rebindAsync(key),
        unbind: (target) => this.unbind(target),
        unbindAsync: (target) => this.unbindAsync(target),
      });
    return { id: module.id, load } as ContainerModule;
  }

  /** Unloading a parent's module from a child would deactivate the parent's live services. */
  #prepareUnload(modules: ContainerModule[]): ContainerModule[] {
    const removed = this.#state.bindings
      .all()
      .filter(({ moduleId }) => modules.some(({ id }) => id === moduleId));
    prepareRemoval(this.#state, removed);
    return modules.filter(({ id }) => !this.#state.bindings.inherits('getByModuleId', id));
  }
}

/**
 * Starts a container and makes it the application container, which objects made by a plain `new` read from.
 *
 * @example
 * const container = await bootstrap(createContainer());
 */
export async function bootstrap<C extends SingletonContainer>(
  container: C,
  options?: StartOptions,
): Promise<C> {
  if (!(container instanceof SingletonContainer)) {
    throw fault(
      'NO_CONTAINER',
      'bootstrap() was called',
      'not with a SingletonContainer',
      orTwoCopies('Pass it a new SingletonContainer()'),
    );
  }
  await startApplication(stateOf(container), options?.signal);
  return container;
}
