// What a cold start costs: from the first import, through binding 500 services, to a `get` of each top one.
import { execFileSync } from 'node:child_process';
import { median } from './median.js';
import { sharedServices } from './request/application.js';

const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 5) * 4;
const ROWS = {
  inversify: ['inversify'],
  inferred: ['**the same bindings in a `SingletonContainer`**', 1.15],
  declared: ['**`bindSingleton(key).toSelf()`**'],
};

async function start(name) {
  const services = sharedServices(500);
  const began = performance.now();
  const { Container, decorate, inject, injectable } = await import('inversify');
  const library = name === 'inversify' ? undefined : await import('safer-singletons');
  const container = library ? new library.SingletonContainer() : new Container();
  const types = {};
  for (const { name: own, needs, type } of services) {
    needs.forEach((each, index) => decorate(inject(types[each]), type, index));
    decorate(injectable(), (types[own] = type));
    if (name === 'declared') container.bindSingleton(type).toSelf();
    else container.bind(type).toSelf().inSingletonScope();
  }
  await library?.bootstrap(container);
  for (const { type } of services.slice(400))
    if (!(container.get(type) instanceof type)) throw new Error('Wrong service');
  return performance.now() - began;
}

if (process.argv[2]) console.log(await start(process.argv[2]));
else {
  const names = Object.keys(ROWS);
  const measure = (name) => Number(execFileSync(process.execPath, [import.meta.filename, name]));
  const rounds = Array.from({ length: ROUNDS }, () => names.map(measure));
  console.log('| A cold start with 500 services | ms | Ratio | Target |\n|---|--:|--:|---|');
  names.forEach((name, index) => {
    const [label, target] = ROWS[name];
    const ratio = median(rounds.map((round) => round[index] / round[0]));
    const verdict = target ? `${target}${ratio > target ? ', **missed**' : ''}` : '';
    console.log(
      `| ${label} | ${median(rounds.map((round) => round[index])).toFixed(0)} | ${ratio.toFixed(2)} | ${verdict} |`,
    );
  });
}
