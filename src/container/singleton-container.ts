/// <reference lib="esnext.disposable" preserve="true" />
import {
  Container,
  type BindingActivation,
  type BindingIdentifier,
  type BindToFluentSyntax,
  type ContainerModule,
  type ContainerOptions,
  type GetAllOptions,
  type GetOptions,
  type OptionalGetOptions,
  type ServiceIdentifier,
} from 'inversify';
import { toMermaid } from '../diagnostics/mermaid.js';
import { verify } from '../diagnostics/verify.js';
import { fault } from '../errors.js';
import { toId } from '../keys/key.js';
import type { Override, SingletonBinder } from '../types/container.js';
import type { Key } from '../types/key.js';
import type { CheckedPath, Path, ValueAt } from '../types/path.js';
import { runIn } from './ambient.js';
import {
  addSingleton,
  checkBind,
  checkBindSingleton,
  onBind,
  prepareUnbind,
  prepareUnbindAll,
  refusePlainChildren,
  takeSnapshot,
} from './binding-rules.js';
import { dispose } from './close.js';
import { expectOwnChild } from './inversify/plain-children.js';
import { override } from './overrides.js';
import { adopt } from './ownership.js';
import { request } from './resolve.js';
import { Scope, scopes } from './scope.js';
import { start, startApplication } from './start.js';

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
  readonly #scope: Scope;
  readonly #snapshots: (() => void)[] = [];
  #disposal?: Promise<void>;

  constructor(options?: ContainerOptions) {
    expectOwnChild(options?.parent instanceof SingletonContainer);
    super(options);
    const parent = options?.parent && scopeOf(options.parent);
    this.#scope = new Scope(this, parent, parent?.foreign ?? false, onBind);
    this.#scope.plansAlone = options?.autobind ?? false;
    scopes.set(this, this.#scope);
    refusePlainChildren(this.#scope);
  }

  /** Declares a singleton. Its factory runs once, in `start()`. */
  bindSingleton<T>(key: Key<T>): SingletonBinder<T> {
    const id = toId(key, 'bindSingleton() was called');
    checkBindSingleton(this.#scope, id);
    return {
      toData: (load, options) => addSingleton(this.#scope, id, 'data', load, options as object),
      toService: (create, options) => addSingleton(this.#scope, id, 'service', create, options as object),
    };
  }

  /** Loads this container's singletons and seals them. It is all or nothing, and may be tried again. */
  start(options?: StartOptions): Promise<void> {
    return start(this.#scope, options?.signal);
  }

  /** Makes a container that sees this one's bindings, and may override them without touching this one. */
  createChild(): SingletonContainer {
    return new SingletonContainer({ parent: this });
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
    override(this.#scope, key, args.length > 1 ? args[0] : undefined, args.at(-1));
    return this;
  }

  /** Calls `fn` with this container as the active scope. On Node the scope follows `await`, timers and callbacks. */
  run<T>(fn: () => T): T {
    return runIn(this.#scope, fn);
  }

  /** Makes this container the owner of an object built elsewhere, so that its fields read from here. */
  adopt<T extends object>(object: T): T {
    adopt(object, this.#scope);
    return object;
  }

  /** Throws one `NOT_BOUND` that lists every field, of the bound classes and of those given, that could not be read. */
  verify(...classes: NewableFunction[]): void {
    verify(this.#scope, classes);
  }

  /** Draws the singletons, what they inject, the fields that read them and the overrides, as a Mermaid flowchart. */
  toMermaid(): string {
    return toMermaid(this.#scope);
  }

  /** Closes what this container created, dependents first. Only the first call reports failures. */
  dispose(): Promise<void> {
    return this.#disposal?.catch(() => {}) ?? (this.#disposal = dispose(this.#scope));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.dispose();
  }

  // The rest is inversify's own interface, under our rules.

  override get<T>(key: ServiceIdentifier<T>, options: OptionalGetOptions): T | undefined;
  override get<T>(key: ServiceIdentifier<T>, options?: GetOptions): T;
  override get(key: ServiceIdentifier, options?: GetOptions): unknown {
    return request(this.#scope, key, false, false, options);
  }

  override getAsync<T>(key: ServiceIdentifier<T>, options: OptionalGetOptions): Promise<T | undefined>;
  override getAsync<T>(key: ServiceIdentifier<T>, options?: GetOptions): Promise<T>;
  override async getAsync(key: ServiceIdentifier, options?: GetOptions): Promise<unknown> {
    return request(this.#scope, key, false, true, options);
  }

  override getAll<T>(key: ServiceIdentifier<T>, options?: GetAllOptions): T[] {
    return request(this.#scope, key, true, false, options) as T[];
  }

  override async getAllAsync<T>(key: ServiceIdentifier<T>, options?: GetAllOptions): Promise<T[]> {
    return request(this.#scope, key, true, true, options) as T[];
  }

  override bind<T>(key: ServiceIdentifier<T>): BindToFluentSyntax<T> {
    checkBind(this.#scope, key);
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
    if (prepareUnbind(this.#scope, target)) super.unbind(target);
  }

  override async unbindAsync(target: BindingIdentifier | ServiceIdentifier): Promise<void> {
    if (prepareUnbind(this.#scope, target)) await super.unbindAsync(target);
  }

  override unbindAll(): void {
    prepareUnbindAll(this.#scope);
    super.unbindAll();
  }

  override async unbindAllAsync(): Promise<void> {
    prepareUnbindAll(this.#scope);
    await super.unbindAllAsync();
  }

  override onActivation<T>(key: ServiceIdentifier<T>, activation: BindingActivation<T>): void {
    super.onActivation(key, activation);
    this.#activationAdded();
  }

  override load(...modules: ContainerModule[]): void {
    super.load(...modules.map((module) => this.#underOurRules(module)));
  }

  override loadAsync(...modules: ContainerModule[]): Promise<void> {
    return super.loadAsync(...modules.map((module) => this.#underOurRules(module)));
  }

  override unload(...modules: ContainerModule[]): void {
    super.unload(...this.#notInherited(modules));
  }

  override unloadAsync(...modules: ContainerModule[]): Promise<void> {
    return super.unloadAsync(...this.#notInherited(modules));
  }

  override snapshot(): void {
    super.snapshot();
    this.#snapshots.push(takeSnapshot(this.#scope));
  }

  override restore(): void {
    // Popped only afterwards: a refused restore keeps its snapshot.
    this.#snapshots.at(-1)?.();
    this.#snapshots.pop();
    super.restore();
  }

  #activationAdded(): void {
    this.#scope.plansAlone = true;
    this.#scope.bindings.announceChange();
  }

  /** The functions that inversify gives to a module would bypass the methods above. */
  #underOurRules(module: ContainerModule): ContainerModule {
    const load: ContainerModule['load'] = (options) =>
      module.load({
        ...options,
        bind: (key) => (checkBind(this.#scope, key), options.bind(key)),
        onActivation: (key, activation) => (options.onActivation(key, activation), this.#activationAdded()),
        rebind: (key) => this.rebind(key),
        rebindAsync: (key) => this.rebindAsync(key),
        unbind: (target) => this.unbind(target),
        unbindAsync: (target) => this.unbindAsync(target),
      });
    return { id: module.id, load } as ContainerModule;
  }

  /** Unloading a parent's module from a child would deactivate the parent's live services. */
  #notInherited(modules: ContainerModule[]): ContainerModule[] {
    return modules.filter(({ id }) => !this.#scope.bindings.inherits('getByModuleId', id));
  }
}

/** A plain inversify parent gets a scope too, so that its services are built from its own bindings. */
function scopeOf(container: Container): Scope {
  if (!scopes.has(container)) scopes.set(container, new Scope(container, undefined, true));
  return scopes.get(container)!;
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
      'Pass it a new SingletonContainer()',
    );
  }
  await startApplication(scopeOf(container), options?.signal);
  return container;
}
