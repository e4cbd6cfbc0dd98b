import { type History, isWaiting, type Moment } from './history.js';
import type { Episode } from './screen.js';

/** Since when some of a case's episodes have been unanswered. News, a change of tier and quiet spells do not move it. */
interface Unanswered {
  /** The episodes that surely count as unanswered. One with `isPassedOver` may or may not. */
  episodes: Episode[];
  /** Every time from which the bot may be counting, earliest first. Empty if nothing is waiting. */
  times: number[];
}

export function unanswered(history: History, episodes: Episode[]): Unanswered {
  const waiting = episodes.filter(isWaiting);
  const sure = waiting.filter((episode) => !history.of(episode).isPassedOver);
  const sinceOf = (episode: Episode): Moment => history.of(episode).waiting as Moment;
  const latest = Math.min(...sure.map((episode) => sinceOf(episode).to));
  const times = waiting.flatMap((episode) => [sinceOf(episode).from, sinceOf(episode).to]).filter((at) => at <= latest);
  return { episodes: sure, times: [...new Set(times)].sort((a, b) => a - b) };
}
