// Runs app.ts of each project folder given through tsx and Vite, and prints the outcomes as JSON.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { tsImport } from 'tsx/esm/api';
import { build, createServer } from 'vite';

const settings = (root) => ({ root, configFile: false, logLevel: 'silent', cacheDir: join(root, 'cache') });

const tools = {
  tsx: (root) =>
    tsImport(pathToFileURL(join(root, 'app.ts')).href, {
      parentURL: import.meta.url,
      tsconfig: join(root, 'tsconfig.json'),
    }),

  async 'vite build'(root) {
    const rolldownOptions = {
      input: join(root, 'app.ts'),
      preserveEntrySignatures: 'strict',
      output: { entryFileNames: 'app.js' },
    };
    await build({ ...settings(root), build: { rolldownOptions } });
    return import(pathToFileURL(join(root, 'dist/app.js')).href);
  },

  async 'vite dev'(root) {
    const server = await createServer({
      ...settings(root),
      server: { middlewareMode: true, ws: false, watch: null },
      optimizeDeps: { noDiscovery: true },
    });
    try {
      return await server.ssrLoadModule('/app.ts');
    } finally {
      await server.close();
    }
  },
};

const outcomes = {};
for (const root of process.argv.slice(2)) {
  outcomes[root] = {};
  for (const [name, run] of Object.entries(tools))
    outcomes[root][name] = await run(root).then(
      ({ rights }) => `read ${rights}`,
      (error) => `${error.code} ${error.message}`,
    );
}
process.stdout.write(JSON.stringify(outcomes));
