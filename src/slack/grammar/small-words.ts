import { type Part, phrase, type Sentence } from './sentence.js';

/** The words that join a command's parts, or only soften it. */

export const AND = phrase(/and|&|\+|plus|also|and also|as well as/);
export const EXCEPT = phrase(
  /except( for)?|excluding|excl|but( not)?|(and )?not|apart from|other than|without|w\/o|minus/,
);
export const EVERYTHING = phrase(/\*|all|everything|(all |every )(machine|asset|node)s?|(the )?(whole |entire )?plant/);
/** As in "vibration on Pump B". */
export const ON = phrase(/(on|of|in|at)( the)?/);
export const POLITE = phrase(/please|pls|plz|thanks|thank you|thx|now|right now|for now/);
export const FILLER = phrase(/the|on|of|for|from|to|about|both|alerts?|alarms?|notifications?|case/);

/** The position after any run of words from `at` that these parts match. */
export function skip(sentence: Sentence, at: number, ...parts: Part<unknown>[]): number {
  const end = parts.map((part) => part(sentence, at)?.end).find((own) => own !== undefined);
  return end === undefined ? at : skip(sentence, end, ...parts);
}
