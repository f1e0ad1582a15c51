// What the editor's singletons promise once they are live, on a real database.
import { afterEach, beforeEach, describe, expect, test } from '@jest/globals';
import type { SingletonContainer } from 'safer-singletons';
import { createContainer } from '../../src/editor/container.js';
import { Context } from '../../src/editor/context.js';
import { Database } from '../../src/editor/database.js';
import { Draft } from '../../src/editor/draft.js';
import { Editor } from '../../src/editor/editor.js';
import { Exporter } from '../../src/editor/exporter.js';
import { FileConfiguration } from '../../src/editor/file-configuration.js';
import { temporaryFolder } from './temporary-folder.js';

const folder = temporaryFolder();
let container: SingletonContainer;

beforeEach(async () => {
  folder.write('file.json', '{ "rights": "writer", "lastModificationDate": "2020-04-03" }');
  container = createContainer({ config: folder.path('file.json'), db: folder.path('file.db') });
  await container.start();
});
afterEach(() => container.dispose());

function savedText() {
  const database = new Database(folder.path('file.db'));
  const text = database.read();
  database.close();
  return text;
}

describe('the configuration', () => {
  test('is loaded once', () => {
    folder.write('file.json', '{ "rights": "owner" }');

    expect(container.get(Editor).rights).toBe('writer');
  });

  test('cannot be changed by those who read it', () => {
    expect(() => Object.assign(container.get(Editor), { rights: 'owner' })).toThrow(
      expect.objectContaining({ code: 'READ_ONLY' }),
    );
    expect(() => Object.assign(container.get(FileConfiguration), { rights: 'owner' })).toThrow(TypeError);
    expect(() => container.get(Exporter).lastModificationDate?.setUTCFullYear(1999)).toThrow(TypeError);
  });

  test('cannot be set up again', () => {
    expect(() => container.rebind(FileConfiguration).toConstantValue({ rights: 'owner' })).toThrow(
      expect.objectContaining({ code: 'SEALED' }),
    );
  });
});

describe('the context and the draft', () => {
  test('offer their own two members and nothing else', () => {
    expect(Object.keys(container.get(Context)).sort()).toEqual(['rollback', 'save']);
    expect(Object.keys(container.get(Draft)).sort()).toEqual(['stage', 'text']);
  });

  test('keep a staged edit from other programs until it is saved', () => {
    container.get(Draft).stage('Hello');
    expect(container.get(Draft).text).toBe('Hello');
    expect(savedText()).toBeUndefined();

    container.get(Context).save();
    expect(savedText()).toBe('Hello');
  });

  test('drop a staged edit on rollback, so that a later save does not store it', () => {
    container.get(Editor).edit('Old');
    container.get(Draft).stage('New');

    container.get(Context).rollback();
    container.get(Context).save();

    expect(container.get(Draft).text).toBe('Old');
    expect(savedText()).toBe('Old');
  });

  test('are back at the saved text after an edit that could not be saved', () => {
    container.get(Editor).edit('Old');

    expect(container.get(Editor).edit('half an emoji: \ud83d').saved).toBe(false);
    expect(container.get(Draft).text).toBe('Old');
  });
});
