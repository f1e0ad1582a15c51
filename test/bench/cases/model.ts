/** What every contender shares: the singleton, and the objects to take turns over. */
export interface Settings {
  limits: { maxSize: number };
  levels: number[];
}

export const settings = (): Settings => ({
  limits: { maxSize: 7 },
  levels: Array.from({ length: 20 }, (_, level) => level),
});

export class Counter {
  count = 0;

  next() {
    return ++this.count & 1;
  }
}

/** A case reads `objects[i & 7]`, so that the compiler cannot lift its work out of the loop. */
export const eight = <T>(make: () => T): T[] => Array.from({ length: 8 }, make);

/** Gives a contender a real program's past: twenty different classes or keys, each read often. */
export function warm(readerFor: (level: number) => () => number) {
  for (let level = 0; level < 20; level++) {
    const read = readerFor(level);
    for (let i = 0; i < 20_000; i++) if (read() !== level) throw new Error('A warm-up read was wrong');
  }
}

/** Keeps an object alive, so that the compiler cannot skip making it. */
const kept: unknown[] = eight(() => ({}));
export function keep(object: unknown, i: number) {
  kept[i & 7] = object;
  return 7;
}
