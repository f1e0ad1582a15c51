// The real program that the model describes.
import { inject, injectable } from 'inversify';
import { bootstrap, fromSingleton, readSingleton, SingletonContainer, singletonKey } from 'safer-singletons';
import { DEPENDENCIES, LIVE_CONFIG } from './model.js';

export const [Config, Context, Mode, User] = ['Config', 'Context', 'Mode', 'User'].map((name) =>
  singletonKey<any>(name),
);

@injectable()
export class Reader {
  @fromSingleton(Config) declare readonly whole;
  @fromSingleton(Config, 'rights') declare readonly rights;
  @fromSingleton(Config, 'limits') declare readonly limits;
  @fromSingleton(Config, 'limits.max') declare readonly max;
  @fromSingleton(Context, 'name') declare readonly context;
  @fromSingleton(Mode) declare readonly mode;
  @fromSingleton(User) declare readonly user;
}

/** The model's name for what each field of Reader reads. */
export const PARTS = {
  whole: '',
  rights: 'rights',
  limits: 'limits',
  max: 'limits.max',
  context: 'context',
  mode: 'mode',
  user: 'user',
};

// Each service's `seen` lists the values of its dependencies, in the model's order, and `uses` the services that it holds.

export const built: any[] = [];
export const closed: any[] = [];

@injectable()
class Repo {
  constructor(@inject(Context) readonly context) {}
  seen = () => [this.context.name];
}

@injectable()
class Quota {
  @fromSingleton(Config, 'limits.max') declare readonly max;
  seen = () => [this.max];
}

@injectable()
class Banner {
  @fromSingleton(Config, 'rights') declare readonly rights;
  captured = this.rights;
  seen = () => [this.captured];
}

@injectable()
class Api {
  @inject('Quota') declare quota;
  constructor(@inject('Repo') readonly repo) {}
  seen = () => [...this.repo.seen(), ...this.quota.seen()];
  get uses() {
    return [this.repo, this.quota];
  }
}

@injectable()
class Checkout {
  uses: any[];
  constructor(@inject('Visit') visit, @inject('Repo') repo) {
    this.uses = [visit, repo];
    built.push(this);
  }
  seen = () => this.uses.flatMap((each) => each.seen());
}

function bindScoped(root: SingletonContainer) {
  const dispose = (service) => void closed.push(service);
  const create = (...values) => built[built.push({ seen: () => values }) - 1];
  root.bindScoped(User).toInput();
  root.bindScoped('Cart').toService(create, { dispose });
  root.bindScoped('Offer').toService(async (mode) => create(mode), { inject: [Mode], dispose });
  root.bindScoped('Visit').toService(create, { inject: [User, Config], dispose });
  root.bindScoped('Checkout').to(Checkout, { dispose });
}

export async function bootstrapSystem() {
  const root = new SingletonContainer();
  root.bindSingleton(Config).toData(() => LIVE_CONFIG);
  root.bindSingleton(Context).toService(() => ({ name: 'live', save() {} }));
  root.bind(Mode).toConstantValue('live');
  root.bind(Reader).toSelf();
  for (const type of [Repo, Quota, Banner, Api]) root.bind(type.name).to(type).inSingletonScope();

  const dynamic = (name, make) => root.bind(name).toDynamicValue(make).inSingletonScope();
  dynamic('Clock', () => ({ seen: () => [] }));
  dynamic('Audit', ({ get }) => {
    const mode = get(Mode);
    return { seen: () => [mode] };
  });
  dynamic('Reporter', async ({ getAsync }) => {
    const audit = await getAsync('Audit');
    const rights = readSingleton(Config, 'rights');
    return { seen: () => [...audit.seen(), rights], uses: [audit] };
  });
  for (const name of Object.keys(DEPENDENCIES)) {
    root.onActivation(name, (_, service) => (built.push(service), service));
    root.onDeactivation(name, (service) => void closed.push(service));
  }
  bindScoped(root);
  return bootstrap(root);
}
