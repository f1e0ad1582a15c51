import { injectable } from 'inversify';
import { fromSingleton } from 'safer-singletons';
import { Draft } from './draft.js';
import { FileConfig } from './file-configuration.js';
import { postJson } from './post.js';

/** Gives the text and its last modification date to other programs. */
@injectable()
export class Exporter {
  @FileConfig('lastModificationDate') declare readonly lastModificationDate: Date | undefined;
  @fromSingleton(Draft, 'text') declare readonly text: string | undefined;

  render(): string {
    const lastModificationDate = this.lastModificationDate?.toISOString() ?? null;
    return JSON.stringify({ lastModificationDate, text: this.text ?? null }, null, 2);
  }

  /** Posts the export to an API, and returns what was sent. */
  async send(url: URL): Promise<string> {
    const json = this.render();
    await postJson(url, json);
    return json;
  }
}
