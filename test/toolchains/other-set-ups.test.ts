// Set-ups that the manual describes outside its tables.
import { containerFor } from './behaviours.js';
import { compile, fixture, load, type Job } from './set-ups.js';

async function read(spelling: string, setUp: Omit<Job, 'source' | 'define' | 'target'>) {
  const source = fixture('one-field.ts').replace('declare readonly rights', spelling);
  const [compiled] = await compile([{ source, define: true, target: 'ES2022', ...setUp }]);
  if (!compiled!.outputs) throw new Error(compiled!.error);
  const exported = load(compiled!.outputs.plain!);
  return (await containerFor(exported)).run(exported.only);
}

describe('Babel with the decorators plugin under plugins', () => {
  const babel = (legacy: boolean) => ({ compiler: 'Babel', decoratorsFirst: true, legacy });

  test('rejects declare', async () => {
    await expect(read('declare readonly rights', babel(true))).rejects.toThrow(/'declare' modifier/);
  });

  test.each([
    ['readonly rights', true],
    ['accessor rights!', false],
  ])('reads "%s"', async (spelling, legacy) => {
    expect(await read(spelling, babel(legacy))).toBe('reader');
  });
});

test('tsc with no type check drops a declare field that has a standard decorator', async () => {
  expect(
    await read('declare readonly rights', { compiler: 'transpileModule', legacy: false }),
  ).toBeUndefined();
  expect(await read('declare readonly rights', { compiler: 'transpileModule', legacy: true })).toBe('reader');
});
