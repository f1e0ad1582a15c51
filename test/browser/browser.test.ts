// Needs Chromium, on the PATH or named by CHROMIUM: `npm run test:browser`.
import { build } from 'esbuild';
import { type Browser, chromium } from 'playwright-core';
import { readFileSync } from 'node:fs';
import { run, SLOW } from '../package/commands.js';
import { createProject } from '../package/project.js';

const app = readFileSync(new URL('fixtures/app.ts', import.meta.url), 'utf8');
let browser: Browser;

beforeAll(async () => {
  const executablePath = process.env.CHROMIUM ?? (await run('.', 'sh', '-c', 'command -v chromium')).trim();
  browser = await chromium.launch({ executablePath, timeout: SLOW });
}, SLOW);

afterAll(() => browser?.close(), SLOW);

describe.each(['legacy', 'standard'])('with %s decorators', (mode) => {
  let bundle: string;
  let page;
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

  afterEach(async () => {
    await page.close();
    expect(faults).toEqual([]);
  }, SLOW);

  test('an element that the parser made reads its field', async () => {
    expect(await page.textContent('rights-badge')).toBe('reader reader');
  });

  test("an element created in a child's run sees the override, and the next one does not", async () => {
    expect(await page.evaluate('app.createInRun()')).toEqual(['owner owner', 'reader reader']);
  });

  test('an element that a child adopts sees the override from then on', async () => {
    expect(await page.evaluate('app.adopt()')).toEqual(['reader owner', 'reader reader']);
  });

  test('a run that would have to follow await is refused', async () => {
    const refusal = expect.stringMatching(/^NO_CONTAINER run\(\) was given an async function.*adopt/);
    expect(await page.evaluate('app.runAsync()')).toEqual([refusal, refusal]);
  });
});
