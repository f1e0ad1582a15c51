export function refuseWrite(): never {
  throw new TypeError('A singleton is read-only. Change a copy of it, or override it in a child container.');
}

export function refuseServiceWrite(): never {
  throw new TypeError(
    'A service is read-only to its readers. Change it through a method or in its factory, override it in a scope, or bind it with { facade: false }.',
  );
}
