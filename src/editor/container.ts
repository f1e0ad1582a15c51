import { SingletonContainer } from 'safer-singletons';
import { loadConfig } from 'safer-singletons/config';
import type { Sources } from './arguments.js';
import { configurationSchema } from './configuration-schema.js';
import { Editor } from './editor.js';
import { Exporter } from './exporter.js';
import { FileConfiguration } from './file-configuration.js';
import { bindPersistence } from './persistence.js';

/** The editor's one set-up. Nothing is loaded or opened until the container starts, and then it is sealed. */
export function createContainer({ config, db }: Sources): SingletonContainer {
  const container = new SingletonContainer();
  container
    .bindSingleton(FileConfiguration)
    .toData(() =>
      config === undefined ? configurationSchema.parse({}) : loadConfig(config, configurationSchema),
    );
  bindPersistence(container, db);
  container.bind(Editor).toSelf();
  container.bind(Exporter).toSelf();
  return container;
}
