// The rules of overrides, ownership and sharing, written naively: no cache, no plan, no inversify.

export interface Node {
  parent?: Node;
  disposed: boolean;
  /** This container's changes to Config, oldest first. */
  config: { path: string[]; value: unknown }[];
  /** Its double for Context, or its binding of the plain constant Mode. */
  context?: string;
  mode?: string;
  /** Whether it is a scope or the test container, where scoped values live. */
  holdsScoped?: boolean;
  /** What it has set the input User to. */
  user?: string;
  /** The values that each of its scoped services was built from. */
  scoped?: Record<string, unknown[]>;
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

/** What each scoped service injects, at any depth, and the scoped services that are built with it. */
export const SCOPED = {
  Cart: { parts: [], builds: [] },
  Offer: { parts: ['mode'], builds: [] },
  Visit: { parts: ['user', ''], builds: [] },
  Checkout: { parts: ['user', '', 'context'], builds: ['Visit'] },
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

/** What a container gives for `context`, `mode`, `user` or a path of Config, or the code of its error. */
export function valueIn(node: Node, part: string) {
  if (part === 'user')
    return chain(node).find(({ user }) => user)?.user ?? (node.holdsScoped ? 'NOT_BOUND' : 'NO_SCOPE');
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

/** Builds a scoped service if the node has not yet. Gives the values that it was built from, or the code of the error. */
export function askScoped(node: Node, service: string) {
  if (!node.holdsScoped) return 'NO_SCOPE';
  const { parts, builds } = SCOPED[service];
  if (node.scoped?.[service]) return node.scoped[service];
  if (parts.includes('user') && valueIn(node, 'user') === 'NOT_BOUND') return 'NOT_BOUND';
  const inherited = builds.flatMap((each) => askScoped(node, each));
  const own = parts.slice(inherited.length).map((part) => valueIn(node, part));
  return ((node.scoped ??= {})[service] = [...inherited, ...own]);
}

/** Whether a scoped service that the node has built injected this part, so that the node may not override it. */
export function isSealed(node: Node, part: string) {
  return Object.keys(node.scoped ?? {}).some((service) => SCOPED[service].parts.includes(part));
}

export function scopeOfRead(owner: Node | undefined, active: Node | undefined, root: Node): Node {
  if (!owner) return active ?? root;
  return active && chain(active).includes(owner) ? active : owner;
}
