import { errorText, UserError } from '../runtime/errors.js';
import type { ValueParser } from '../settings/values.js';

/** Parses a flag's value with a setting's parser. An error message starts with `prefix`, which names the flag. */
export function readOption<T>(prefix: string, parser: ValueParser<T>, text: string): T {
  try {
    return parser(text);
  } catch (error) {
    throw new UserError(`${prefix} ${errorText(error)}`);
  }
}
