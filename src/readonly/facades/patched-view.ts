import type { Members } from '../kinds.js';
import { bindMethod, isListed } from '../members.js';
import { View } from './view.js';

/** Shows a service or a test's double with some members overridden. All its other members stay live. */
export class PatchedView extends View {
  constructor(
    original: object,
    /** Has a key for each overridden member. */
    private readonly patched: ReadonlyMap<string | symbol, unknown>,
    private readonly readPatched: (name: string) => unknown,
    protected override readonly refuse: () => never,
  ) {
    super(original);
  }

  get(_: unknown, name: string | symbol): unknown {
    if (this.patched.has(name)) return this.readPatched(name as string);
    const member = (this.original as Members)[name];
    return name === 'constructor' ? member : bindMethod(member, this.original);
  }

  override has(_: unknown, name: string | symbol): boolean {
    return this.patched.has(name) || super.has(_, name);
  }

  override ownKeys(): (string | symbol)[] {
    return [...new Set([...super.ownKeys(), ...this.patched.keys()])];
  }

  protected override ownMember(name: string | symbol): PropertyDescriptor | undefined {
    const own = super.ownMember(name);
    return this.patched.has(name) ? { ...own, enumerable: isListed(this.original, name) } : own;
  }
}
