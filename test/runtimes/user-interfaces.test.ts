// Runs the components of docs/user-interfaces.md in Chromium.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { build } from 'esbuild';
import type { Browser, Page } from 'playwright-core';
import { launchChromium } from '../browser/chromium.js';
import { node, SLOW } from '../package/commands.js';
import { documented, fixtures, projectOf } from './project.js';
import { eventually } from './support.js';

let browser: Browser, page: Page, project: string, content: string;
let logs: string[], faults: string[];
/** What the server side of the current library printed. */
let rendered;

const server = createServer((request, response) => {
  const isScript = request.url === '/browser.js';
  response.setHeader('content-type', isScript ? 'text/javascript' : 'text/html');
  response.end(isScript ? readFileSync(join(project, 'browser.js')) : content);
});

beforeAll(async () => {
  const names = ['lit', 'react'].flatMap((library) => [`${library}-browser.js`, `${library}-server.js`]);
  project = await projectOf({
    ...documented('docs/user-interfaces.md'),
    ...fixtures(...names, 'lit-pages.js', 'react-pages.tsx'),
  });
  browser = await launchChromium();
  page = await browser.newPage();
  page.on('pageerror', (error) => faults.push(error.message));
  // React reports a mismatch in hydration here.
  page.on('console', (message) => ({ log: logs, error: faults })[message.type()]?.push(message.text()));
  await once(server.listen(0, '127.0.0.1'), 'listening');
}, SLOW);

afterAll(async () => {
  await browser?.close();
  server.close();
}, SLOW);

beforeEach(() => void ([logs, faults] = [[], []]));
afterEach(() => expect(faults).toEqual([]));

/** Bundles both sides, and runs the server's. */
async function prepare(library: string, alias = {}) {
  const options = { absWorkingDir: project, bundle: true, format: 'esm', alias } as const;
  await build({ ...options, entryPoints: [`${library}-browser.js`], outfile: 'browser.js' });
  const js = "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);";
  const entryPoints = [`${library}-server.js`];
  await build({ ...options, entryPoints, outfile: 'server.js', platform: 'node', banner: { js } });
  rendered = JSON.parse(await node(project, 'server.js'));
}

async function open(name: string, main = '<main></main>') {
  content = `<!doctype html>${main}`;
  // A change of the hash alone would load nothing.
  await page.goto('about:blank');
  await page.goto(`http://127.0.0.1:${(server.address() as any).port}/#${name}`);
  if (name) await runScript();
}

const runScript = () => page.evaluate("import('/browser.js').then(() => {})");
const openRendered = (rights) => open('', `<main data-rights="${rights}">${rendered[rights]}</main>`);
const buttons = () => page.locator('button');

const expectEnabled = (...expected: boolean[]) =>
  eventually(async () =>
    expect(await Promise.all((await buttons().all()).map((button) => button.isEnabled()))).toEqual(expected),
  );
const expectLogs = (...expected: string[]) => eventually(() => expect(logs).toEqual(expected));
const clickBothAtOnce = () => buttons().evaluateAll((all: any[]) => all.forEach((button) => button.click()));

function testEveryLibrary() {
  test('each Save button follows the rights of its nearest provider', async () => {
    await open('subtrees');
    await expectEnabled(true, false, true, false);
  });

  test('a provider that is given a new scope updates the button below it', async () => {
    await open('switching');
    await expectEnabled(false);
    await page.click('a');
    await expectEnabled(true);
    await page.click('a');
    await expectEnabled(false);
  });

  test("content that arrives after a fallback has its provider's rights", async () => {
    await open('suspense');
    await expectEnabled(true, false);
  });
}

describe.each([
  ['18', { react: 'react-18', 'react-dom': 'react-dom-18' }],
  ['19', {}],
])('React %s', (major, alias) => {
  beforeAll(() => prepare('react', alias), SLOW);
  testEveryLibrary();

  test("click handlers that read after an await each get their own provider's scope", async () => {
    await open('later');
    expect(await page.getAttribute('main', 'data-version')).toMatch(new RegExp(`^${major}\\.`));
    await expectEnabled(true, true);
    await clickBothAtOnce();
    await expectLogs('Saved as owner', 'Saved as author');
  });

  test("the scope outlives StrictMode's second mounting", async () => {
    await open('strict');
    await expectLogs('Saved as owner', 'Saved as owner');
    await buttons().click();
    await expectLogs('Saved as owner', 'Saved as owner', 'Saved as owner');
  });

  test("with no provider, useSingleton reads the application's value", async () => {
    await open('noProvider');
    expect(await page.textContent('p')).toBe('reader');
  });

  test('overlapping server renderings have their own rights, and hydrate', async () => {
    await openRendered('reader');
    await expectEnabled(false);
    await openRendered('owner');
    await expectEnabled(true);
    const fromServer = await buttons().elementHandle();
    await runScript();
    await eventually(async () => {
      await fromServer!.click();
      expect(logs[0]).toBe('Saved as owner');
    });
  });

  test('useScope with no provider, and a provider with no scope, say what is missing', () => {
    expect(rendered.mistakes).toEqual([
      expect.stringMatching(/^NO_CONTAINER useScope\(\) was called, but there is no <ScopeProvider>/),
      expect.stringMatching(/^NO_CONTAINER <ScopeProvider> was rendered, but its scope prop/),
    ]);
  });
});

describe('Lit', () => {
  beforeAll(() => prepare('lit'), SLOW);
  testEveryLibrary();

  test("click handlers that read after an await each get their own provider's scope", async () => {
    await open('later');
    await expectEnabled(true, true);
    await clickBothAtOnce();
    await expectLogs('The field says owner', 'Saved as owner', 'The field says author', 'Saved as author');
  });

  test('an element that is moved follows its new provider, and back', async () => {
    await open('moving');
    await expectEnabled(true);
    for (const [index, isEnabled] of [false, true].entries()) {
      await page.evaluate(
        `document.querySelectorAll('scope-provider')[${index}].append(document.querySelector('tool-bar'))`,
      );
      await expectEnabled(isEnabled);
    }
  });

  test('server renderings have their own rights, and hydrate', async () => {
    await openRendered('reader');
    await expectEnabled(false);
    await openRendered('owner');
    await expectEnabled(true);
    const fromServer = await buttons().elementHandle();
    await runScript();
    await eventually(async () =>
      expect(await page.locator('save-button').evaluate((it: any) => it.hasUpdated && it.rights)).toBe(
        'owner',
      ),
    );
    expect(await fromServer!.evaluate((it: any) => it.isConnected && !it.disabled)).toBe(true);
  });
});
