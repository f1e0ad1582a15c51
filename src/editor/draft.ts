import { singletonKey } from 'safer-singletons';

/** The text of the shared file, as this process sees it. */
export interface Draft {
  /** The staged text, else the saved one, else `undefined`. */
  readonly text: string | undefined;
  /** Replaces the text, until the `Context` saves it or rolls it back. */
  stage(text: string): void;
}
export const Draft = singletonKey<Draft>('Draft');
