import { autorun, makeAutoObservable, toJS } from 'mobx';
import { computed, reactive, ref, watch, watchSyncEffect } from 'vue';
import { checksOf } from './share.js';

/** Gives what an effect saw, from its first run until after `change`. An earlier read has filled every cache. */
function seenBy(effect, read, change) {
  const seen = [read()];
  const stop = effect(() => void seen.push(read()));
  change();
  stop();
  return seen.slice(1);
}

class Todos {
  user = { name: 'a' };
  items = [{ done: false }];
  tags = new Map();
  get finished() {
    return this.items.filter(({ done }) => done).length;
  }
  rename() {
    this.user.name = 'b';
  }
  tag() {
    this.tags.set('a', 1);
  }
  finish(item) {
    item.done = true;
  }
  remove(item) {
    this.items = this.items.filter((each) => each !== item);
  }
}
const expose = ['user', 'items', 'tags', 'finished', 'rename', 'tag', 'finish', 'remove'];

describe.each([
  ['Vue', reactive, watchSyncEffect],
  ['MobX', makeAutoObservable, autorun],
])('a %s effect', (_, observe: any, effect) => {
  const check = checksOf({ create: () => observe(new Todos()), expose });
  const sees = (name, read, change, expected) =>
    check(
      `sees ${name}`,
      (store) =>
        seenBy(
          effect,
          () => read(store),
          () => change(store),
        ),
      expected,
    );

  sees(
    'a nested member',
    (store) => store.user.name,
    (store) => store.rename(),
    ['a', 'b'],
  );
  sees(
    'a Map',
    (store) => store.tags.get('a'),
    (store) => store.tag(),
    [undefined, 1],
  );
  sees(
    'a getter',
    (store) => store.finished,
    (store) => store.finish(store.items[0]),
    [0, 1],
  );
  sees(
    'an item',
    (store) => store.items[0].done,
    (store) => store.finish(store.items[0]),
    [false, true],
  );
  sees(
    'a removal',
    (store) => store.items.length,
    (store) => store.remove(store.items[0]),
    [1, 0],
  );
});

checksOf({ create: () => makeAutoObservable(new Todos()), expose })(
  'a MobX list turns into plain data',
  ({ items }) => [toJS(items), JSON.stringify(items)],
  [[{ done: false }], '[{"done":false}]'],
);

checksOf({
  create() {
    const count = ref(1);
    return { count, doubled: computed(() => count.value * 2), add: () => count.value++ };
  },
  expose: ['count', 'doubled', 'add'],
})(
  "Vue watches a store's refs",
  ({ count, doubled, add }) => {
    const seen: unknown[] = [];
    watch([count, doubled], (values) => seen.push(values), { flush: 'sync' });
    add();
    return seen;
  },
  [[2, 4]],
);
