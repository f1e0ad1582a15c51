import { inContext, refusal, SingletonError, unknownOptions, warnOnce } from '../errors.js';
import { showField } from '../fields/field-reader.js';
import { looksAtAncestors, type Dependency } from '../inversify/dependency.js';
import { nameOf, toId } from '../keys/key.js';
import { captiveChain } from '../lifecycle/captive.js';
import { cycle, cycleIn } from '../lifecycle/load-order.js';
import { answerOf, injectedBy, walk } from '../model/graph.js';
import { dependenciesFirst } from '../model/order.js';
import type { ContainerState, Provider } from '../model/records.js';
import { liveShapeOf, shapeOf } from '../model/shapes.js';
import { sourceOf } from '../model/sources.js';
import { isPlain } from '../readonly/kinds.js';
import { answersIn, check, isOurs } from '../resolve/check.js';
import { checkReadable } from '../resolve/read.js';
import { captive } from '../resolve/scoped.js';
import type { VerifyOptions } from '../types/container.js';
import { boundFields, declaredProviders, providersInForce } from './bound-fields.js';

/** What `verify` does, given its arguments: some classes, perhaps after the options. */
export function verify(scope: ContainerState, args: readonly unknown[]): void {
  liveShapeOf(scope);
  const [first] = args;
  const options = typeof first === 'object' && first && isPlain(first) ? (first as VerifyOptions) : undefined;
  unknownOptions('verify()', options, ['injections']).forEach(warnOnce);
  const classes = args.slice(options ? 1 : 0);
  for (const type of classes) toId(type);

  const declared = declaredProviders(scope);
  const ordinary = options?.injections ? providersInForce(scope).filter((each) => !each.declared) : [];
  const captives = declared.flatMap(captiveFault);
  const faults = [
    ...fieldFaults(scope, classes),
    ...[...declared, ...ordinary].flatMap((provider) => {
      // A singleton is made from the values of its own container, whichever child asks.
      const asker = provider.lifetime === 'singleton' ? provider.home! : scope;
      return injectedBy(answerOf(provider)).flatMap((each) => injectionFault(asker, each, provider) ?? []);
    }),
    ...cycleFault(scope, [...declared, ...ordinary]),
    ...captives,
  ];

  if (!faults.length) return;
  const list = faults.map((line) => `\n- ${line}`).join('');
  const found = `it found ${faults.length} ${faults.length > 1 ? 'faults' : 'fault'}`;
  throw refusal(captives.length ? 'CAPTIVE' : 'NOT_BOUND', found, `Mend each:${list.replace(/\.$/, '')}`);
}

function fieldFaults(scope: ContainerState, classes: readonly unknown[]): string[] {
  return boundFields(scope, classes).flatMap(([type, field]) => {
    try {
      checkReadable(scope, field);
      return [];
    } catch (error) {
      return describe(error, showField(type, field));
    }
  });
}

function describe(error: unknown, what: string): string {
  const { message } = inContext(error, what) as Error;
  return error instanceof SingletonError
    ? message
    : `${what}, but inversify cannot plan it. ${message.split('\n')[0]}`;
}

function injectionFault(
  scope: ContainerState,
  dependency: Dependency,
  provider: Provider,
): string | undefined {
  const { key, optional, many } = dependency;
  if (key === undefined)
    return `${nameOf(provider.key)} injects a key that is undefined. An import cycle is the usual cause.`;
  if (isOurs(sourceOf(shapeOf(scope), key))) return undefined;
  const what = `${nameOf(provider.key)} injects ${nameOf(key)}`;
  const { length } = answersIn(scope, dependency);
  const { providers } = sourceOf(shapeOf(scope), key);
  if (!providers.length && !optional && !many) {
    const orInput =
      provider.lifetime === 'singleton'
        ? ''
        : `, or with bindScoped(${nameOf(key)}).toInput() if each scope sets it`;
    return `${what}, but the container does not bind it. Bind it before start()${orInput}.`;
  }
  if (provider.declared) {
    try {
      check(scope, dependency);
      return undefined;
    } catch (error) {
      return describe(error, what);
    }
  }
  // Which binding answers may depend on what this service is injected into, and that is not known here.
  if (
    many ||
    length === 1 ||
    (!length && optional) ||
    providers.some(({ binding }) => looksAtAncestors(binding, dependency))
  )
    return undefined;
  return `${what}, but ${length || 'none'} of its bindings accept that. Make sure that exactly one does.`;
}

function cycleFault(scope: ContainerState, providers: readonly Provider[]): string[] {
  const byId = new Map(providers.map((each) => [each.id, each]));
  const needsOf = (provider: Provider): Provider[] => {
    const reach = provider.lifetime === 'singleton' ? 'needed' : 'captured';
    const { stops } = walk(scope, injectedBy(answerOf(provider)), reach, (next) =>
      byId.has(next.provider.id),
    );
    // A constraint may end what looks like a cycle.
    const isCertain = stops.filter(
      ({ provider: { binding }, dependency }) => !looksAtAncestors(binding, dependency),
    );
    return isCertain.flatMap((next) => byId.get(next.provider.id) ?? []);
  };
  const chain = cycleIn(dependenciesFirst(providers, needsOf), needsOf);
  return chain ? [describe(cycle(chain), 'Services are bound')] : [];
}

function captiveFault(provider: Provider): string[] {
  const chain = provider.lifetime === 'singleton' && captiveChain(provider.home!, provider);
  return chain ? [describe(captive(chain), `${nameOf(provider.key)} is bound`)] : [];
}
