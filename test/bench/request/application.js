// The application that every contender serves a whole request from. Each service has a class of its own, whose
// constructor names what it takes, as awilix's quickest mode requires.

function classOf(needs) {
  const assignments = needs.map((name, index) => `this.part${index} = ${name};`).join(' ');
  return new Function(`return class { constructor(${needs.join(', ')}) { ${assignments} } }`)();
}

const service = (name, needs) => ({ name, needs, type: classOf(needs) });

/** Five layers of shared services, each of which injects three of the layer below. */
export function sharedServices(count) {
  const width = count / 5;
  return Array.from({ length: count }, (_, index) => {
    const below = (Math.floor(index / width) - 1) * width;
    const needs =
      below < 0 ? [] : [0, 7, 13].map((offset) => `shared${below + ((index * 3 + offset) % width)}`);
    return service(`shared${index}`, needs);
  });
}

/** What each request builds for itself. Each also injects one shared service of the top layer. */
export const ownServices = Object.entries({
  unitOfWork: ['session'],
  users: ['unitOfWork'],
  files: ['unitOfWork'],
  orders: ['unitOfWork'],
  invoices: ['unitOfWork'],
  editing: ['users', 'files'],
  billing: ['orders', 'invoices'],
  controller: ['editing', 'billing'],
}).map(([name, needs], index) => service(name, [...needs, `shared${199 - index}`]));

export const counts = { opened: 0, closed: 0 };
ownServices[0].type.prototype.dispose = async () => void counts.closed++;

export class Log {
  constructor(requestId) {
    this.requestId = requestId;
  }
  line() {
    return this.requestId;
  }
}

export const CONFIG = { limits: { rows: 50 } };

/** Every request has a session and a logger. One in four has a limit of its own too, and one in three a language. */
export function newRequest() {
  const id = ++counts.opened;
  return {
    id,
    session: { user: { id, name: 'Ada', roles: ['writer', 'reader'] }, tenant: 'acme', expires: new Date(0) },
    log: new Log(id),
    rows: id % 4 ? undefined : 500,
    language: id % 3 ? undefined : 'de',
  };
}

/** Waits three times, and reads four values of the request under way after each. It checks all that it is given. */
export async function handle({ id, rows = CONFIG.limits.rows }, controller, current) {
  for (let step = 0; step < 3; step++) {
    await undefined;
    if (current.userId !== id || current.log.line() !== id || current.rows !== rows || current.userId !== id)
      throw new Error("A request read another's value");
  }
  const unitOfWork = controller.part0.part0.part0;
  if (unitOfWork !== controller.part1.part1.part0 || unitOfWork.part0.user.id !== id)
    throw new Error("A request was given another's service");
}
