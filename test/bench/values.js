// What reading a shared value costs, against dist, beside what each row is held to.
import 'reflect-metadata';
import { Container } from 'inversify';
import { measure } from 'mitata';
import { bootstrap, fromSingleton, SingletonContainer, singletonKey } from 'safer-singletons';

const ROWS = 10_000;
const ROUNDS = 5;
const BATCH = 10_000;

class Store {
  constructor(count) {
    const rows = Array.from({ length: count }, (_, id) => ({ id, name: `User ${id}`, active: id % 2 === 0 }));
    this.state = { rows, total: 7 };
  }
  total() {
    return this.state.total;
  }
  limit({ most }) {
    return Math.min(most, this.state.total);
  }
}

const container = new SingletonContainer();

function service(store) {
  const key = singletonKey('Service');
  container.bindSingleton(key).toService(() => store);
  return key;
}

function constant({ state }) {
  const key = singletonKey('Constant');
  container.bind(key).toConstantValue({ state });
  return key;
}

/** An object whose `value` is a field. */
function reader(key, path) {
  class Reader {}
  fromSingleton(key, path)(Reader.prototype, 'value');
  return new Reader();
}

const [small, large] = [new Store(10), new Store(ROWS)];
const plain = new Container();
plain.bind(Store).toConstantValue(small);
const whole = reader(service(small));
const method = reader(service(small), 'total');
const query = { most: 9 };
const get = ["inversify's `get` and call", () => plain.get(Store).total()];

/** Each row has a label, the work, what it is compared with, the ratio that it must keep to, and a batch size. */
const rows = [
  ['A method call through a field', () => whole.value.total(), ...get, 3, BATCH],
  [
    'The same, with an object for an argument',
    () => whole.value.limit(query),
    get[0],
    () => plain.get(Store).limit(query),
    3,
    BATCH,
  ],
  ['A call of a field that is the method', () => method.value(), ...get, 3, BATCH],
];
for (const [kind, bind] of Object.entries({ service, constant })) {
  const list = reader(bind(large), 'state.rows');
  const [beside, alone] = [large, small].map((store) => reader(bind(store), 'state.total'));
  const count = ROWS.toLocaleString('en');
  rows.push(
    [
      `A ${kind}'s unchanged list of ${count} rows`,
      () => list.value[7].id,
      'its `JSON.stringify`',
      () => JSON.stringify(large.state.rows) && 7,
      2,
      1,
    ],
    [
      `A ${kind}'s number beside that list`,
      () => beside.value,
      'beside 10 rows',
      () => alone.value,
      1.5,
      BATCH,
    ],
  );
}
await bootstrap(container);

async function nanoseconds(work, size) {
  const batch = () => {
    let sum = 0;
    for (let i = 0; i < size; i++) sum += work();
    if (sum !== 7 * size) throw new Error('A read gave a wrong value');
  };
  return (await measure(batch, { min_cpu_time: 100e6 })).p50 / size;
}

const show = (ns) => (ns < 1e4 ? `${ns.toFixed(0)} ns` : `${(ns / 1e6).toFixed(2)} ms`);

console.log(`| Shared values (fastest of ${ROUNDS} rounds) | Time | Compared with | Time | Ratio | Target |`);
console.log('| --- | ---: | --- | ---: | ---: | ---: |');
for (const [label, work, otherLabel, other, target, size] of rows) {
  let [ours, theirs] = [Infinity, Infinity];
  for (let round = 0; round < ROUNDS; round++) {
    ours = Math.min(ours, await nanoseconds(work, size));
    theirs = Math.min(theirs, await nanoseconds(other, size));
  }
  const ratio = ours / theirs;
  const verdict = `${target}x${ratio > target ? ', **missed**' : ''}`;
  console.log(
    `| ${label} | ${show(ours)} | ${otherLabel} | ${show(theirs)} | ${ratio.toFixed(1)}x | ${verdict} |`,
  );
}
