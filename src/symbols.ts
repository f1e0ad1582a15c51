// Standard decorators get no metadata unless Symbol.metadata exists, and some runtimes lack the dispose
// symbols. The fallbacks are the ones that compilers use, so compiled code agrees with us.
function wellKnown(name: string): symbol {
  return ((Symbol as unknown as Record<string, symbol>)[name] ??= Symbol.for(`Symbol.${name}`));
}

export const METADATA: symbol = wellKnown('metadata');
export const DISPOSE = wellKnown('dispose') as typeof Symbol.dispose;
export const ASYNC_DISPOSE = wellKnown('asyncDispose') as typeof Symbol.asyncDispose;
