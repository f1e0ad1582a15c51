import type { ConfigFormat } from '../options.js';
import type { Content } from '../sources/content.js';
import { parseJson } from './json.js';
import { parseToml } from './toml.js';
import { parseYaml } from './yaml.js';

const PARSERS: Record<ConfigFormat, (text: string) => unknown> = {
  json: parseJson,
  yaml: parseYaml,
  toml: parseToml,
};

export function formatOf({ paths, contentType = '' }: Content): ConfigFormat {
  for (const path of paths) {
    if (/\.jsonc?$/i.test(path)) return 'json';
    if (/\.ya?ml$/i.test(path)) return 'yaml';
    if (/\.toml$/i.test(path)) return 'toml';
  }
  if (/^[^;]*\byaml\b/i.test(contentType)) return 'yaml';
  if (/^[^;]*\btoml\b/i.test(contentType)) return 'toml';
  return 'json';
}

export function parse(text: string, format: ConfigFormat): unknown {
  return PARSERS[format](text);
}
