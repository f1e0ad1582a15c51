import { pages } from '../docs/markdown.js';
import { RUNTIME_PAGES, testSamples } from '../docs/samples.js';
import { packages } from './project.js';

describe.each(pages.filter((page) => RUNTIME_PAGES.includes(page)))('%s', (page) =>
  testSamples(page, packages, 'runtimes'),
);
