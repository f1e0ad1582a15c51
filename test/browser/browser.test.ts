// Needs Chromium, on the PATH or named by CHROMIUM: `npm run test:browser`.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import type { Browser, Page } from 'playwright-core';
import { SLOW } from '../package/commands.js';
import { createProject } from '../package/project.js';
import { packed } from '../package/tarball.js';
import { launchChromium } from './chromium.js';

const app = readFileSync(new URL('fixtures/app.ts', import.meta.url), 'utf8');
let browser: Browser;

beforeAll(async () => {
  browser = await launchChromium();
}, SLOW);

afterAll(() => browser?.close(), SLOW);

// inversify has a JIT that is off by default, so the whole bundle can only be checked as it runs.
test(
  "the library's own code has no eval",
  async () => {
    const entryPoints = [join((await packed()).unpacked, 'dist/index.js')];
    const { outputFiles } = await build({ entryPoints, bundle: true, packages: 'external', write: false });
    expect(outputFiles[0].text).not.toMatch(/\beval\b|\bFunction\(/);
  },
  SLOW,
);

describe.each(['legacy', 'standard'])('with %s decorators', (mode) => {
  let bundle: string;
  let page: Page;
  let faults: string[];

  beforeAll(async () => {
    const compilerOptions = { experimentalDecorators: mode === 'legacy' };
    const project = await createProject({ 'app.ts': app, 'tsconfig.json': { compilerOptions } });
    // For this platform, esbuild fails on any import of a Node module.
    const { outputFiles } = await build({
      absWorkingDir: project,
      entryPoints: ['app.ts'],
      platform: 'browser',
      target: 'es2022',
      format: 'iife',
      globalName: 'app',
      bundle: true,
      minify: true,
      write: false,
    });
    bundle = outputFiles[0].text;
  }, SLOW);

  beforeEach(async () => {
    page = await browser.newPage();
    faults = [];
    page.on('pageerror', (error) => faults.push(error.message));
    // The policy forbids eval, and the listener hears of an attempt even if the code catches the error.
    await page.setContent(`
      <meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'">
      <script>addEventListener('securitypolicyviolation', (event) => reportError(new Error(event.blockedURI)))</script>
      <rights-badge></rights-badge>
      <script>${bundle}</script>`);
    await page.evaluate('app.ready');
  }, SLOW);

  // From a timer, because code that the test driver calls directly is exempt from the policy.
  const call = (name: string) =>
    page.evaluate(`new Promise((resolve) => setTimeout(resolve)).then(app.${name})`);

  afterEach(async () => {
    await page.evaluate('new Promise((resolve) => setTimeout(resolve))');
    await page.close();
    expect(faults).toEqual([]);
  }, SLOW);

  test('an element that the parser made reads its field', async () => {
    expect(await page.textContent('rights-badge')).toBe('reader reader');
  });

  test("an element created in a child's run sees the override, and the next one does not", async () => {
    expect(await call('createInRun')).toEqual(['owner owner', 'reader reader']);
  });

  test('an element that a child adopts sees the override from then on', async () => {
    expect(await call('adopt')).toEqual(['reader owner', 'reader reader']);
  });

  test('a child resolves a class with its override, and the parent without', async () => {
    expect(await call('resolve')).toEqual(['owner', 'reader']);
  });

  test('a run that would have to follow await is refused', async () => {
    const refusal = expect.stringMatching(/^NO_CONTAINER run\(\) was given an async function.*adopt/);
    expect(await call('runAsync')).toEqual([refusal, refusal]);
  });
});
