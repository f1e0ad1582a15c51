import { pages } from '../docs/markdown.js';
import { CLIENT_PAGES, testSamples } from '../docs/samples.js';
import { clients } from './packages.js';

// The samples of this page need a generated Prisma client. work/transactions.test.ts compiles and runs them.
const TESTED_APART = 'docs/transactions.md';

for (const page of pages.filter((each) => CLIENT_PAGES.includes(each) && each !== TESTED_APART))
  describe(page, () => testSamples(page, clients));
