import { createProject } from '../package/project.js';
import { fixture } from './set-ups.js';

/** A project with no tsconfig.json, whose main.ts uses defineField. */
export const projectWithoutDecorators = () =>
  createProject({ 'package.json': { type: 'module' }, 'main.ts': fixture('no-decorators.ts') }, ['vite']);

/** What its main.ts prints: three reads, then three plain fields that would hide the getter. */
export const PRINTS = 'reader,reader,owner,INVALID_FIELD,INVALID_FIELD,INVALID_FIELD\n';
