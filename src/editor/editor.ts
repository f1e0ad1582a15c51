import { injectable } from 'inversify';
import { fromSingleton } from 'safer-singletons';
import { type Context, ViewContext } from './context.js';
import { Draft } from './draft.js';
import { FileConfiguration, type Rights } from './file-configuration.js';

export type EditResult = { saved: true } | { saved: false; alert: string };

/** Changes the shared file, for those who have the right to. */
@injectable()
export class Editor {
  @fromSingleton(FileConfiguration, 'rights') declare readonly rights: Rights;
  @fromSingleton(Draft) declare readonly draft: Draft;
  @ViewContext declare readonly context: Context;

  get canEdit(): boolean {
    return this.rights === 'owner' || this.rights === 'writer';
  }

  edit(text: string): EditResult {
    if (!this.canEdit) {
      return { saved: false, alert: 'A reader cannot edit this file; that takes owner or writer rights.' };
    }
    this.draft.stage(text);
    try {
      this.context.save();
      return { saved: true };
    } catch (error) {
      this.context.rollback();
      return {
        saved: false,
        alert: `The edit was not saved and has been rolled back. ${(error as Error).message}`,
      };
    }
  }
}
