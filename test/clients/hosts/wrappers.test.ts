// Checks "Libraries that wrap or copy an object" in docs/scopes.md.
import { jest } from '@jest/globals';
import { node, SLOW } from '../../package/commands.js';
import { compiledProjectOf, fixtures } from './support.js';

jest.setTimeout(SLOW);

const LEGACY = 'declare readonly user: string';

/** The lines that the page tells users to write give the right user. The others are the limits that it warns of. */
const documented = {
  mobxLeftOut: 'Grace',
  immerAdopted: 'Ada',
  transformerAdopted: 'Ada',
  transformerInput: 'READ_ONLY',
  mobx: 'Ada',
  immer: 'guest',
  transformer: 'guest',
};

test.each([
  [LEGACY, {}],
  ['accessor user!: string', {}],
  ['readonly user!: string', { mobx: 'TypeError', immer: 'undefined', immerAdopted: 'undefined' }],
])('MobX, Immer and class-transformer treat `%s` as documented', async (spelling, differences) => {
  const code = fixtures('wrapped.ts')['wrapped.ts'].replaceAll(LEGACY, spelling);
  const project = await compiledProjectOf({ 'wrapped.ts': code }, spelling === LEGACY);
  expect(JSON.parse(await node(project, 'wrapped.js'))).toEqual({ ...documented, ...differences });
});
