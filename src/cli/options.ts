import { errorText, UserError } from '../runtime/errors.js';
import type { Reader } from '../settings/values.js';

/** Reads a flag's value as a setting is read. A refusal starts with `lead`, which names the flag. */
export function readOption<T>(lead: string, reader: Reader<T>, text: string): T {
  try {
    return reader(text);
  } catch (error) {
    throw new UserError(`${lead} ${errorText(error)}`);
  }
}
