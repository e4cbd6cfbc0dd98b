import { isOpen, type NamedEpisode } from '../../episodes/episode.js';
import { type PartMatch, phrase, type Sentence } from './sentence.js';

/** Parses episodes' numbers, as in "3", "#3", "episode 3", "1,2", "1-3" and "1 to 3". */

export const MOST_IN_A_RANGE = 50;

export interface EpisodeNumbers {
  /** The numbers that were typed. Each must be an episode's, whereas a range may have gaps. */
  written: number[];
  /** `written` holds the two ends of a range. */
  isRange: boolean;
  /** A word such as "episode" came before the numbers. */
  isLabelled: boolean;
}

const LABEL = phrase(/episodes?|alerts?|alarms?|cases?|numbers?|#/);
const ONE = '#?\\d{1,9}';
const LIST = new RegExp(`^${ONE}([,&+]${ONE})*$`);
const RANGE = new RegExp(`^${ONE}(-|\\.\\.| to | through | thru )${ONE}$`);
const DASHED_RANGE = new RegExp(`^${ONE} - ${ONE}$`);

/** Whether the episode or its case is open. People may then be reading its card, so its number probably means it. */
export function isCurrent(episode: NamedEpisode): boolean {
  return isOpen(episode) || (episode.case_id !== null && episode.case_ended_at === null);
}

export function numbersAt(sentence: Sentence, at: number): PartMatch<EpisodeNumbers> | undefined {
  const start = LABEL(sentence, at)?.end ?? at;
  return sentence.longest(start, 3, (keys) => {
    // In "1 - 40 psi is normal" the dash sets off a note.
    const isRange = RANGE.test(keys) || (DASHED_RANGE.test(keys) && start + 2 === sentence.length);
    if (!isRange && !LIST.test(keys)) return undefined;
    return { written: Array.from(keys.matchAll(/\d+/g), Number), isRange, isLabelled: start > at };
  });
}
