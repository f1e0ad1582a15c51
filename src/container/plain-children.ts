import { fault, warnOnce } from '../errors.js';
import type { ValueBinding } from '../inversify/dependency.js';
import { nameOf, type Id } from '../keys/key.js';
import { isReadByAField } from '../model/declared-fields.js';
import { answerOf, edgesOf, walk } from '../model/graph.js';
import { providerOf } from '../model/providers.js';
import type { Answer, ContainerState } from '../model/records.js';

const FIX = 'Make the child with container.createChild()';

/** A plain child resolves without us, so its objects would quietly read the values of some other container. */
export function refusePlainChildren(container: ContainerState): void {
  container.bindings.watchPlainChildren(
    () => container.parent && refuse('A plain Container was made below a child'),
    (key) => {
      if (container.declared.has(key) || isReadByAField(key))
        refuse(`${nameOf(key)} was rebound in a plain child Container`);
      warnOfCapture(container, key);
    },
  );
}

function refuse(what: string): never {
  throw fault('NOT_A_CHILD', what, 'fields cannot follow a plain Container', FIX);
}

/** inversify builds a parent's service from the bindings of whichever child asks first, and keeps it for all. */
function warnOfCapture(container: ContainerState, key: Id): void {
  const edges = (container.bindings.all() as ValueBinding[])
    .filter(({ scope, cache }) => scope === 'Singleton' && !cache.isRight)
    .flatMap((binding) => edgesOf(container, answerOf(providerOf(binding, container)), 'needed'));
  const isBuilt = ({ provider: { binding } }: Answer): boolean => 'cache' in binding && binding.cache.isRight;
  const { parts } = walk(container, edges, 'needed', isBuilt);
  if (!parts.has(key)) return;
  warnOnce(
    `${nameOf(key)} was bound in a plain child Container, but a singleton-scoped service of the parent injects it, and would keep this child's value for everyone. ${FIX}.`,
  );
}
