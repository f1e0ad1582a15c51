// The application that every contender serves requests from.

export interface Session {
  user: { id: number };
}

export interface Part {
  readonly name: string;
  /** The names of what its constructor takes. */
  readonly needs: string[];
  /** It takes the session, so each request builds its own. */
  readonly isPerRequest: boolean;
}

/** Five layers of singleton-scoped services, each injecting three of the layer below, and a controller's five. */
export function layers(count: number, perRequest: number) {
  const width = count / 5;
  const nameAt = (layer: number, place: number) => `service${layer}_${place % width}`;
  const services = Array.from({ length: count }, (_, index): Part => {
    const [layer, place] = [Math.floor(index / width), index % width];
    const below = layer ? [0, 1, 2].map((offset) => nameAt(layer - 1, place * 3 + offset)) : [];
    const isPerRequest = layer === 4 && place < perRequest;
    return { name: nameAt(layer, place), needs: isPerRequest ? [...below, 'session'] : below, isPerRequest };
  });
  return { services, controllerNeeds: [0, 1, 2, 3, 4].map((place) => nameAt(4, place)) };
}

/** A class of its own for each service, as in a real application. */
export const serviceClass = () =>
  class {
    readonly parts: unknown[];
    constructor(...parts: unknown[]) {
      this.parts = parts;
    }
  };

/** Serves requests one after the other, each with a session of its own, and checks that each saw it. */
export const serving = (request: (session: Session) => Promise<number>) => ({
  units: 200,
  async op() {
    for (let id = 0; id < 200; id++) if ((await request({ user: { id } })) !== id) return NaN;
    return 7;
  },
});
