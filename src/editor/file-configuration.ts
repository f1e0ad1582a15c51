import { decoratorFor, singletonKey } from 'safer-singletons';

export type Rights = 'owner' | 'writer' | 'reader';

/** What is known of the shared file. A type and a key of one name: there is no constructor and no `shared`. */
export interface FileConfiguration {
  rights: Rights;
  lastModificationDate?: Date;
}
export const FileConfiguration = singletonKey<FileConfiguration>('FileConfiguration');

/** `@FileConfig('rights')` is short for `@fromSingleton(FileConfiguration, 'rights')`. */
export const FileConfig = decoratorFor(FileConfiguration);
