import { decodeVerbatim } from '../decode.js';
import { Fault } from '../fault.js';
import type { Settings } from '../options.js';
import { readFile } from '../sources/file.js';
import { fold, type Merged } from './merged.js';
import { keysOf, originOf, type Variable } from './variables.js';

/** Not `__FILE`, which steps into an object to a key named `file`. */
const FILE_SUFFIX = /(?<=[^_])_FILE$/i;
/** A message shows only what is plainly a path, because people put the secret itself in a `_FILE` variable by mistake. */
const PLAINLY_A_PATH = /^(?:\.{0,2}|[a-z]:)[/\\][^+=]*$/i;

/**
 * Replaces each variable that names the file of a secret with one that holds the file's text.
 * `groups` are the variables of the `.env` file and those of the environment; the later group wins.
 */
export async function readSecrets(
  groups: readonly (readonly Variable[])[],
  paths: readonly string[],
  root: Merged,
  settings: Settings,
): Promise<{ groups: readonly (readonly Variable[])[]; values: string[] }> {
  const values: string[] = [];
  for (const path of new Set(paths.map(comparable))) {
    const sets = (variable: Variable): boolean => comparable(keysOf(variable, root).join('.')) === path;
    const namesFile = (variable: Variable): boolean =>
      FILE_SUFFIX.test(variable.path) && sets(withoutSuffix(variable));
    const direct = groups.flat().filter(sets);
    const pointers =
      groups.map((group) => group.filter(namesFile)).findLast((group) => group.length > 0) ?? [];
    values.push(...direct.map(({ value }) => String(value)));

    const [pointer] = pointers;
    if (!pointer) continue;
    const rival = direct[0] ?? pointers.find(({ value }) => value !== pointer.value);
    if (rival) {
      const reason = `${originOf(rival)} and ${originOf(pointer)} both set one secret`;
      throw new Fault('INVALID', `${reason}. Remove one of them.`);
    }
    const secret = { ...withoutSuffix(pointer), value: await readSecret(pointer, settings) };
    values.push(secret.value);
    groups = groups.map((group) =>
      group.flatMap((each) => (each === pointer ? [secret] : namesFile(each) ? [] : [each])),
    );
  }
  return { groups, values };
}

async function readSecret(pointer: Variable, settings: Settings): Promise<string> {
  const path = String(pointer.value);
  try {
    if (path === '')
      throw new Fault('NOT_FOUND', 'the variable is empty. Give it the path of a file, or unset it.');
    const { bytes } = await readFile(path, settings);
    settings.spend(2 * bytes.length);
    return decodeVerbatim(bytes).replace(/\r?\n$/, '');
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    throw error.toConfigError(
      `${PLAINLY_A_PATH.test(path) ? path : 'the file'}, named by ${originOf(pointer)}`,
    );
  }
}

function withoutSuffix(variable: Variable): Variable {
  return { ...variable, path: variable.path.replace(FILE_SUFFIX, '') };
}

/** A dotted path in one spelling, so that `db.api_key` equals `db.apiKey`. */
function comparable(path: string): string {
  return path.split('.').map(fold).join('.');
}
