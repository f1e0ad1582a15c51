// The rules of overrides, ownership and sharing, written naively: no cache, no plan, no inversify.

export interface Node {
  parent?: Node;
  disposed: boolean;
  /** This container's changes to Config, oldest first. */
  config: { path: string[]; value: unknown }[];
  /** Its double for Context, or its binding of the plain constant Mode. */
  context?: string;
  mode?: string;
}

export const LIVE_CONFIG = { rights: 'live', limits: { max: 'live', min: 'live' } };

/** What each singleton-scoped service depends on, at any depth. */
export const DEPENDENCIES = {
  Repo: ['context'],
  Quota: ['limits.max'],
  Banner: ['rights'],
  Audit: ['mode'],
  Api: ['context', 'limits.max'],
  Reporter: ['mode', 'rights'],
  Clock: [],
};

export function chain(node: Node): Node[] {
  return node.parent ? [node, ...chain(node.parent)] : [node];
}

export function isDisposed(node: Node) {
  return chain(node).some(({ disposed }) => disposed);
}

function withPart(base, [step, ...rest]: string[], value) {
  return step === undefined ? value : { ...base, [step]: withPart(base?.[step], rest, value) };
}

/** What a container gives for `context`, `mode`, or a path of Config. */
export function valueIn(node: Node, part: string) {
  if (part === 'context' || part === 'mode') return chain(node).find((each) => each[part])![part];
  const config = chain(node)
    .reverse()
    .flatMap((each) => each.config)
    .reduce((base, { path, value }) => withPart(base, path, value), LIVE_CONFIG);
  return (part ? part.split('.') : []).reduce((value, step) => value?.[step], config);
}

function changes(node: Node, part: string) {
  if (part === 'context' || part === 'mode') return node[part] !== undefined;
  return node.config.some(({ path }) =>
    path.every((step, index) => step === (part.split('.')[index] ?? step)),
  );
}

/** The container that keeps the copy of a service that `node` hands out. */
export function keeper(node: Node, service: string): Node {
  return chain(node).find(
    (each) => !each.parent || DEPENDENCIES[service].some((part) => changes(each, part)),
  )!;
}

export function scopeOfRead(owner: Node | undefined, active: Node | undefined, root: Node): Node {
  if (!owner) return active ?? root;
  return active && chain(active).includes(owner) ? active : owner;
}
