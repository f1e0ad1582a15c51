import type { SingletonContainer } from 'safer-singletons';
import { Context } from './context.js';
import { Database } from './database.js';
import { Draft } from './draft.js';

/** Stages in memory, so that the database is locked for the length of a save and no longer. */
class Store implements Context, Draft {
  readonly #database: Database;
  #staged: string | undefined;

  constructor(database: Database) {
    this.#database = database;
  }

  get text(): string | undefined {
    return this.#staged ?? this.#database.read();
  }

  stage(text: string): void {
    this.#staged = text;
  }

  save(): void {
    if (this.#staged !== undefined) this.#database.write(this.#staged);
    this.#staged = undefined;
  }

  rollback(): void {
    this.#staged = undefined;
  }

  close(): void {
    this.#database.close();
  }
}

/** Binds `Context` and `Draft`: two narrow views of one store, whose own key never leaves this module. */
export function bindPersistence(container: SingletonContainer, path: string): void {
  container
    .bindSingleton(Store)
    .toService(() => new Store(new Database(path)), { dispose: (store) => store.close() });
  container
    .bindSingleton(Context)
    .toService((store) => store, { inject: [Store], expose: ['save', 'rollback'] });
  container.bindSingleton(Draft).toService((store) => store, { inject: [Store], expose: ['text', 'stage'] });
}
