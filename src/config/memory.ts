import { getHeapStatistics } from 'node:v8';
import { Fault } from './fault.js';

/** How much of the heap a load may use. The rest is left for the schema and the application. */
const SHARE_OF_HEAP = 0.7;
/** V8's heap limit includes up to this much for short-lived objects, which a parsed value cannot use. */
const YOUNG_GENERATION_BYTES = (parseInt(process.versions.v8) < 13 ? 48 : 192) * 2 ** 20;

/** V8 keeps text that is built with `+=` as a chain of pieces. Each piece costs this many bytes. */
export const LINK_BYTES = 32;

/** Takes `bytes` from the budget, or throws `TOO_LARGE`. `briefly` must fit too, but is not taken, as it is soon freed. */
export type Spend = (bytes: number, briefly?: number) => void;

/** A full heap ends the process and cannot be caught, so each step of a load first estimates what it will build. */
export function memoryBudget(): Spend {
  const heap = getHeapStatistics().heap_size_limit;
  const budget = Math.max(heap - YOUNG_GENERATION_BYTES, heap / 4) * SHARE_OF_HEAP;
  let spent = 0;
  return (bytes, briefly = 0) => {
    if ((spent += bytes) + briefly <= budget) return;
    const fix = "Raise Node's --max-old-space-size, or make it smaller; JSON costs the least";
    throw new Fault('TOO_LARGE', `reading it needs more memory than the process has. ${fix}.`);
  };
}
