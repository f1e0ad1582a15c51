import type { Spend } from '../memory.js';
import type { ConfigFormat } from '../options.js';
import type { Content } from '../sources/content.js';
import { parseJson } from './json.js';
import { parseToml } from './toml.js';
import { parseYaml } from './yaml.js';

/** Gives the value of a text, or `undefined` if it is empty or holds only comments. */
export type Parser = (text: string, spend: Spend) => unknown;

/** Formats that are not read. A file with such a name may still hold JSON, so it is tried as that. */
const OTHER_FORMATS: readonly (readonly [RegExp, string])[] = [
  [/\.json5$/i, 'it is JSON5, which is not supported. Save it as JSON, with keys and text in double quotes.'],
  [/\.(?:ini|properties)$/i, 'it is an INI or properties file, which is not supported. Save it as TOML.'],
  [/\.env(?:\.[\w.-]+)?$/i, "it is a .env file. Load it as a layer: fromEnv('APP_', { file })."],
];

export function parserFor({ paths, contentType = '' }: Content, format: ConfigFormat | undefined): Parser {
  const extensions = paths.map((path) => /\.(jsonc?|ya?ml|toml)$/i.exec(path)?.[1]);
  const name = format ?? extensions.find(Boolean) ?? /^[^;]*\b(yaml|toml)\b/i.exec(contentType)?.[1];
  if (name) return /^json/i.test(name) ? parseJson : /^toml/i.test(name) ? parseToml : parseYaml;
  const other = OTHER_FORMATS.find(([name]) => paths.some((path) => name.test(path)));
  return (text, spend) => parseJson(text, spend, other?.[1]);
}
