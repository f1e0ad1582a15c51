// Loads TypeScript as CommonJS, so that each run can have fresh modules for a few milliseconds.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { runInThisContext } from 'node:vm';

const CACHE = join(import.meta.dirname, 'node_modules/.cache');
const compiled = new Map();
const packages = new Map();

/** A step of the compiler that turns `import.meta`, which CommonJS lacks, into a variable. */
const renameImportMeta = (ts) => (context) => {
  const visit = (node) =>
    ts.isMetaProperty(node) && node.keywordToken === ts.SyntaxKind.ImportKeyword
      ? ts.factory.createIdentifier('__meta')
      : ts.visitEachChild(node, visit, context);
  return visit;
};

function transpile(source, fileName) {
  const cached = join(CACHE, createHash('sha256').update(`${transpile}${source}`).digest('hex'));
  if (!existsSync(cached)) {
    const compilerOptions = {
      module: 'commonjs',
      target: 'es2022',
      esModuleInterop: true,
      experimentalDecorators: true,
    };
    const ts = createRequire(fileName)('typescript');
    mkdirSync(CACHE, { recursive: true });
    const transformers = { before: [renameImportMeta(ts)] };
    const { outputText } = ts.transpileModule(source, { fileName, compilerOptions, transformers });
    writeFileSync(cached + process.pid, outputText);
    renameSync(cached + process.pid, cached);
  }
  return readFileSync(cached, 'utf8');
}

function compile(file, names) {
  const code = transpile(readFileSync(file, 'utf8'), file)
    // Stryker goes on counting coverage while it tries a mutant, which takes most of the time. We watch the clock instead.
    .replace(/function stryCov_\w+\(\) \{/, '$& if (!__stryker__.currentTestId) return __stryker__.watch();');
  // A test file may await at its top level.
  const kind = file.endsWith('.test.ts') ? 'async function' : 'function';
  const parameters = `module, exports, require, __dirname, { ${names} }`;
  const meta = JSON.stringify({ url: pathToFileURL(file), dirname: dirname(file) });
  const body = `const __meta = ${meta}; return (${kind} () {${code}\n})();`;
  return runInThisContext(`(${kind} (${parameters}) { ${body} })`, file);
}

/** The TypeScript file that an import means, as jest.config.js maps it. */
function sourceOf(name, from) {
  const [isOurs, entry = ''] = /^safer-singletons(\/\w+)?$/.exec(name) ?? [];
  if (isOurs)
    return [`src${entry}/index.ts`, `src/hosts${entry}/index.ts`].map((it) => resolve(it)).find(existsSync);
  const file = name.startsWith('.') && resolve(dirname(from), name).replace(/js$/, 'ts');
  return file && existsSync(file) ? file : undefined;
}

/** Gives `run(file)` and `reset()`. Packages and JavaScript files are loaded once, and TypeScript after each reset. */
export function newRegistry(globals) {
  let modules = new Map();
  function require(name, from) {
    if (name === '@jest/globals') return globals;
    const id = `${name} from ${from}`;
    if (!packages.has(id)) packages.set(id, { file: sourceOf(name, from) });
    const found = packages.get(id);
    if (!found.file) return (found.exports ??= createRequire(from)(name));
    if (!modules.has(found.file)) run(found.file);
    return modules.get(found.file).exports;
  }
  function run(file) {
    if (!compiled.has(file)) compiled.set(file, compile(file, Object.keys(globals)));
    const module = { exports: {} };
    modules.set(file, module);
    return compiled.get(file)(module, module.exports, (name) => require(name, file), dirname(file), globals);
  }
  return { run, reset: () => void (modules = new Map()) };
}
