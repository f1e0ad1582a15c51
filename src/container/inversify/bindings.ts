import type { GetPlanOptions, PlanServiceNode } from '@inversifyjs/core';
import { Container, type BindingActivation, type GetAllOptions } from 'inversify';
import type { Id } from '../../keys/key.js';
import { watchPlainChildren } from './plain-children.js';
import { servicesOf, subscribe, type Services } from './plugin.js';
import {
  isPlaceholder,
  placeholders,
  planReader,
  type Binding,
  type Dependency,
  type ValueBinding,
} from './recipe.js';

/** inversify's own methods, without the rules that SingletonContainer adds. */
const plain = Container.prototype;

/** One container's bindings and plans, as inversify keeps them. */
export class Bindings {
  private readonly services: Services;
  /** Set from the first plan until the next change. */
  private readPlan?: (node: PlanServiceNode) => Dependency;
  /** inversify holds plans from before a change. It patches them, a child's even with the parent's bindings. */
  private outdated = false;
  private notifying = false;
  readonly subscriber: object;

  /** `onChange` gets the binding if an ordinary one was added to this very container. */
  constructor(
    private readonly container: Container,
    onChange: (added?: Binding) => void,
  ) {
    this.services = servicesOf(container);
    this.subscriber = subscribe(this.services.planResultCacheService, (added) => {
      this.outdated ||= this.readPlan !== undefined;
      this.readPlan = undefined;
      this.notifying = true;
      try {
        onChange(added && !isPlaceholder(added) && this.owns(added) ? added : undefined);
      } finally {
        this.notifying = false;
      }
    });
  }

  /** Tells this container and its living descendants that what they have cached is out of date. */
  announceChange(): void {
    // News that is on its way reaches them all, and inversify's list of subscribers breaks if walked twice at once.
    if (this.notifying) return;
    this.services.planResultCacheService.clearCache();
    this.outdated = false;
  }

  /** This container's own bindings: of one key, or all. */
  own(key?: Id): Binding[] {
    const { bindingService } = this.services;
    if (key !== undefined) return [...(bindingService.getNonParentBindings(key) ?? [])];
    return [...bindingService.getNonParentBoundServices()].flatMap((each) => this.own(each));
  }

  owns(binding: Binding): boolean {
    return this.own(binding.serviceIdentifier).includes(binding);
  }

  bindsOrdinarily(key: Id): boolean {
    return !this.own(key).every(isPlaceholder);
  }

  isEmpty(): boolean {
    const [first] = this.services.bindingService.getNonParentBoundServices();
    return first === undefined;
  }

  isBound(key: Id): boolean {
    return plain.isBound.call(this.container, key);
  }

  /** Whether the nearest bindings with this binding id, or of this module, are an ancestor's. */
  inherits(kind: 'getById' | 'getByModuleId', id: number): boolean {
    const [binding] = this.services.bindingService[kind](id) ?? [];
    return binding !== undefined && !this.owns(binding);
  }

  /** Binds a key so that inversify can plan with it. Only a plain child container ever calls `read`. */
  addPlaceholder(key: Id, read: () => unknown): void {
    placeholders.add(read);
    plain.bind.call(this.container, key).toDynamicValue(read).inTransientScope();
  }

  /** Removes a binding without deactivating it. */
  remove(binding: Binding): void {
    this.services.bindingService.removeById(binding.id);
    this.announceChange();
  }

  /** The `onActivation` handlers of this container and its ancestors. */
  activations(key: Id): BindingActivation[] {
    return [...(this.services.activationService.get(key) ?? [])];
  }

  /** Has inversify choose the bindings for a request. `allActivated` is for handlers that may come unannounced. */
  plan(key: Id, many: boolean, options: GetAllOptions | undefined, allActivated: boolean): Dependency {
    const plans = this.services.planResultCacheService;
    const request = { ...options, serviceIdentifier: key, isMultiple: many } as GetPlanOptions;
    if (this.outdated) this.announceChange();
    try {
      if (!plans.get(request)) plain.inspectCurrentPlan.call(this.container, key, request as never);
    } finally {
      this.readPlan ??= planReader((each) => allActivated || this.activations(each).length > 0);
    }
    return this.readPlan(plans.get(request)!.tree.root);
  }

  /** Runs the deactivation handlers and `@preDestroy` methods for a value, whichever container binds it. */
  async deactivate(binding: ValueBinding, value: unknown): Promise<void> {
    const key = binding.serviceIdentifier;
    const scratch = new Container();
    servicesOf(scratch).bindingService.set({ ...binding, cache: { isRight: true, value } });
    for (const handler of this.services.deactivationService.get(key) ?? [])
      scratch.onDeactivation(key, handler);
    await scratch.unbindAsync(key);
  }

  /** See {@link watchPlainChildren}. `onBinding` does not hear of the bindings that the child inherits. */
  watchPlainChildren(onChild: () => void, onBinding: (key: Id) => void): void {
    watchPlainChildren(this.services.planResultCacheService, onChild, (binding) => {
      if (!this.services.bindingService.getById(binding.id)) onBinding(binding.serviceIdentifier);
    });
  }
}

/** Throws the error that inversify throws when `get` meets a promise. */
export function refuseAsync(key: Id): never {
  const scratch = new Container();
  scratch.bind(key).toConstantValue(Promise.resolve());
  throw scratch.get(key);
}
