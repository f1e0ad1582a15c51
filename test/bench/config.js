// What loading and freezing a configuration costs at two sizes, against dist. Each run has a process of its own.
// An argument picks the cases whose names hold it.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { SingletonContainer, singletonKey } from 'safer-singletons';
import { fromEnv, loadConfig } from 'safer-singletons/config';
import { stringify as toToml } from 'smol-toml';
import { stringify as toYaml } from 'yaml';
import { z } from 'zod';
import { median } from './median.js';

const ROUNDS = 5;
const USERS_PER_LAYER = 10;

const user = z.strictObject({
  id: z.coerce.number(),
  name: z.string(),
  active: z.union([z.boolean(), z.stringbool()]),
  groups: z.union([z.array(z.string()), z.string().transform((text) => text.split(','))]),
});
const schema = z.strictObject({ users: z.record(z.string(), user) });

/** One wide table of small ones, so that a cost that grows with the keys of an object shows too. */
function usersOf(count, first = 0) {
  const users = {};
  for (let id = first; id < first + count; id++) {
    users[`user${id}`] = {
      id,
      name: `User ${id}`,
      active: id % 2 === 0,
      groups: ['staff', `team${id % 50}`],
    };
  }
  return { users };
}

function variablesOf(count) {
  return Object.entries(usersOf(count / 4).users).flatMap(([name, fields]) =>
    Object.entries(fields).map(([key, value]) => [`APP_USERS__${name}__${key}`.toUpperCase(), String(value)]),
  );
}

const oneFile = (name, write) => ({
  unit: 'users',
  count: 5000,
  users: (count) => count,
  files: (count) => [[name, write(usersOf(count))]],
  source: ([path]) => path,
});
const variables = { unit: 'variables', count: 5000, users: (count) => count / 4 };

/** For a count of its unit, each case gives its files and the users in them. `source` is called before the clock starts. */
const CASES = {
  JSON: oneFile('app.json', (data) => JSON.stringify(data, null, 2)),
  YAML: oneFile('app.yaml', toYaml),
  TOML: oneFile('app.toml', toToml),
  Layers: {
    unit: 'files',
    count: 200,
    users: (count) => (count + 1) * USERS_PER_LAYER,
    // Each layer sets the new users of the one before it again, and adds as many.
    files: (count) =>
      Array.from({ length: count }, (_, index) => [
        `${String(index).padStart(5, '0')}.json`,
        JSON.stringify(usersOf(2 * USERS_PER_LAYER, index * USERS_PER_LAYER)),
      ]),
    source: (paths) => paths,
  },
  Environment: {
    ...variables,
    files: (count) => [['env.json', JSON.stringify(Object.fromEntries(variablesOf(count)))]],
    source: ([path]) => [fromEnv('APP_', { env: JSON.parse(readFileSync(path, 'utf8')) })],
  },
  '.env': {
    ...variables,
    files: (count) => [
      [
        '.env',
        variablesOf(count)
          .map(([name, value]) => `${name}=${value}\n`)
          .join(''),
      ],
    ],
    source: ([file]) => [fromEnv('APP_', { env: {}, file })],
  },
};

function save(directory, name, count) {
  const folder = join(directory, `${name}-${count}`);
  mkdirSync(folder);
  for (const [file, text] of CASES[name].files(count)) writeFileSync(join(folder, file), text);
  return folder;
}

const pathsIn = (folder) =>
  readdirSync(folder)
    .sort()
    .map((file) => join(folder, file));

async function start(source) {
  const Config = singletonKey('Config');
  const container = new SingletonContainer();
  container.bindSingleton(Config).toData(() => loadConfig(source, schema));
  await container.start();
  return container.get(Config);
}

function liveHeap() {
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

async function measure(name, warmUpFolder, folder, count) {
  await start(CASES[name].source(pathsIn(warmUpFolder)));
  const source = CASES[name].source(pathsIn(folder));
  const before = { heap: liveHeap(), rss: process.memoryUsage.rss(), time: performance.now() };
  const { users } = await start(source);
  const time = performance.now() - before.time;
  const peak = process.resourceUsage().maxRSS * 1024 - before.rss;
  const kept = liveHeap() - before.heap;
  if (Object.keys(users).length !== count || !Object.isFrozen(users[`user${count - 1}`].groups)) {
    throw new Error(`${folder} was not loaded and frozen in full`);
  }
  return { time, peak, kept };
}

function medians(name, warmUpFolder, folder, count) {
  const args = [
    '--expose-gc',
    fileURLToPath(import.meta.url),
    '--measure',
    name,
    warmUpFolder,
    folder,
    count,
  ];
  const runs = Array.from({ length: ROUNDS }, () => JSON.parse(execFileSync(process.execPath, args)));
  const of = (figure) => median(runs.map((run) => run[figure]));
  const size = pathsIn(folder).reduce((sum, path) => sum + statSync(path).size, 0);
  return { size, time: of('time'), peak: of('peak'), kept: of('kept') };
}

function printTable(directory, filter = '') {
  const megabytes = (bytes) => `${(bytes / 1e6).toFixed(1)} MB`;
  const columns = { size: megabytes, time: (ms) => `${ms.toFixed(0)} ms`, peak: megabytes, kept: megabytes };
  const print = (label, cell) => console.log(`| ${label} | ${Object.keys(columns).map(cell).join(' | ')} |`);

  console.log(
    `| Load, validate and freeze (median of ${ROUNDS}) | Size | Time | Peak memory added | Heap kept |`,
  );
  console.log('| --- | ---: | ---: | ---: | ---: |');
  for (const [name, { unit, count: base, users }] of Object.entries(CASES)) {
    if (!name.includes(filter)) continue;
    const warmUpFolder = save(directory, name, base / 25);
    const [small, large] = [base, base * 10].map((count) => {
      const result = medians(name, warmUpFolder, save(directory, name, count), users(count));
      print(`${name}, ${count.toLocaleString('en')} ${unit}`, (figure) => columns[figure](result[figure]));
      return result;
    });
    print(`${name}, growth`, (figure) => `${(large[figure] / small[figure]).toFixed(1)}x`);
  }
}

if (process.argv[2] === '--measure') {
  const [name, warmUpFolder, folder, count] = process.argv.slice(3);
  console.log(JSON.stringify(await measure(name, warmUpFolder, folder, Number(count))));
} else {
  const directory = mkdtempSync(join(tmpdir(), 'config-bench-'));
  try {
    printTable(directory, process.argv[2]);
  } finally {
    rmSync(directory, { recursive: true });
  }
}
