import 'reflect-metadata';
import { Container } from 'inversify';
import decorators from 'inversify-inject-decorators';
import { eight, settings, warm, type Settings } from './model.js';

const container = new Container();
container.bind('settings').toConstantValue(settings());
const { lazyInject } = decorators.default(container);

function reader() {
  class Reader {
    @lazyInject('settings') declare readonly settings: Settings;
  }
  return () => new Reader();
}

warm((level) => {
  const other = reader()();
  return () => other.settings.levels[level];
});

export default {
  read() {
    const readers = eight(reader());
    return { op: (i: number) => readers[i & 7].settings.limits.maxSize };
  },
};
