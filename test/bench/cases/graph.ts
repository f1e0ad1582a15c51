import { inject, injectable, type Container } from 'inversify';

/** Binds ten transient services, each but the leaves injecting others, and returns the root. */
export function bindGraph(container: Container) {
  @injectable()
  class Clock {}
  @injectable()
  class Pool {}
  @injectable()
  class Codec {}
  @injectable()
  class Queue {}
  @injectable()
  class Policy {}
  @injectable()
  class Log {
    constructor(@inject(Clock) readonly clock: Clock) {}
  }
  @injectable()
  class Repository {
    constructor(
      @inject(Pool) readonly pool: Pool,
      @inject(Codec) readonly codec: Codec,
    ) {}
  }
  @injectable()
  class Mailer {
    constructor(@inject(Queue) readonly queue: Queue) {}
  }
  @injectable()
  class Accounts {
    constructor(
      @inject(Repository) readonly repository: Repository,
      @inject(Mailer) readonly mailer: Mailer,
      @inject(Policy) readonly policy: Policy,
    ) {}
  }
  @injectable()
  class Controller {
    constructor(
      @inject(Accounts) readonly accounts: Accounts,
      @inject(Log) readonly log: Log,
    ) {}
  }

  const types = [Clock, Pool, Codec, Queue, Policy, Log, Repository, Mailer, Accounts, Controller];
  for (const type of types) container.bind<object>(type).toSelf();
  return Controller;
}
