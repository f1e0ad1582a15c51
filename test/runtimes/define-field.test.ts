import { SLOW } from '../package/commands.js';
import { PRINTS, projectWithoutDecorators } from '../toolchains/no-decorators.js';
import { BUN, DENO } from './runtimes.js';
import { start } from './support.js';

test.each([
  ['Deno', DENO],
  ['Bun', BUN],
])(
  'defineField works under %s with no configuration',
  async (_, command) => {
    expect(await start(await projectWithoutDecorators(), [...command, 'main.ts']).ended).toBe(PRINTS);
  },
  SLOW,
);
