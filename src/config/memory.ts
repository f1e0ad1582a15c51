import { getHeapSpaceStatistics, getHeapStatistics } from 'node:v8';
import { Fault } from './fault.js';

/** The rest is for the schema and the application. */
const SHARE_OF_HEAP = 0.7;
/** The most that V8's heap limit sets aside for new objects, where nothing can stay. */
const YOUNG_GENERATION_BYTES = (parseInt(process.versions.v8) < 13 ? 48 : 192) * 2 ** 20;

/** Text that is built a character at a time is a chain of strings, with one link of this size for each. */
export const LINK_BYTES = 32;

/** Throws unless there is room for `bytes` more, and beyond those for `briefly` bytes that are soon freed. */
export type Spend = (bytes: number, briefly?: number) => void;

/**
 * A full heap ends the process and cannot be caught, so each step of a load pays ahead for what it will build.
 * The heap's real growth is watched too, as V8 takes kilobytes for some small objects, such as `{ "999": 1 }`.
 */
export function memoryBudget(): Spend {
  const heap = getHeapStatistics().heap_size_limit;
  const budget = Math.max(heap - YOUNG_GENERATION_BYTES, heap / 4) * SHARE_OF_HEAP;
  let [spent, calls, used, leastUsed] = [0, 0, 0, Infinity];
  return (bytes, briefly = 0) => {
    if (calls++ % 256 === 0) leastUsed = Math.min(leastUsed, (used = lastingBytes()));
    if ((spent += bytes) + briefly <= budget && used - leastUsed <= budget) return;
    const fix = "Raise Node's --max-old-space-size, or make it smaller; JSON costs the least";
    throw new Fault('TOO_LARGE', `reading it needs more memory than the process has. ${fix}.`);
  };
}

function lastingBytes(): number {
  const spaces = getHeapSpaceStatistics().filter((space) => space.space_name !== 'new_space');
  return spaces.reduce((sum, space) => sum + space.space_used_size, 0);
}
