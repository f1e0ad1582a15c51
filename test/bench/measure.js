// Measures one case in a process of its own: node measure.js FILE NAME. Prints { ns, bytes } for one operation.
//
// A case returns { op, around?, pause?, units? }. `op(i)` does the work once and must give 7. `around` wraps the whole
// measurement. `pause` lets the event loop turn between batches, as a server does: until then the weak references to
// dropped containers keep them alive. An async `op` is one batch of `units` operations.
import { setImmediate } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { getHeapStatistics } from 'node:v8';
import { measure } from 'mitata';

const [file, name] = process.argv.slice(2);
const { default: cases } = await import(pathToFileURL(file));
const { op, around = (fn) => fn(), pause = false, units } = await cases[name]();
const size = units ?? (pause ? 100 : 20_000);

function check(sum, expected) {
  if (sum !== expected) throw new Error(`${name} gave a wrong value`);
}

function batch() {
  let sum = 0;
  for (let i = 0; i < size; i++) sum += op(i);
  check(sum, 7 * size);
}

async function batchAndPause() {
  if (units) check(await op(), 7);
  else batch();
  await setImmediate();
}

/** The least that the heap grew over a batch. A batch that met a collection says nothing. */
function allocation() {
  const growths = Array.from({ length: 30 }, () => {
    const before = getHeapStatistics().used_heap_size;
    batch();
    return getHeapStatistics().used_heap_size - before;
  });
  return Math.min(...growths.filter((growth) => growth >= 0)) / size;
}

const result = await around(async () => {
  const work = pause || units ? batchAndPause : batch;
  await measure(work, { min_cpu_time: 200e6 });
  const { p50 } = await measure(work, { min_cpu_time: 400e6 });
  return { ns: p50 / size, bytes: work === batch ? allocation() : undefined };
});
console.log(JSON.stringify(result));
