import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

async function printedBy(fixture, ...rest) {
  const args = ['--expose-gc', '--import', 'tsx', `test/container/fixtures/${fixture}.ts`, ...rest];
  return JSON.parse((await promisify(execFile)(process.execPath, args)).stdout);
}

test('a parent does not keep 50,000 dropped children', async () => {
  expect(await printedBy('dropped-children')).toBeLessThan(10_000_000);
}, 180_000);

test('nor 50,000 dropped scopes', async () => {
  expect(await printedBy('dropped-children', 'createScope')).toBeLessThan(10_000_000);
}, 180_000);

test('AsyncLocalStorage stays off until the first run', async () => {
  expect(await printedBy('async-storage')).toEqual([0, 1]);
});

test("a failed start ends under node:test's fake timers, with nothing else to keep the process alive", async () => {
  expect(await printedBy('faked-timers')).toBe('LOAD_FAILED');
});
