// Jest decides what to convert by patterns on paths, so the packages that are ES modules must be known beforehand.
import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { basename, dirname, join, sep } from 'node:path';

interface EsModules {
  /** The names of the packages that lie in a `node_modules`. */
  readonly names: string[];
  /** The real folders of those that are linked from elsewhere, as in a workspace. */
  readonly linked: string[];
}

/** The `node_modules` folders in which Node would look for a package that `folder` imports. */
function searchPath(folder: string): string[] {
  const above = dirname(folder) === folder ? [] : searchPath(dirname(folder));
  return basename(folder) === 'node_modules' ? above : [join(folder, 'node_modules'), ...above];
}

function isEsModule(folder: string): boolean {
  try {
    const manifest = readFileSync(`${folder}${sep}package.json`, 'utf8');
    // Most manifests fail the first test, which is quicker than parsing them.
    return /"type"\s*:\s*"module"/.test(manifest) && JSON.parse(manifest).type === 'module';
  } catch {
    return false; // It is no package, or Jest will report its fault if a test imports it.
  }
}

/** Finds the packages with `"type": "module"` that code in these folders can import, directly or through others. */
export = function findEsModules(...starts: string[]): EsModules {
  const [names, linked] = [new Set<string>(), new Set<string>()];
  // The loop below also visits the folders that it adds.
  const folders = new Set(starts.flatMap(searchPath));

  function visit(path: string, isLink: boolean): void {
    if (isLink && !existsSync(path)) return;
    const real = isLink ? realpathSync.native(path) : path;
    // The dependencies of a link, as with pnpm, lie around its target.
    for (const folder of isLink ? searchPath(real) : [`${real}${sep}node_modules`]) folders.add(folder);
    if (!isEsModule(real)) return;
    const name = /.*[/\\]node_modules[/\\](.+)/.exec(real)?.[1];
    if (name) names.add(name);
    else linked.add(real);
  }

  for (const folder of folders) {
    if (!existsSync(folder)) continue;
    for (const entry of readdirSync(folder, { withFileTypes: true })) {
      const path = `${folder}${sep}${entry.name}`;
      if (entry.isFile() || entry.name.startsWith('.')) continue;
      if (entry.name.startsWith('@')) folders.add(path);
      else visit(path, entry.isSymbolicLink());
    }
  }
  return { names: [...names].sort(), linked: [...linked].sort() };
};
