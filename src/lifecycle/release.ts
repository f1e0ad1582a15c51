import type { ScopeState } from '../scopes/state.js';
import { closeAll, newOutcome, report, type Outcome } from './close.js';

/** A request's scope that is closing what it built. Its response has gone, so no server waits for it. */
interface Release {
  readonly scope: ScopeState;
  readonly outcome: Outcome;
  readonly done: Promise<void>;
}

const underWay = new Set<Release>();

export function releasesWithin(scope: ScopeState): Release[] {
  return underWay.size ? [...underWay].filter((release) => release.scope.isWithin(scope)) : [];
}

/** Closes what a scope holds, but does not end it. */
export async function releaseBuilt(scope: ScopeState): Promise<void> {
  if (scope.disposal) return;
  const outcome = scope.instances && newOutcome();
  if (outcome) {
    const release: Release = { scope, outcome, done: closeAll(scope, outcome, (closing) => closing) };
    underWay.add(release);
    await release.done;
    underWay.delete(release);
  }
  if (!scope.disposal) scope.stage = 'released';
  if (outcome) report(outcome);
}
