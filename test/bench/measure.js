// Measures one case in a process of its own: node measure.js FILE NAME. Prints { ns, bytes } for one operation.
//
// A case returns { op, around?, units? }. `op(i)` does the work once and must give 7. `around` wraps the whole
// measurement. An async `op` is one batch of `units` operations. The event loop turns between those batches, as in a
// server: until then the weak references to dropped containers keep them alive.
import { setImmediate } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { getHeapStatistics } from 'node:v8';
import { measure } from 'mitata';
import { median } from './median.js';

const [file, name] = process.argv.slice(2);
const { default: cases } = await import(pathToFileURL(file));
const { op, around = (fn) => fn(), units } = await cases[name]();
const size = units ?? 20_000;

function check(sum, expected) {
  if (sum !== expected) throw new Error(`${name} gave a wrong value`);
}

function batch(count = size) {
  let sum = 0;
  for (let i = 0; i < count; i++) sum += op(i);
  check(sum, 7 * count);
}

async function batchAndPause() {
  check(await op(), 7);
  await setImmediate();
}

/** How much the heap grows over a batch. The median of small batches meets no collection. */
function growth(count) {
  const growths = Array.from({ length: 31 }, () => {
    const before = getHeapStatistics().used_heap_size;
    batch(count);
    return getHeapStatistics().used_heap_size - before;
  });
  return median(growths);
}

const result = await around(async () => {
  const timedAlone = !units;
  const work = timedAlone ? () => batch() : batchAndPause;
  await measure(work, { min_cpu_time: 200e6 });
  const { p50, avg } = await measure(work, { min_cpu_time: timedAlone ? 400e6 : 1e9 });
  // A median would leave out the collections, which are most of the cost of a container.
  return {
    ns: (timedAlone ? p50 : avg) / size,
    bytes: timedAlone ? Math.max(0, growth(1000) - growth(0)) / 1000 : undefined,
  };
});
console.log(JSON.stringify(result));
