import { FileConfig, type Rights } from './file-configuration.js';

/** Shows the user's rights. No container knows this class: it is made by a plain `new`, as a framework would. */
export class NavigationBar {
  @FileConfig('rights') declare readonly rights: Rights;

  render(): string {
    return `Shared file [${this.rights}]`;
  }
}
