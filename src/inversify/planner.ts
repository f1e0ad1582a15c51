import type { PluginApi } from '@inversifyjs/plugin';
import { Container } from 'inversify';
import type { Dependency } from './dependency.js';
import { IS_PLUGIN } from './internals.js';

/** Has inversify plan a dependency, without building anything. The container must have no cached plan for it. */
export type Planner = (dependency: Dependency) => void;

const PLANNED = Symbol('planned');

/**
 * Before 8.3, inversify plans only as the first half of a `get`. It tells its plugins between the two halves, so a plugin
 * of ours ends the `get` there. Plugins that are registered after this call do not hear of the plan.
 */
export function plannerOf(container: Container): Planner {
  // A count, because another plugin may call `get` when it hears of a plan.
  let underWay = 0;

  class StopAfterPlan {
    readonly [IS_PLUGIN] = true;

    load(api: PluginApi): void {
      api.onPlan(() => {
        if (underWay > 0) throw PLANNED;
      });
    }
  }
  Container.prototype.register.call(container, StopAfterPlan);

  return ({ key, name, tags, many, chained, optional }) => {
    const [tag] = [...tags].map(([key, value]) => ({ key, value }));
    underWay++;
    try {
      const options = { name, tag, chained, optional };
      (many ? Container.prototype.getAll : Container.prototype.get).call(container, key, options as never);
    } catch (error) {
      if (error !== PLANNED) throw error;
    } finally {
      underWay--;
    }
  };
}
