import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { compile } from '../docs/compile.js';
import { SLOW } from './commands.js';
import { createProject, fixture } from './project.js';

const users = Array.from({ length: 40 }, (_, index) => `user-${index}`).sort();

test(
  'a service on the packed package serves overlapping requests with no crossed value and an exact limit',
  async () => {
    const files = {
      'package.json': { type: 'module' },
      'config.yaml': `limit: 7\nrequests: ${users.length}\n`,
      'service.ts': fixture('service.ts'),
    };
    const project = await createProject(files, ['zod', '@types/node', '@types/jest']);
    expect(compile(project, ['service.ts'], true)).toEqual([]);

    const service = spawn(process.execPath, ['service.js'], { cwd: project });
    const warnings = text(service.stderr);
    const lines = createInterface(service.stdout)[Symbol.asyncIterator]();
    const nextLine = async () => (await lines.next()).value ?? Promise.reject(new Error(await warnings));
    try {
      const url = `http://127.0.0.1:${await nextLine()}`;
      const responses = await Promise.all(users.map((user) => fetch(url, { headers: { 'x-user': user } })));
      expect(await Promise.all(responses.map((response) => response.text()))).toEqual(users);
      expect(responses.map(({ status }) => status).sort()).toEqual(
        users.map((_, index) => (index < 7 ? 200 : 429)),
      );

      service.stdin.end();
      const { logged, saved } = JSON.parse(await nextLine());
      expect(logged.sort()).toEqual(users.map((user) => `${user}: ${user}`).sort());
      expect(saved.sort()).toEqual(users.map((user) => [user, user]).sort());
      expect(await warnings).toBe('');
    } finally {
      service.kill();
    }
  },
  SLOW,
);
