import { spellTime } from './timeline.js';

/** The eight promises, in the manual's order. */
const PROMISES = [
  'Evidence belongs to its source',
  'Only evidence clears',
  'An acknowledgement covers what the person saw',
  'Green means normal',
  'Every record served is stored',
  'Silence is explicit and narrow',
  'When the bot cannot vouch, it says so',
  'Quiet otherwise',
] as const;

export interface Violation {
  /** From 1 to 8. */
  promise: number;
  /**
   * The check's name. It is the same for every violation of one kind, so that shrinking can look for the same failure.
   */
  check: string;
  detail: string;
  at: number;
}

export function describe({ promise, check, detail, at }: Violation): string {
  return `at ${spellTime(at)}, "${PROMISES[promise - 1]}" is broken: ${check}: ${detail}`;
}
