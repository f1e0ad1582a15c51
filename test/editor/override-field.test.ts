// The quickest way to test a class: make it with `new` and override its fields. No container is involved.
import { describe, expect, jest, test } from '@jest/globals';
import { overrideField, stub } from 'safer-singletons/testing';
import type { Context } from '../../src/editor/context.js';
import type { Draft } from '../../src/editor/draft.js';
import { Editor } from '../../src/editor/editor.js';
import { Exporter } from '../../src/editor/exporter.js';
import { NavigationBar } from '../../src/editor/navigation-bar.js';

describe('the editor', () => {
  test.each(['owner', 'writer'] as const)('stages and saves the edit of the %s', (rights) => {
    const stage = jest.fn();
    const save = jest.fn();
    const editor = new Editor();
    overrideField(editor, 'rights', rights);
    overrideField(editor, 'draft', stub<Draft>({ stage }));
    overrideField(editor, 'context', stub<Context>({ save }));

    expect(editor.edit('Hello')).toEqual({ saved: true });
    expect(stage).toHaveBeenCalledWith('Hello');
    expect(save).toHaveBeenCalledTimes(1);
  });

  test('gives a reader an alert, without reaching for the draft or the context', () => {
    const editor = new Editor();
    overrideField(editor, 'rights', 'reader');

    expect(editor.edit('Hello')).toEqual({
      saved: false,
      alert: 'A reader cannot edit this file; that takes owner or writer rights.',
    });
  });

  test('rolls back and says so when the save throws', () => {
    const context = {
      save: jest.fn(() => {
        throw new Error('The disk is full.');
      }),
      rollback: jest.fn(),
    };
    const editor = new Editor();
    overrideField(editor, 'rights', 'owner');
    overrideField(editor, 'draft', stub<Draft>({ stage: jest.fn() }));
    overrideField(editor, 'context', context);

    expect(editor.edit('Hello')).toEqual({
      saved: false,
      alert: 'The edit was not saved and has been rolled back. The disk is full.',
    });
    expect(context.rollback).toHaveBeenCalledTimes(1);
  });
});

describe('the navigation bar', () => {
  test.each(['owner', 'writer', 'reader'] as const)('shows the rights of the %s', (rights) => {
    const bar = new NavigationBar();
    overrideField(bar, 'rights', rights);

    expect(bar.render()).toBe(`Shared file [${rights}]`);
  });
});

describe('the exporter', () => {
  test('gives the text, and the date in ISO form', () => {
    const exporter = new Exporter();
    overrideField(exporter, 'text', 'Hello');
    overrideField(exporter, 'lastModificationDate', new Date(Date.UTC(2020, 3, 3)));

    expect(JSON.parse(exporter.render())).toEqual({
      text: 'Hello',
      lastModificationDate: '2020-04-03T00:00:00.000Z',
    });
  });

  test('gives null for what is not known', () => {
    const exporter = new Exporter();
    overrideField(exporter, 'text', undefined);
    overrideField(exporter, 'lastModificationDate', undefined);

    expect(JSON.parse(exporter.render())).toEqual({ text: null, lastModificationDate: null });
  });
});
