// What loading and freezing a configuration costs at two sizes, against dist. Each run has a process of its own.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { SingletonContainer, singletonKey } from 'safer-singletons';
import { loadConfig } from 'safer-singletons/config';
import { stringify as toToml } from 'smol-toml';
import { stringify as toYaml } from 'yaml';
import { z } from 'zod';
import { median } from './median.js';

const USERS = 5000;
const WARM_UP_USERS = 200;
const ROUNDS = 5;
const WRITERS = { JSON: (data) => JSON.stringify(data, null, 2), YAML: toYaml, TOML: toToml };

const user = z.strictObject({
  id: z.number(),
  name: z.string(),
  active: z.boolean(),
  groups: z.array(z.string()),
});
const schema = z.strictObject({ users: z.record(z.string(), user) });

/** One wide table of small ones, so that a cost that grows with the keys of an object shows too. */
function save(directory, format, count) {
  const users = {};
  for (let id = 0; id < count; id++) {
    users[`user${id}`] = {
      id,
      name: `User ${id}`,
      active: id % 2 === 0,
      groups: ['staff', `team${id % 50}`],
    };
  }
  const path = join(directory, `${count}.${format.toLowerCase()}`);
  writeFileSync(path, WRITERS[format]({ users }));
  return path;
}

async function start(path) {
  const Config = singletonKey('Config');
  const container = new SingletonContainer();
  container.bindSingleton(Config).toData(() => loadConfig(path, schema));
  await container.start();
  return container.get(Config);
}

function liveHeap() {
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

async function measure(warmUpPath, path, count) {
  await start(warmUpPath);
  const before = { heap: liveHeap(), rss: process.memoryUsage.rss(), time: performance.now() };
  const { users } = await start(path);
  const time = performance.now() - before.time;
  const peak = process.resourceUsage().maxRSS * 1024 - before.rss;
  const kept = liveHeap() - before.heap;
  if (Object.keys(users).length !== count || !Object.isFrozen(users[`user${count - 1}`].groups)) {
    throw new Error(`${path} was not loaded and frozen in full`);
  }
  return { time, peak, kept };
}

function medians(warmUpPath, path, count) {
  const args = ['--expose-gc', fileURLToPath(import.meta.url), '--measure', warmUpPath, path, count];
  const runs = Array.from({ length: ROUNDS }, () => JSON.parse(execFileSync(process.execPath, args)));
  const of = (name) => median(runs.map((run) => run[name]));
  return { size: statSync(path).size, time: of('time'), peak: of('peak'), kept: of('kept') };
}

function printTable(directory) {
  const megabytes = (bytes) => `${(bytes / 1e6).toFixed(1)} MB`;
  const columns = { size: megabytes, time: (ms) => `${ms.toFixed(0)} ms`, peak: megabytes, kept: megabytes };
  const print = (label, cell) => console.log(`| ${label} | ${Object.keys(columns).map(cell).join(' | ')} |`);

  console.log(
    `| Load, validate and freeze (median of ${ROUNDS}) | File | Time | Peak memory added | Heap kept |`,
  );
  console.log('| --- | ---: | ---: | ---: | ---: |');
  for (const format of Object.keys(WRITERS)) {
    const warmUpPath = save(directory, format, WARM_UP_USERS);
    const [small, large] = [USERS, USERS * 10].map((count) => {
      const result = medians(warmUpPath, save(directory, format, count), count);
      print(`${format}, ${count.toLocaleString('en')} users`, (name) => columns[name](result[name]));
      return result;
    });
    print(`${format}, growth`, (name) => `${(large[name] / small[name]).toFixed(1)}x`);
  }
}

if (process.argv[2] === '--measure') {
  const [warmUpPath, path, count] = process.argv.slice(3);
  console.log(JSON.stringify(await measure(warmUpPath, path, Number(count))));
} else {
  const directory = mkdtempSync(join(tmpdir(), 'config-bench-'));
  try {
    printTable(directory);
  } finally {
    rmSync(directory, { recursive: true });
  }
}
