import { inContext, refusal, warnOnce } from '../errors.js';
import { nameOf, toId, type Id } from '../keys/key.js';
import { showPart, textOf, toSteps, type Part } from '../keys/path.js';
import { refuseCaptured } from '../lifecycle/sealed.js';
import { answerOf, injectedBy } from '../model/graph.js';
import { namesakeOf } from '../model/namesakes.js';
import type { ContainerState, ScopeState, Source } from '../model/records.js';
import { binds, changed, disposedError } from '../model/scopes.js';
import { liveShapeOf } from '../model/shapes.js';
import { followsScope, requireExposed, sharingFor, sourceOf, withBindings } from '../model/sources.js';
import { looksLikeData, Patch, protectOverride } from '../readonly/index.js';
import { isObject, isPromise } from '../readonly/kinds.js';
import { behindForwarder } from '../resolve/forwarder.js';
import { links } from '../resolve/plans.js';
import { readerIn } from '../resolve/read.js';

/** What `override` does, given its arguments after the key: a value, or a path and a value. */
export function override(scope: ScopeState, key: unknown, args: readonly unknown[]): void {
  let part: Part | undefined;
  try {
    part = { key: toId(key), steps: toSteps(args.length > 1 ? args[0] : undefined) };
    addOverride(scope, part, args.at(-1));
  } catch (error) {
    throw inContext(error, part ? `${showPart(part)} was overridden` : 'override() was called');
  }
}

function addOverride(scope: ScopeState, part: Part, value: unknown): void {
  const { key, steps } = part;
  if (!scope.parent) throw notAChild(scope.container, key);
  if (scope.stage === 'disposed') throw disposedError(scope);
  const source = bindingsOf(scope, key);
  requireExposed(source, steps);
  if (scope.kind === 'overlay') refuseHeldService(source, part, value);
  if (scope.cells) refuseCaptured(scope, part);
  if (steps.includes('constructor')) refuseInheritedConstructor(scope, part);
  if (!source.binder && namesakeOf(scope, key) !== undefined) {
    const name = nameOf(key);
    warnOnce(
      `${name} was overridden, but the container binds a different key of that name, whose readers will not see it. ` +
        `Make the key once, or with singletonKey.for('${name}') if its module can be evaluated twice.`,
    );
  }

  // A forwarding object that stood for itself would have no end.
  if (followsScope(source)) value = behindForwarder(value);
  const isDouble = !steps.length && !source.declared && isBoundAsService(source);
  const by = new Patch(steps, isDouble ? value : protectOverride(sharingFor(source), value, part));
  if (!steps.length && isPromise(value))
    warnOnce(
      `${nameOf(key)} was overridden with a promise, whose readers will find none of its result. Await it first.`,
    );
  scope.overrides.push({ key, steps, by, text: textOf(steps) });
  changed(scope);
}

function notAChild({ declared }: ContainerState, key: Id): Error {
  const isInjected = [...declared.values()].some(
    (each) => each.lifetime === 'singleton' && injectedBy(answerOf(each)).some((it) => it.key === key),
  );
  const orLoad = isInjected ? ', and await loadSingletons() there for the singletons that inject it' : '';
  return refusal(
    'NOT_A_CHILD',
    'the container is not a child',
    `Override it in container.createChild()${orLoad}`,
  );
}

/** How a key is bound for a scope. This avoids the scope's own shape, which each override is about to change. */
function bindingsOf(scope: ScopeState, key: Id): Source {
  const above = sourceOf(liveShapeOf(scope.parent!), key);
  return binds(scope) ? withBindings(above, scope.container, key) : above;
}

/** Whether an ordinary binding says that its key is a service: it is bound to a class, or with inversify's `toService`. */
function isBoundAsService({ providers }: Source): boolean {
  return providers.some(
    ({ binding }) => binding.type === 'Instance' || binding.type === 'ServiceRedirection',
  );
}

/** The objects of the work around an overlay hold the service already, and would silently miss its override. */
function refuseHeldService(source: Source, { key, steps }: Part, value: unknown): void {
  const { declared, binder } = source;
  const isService = declared
    ? declared.declared!.kind === 'service' && !followsScope(source)
    : binder && (isBoundAsService(source) || (!steps.length && isObject(value) && !looksLikeData(value)));
  if (!isService) return;
  const name = nameOf(key);
  const how = declared
    ? `Add { followScope: true } to the binding of ${name}`
    : `Bind ${name} with bindSingleton() or bindScoped(), and add { followScope: true }`;
  throw refusal(
    'CAPTIVE',
    `${name} is a service, and objects that hold it already would miss an override in withOverrides()`,
    `${how}; or start new work with container.withScope()`,
  );
}

/** Fails now if it can be known now. Over a parent that has not started, the first read fails instead. */
function refuseInheritedConstructor(scope: ScopeState, part: Part): void {
  try {
    readerIn(scope, part, links).read(scope);
  } catch (error) {
    if ((error as { code?: string }).code === 'INVALID_PATH') throw error;
  }
}
