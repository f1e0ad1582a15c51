import { pages } from '../docs/markdown.js';
import { CLIENT_PAGES, testSamples } from '../docs/samples.js';
import { clients } from './packages.js';

for (const page of pages.filter((each) => CLIENT_PAGES.includes(each)))
  describe(page, () => testSamples(page, clients));
