import type { Rule } from './plant.js';
import type { Reason } from './words.js';

/** A reason for the bot to interrupt people about one rule on one machine, from the manual's table of interruptions. */
export interface Cause {
  asset: string;
  rule: Rule;
  reason: Reason;
  /** The name of the check that fails if people are not told. Undefined if the bot may either post or stay quiet. */
  unlessTold?: string;
  /** The cause arises as time passes, so its post does not count towards the limit for one sync's news. */
  isByClock?: boolean;
}
