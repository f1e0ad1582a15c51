import type { SingletonContainer } from 'safer-singletons';
import type { Action } from './arguments.js';
import { Draft } from './draft.js';
import { Editor } from './editor.js';
import { Exporter } from './exporter.js';
import { NavigationBar } from './navigation-bar.js';

/** Carries out an action with the objects of a started container, and returns what to print. */
export async function perform(action: Action, container: SingletonContainer): Promise<string> {
  switch (action.name) {
    case 'show':
      return `${new NavigationBar().render()}\n${container.get(Draft).text ?? '(nothing has been saved yet)'}`;
    case 'edit': {
      const result = container.get(Editor).edit(action.text);
      if (!result.saved) throw new Error(result.alert);
      return 'Saved.';
    }
    case 'export': {
      const exporter = container.get(Exporter);
      return action.to ? exporter.send(action.to) : exporter.render();
    }
  }
}
