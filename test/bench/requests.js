// Compares ways to give a request its services. Each contender has a process of its own.
//
// The requests go through node:http's parser, over streams in memory. A socket would add the same cost to
// every contender, and more noise than the difference between them.
import { Duplex } from 'node:stream';
import { median } from './median.js';
import { measureRounds, takeTurns } from './turns.js';

const CONNECTIONS = 10;
const BATCH = 1000;

let open = 0;
export const createGreeter = (settings, session) => (
  open++,
  { greet: () => `${settings.greeting}, ${session.user}` }
);
export const closeGreeter = () => void open--;
export const settings = { greeting: 'Hello' };

/** Opens a kept connection, and gives a function that makes requests on it, one after the other. */
function connect(server, user) {
  const request = Buffer.from(`GET / HTTP/1.1\r\nHost: bench\r\nx-user: ${user}\r\n\r\n`);
  let left, done;
  const send = () => (left-- > 0 ? socket.push(request) : done());
  const socket = new Duplex({
    read() {},
    write(chunk, _, callback) {
      callback();
      if (chunk.length === 0) return;
      if (!`${chunk}`.endsWith(`Hello, ${user} ${user}`)) throw new Error(`${user} was answered ${chunk}`);
      setImmediate(send);
    },
  });
  server.emit('connection', socket);
  return (count) =>
    new Promise((resolve) => {
      [left, done] = [count, resolve];
      send();
    });
}

function serveBatches(server) {
  const connections = Array.from({ length: CONNECTIONS }, (_, index) => connect(server, `user${index}`));
  takeTurns(BATCH, async () => {
    await Promise.all(connections.map((ask) => ask(BATCH / CONNECTIONS)));
    if (open > CONNECTIONS) throw new Error(`${open} services were not closed`);
  });
}

async function printTable(file, hosts, contenders) {
  const names = Object.keys(contenders);
  console.log(
    `| µs for a request | ${names.join(' | ')} | We add, × what awilix adds |\n|---|--:|--:|--:|--:|`,
  );
  for (const host of Object.keys(hosts)) {
    const rounds = await measureRounds(file, host, names);
    const base = median(rounds.map(([plain]) => plain));
    const added = names.map((_, index) => median(rounds.map((round) => round[index] - round[0])));
    const times = added.map((time) => (base + time).toFixed(1));
    console.log(`| ${host} | ${times.join(' | ')} | ${(added[2] / added[1]).toFixed(2)} |`);
  }
}

/**
 * Prints a row for each host, which makes a server of what a contender gives. The contenders are no scope, awilix and
 * ours, in that order. `file` is the caller, which runs again in each contender's process.
 */
export async function compareServers(file, hosts, contenders) {
  if (!process.send) return printTable(file, hosts, contenders);
  const [host, name] = process.argv.slice(2);
  serveBatches(hosts[host](await contenders[name]()));
}
