import type { Container } from 'inversify';
import { SingletonContainer, stateOf } from '../container/singleton-container.js';
import { fault } from '../errors.js';
import { ambient } from '../scopes/active.js';

/**
 * Makes a child container that is the active scope until it is disposed. Its parent is `parent`, else the application
 * container, else an empty one.
 *
 * @example
 * beforeEach(() => void createTestContainer().override(FileConfiguration, 'rights', 'owner'));
 */
export function createTestContainer(parent?: Container): SingletonContainer {
  if (ambient.test) {
    throw fault(
      'TEST_CONTAINER_ACTIVE',
      'createTestContainer() was called',
      'another test container is active',
      'Await disposeTestContainer() in afterEach; in concurrent tests, use container.createChild().run(fn)',
    );
  }
  if (parent && typeof parent.isBound !== 'function') {
    const fix = 'Pass a container, or nothing for the application container';
    throw fault('NO_CONTAINER', 'createTestContainer() was called', 'not with a container', fix);
  }
  const container = new SingletonContainer({
    parent: parent ?? ambient.application?.face ?? new SingletonContainer(),
  });
  ambient.test = stateOf(container);
  return container;
}

/** Disposes the test container, if there is one. The Jest preset calls this after each test. */
export async function disposeTestContainer(): Promise<void> {
  await (ambient.test?.face as SingletonContainer | undefined)?.dispose();
}

function refuseEarlyContainer(): void {
  if (!ambient.test) return;
  throw fault(
    'TEST_CONTAINER_ACTIVE',
    'A test container was made before its test began',
    'it would be gone after one test, and the next would read the live singletons',
    'Make it in beforeEach or in the test, not in beforeAll',
  );
}

// For the Jest preset. jest.resetModules() loads the library again, each copy with a test container of its own.
const copies = ((globalThis as Record<symbol, object[]>)[Symbol.for('safer-singletons/test-hooks')] ??= []);
copies.push({ before: refuseEarlyContainer, after: disposeTestContainer });
