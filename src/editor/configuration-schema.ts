import { z } from 'zod';
import type { FileConfiguration } from './file-configuration.js';
import { toInstant } from './instant.js';

const RIGHTS_EXPECTED = 'must be owner, writer or reader';

const rights = z
  .string(RIGHTS_EXPECTED)
  .trim()
  .toLowerCase()
  .pipe(z.enum(['owner', 'writer', 'reader'], RIGHTS_EXPECTED));

const instant = z.unknown().transform((value, context) => {
  if (value === null) return undefined;
  const result = toInstant(value);
  if ('instant' in result) return result.instant;
  context.addIssue(result.fault);
  return z.NEVER;
});

/** Strict, because a dropped `Rights` or `role` would quietly turn an owner into a reader. */
export const configurationSchema: z.ZodType<FileConfiguration> = z.strictObject(
  { rights: rights.default('reader'), lastModificationDate: instant.optional() },
  {
    error: (issue) =>
      issue.code === 'unrecognized_keys'
        ? `unknown key ${issue.keys.map((key) => JSON.stringify(key)).join(', ')}; the keys are rights and lastModificationDate`
        : 'must be an object with the keys rights and lastModificationDate',
  },
);
