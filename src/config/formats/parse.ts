import type { Spend } from '../memory.js';
import type { ConfigFormat } from '../options.js';
import type { Content } from '../sources/content.js';
import { parseJson } from './json.js';
import { parseToml } from './toml.js';
import { parseYaml } from './yaml.js';

/** Gives the value of a text, or `undefined` if it is empty or holds only comments. */
export type Parser = (text: string, spend: Spend) => unknown;

const PARSERS: Record<ConfigFormat, Parser> = { json: parseJson, yaml: parseYaml, toml: parseToml };
/** Formats that are not read. A file with such a name may still hold JSON, so it is tried as that. */
const OTHER_FORMATS: readonly (readonly [RegExp, string])[] = [
  [/\.json5$/i, 'it is JSON5, which is not supported. Save it as JSON, with keys and text in double quotes.'],
  [/\.(?:ini|properties)$/i, 'it is an INI or properties file, which is not supported. Save it as TOML.'],
  [/\.env(?:\.[\w.-]+)?$/i, "it is a .env file. Load it as a layer: fromEnv('APP_', { file })."],
];

export function parserFor({ paths, contentType = '' }: Content, format: ConfigFormat | undefined): Parser {
  if (format) return PARSERS[format];
  for (const path of paths) {
    if (/\.jsonc?$/i.test(path)) return parseJson;
    if (/\.ya?ml$/i.test(path)) return parseYaml;
    if (/\.toml$/i.test(path)) return parseToml;
  }
  if (/^[^;]*\byaml\b/i.test(contentType)) return parseYaml;
  if (/^[^;]*\btoml\b/i.test(contentType)) return parseToml;
  const other = OTHER_FORMATS.find(([name]) => paths.some((path) => name.test(path)));
  return (text, spend) => parseJson(text, spend, other?.[1]);
}
