import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { SLOW } from '../package/commands.js';
import { setUpFor } from '../package/documented.js';
import { createFolder, runJest } from '../package/project.js';
import { fixtures, projectWith } from './project.js';

const JEST = ['jest', 'ts-jest', 'typescript'];
const LIBRARIES = ['p-queue', 'fastify', '@nestjs'];

describe.each([29, 30])('under Jest %i, the preset', (version) => {
  function createProject() {
    const files = {
      ...fixtures('dependencies'),
      'package.json': { jest: { preset: 'safer-singletons' } },
      'tsconfig.json': setUpFor('Jest with another preset')['tsconfig.json'],
      'mailer.ts': 'export function send() {}',
    };
    return projectWith(
      files,
      version === 29 ? { own: [...JEST, ...LIBRARIES] } : { current: JEST, own: LIBRARIES },
    );
  }

  test.concurrent(
    'loads dependencies that are ES modules only',
    async () => {
      const project = await createProject();
      const sibling = createFolder({
        'package.json': { type: 'module', exports: './index.js' },
        'index.js': 'export const fromWorkspace = true;',
      });
      symlinkSync(sibling, join(project, 'node_modules/sibling'), 'junction');
      expect(await runJest(project, ['es-modules'])).toHaveLength(4);
    },
    SLOW,
  );

  test.concurrent(
    'works with automock',
    async () => expect(await runJest(await createProject(), ['--automock', 'automock.test'])).toHaveLength(2),
    SLOW,
  );
});
