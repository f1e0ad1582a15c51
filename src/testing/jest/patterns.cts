// The regular expressions for paths that `jest-base` and the preset give to Jest.
import { dirname } from 'node:path';
import findEsModules from './es-modules.cjs';

const SLASH = '[/\\\\]';
const NODE_MODULES = `${SLASH}node_modules${SLASH}`;
const NO_NESTED_PACKAGE = `(?!(.*${SLASH})?node_modules${SLASH})`;

function literal(path: string): string {
  return path
    .split(/[/\\]/)
    .map((name) => name.replace(/[.*+?^${}()|[\]]/g, '\\$&'))
    .join(SLASH);
}

/** This library and inversify. Ours goes by its real path, which may be a link's target. */
const library = [
  `${NODE_MODULES}(inversify|@inversifyjs${SLASH}[\\w-]+)${SLASH}lib${SLASH}`,
  literal(dirname(dirname(__dirname))) + SLASH,
];

const project = process.cwd();
const { names, linked } = findEsModules(project, __dirname);

// Under jsdom, Jest picks the browser build of yaml.
const packages = `${NODE_MODULES}(${['yaml/browser', ...names].map(literal).join('|')})${SLASH}${NO_NESTED_PACKAGE}`;
// A workspace links the project itself too, and the project's own files are not ours to convert.
const siblings = linked.filter((folder) => !new RegExp(`^${literal(folder)}(${SLASH}|$)`).test(project));

export = {
  library: [...library, `${NODE_MODULES}reflect-metadata${SLASH}`],
  nodeModules: NODE_MODULES,
  /** The installed files that may be ES modules. */
  installed: `(${[...library, packages].join('|')}).*\\.js$|${NODE_MODULES}.*\\.mjs$`,
  /** The same for each linked package. */
  linked: siblings.map((folder) => `^${literal(folder)}${SLASH}${NO_NESTED_PACKAGE}.*\\.m?js$`),
};
