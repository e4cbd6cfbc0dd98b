import type { Actor } from '../../alarms/actions/episodes.js';
import type { Routing } from '../../alarms/routing.js';
import type { Inquiry } from '../../insight/node-state.js';
import { UserError } from '../../runtime/errors.js';
import type { Db } from '../../store/database.js';

/** The values of a submitted form, with the transaction in which to act on them. */
export interface FormEntries {
  trx: Db;
  routing: Routing;
  actor: Actor & Inquiry & { channel?: string };
  /** What was typed or chosen in an input, or '' if nothing was. Several choices are separated by commas. */
  entered(id: string): string;
}

/** An error to show in the form, under the input with the ID `input`. */
export class InputError extends UserError {
  constructor(
    readonly input: string,
    message: string,
  ) {
    super(message);
  }
}

/** Runs `read`. If it throws a UserError, the form shows the error under `input`. */
export function withErrorUnder<T>(input: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof UserError ? new InputError(input, error.message) : error;
  }
}
