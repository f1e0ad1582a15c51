// What a job and a transaction cost, against dist. The database is a stand-in, whose own time would hide ours.
import { AsyncLocalStorage } from 'node:async_hooks';
import { asFunction, asValue, createContainer } from 'awilix';
import {
  bootstrap,
  fromSingleton,
  readSingleton,
  SingletonContainer,
  singletonKey,
  withOverrides,
} from 'safer-singletons';
import { median } from './median.js';
import { measureRounds, takeTurns } from './turns.js';

const AT_ONCE = 32;
const BATCH = 100 * AT_ONCE;
const CALLS = 200_000;

class Connection {
  writes = 0;
  write() {
    return ++this.writes;
  }
}

class Database extends Connection {
  async transaction(work) {
    const connection = new Connection();
    await work(connection);
    if (connection.writes !== 3) throw new Error('A write missed its transaction');
  }
}

/** Is built once. `db` stands for the pool or the transaction of the moment. */
class Repository {
  constructor(db) {
    this.db = db;
  }
  async save() {
    this.db.write();
  }
}

let open = 0;
class UnitOfWork {
  constructor(session) {
    this.session = session;
    open++;
  }
  async close() {
    open--;
  }
}

class Handler {
  constructor(unitOfWork, repository) {
    this.unitOfWork = unitOfWork;
    this.repository = repository;
  }
  /** Saves three rows, and reads the user of the moment after each. */
  async handle(currentUser) {
    for (let row = 0; row < 3; row++) {
      await this.repository.save();
      if (currentUser() !== this.unitOfWork.session.user) throw new Error('A value was crossed');
    }
  }
}

// Each gives `run(session, work)`, which calls `work` with a new Handler, `transaction(work)` and `currentUser()`.
const contenders = {
  async 'awilix scope in `AsyncLocalStorage`'() {
    const storage = new AsyncLocalStorage();
    const database = new Database();
    // The quickest way: the transaction is kept beside the scope, as nestjs-cls does, and needs no scope of its own.
    const db = { write: () => storage.getStore().db.write() };
    const container = createContainer({ strict: true }).register({
      repository: asFunction(() => new Repository(db)).singleton(),
      unitOfWork: asFunction(({ session }) => new UnitOfWork(session))
        .scoped()
        .disposer((it) => it.close()),
      handler: asFunction(({ unitOfWork, repository }) => new Handler(unitOfWork, repository)).scoped(),
    });
    return {
      async run(session, work) {
        const scope = container.createScope().register('session', asValue(session));
        try {
          await storage.run({ scope, db: database }, () => work(scope.resolve('handler')));
        } finally {
          await scope.dispose();
        }
      },
      transaction: (work) =>
        database.transaction((db) => storage.run({ scope: storage.getStore().scope, db }, work)),
      currentUser: () => storage.getStore().scope.resolve('session').user,
    };
  },

  async '**`withScope`**'() {
    const { container, Db, Session } = await startOurs();
    return {
      run: (session, work) =>
        container.withScope(
          (scope) => scope.override(Session, session),
          (scope) => work(scope.get(Handler)),
        ),
      transaction: (work) =>
        readSingleton(Database).transaction((tx) => withOverrides((scope) => scope.override(Db, tx), work)),
      currentUser: () => readSingleton(Session).user,
    };
  },
};

async function startOurs() {
  const [Db, Session] = [singletonKey('Db'), singletonKey('Session')];
  const container = new SingletonContainer();
  container.bindSingleton(Database).toService(() => new Database());
  container.bindSingleton(Db).toService((pool) => pool, { inject: [Database], followScope: true });
  container.bindSingleton(Repository).toService((db) => new Repository(db), { inject: [Db] });
  container.bindScoped(Session).toInput();
  container
    .bindScoped(UnitOfWork)
    .toService((session) => new UnitOfWork(session), { inject: [Session], dispose: (it) => it.close() });
  container.bindScoped(Handler).toService((unitOfWork, repository) => new Handler(unitOfWork, repository), {
    inject: [UnitOfWork, Repository],
  });
  await bootstrap(container);
  return { container, Db, Session };
}

const units = {
  'A job':
    ({ currentUser }) =>
    (handler) =>
      handler.handle(currentUser),
  'A request with one transaction':
    ({ transaction, currentUser }) =>
    (handler) =>
      transaction(() => handler.handle(currentUser)),
};

async function serveUnits(row, name) {
  const contender = await contenders[name]();
  const work = units[row](contender);
  let user = 0;
  const client = async () => {
    for (let count = 0; count < BATCH / AT_ONCE; count++)
      await contender.run({ user: ++user, tenant: 'acme', roles: ['writer'] }, work);
  };
  takeTurns(BATCH, async () => {
    await Promise.all(Array.from({ length: AT_ONCE }, client));
    if (open) throw new Error(`${open} units of work were not closed`);
  });
}

const CALLS_OF = ['A call of the pool', 'A call of a transaction'];

// Each gives an object whose `db` is the transaction of the moment.
const callers = {
  'Through a field, inside `run`'({ Db }) {
    class Caller {}
    const descriptor = fromSingleton(Db)(Caller.prototype, 'db', undefined);
    if (descriptor) Object.defineProperty(Caller.prototype, 'db', descriptor);
    return new Caller();
  },
  'Through a `followScope` object'({ container, Db }) {
    container.bind('Caller').toResolvedValue((db) => ({ db }), [Db]);
    return container.get('Caller');
  },
};

async function serveCalls(row, name) {
  const application = await startOurs();
  const caller = callers[name](application);
  const scope = application.container.createScope().override(application.Session, { user: 1 });
  if (row === CALLS_OF[1]) scope.override(application.Db, new Connection());
  const db = scope.get(application.Db);
  takeTurns(CALLS, () => {
    const before = db.writes;
    scope.run(() => {
      for (let count = 0; count < CALLS; count++) caller.db.write();
    });
    if (db.writes !== before + CALLS) throw new Error('A call went to the wrong connection');
  });
}

/** `scale` turns microseconds into the unit. The ratio is the second name's time to the first's. */
async function printTable(unit, scale, rows, names) {
  console.log(`| ${unit} | ${names.join(' | ')} | Ratio |\n|---|--:|--:|--:|`);
  for (const row of rows) {
    const rounds = await measureRounds(import.meta.filename, row, names);
    const times = names.map((_, index) => (median(rounds.map((round) => round[index])) * scale).toFixed(1));
    console.log(
      `| ${row} | ${times.join(' | ')} | ${median(rounds.map(([base, ours]) => ours / base)).toFixed(2)} |`,
    );
  }
}

if (process.send) {
  const [row, name] = process.argv.slice(2);
  await (CALLS_OF.includes(row) ? serveCalls(row, name) : serveUnits(row, name));
} else {
  await printTable('µs', 1, Object.keys(units), Object.keys(contenders));
  console.log();
  await printTable('ns', 1000, CALLS_OF, Object.keys(callers));
}
