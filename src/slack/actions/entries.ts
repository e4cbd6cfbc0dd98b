import type { Actor } from '../../alarms/actions/episodes.js';
import type { Routing } from '../../alarms/routing.js';
import type { Inquiry } from '../../insight/node-state.js';
import { UserError } from '../../runtime/errors.js';
import type { Db } from '../../store/database.js';

/** A form as it was submitted, in the transaction that acts on it. */
export interface Entries {
  trx: Db;
  routing: Routing;
  actor: Actor & Inquiry & { channel?: string };
  /** What was typed or chosen in an input; empty for nothing. Several choices have commas between them. */
  entered(id: string): string;
}

export class InputError extends UserError {
  constructor(
    readonly input: string,
    message: string,
  ) {
    super(message);
  }
}

/** Has a refusal shown under that input. */
export function inInput<T>(input: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof UserError ? new InputError(input, error.message) : error;
  }
}
