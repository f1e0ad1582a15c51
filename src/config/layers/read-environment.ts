import { type Settings, warn } from '../options.js';
import { readSource } from '../read-source.js';
import { nameOf } from '../sources/locate.js';
import { type Assignment, assignmentsIn, faultOf } from './env-file.js';
import { type Environment, expander, hasReference, valueIn } from './expand.js';
import type { EnvLayer } from './layer.js';
import type { Merged } from './merged.js';
import { readSecrets } from './secrets.js';
import { setVariables, type Variable } from './variables.js';

/** The warnings given so far, so that a program which loads its configuration again does not repeat them. */
const warned = new Set<string>();

/** Lays the `.env` file and then the real environment over `root`. Gives the values of the layer's secrets. */
export async function readEnvironment(layer: EnvLayer, root: Merged, settings: Settings): Promise<string[]> {
  const { prefix, file, env = process.env } = layer;
  const parser = (text: string): unknown => valuesIn(text, layer, env, settings);
  const inFile = (await readSource(file, settings, { optional: true, parser })) as Environment | undefined;
  const groups = [
    variablesOf(inFile ?? {}, prefix, nameOf(file)),
    variablesOf(env, prefix, 'the environment'),
  ];
  const secrets = await readSecrets(groups, layer.secrets ?? [], root, settings);
  for (const variables of secrets.groups) setVariables(root, variables);
  return secrets.values;
}

/** The file's variables that have the prefix. */
function valuesIn(text: string, layer: EnvLayer, env: Environment, settings: Settings): Environment {
  const assignments = assignmentsIn(text, layer.prefix, settings.spend);
  const ours = new Map<string, Assignment>();
  for (const assignment of assignments.filter(({ name }) => name.startsWith(layer.prefix))) {
    if (assignment.flaw) throw faultOf(assignment);
    ours.set(assignment.name, assignment);
  }
  // A line that the environment replaces is not expanded, so the names that it refers to need not be set.
  const used = [...ours.values()].filter(({ name }) => valueIn(env, name) === undefined);
  const expand = layer.expand ? expander(assignments, env, settings) : undefined;
  if (!expand) warnOfReference(used.find(hasReference), layer);
  return Object.fromEntries(used.map((each) => [each.name, expand ? expand(each) : each.value]));
}

function warnOfReference(assignment: Assignment | undefined, { file }: EnvLayer): void {
  if (!assignment) return;
  const fix = 'Pass expand: true to fromEnv to replace it, or put the value in single quotes to keep it';
  const message = `${assignment.name} in ${nameOf(file)} holds a \${NAME}, which stays as text. ${fix}.`;
  if (!warned.has(message)) warn(message);
  warned.add(message);
}

/** Sorted by name, so that the order of the variables never decides a value or an error. */
function variablesOf(env: Environment, prefix: string, source: string): Variable[] {
  return Object.keys(env)
    .filter((name) => name.startsWith(prefix))
    .sort()
    .flatMap((name) => {
      const value = env[name];
      return value === undefined ? [] : [{ name, path: name.slice(prefix.length), value, source }];
    });
}
