import { ambient, currentFrame, follow } from '../context/frames.js';
import { waitAtMost } from '../context/waiting.js';
import { warn } from '../errors.js';
import { nameOf } from '../keys/key.js';
import { tellBinding } from '../model/cells.js';
import { hasDisposers, isUnitOfWork, takeDisposers, type Disposer } from '../model/disposers.js';
import type { Cell, Closing, ScopeState } from '../model/records.js';
import { chainOf, isContainer } from '../model/scopes.js';
import { isAsyncFunction, isThenable } from '../readonly/kinds.js';

/** A procedure that yields each promise it must wait for; none may reject. To wait for a disposer, it yields nothing. */
export type Steps = Generator<Promise<unknown> | undefined, void, void>;

/**
 * Runs the steps of one closing, calls disposers for them, and collects what fails. The steps are a generator and not an
 * async function for two reasons: a signal must be able to end any wait, and a request should make few promises.
 */
export class Closer implements Closing {
  readonly done: Promise<void>;
  readonly unfinished: Cell[] = [];
  readonly errors: unknown[] = [];
  /** Set once the signal has aborted. From then on, nothing is waited for. */
  abort: { cause: unknown } | undefined = undefined;
  /** The closings below that the abort has ended too. Their scopes may be gone before this one reports. */
  abandoned: Closer[] | undefined = undefined;
  isEvicting = false;
  callers: ScopeState[] | undefined = undefined;
  onLessWork: (() => void) | undefined = undefined;
  /** Dropped at the end, because a finished generator still holds on to its variables. */
  #steps: Steps | undefined;
  #resolve!: () => void;
  #reject!: (error: unknown) => void;
  /** Numbers the waits, so that a wait which was given up does not resume the steps when it ends after all. */
  #turn = 0;
  /** The calls of disposers that were not waited for. */
  #left: Promise<void>[] | undefined;

  constructor() {
    this.done = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
  }

  run(steps: Steps): void {
    this.#steps = steps;
    this.#advance();
  }

  giveUp(cause: unknown): void {
    if (this.abort) return;
    this.abort = { cause };
    // Not at once, because a disposer may be the one that has aborted the signal.
    this.#resumeAfter(Promise.resolve());
  }

  #resumeAfter(work: Promise<unknown>): void {
    const turn = this.#turn;
    void work.then(() => turn === this.#turn && this.#advance());
  }

  #advance(): void {
    if (!this.#steps) return;
    try {
      const { done, value } = this.#steps.next();
      this.#turn++;
      if (!done) return value && this.#resumeAfter(value);
      this.#resolve();
    } catch (error) {
      this.#reject(error);
    }
    this.#steps = undefined;
  }

  /** Closes one cell, once its value has arrived. `true` means that the steps must yield; they resume when it has closed. */
  close(cell: Cell, waits: boolean): boolean {
    cell.state = 'closing';
    let result: unknown;
    try {
      result = cell.pending ? closeOnArrival(cell) : callDisposers(cell);
    } catch (error) {
      this.#fail(cell, error);
    }
    if (!isThenable(result)) {
      end(cell);
      return false;
    }

    this.unfinished.push(cell);
    const turn = waits && !this.abort ? this.#turn + 1 : undefined;
    const call = Promise.resolve(result).then(
      () => this.#finish(cell, turn),
      (error: unknown) => {
        this.#fail(cell, error);
        this.#finish(cell, turn);
      },
    );
    if (this.abort) (this.#left ??= []).push(call);
    return turn !== undefined;
  }

  #finish(cell: Cell, turn: number | undefined): void {
    this.unfinished.splice(this.unfinished.indexOf(cell), 1);
    end(cell);
    if (turn === this.#turn) this.#advance();
  }

  /** Gives the disposers that were called after the abort one turn of the event loop. */
  lastTurn(): Promise<void> {
    return waitAtMost(0, Promise.all(this.#left ?? []));
  }

  #fail({ provider }: Cell, error: unknown): void {
    if (this.#steps) this.errors.push(error);
    else
      warn(
        `${nameOf(provider.key)} failed to close, after its scope had stopped waiting for it: ${String(error)}`,
      );
  }

  /** Throws if anything failed to close. */
  report(): void {
    const { errors, abort } = this;
    if (!errors.length && !this.unfinished.length) return;
    const names = this.unfinished.map(({ provider }) => nameOf(provider.key));
    const faults = [
      ...(names.length ? [`the signal aborted before ${names.join(', ')} had closed`] : []),
      ...(errors.length ? [`${errors.length} of its services failed to close`] : []),
    ];
    throw new AggregateError(
      [
        ...errors,
        ...names.map((name) => new Error(`${name} had not closed when the signal aborted.`, abort)),
      ],
      `dispose() was called, but ${faults.join(', and ')}. The rest are closed; see this error's errors.`,
      abort,
    );
  }
}

function closeOnArrival(cell: Cell): Promise<unknown> {
  // A value that failed to arrive has nothing to close.
  const close = (): unknown => cell.finished && callDisposers(cell);
  return cell.pending!.then(close, close);
}

/** Calls a cell's disposers in turn, in a frame that tells them from other code. They read the values of their own scope. */
function callDisposers(cell: Cell): unknown {
  const steps = takeDisposers(cell);
  if (!steps.length) return undefined;
  const { holder, made, provider } = cell;
  const call = (): unknown => (steps.length === 1 ? steps[0]!(made as never) : inTurn(steps, made));
  const scope = !isContainer(holder) || provider.lifetime === 'scoped' ? holder : scopeOfCaller(holder);
  const { closing, build } = ambient;
  ambient.closing = cell;
  ambient.build = undefined;
  try {
    const mustFollow = ambient.storage || provider.lifetime === 'scoped' || steps.some(isAsyncFunction);
    return mustFollow ? follow({ scope, build: undefined, closing: cell }, call) : call();
  } finally {
    ambient.closing = closing;
    ambient.build = build;
  }
}

/**
 * The scope in which a container's disposers run. That is the one in which `dispose()` was called, unless it is part of a
 * request, a job or a transaction: its values are not meant for the disposers, and it may end before they do.
 */
function scopeOfCaller(container: ScopeState): ScopeState | undefined {
  const caller = currentFrame()?.scope;
  return caller && chainOf(caller).some(isUnitOfWork) ? container : caller;
}

async function inTurn(steps: readonly Disposer[], value: unknown): Promise<void> {
  for (const step of steps) await step(value as never);
}

/** Makes a later use of a closed value `DISPOSED`. A value that had nothing to close stays as good as it was. */
function end(cell: Cell): void {
  if (cell.finished) cell.state = hasDisposers(cell) ? 'closed' : 'ready';
  if (cell.state === 'closed') cell.value = cell.made = undefined;
  tellBinding(cell);
}
