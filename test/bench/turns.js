// Compares contenders that each need a process of their own, as those that use AsyncLocalStorage do.
import { fork } from 'node:child_process';
import { once } from 'node:events';

const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 5);
const TURNS = 40;

/** In a contender's process: answers each turn with the microseconds of processor time that one of `count` operations took. */
export function takeTurns(count, runBatch) {
  process.on('message', async () => {
    const start = process.cpuUsage();
    await runBatch();
    const { user, system } = process.cpuUsage(start);
    process.send((user + system) / count);
  });
}

/** The contenders take turns, so that all meet the same machine. The first half of the turns warms them up. */
async function measureRound(file, row, names) {
  const children = names.map((name) => fork(file, [row, name]));
  const times = names.map(() => []);
  for (const child of children) child.on('exit', (code) => code && process.exit(code));
  for (let turn = 0; turn < TURNS; turn++) {
    for (const [index, child] of children.entries()) {
      child.send('batch');
      const [time] = await once(child, 'message');
      times[index].push(time);
    }
  }
  for (const child of children) child.disconnect();
  // A mean, since a median of short batches would leave out the garbage collector's share.
  return times.map((each) => each.slice(TURNS / 2).reduce((sum, time) => sum + time) / (TURNS / 2));
}

/** Runs `file` with the arguments `row` and each name. Gives, for each round, the time of each name. */
export async function measureRounds(file, row, names) {
  const rounds = [];
  while (rounds.length < ROUNDS) rounds.push(await measureRound(file, row, names));
  return rounds;
}
