// What a whole request costs, against dist and beside the peers.
import { setImmediate } from 'node:timers/promises';
import { median } from './median.js';
import { counts, newRequest } from './request/application.js';
import { contenders } from './request/contenders.js';
import { measureRounds, takeTurns } from './turns.js';

const AT_ONCE = 32;
const WAVES = 100;

const ROWS = {
  awilix: ['awilix'],
  tsyringe: ['tsyringe'],
  declared: ['**`bindScoped` and `withScope`**', 0.75],
  inferred: ['**`inSingletonScope()` and `createScope()`**', 1],
  byHand: ['the same objects, made by hand'],
};

async function serveTurns(name) {
  const serve = await contenders[name]();
  takeTurns(AT_ONCE * WAVES, async () => {
    for (let wave = 0; wave < WAVES; wave++) {
      await Promise.all(Array.from({ length: AT_ONCE }, () => serve(newRequest())));
      await setImmediate();
    }
    if (counts.closed !== counts.opened) throw new Error(`${name} left a unit of work open`);
  });
}

async function printTable() {
  const names = Object.keys(ROWS);
  const rounds = await measureRounds(import.meta.filename, 'request', names);
  console.log('| A whole request | µs | × the faster peer | Target |\n|---|--:|--:|---|');
  names.forEach((name, index) => {
    const [label, target] = ROWS[name];
    const time = median(rounds.map((round) => round[index]));
    const ratio = median(rounds.map((round) => round[index] / Math.min(round[0], round[1])));
    const verdict = target ? `${target}${ratio > target ? ', **missed**' : ''}` : '';
    console.log(`| ${label} | ${time.toFixed(1)} | ${ratio.toFixed(2)} | ${verdict} |`);
  });
}

await (process.send ? serveTurns(process.argv[3]) : printTable());
