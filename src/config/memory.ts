import { getHeapStatistics } from 'node:v8';
import { Fault } from './fault.js';

/** The rest is for the schema and the application. */
const SHARE_OF_HEAP = 0.7;
/** The most that V8's heap limit sets aside for new objects, where nothing can stay. */
const YOUNG_GENERATION_BYTES = (parseInt(process.versions.v8) < 13 ? 48 : 192) * 2 ** 20;

/** Text that is built a character at a time is a chain of strings, with one link of this size for each. */
export const LINK_BYTES = 32;

/** Throws unless there is room for `bytes` more, and beyond those for `briefly` bytes that are soon freed. */
export type Spend = (bytes: number, briefly?: number) => void;

/** A full heap ends the process and cannot be caught, so each step of a load pays ahead for what it will build. */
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
