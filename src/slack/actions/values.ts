import type { z } from 'zod';
import { UserError } from '../../runtime/errors.js';

export function staleButton(): UserError {
  return new UserError(
    'That button is out of date or not valid, so nothing was changed. /aos alerts shows the current state.',
  );
}

/** Parses a button's value or a form's metadata. Both have been through the person's client, and are not trusted. */
export function readValue<T>(schema: z.ZodType<T>, json: string | undefined): T {
  try {
    return schema.parse(JSON.parse(json ?? ''));
  } catch {
    throw staleButton();
  }
}
