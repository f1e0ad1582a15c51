import { Container, inject, injectable } from 'inversify';
import {
  bootstrap,
  explain,
  fromSingleton,
  readSingleton,
  SingletonContainer,
  SingletonError,
  singletonKey,
} from 'safer-singletons';
import { loadConfig } from 'safer-singletons/config';
import { createTestContainer, overrideField, stub } from 'safer-singletons/testing';
import { z } from 'zod';
import { application, Config, Context, read, rejection, started, wired } from './support.js';

// The decorator's own messages are in toolchains/, and verify's in diagnostics/.

@injectable()
class Editor {
  @fromSingleton(Config, 'rights') declare rights;
  @fromSingleton(Context, 'connection') declare readonly connection;
}

/** A new container, after `setUp` has worked on it. */
function container(setUp: (container) => unknown): any {
  const made = new SingletonContainer();
  setUp(made);
  return made;
}

const editorIn = (owner) => owner.adopt(new Editor());
const loading = (load, options?) => container((it) => it.bindSingleton(Config).toData(load, options));
const hang = () => new Promise(() => {});

const cases: Record<string, () => unknown> = {
  'a read with no container': () => new Editor().rights,
  'readSingleton with no container': () => readSingleton(Config, ['hosts', 'a.example']),
  'explain with no container': () => explain(new Editor(), 'rights'),
  'bootstrap of a plain container': () => bootstrap(new Container() as any),
  'a second bootstrap': async () => (await application(), bootstrap(wired())),
  'an assignment': () => (new Editor().rights = 'owner'),
  'a read before start': () => editorIn(wired()).rights,
  'get before start': () => wired().get(Config),
  'a read of an unbound key': () => editorIn(new SingletonContainer()).rights,
  'a read of a hidden member': async () => editorIn(await started()).connection,
  'a read of a transient': () => editorIn(container((it) => it.bind(Config).toDynamicValue(Object))).rights,
  'a read of a pending binding': () =>
    editorIn(container((it) => it.bind(Config).toConstantValue(hang()))).rights,
  'a read after dispose': async () => {
    const owner = await started();
    await owner.dispose();
    return editorIn(owner).rights;
  },
  'an undefined key': () => readSingleton(undefined as any),
  'a key that is none': () => wired().bindSingleton({} as any),
  'an undefined key in inject': () => loading(Object, { inject: [undefined] }),
  'an empty step': () => readSingleton(Config, 'limits..maxSize'),
  'the step __proto__': () => readSingleton(Config, '__proto__'),
  'a step that is no name': () => readSingleton(Config, [true] as any),
  'an inherited constructor': async () => read(await started(), Config, 'limits.constructor'),
  'a second binding': () => wired().bind(Config),
  'a binding after start': async () => (await started()).bindSingleton(Config),
  'a rebind after start': async () => (await started()).rebind(Config),
  'unbindAll after start': async () => (await started()).unbindAll(),
  'restore after start': async () => {
    const made = container((it) => (it.snapshot(), it.bindSingleton(Config).toData(Object)));
    (await started(made)).restore();
  },
  'a value in the place of a factory': () => loading({}),
  'a value in the place of a service factory': () =>
    container((it) => it.bindSingleton(Context).toService({})),
  'a class in the place of a factory': () => container((it) => it.bindSingleton(Context).toService(Editor)),
  'a factory whose configuration is missing': () => loading(() => loadConfig('', z.object({}))).start(),
  'a read of a key that has a namesake': () => read(wired(), singletonKey('Config')),
  'adopt of a shared service': () => {
    const parent = container((it) => it.bind(Editor).toSelf().inSingletonScope());
    parent.createChild().adopt(parent.get(Editor));
  },
  'adopt of a facade': async () => wired().adopt((await started()).get(Context)),
  'overrideField of a facade': async () => overrideField((await started()).get(Context), 'save', 1),
  'a failing factory': () => loading(() => Promise.reject(new Error('secret'))).start(),
  'a service that is no object': () =>
    container((it) => it.bindSingleton(Context).toService(() => 1)).start(),
  'an abort': () => loading(hang).start({ signal: AbortSignal.timeout(1) }),
  'an abort of several': () => wired().start({ signal: AbortSignal.abort() }),
  'an abort of none': () => new SingletonContainer().start({ signal: AbortSignal.abort() }),
  'dispose during start': () => {
    const made = wired();
    return Promise.all([made.start(), made.dispose()]);
  },
  'a promise in data': () => loading(() => ({ token: hang() })).start(),
  'an emitter in an override': () =>
    wired().createChild().override(Config, 'bus', { main: new EventTarget() }),
  'an unbound key in inject': () => loading(Object, { inject: [Context] }).start(),
  'an injected class with an unbound dependency': () => {
    @injectable()
    class Repo {
      constructor(@inject(Context) readonly context) {}
    }
    const made = loading(Object, { inject: [Repo] });
    made.bind(Repo).toSelf();
    return made.start();
  },
  'a cycle': () => {
    const made = container((it) => it.bindSingleton('Entry').toData(Object, { inject: [Config] }));
    made.bindSingleton(Config).toData(Object, { inject: [Context] });
    made.bindSingleton(Context).toData(Object, { inject: [Config] });
    return made.start();
  },
  'a cycle of ordinary bindings in inject': () => {
    const made = loading(Object, { inject: ['loop'] });
    made.bind('loop').toResolvedValue(Object, ['loop']);
    return made.start();
  },
  'a cycle through context.get': () =>
    container((it) => it.bind(Config).toDynamicValue(({ get }) => get(Config))).get(Config),
  "a factory's read of what it does not inject": async () => {
    const made = wired();
    made.bindSingleton('Cache').toData(() => readSingleton(Config));
    throw (await rejection(made.start())).cause;
  },
  'an override on a root': () => wired().override(Config, 'rights', 'owner'),
  'a rebind in a plain child': () => new Container({ parent: wired() }).bind(Config).toConstantValue(1),
  'a plain container below a child': () => new Container({ parent: wired().createChild() }),
  'a field that a subclass hides': () => {
    class Hiding extends Editor {
      override rights = 'owner';
    }
    return container((it) => it.bind(Hiding).toDynamicValue(() => new Hiding())).get(Hiding);
  },
  'overrideField of another field': () => overrideField<any, any>(new Editor(), 'right', 1),
  'overrideField of an object with no fields': () => overrideField<any, any>({}, 'rights', 1),
  'a second test container': () => [createTestContainer(), createTestContainer()],
  "a stub's missing member": () => stub<any>({}).save(),
};

test.each(Object.keys(cases))('%s', async (name) => {
  const error = await rejection((async () => cases[name]())());
  expect(error).toBeInstanceOf(SingletonError);
  expect(`${error.name} ${error.code}: ${error.message}`).toMatchSnapshot();
});

test("JavaScript's own kinds of error say what to do too", async () => {
  const made = container((it) =>
    it.bindSingleton(Context).toService(Object, { dispose: () => JSON.parse('{') }),
  );
  made.bindSingleton(Config).toData(() => new Date());
  await made.start();
  expect(() => made.get(Config).setTime(0)).toThrow(
    new TypeError('A singleton is read-only. Change a copy of it, or override it in a child container.'),
  );
  expect((await rejection(made.dispose())).message).toBe(
    "dispose() was called, but 1 of its services failed to close. The rest are closed; see this error's errors.",
  );
});
