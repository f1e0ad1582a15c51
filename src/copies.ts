// A bundler or a test runner may load this library twice. Each copy has containers, scopes and fields of its own.

const COUNT = Symbol.for('safer-singletons/copies');
const everywhere = globalThis as { [COUNT]?: number };
everywhere[COUNT] = (everywhere[COUNT] ?? 0) + 1;

export const GET_ONE_COPY =
  'Two copies of safer-singletons are loaded, and neither sees the containers of the other. To get one, run "npm dedupe", ' +
  "or keep it out of the bundle, as Next.js does with serverExternalPackages: ['safer-singletons', 'inversify']";

/** Adds the likelier fix to that of an error which a second copy would explain. */
export function orTwoCopies(fix: string): string {
  return everywhere[COUNT]! > 1 ? `${fix}. ${GET_ONE_COPY}` : fix;
}
