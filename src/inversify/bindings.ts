import { Container, type BindingActivation, type Newable } from 'inversify';
import type { Id } from '../keys/key.js';
import { isThenable, type Members, type Method } from '../readonly/kinds.js';
import { lifecycleMethods, type Binding, type Dependency, type ValueBinding } from './dependency.js';
import { DEACTIVATES_OUTSIDE_IN, listen, servicesOf, type Services } from './internals.js';
import { watchPlainChildren } from './plain-children.js';
import { plannerOf, type Planner } from './planner.js';

/** inversify's own methods, without the rules that SingletonContainer adds. */
const plain = Container.prototype;

type Step = (value: never) => unknown;

/** Puts the steps of a deactivation in the order of the installed inversify. */
function inOrder(handlers: Step[], { onDeactivation }: ValueBinding, methods: Step[]): Step[] {
  const own = onDeactivation ? [onDeactivation] : [];
  return DEACTIVATES_OUTSIDE_IN ? [...handlers, ...own, ...methods] : [...methods, ...own, ...handlers];
}

/** Hears of what happens to one container's bindings, by whichever way it comes. */
export interface BindingListener {
  /** Called before a binding is added, which it may refuse by throwing. */
  bindingKey(key: Id): void;
  changed(): void;
}

/** One container's bindings and handlers, as inversify keeps them. */
export class Bindings {
  private readonly services: Services;
  /** inversify cannot list the keys that have an activation handler. */
  private activated: Set<Id> | undefined;
  /** Asking inversify for a key's deactivation handlers is slow, and most programs have none. */
  private hasHadDeactivation = false;
  /** The container has never had a binding or an activation handler. */
  isUnused = true;
  /** Set once a plugin of the user's may be listening for plans. */
  private planner: Planner | undefined;

  /** With `isPlain`, the container is no SingletonContainer, and what it inherits counts as its own. */
  constructor(
    private readonly container: Container,
    private readonly listener: BindingListener,
    private readonly autobinds: boolean,
    readonly isPlain: boolean,
    private readonly parent: Bindings | undefined,
  ) {
    this.services = servicesOf(container);
    const plans = this.services.planResultCacheService;
    listen(plans, 'invalidateServiceBinding', () => listener.changed());
    listen(plans, 'clearCache', () => {
      // restore() has put other services in place.
      this.listenForAdditions();
      listener.changed();
    });
    this.listenForAdditions();
  }

  private listenForAdditions(): void {
    const { activationService, bindingService, deactivationService } = this.services;
    listen(deactivationService, 'add', () => (this.hasHadDeactivation = true));
    listen(activationService, 'add', (_, { serviceId }) => {
      (this.activated ??= new Set()).add(serviceId);
      this.added();
    });
    bindingService.set = (binding): void => {
      this.listener.bindingKey(binding.serviceIdentifier);
      this.addUnheard(binding);
      this.added();
    };
  }

  private added(): void {
    this.isUnused = false;
    this.listener.changed();
  }

  private addUnheard(binding: Binding): void {
    const { bindingService } = this.services;
    Object.getPrototypeOf(bindingService).set.call(bindingService, binding);
  }

  /** This container's own bindings of a key. */
  own(key: Id): Binding[] {
    return [...(this.services.bindingService[this.isPlain ? 'get' : 'getNonParentBindings'](key) ?? [])];
  }

  /** All of this container's own bindings. */
  all(): Binding[] {
    return [...this.services.bindingService.getNonParentBoundServices()].flatMap((key) => this.own(key));
  }

  /** The binding with some id. After a `restore` it is another object than before. */
  byId(id: number): Binding | undefined {
    const [binding] = this.services.bindingService.getById(id) ?? [];
    return binding;
  }

  /** The bindings of a key in this container and in every ancestor. */
  chained(key: Id): Binding[] {
    return [...this.services.bindingService.getChained(key)];
  }

  /** Whether the nearest bindings with this binding id, or of this module, are an ancestor's. */
  inherits(kind: 'getById' | 'getByModuleId', id: number): boolean {
    const [binding] = this.services.bindingService[kind](id) ?? [];
    return binding !== undefined && !this.own(binding.serviceIdentifier).includes(binding);
  }

  /** The `onActivation` handlers of this container's ancestors, then its own. */
  activations(key: Id): BindingActivation[] {
    return this.mayHaveActivations() ? [...(this.services.activationService.get(key) ?? [])] : [];
  }

  private mayHaveActivations(): boolean {
    return this.activated !== undefined || this.isPlain || (this.parent?.mayHaveActivations() ?? false);
  }

  /** The keys for which this container has, or once had, an activation handler. */
  activatedKeys(): Id[] {
    return [...(this.activated ?? [])];
  }

  /** Removes this container's handlers of a key, as inversify's `unbind` does. */
  removeHandlers(key: Id): void {
    this.services.activationService.removeAllByServiceId(key);
    this.services.deactivationService.removeAllByServiceId(key);
    this.listener.changed();
  }

  /**
   * Binds a class for a dependency that no binding accepts, if this container, an ancestor or the `get` says to. It says
   * whether there may be a binding now.
   */
  autobind({ key, autobind = this.autobinds }: Dependency, wasBound: boolean): boolean {
    if (typeof key !== 'function') return false;
    // Where the container or an ancestor has the option, asking for a class that has no binding at all binds it.
    if (!wasBound && this.services.bindingService.get(key) !== undefined) return true;
    if (autobind) plain.bind.call(this.container, key as Newable).toSelf();
    return autobind;
  }

  /** Binds a key of one of the two binders, so that `isBound` and a plain child container find it. */
  addPlaceholder(key: Id, read: () => unknown): void {
    plain.bind.call(this.container, key).toDynamicValue(read).inTransientScope();
  }

  /**
   * Has the coming removal of a binding deactivate a descendant's value of it too, with that one's own handlers. No
   * dependency can pick this twin of the binding.
   */
  deactivateWith(binding: ValueBinding, value: unknown, descendant: Bindings): void {
    const inherited = this.deactivationHandlers(binding);
    const own = descendant.deactivationHandlers(binding).slice(0, -inherited.length || undefined);
    const onDeactivation = (arrived: unknown): unknown =>
      inOrder(own, binding, []).reduce<unknown>((last, step) => {
        const next = (): unknown => step(arrived as never);
        return isThenable(last) ? last.then(next) : next();
      }, undefined);
    const cache = { isRight: true, value };
    this.addUnheard({ ...binding, isSatisfiedBy: () => false, onDeactivation, cache } as Binding);
  }

  /** Whether a binding has an `onDeactivation` handler, of its own or in this container or an ancestor. */
  hasHandlers(binding: ValueBinding): boolean {
    if (binding.onDeactivation) return true;
    if (!this.mayHaveDeactivations()) return false;
    const [handler] = this.services.deactivationService.get(binding.serviceIdentifier) ?? [];
    return handler !== undefined;
  }

  private mayHaveDeactivations(): boolean {
    return this.hasHadDeactivation || this.isPlain || (this.parent?.mayHaveDeactivations() ?? false);
  }

  /** The `onDeactivation` handlers of this container, then those of its ancestors. */
  private deactivationHandlers({ serviceIdentifier }: ValueBinding): Step[] {
    return [
      ...((this.mayHaveDeactivations() && this.services.deactivationService.get(serviceIdentifier)) || []),
    ];
  }

  /** The steps that deactivate a value of a binding, in inversify's order. */
  deactivations(binding: ValueBinding): Step[] {
    const methods = lifecycleMethods(binding, 'preDestroy').map(
      (name) => (value: Members) => (value[name] as Method | undefined)?.(),
    );
    return inOrder(this.deactivationHandlers(binding), binding, methods);
  }

  /** Drops inversify's own plans. A child of ours does not subscribe to its parent, so they may be out of date. */
  dropPlans(): void {
    const plans = this.services.planResultCacheService;
    Object.getPrototypeOf(plans).clearCache.call(plans);
  }

  /** Call this after each plugin of the user's has been registered. */
  pluginAdded(): void {
    this.planner = plannerOf(this.container);
  }

  /** Has inversify plan a dependency, for the sake of the plugins that listen for plans. */
  announcePlan(dependency: Dependency): void {
    if (!this.planner) return;
    this.dropPlans();
    try {
      this.planner(dependency);
    } catch {
      // inversify knows nothing of overrides and defaults, which may supply what it misses.
    }
  }

  /** See {@link watchPlainChildren}. `onBinding` does not hear of the bindings that the child inherits. */
  watchPlainChildren(onChild: () => void, onBinding: (key: Id) => void): void {
    watchPlainChildren(this.services.planResultCacheService, onChild, (binding) => {
      if (!this.services.bindingService.getById(binding.id)) onBinding(binding.serviceIdentifier);
    });
  }
}
