import { byUrgency, isActive, isAhead, type NamedEpisode, rangeOf } from '../episodes/episode.js';
import { highestPriority } from '../episodes/priority.js';
import { DAY } from '../runtime/clock.js';
import { unique } from '../runtime/collections.js';
import {
  type Call,
  type CaseChannel,
  type ChatCall,
  type DeliveredCall,
  isReminder,
  type NewsReason,
  type Planned,
  type Policy,
  type Withheld,
  whyQuiet,
} from './call.js';
import { type Case, earliest, unanswered, unansweredSince } from './case.js';

/** What is posted in a channel about a case: news at once, and then reminders for as long as nobody answers. */

/** The wait between reminders starts at AOS_REMIND_AFTER and doubles each time, up to this. */
const LONGEST_DOUBLING_MS = DAY;
/** A forecast's reminder waits at least this share of its time left: 3½ days for a two-week warning. */
const SHARE_OF_TIME_LEFT = 1 / 4;
/** The wait is divided by this for an episode of high priority. */
const HIGH_PRIORITY_SOONER = 3;

/**
 * The episodes that are news to a channel, each with its reason. An episode is news until one of the `delivered` calls
 * has shown its current round.
 */
export function untoldNews(episodes: NamedEpisode[], delivered: DeliveredCall[]): Map<NamedEpisode, NewsReason> {
  // The highest round counts, not the latest call's, since calls are out of order if the clock has gone back.
  const toldRounds = new Map(delivered.flatMap(({ rounds }) => rounds).sort(([, a], [, b]) => a - b));
  const news = new Map<NamedEpisode, NewsReason>();
  for (const episode of episodes.filter(({ acked_at, shelf_id }) => acked_at === null && shelf_id === null)) {
    const { id, round, is_repeat, raised_for } = episode;
    const toldRound = toldRounds.get(id);
    // A beginning or a crossing is posted even if the episode has since ended. Other news is dropped when it ends.
    const isStillSo = isActive(episode) || raised_for === 'came true';
    if (toldRound === undefined && !is_repeat) news.set(episode, raised_for ?? 'begins');
    else if (raised_for !== null && round > (toldRound ?? 0) && isStillSo) news.set(episode, raised_for);
  }
  return news;
}

/** The wait from `from` to the next reminder, when `count` reminders have been sent. */
function reminderWait(active: NamedEpisode[], from: number, count: number, { remindAfterMs }: Policy): number {
  const doubled = Math.min(remindAfterMs * 2 ** count, Math.max(LONGEST_DOUBLING_MS, remindAfterMs));
  const waits = active.map((episode) => {
    const left = isAhead(episode) ? (rangeOf(episode)?.soonest ?? from) - from : 0;
    return Math.max(doubled, left * SHARE_OF_TIME_LEFT) / (episode.priority === 'high' ? HIGH_PRIORITY_SOONER : 1);
  });
  return Math.round(earliest(waits));
}

/**
 * When the next reminder is due. `calls` are those delivered since `since`. News does not postpone a reminder, but news
 * that is posted when one is already due replaces it.
 */
function reminderTime(active: NamedEpisode[], since: number, calls: DeliveredCall[], policy: Policy): number {
  const reminders = calls.filter(({ reason }) => isReminder(reason));
  const last = reminders.at(-1)?.at ?? since;
  const due = last + reminderWait(active, last, reminders.length, policy);
  const newsAt = calls.findLast(({ at }) => at > last)?.at;
  if (newsAt === undefined) return due;
  // However far the reminders have backed off, fresh news gets its reminder after the first, shortest wait.
  const afterNews = newsAt + reminderWait(active, newsAt, 0, policy);
  return newsAt >= due ? afterNews : Math.min(due, afterNews);
}

/** Why a call mentions nobody, or cannot mention whoever is on shift. Undefined if there is nothing to explain. */
export function whyNoMention(
  { channel, mentionsFor }: CaseChannel,
  { episodes, priority }: Call,
): Withheld | undefined {
  const { notify, escalate, lacksShift } = mentionsFor(episodes);
  if (lacksShift) return { what: 'mention', channel, reason: 'nobody on shift' };
  if (notify.length + escalate.length > 0) return undefined;
  return { what: 'mention', channel, reason: priority === 'low' ? 'low priority' : 'no subscription' };
}

/**
 * The next post in one channel: the card, else news, else a reminder. `delivered` are the channel's earlier calls.
 * The `escalate` people are mentioned from when the first reminder is due, or from the subscription's `after`, and on
 * every post from then on. Low priority gets no reminders.
 */
export function channelCall(
  theCase: Case,
  { channel, episodes, awaitsCard, mentionsFor }: CaseChannel,
  delivered: DeliveredCall[],
  policy: Policy,
  now: number,
): Planned<ChatCall> | Withheld {
  const waiting = unanswered(episodes).sort(byUrgency);
  const reminded = waiting.filter(({ priority }) => priority !== 'low');
  const [active, since] = [reminded.filter(isActive), unansweredSince(reminded)];
  const calls = delivered.filter(({ at }) => at >= since);
  const { escalate, escalateAfterMs } = mentionsFor(active);
  const escalateAt =
    escalate.length > 0 ? since + (escalateAfterMs ?? reminderWait(active, since, 0, policy)) : Infinity;
  const planned = (at: number, reason: ChatCall['reason'], about: NamedEpisode[]): Planned<ChatCall> => {
    const isEscalated = Math.max(at, now) >= escalateAt;
    const call: ChatCall = {
      audience: 'channel',
      caseId: theCase.id,
      channel,
      reason: isEscalated && reason === 'reminder' ? 'escalation' : reason,
      priority: highestPriority(about),
      episodes: unique([...about, ...waiting]),
      mentions: unique([...mentionsFor(about).notify, ...(isEscalated ? escalate : [])]),
      isEscalated,
    };
    return { at, call };
  };

  if (awaitsCard) return planned(now, 'begins', episodes.toSorted(byUrgency));
  const news = untoldNews(episodes, delivered);
  const untold = [...news.keys()].sort(byUrgency);
  if (untold[0]) return planned(now, news.get(untold[0]) as NewsReason, untold);
  if (active.length === 0)
    return { what: 'post', channel, reason: waiting.some(isActive) ? 'low priority' : whyQuiet(episodes) };
  const hasEscalated = calls.some(({ isEscalated }) => isEscalated);
  const remindAt = reminderTime(active, since, calls, policy);
  return planned(hasEscalated ? remindAt : Math.min(remindAt, escalateAt), 'reminder', active);
}
