// Testing through the application's own bindings. The parent is never started, so no test can reach a real
// configuration or database: a singleton that a test forgets to override throws.
import { afterEach, describe, expect, jest, test } from '@jest/globals';
import { createTestContainer, disposeTestContainer, stub } from 'safer-singletons/testing';
import { createContainer } from '../../src/editor/container.js';
import { Context } from '../../src/editor/context.js';
import { Draft } from '../../src/editor/draft.js';
import { Editor } from '../../src/editor/editor.js';
import { FileConfiguration } from '../../src/editor/file-configuration.js';
import { NavigationBar } from '../../src/editor/navigation-bar.js';

const application = createContainer({ db: 'never-opened.db' });

test('every field of the editor has a binding', () => {
  expect(() => application.verify(NavigationBar)).not.toThrow();
});

describe('in a child container', () => {
  test.each([
    { rights: 'owner', saved: true },
    { rights: 'writer', saved: true },
    { rights: 'reader', saved: false },
  ] as const)('the edit of the $rights is saved: $saved', ({ rights, saved }) => {
    const save = jest.fn();
    const child = application.createChild();
    child.override(FileConfiguration, 'rights', rights);
    child.override(Draft, stub<Draft>({ stage: jest.fn() }));
    child.override(Context, stub<Context>({ save }));

    expect(child.get(Editor).edit('Hello').saved).toBe(saved);
    expect(save).toHaveBeenCalledTimes(saved ? 1 : 0);
  });

  test('a context whose save throws is rolled back', () => {
    const context = {
      save: jest.fn(() => {
        throw new Error('The disk is full.');
      }),
      rollback: jest.fn(),
    };
    const child = application.createChild();
    child.override(FileConfiguration, 'rights', 'writer');
    child.override(Draft, stub<Draft>({ stage: jest.fn() }));
    child.rebind(Context).toConstantValue(context);

    expect(child.get(Editor).edit('Hello')).toEqual({
      saved: false,
      alert: expect.stringContaining('rolled back'),
    });
    expect(context.rollback).toHaveBeenCalledTimes(1);
  });

  test('an override reaches neither a sibling nor the parent', () => {
    const owner = application.createChild().override(FileConfiguration, 'rights', 'owner');
    const reader = application.createChild().override(FileConfiguration, 'rights', 'reader');

    expect(owner.get(Editor).canEdit).toBe(true);
    expect(reader.get(Editor).canEdit).toBe(false);
    expect(() => application.get(Editor).canEdit).toThrow(expect.objectContaining({ code: 'NOT_STARTED' }));
  });
});

describe('an object made by a plain new', () => {
  afterEach(disposeTestContainer);

  test('reads the child that runs it', () => {
    const child = application.createChild().override(FileConfiguration, 'rights', 'writer');

    expect(child.run(() => new NavigationBar().render())).toBe('Shared file [writer]');
  });

  test('reads the test container', () => {
    createTestContainer(application).override(FileConfiguration, 'rights', 'owner');

    expect(new NavigationBar().render()).toBe('Shared file [owner]');
  });
});
