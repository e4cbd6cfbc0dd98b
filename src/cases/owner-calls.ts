import { byUrgency, isActive, isAhead, type NamedEpisode, rangeOf } from '../episodes/episode.js';
import { highestPriority } from '../episodes/priority.js';
import { DAY } from '../runtime/clock.js';
import { unique } from '../runtime/collections.js';
import type { ChatCall, DeliveryState, OwnerReason, Planned, Policy } from './call.js';
import {
  type Case,
  earliest,
  endOf,
  hasFinding,
  hasWorkOrder,
  isFindingOutdated,
  latest,
  OVER_AFTER_MS,
  quietCountsFrom,
} from './case.js';

/** What a case's owner is asked in its thread: how the work is going, and at the end what was found. */

/** The owner is not asked what was found if the case ended longer ago than this, even if someone acts on it. */
const WORTH_ASKING_MS = 3 * DAY;

function plan(
  { id, owner, later_by }: Case,
  { channels }: DeliveryState,
  at: number,
  reason: OwnerReason,
  about: NamedEpisode[],
): Planned<ChatCall> | undefined {
  const episodes = about.toSorted(byUrgency);
  const [place] = episodes.flatMap((episode) => channels.filter((one) => one.episodes.includes(episode)));
  if (!place || place.awaitsCard) return undefined;
  const priority = highestPriority(episodes);
  // Low priority mentions nobody, except in a check-back, which someone asked for.
  const people = reason === 'check-back' ? [owner, later_by] : priority === 'low' ? [] : [owner];
  const call: ChatCall = {
    audience: 'person',
    caseId: id,
    channel: place.channel,
    reason,
    priority,
    episodes: episodes.filter((episode) => place.episodes.includes(episode)),
    mentions: unique(people.filter((user) => user !== null)),
    isEscalated: false,
  };
  return { at, call };
}

/**
 * The check-back, if a date is set. Otherwise a follow-up, after AOS_FOLLOW_UP_AFTER in which an acknowledged episode
 * has been active throughout, with no post or action on the case. A forecast waits until half its time left has gone,
 * if that is longer.
 */
export function followUpCall(
  theCase: Case,
  episodes: NamedEpisode[],
  told: DeliveryState,
  { followUpAfterMs }: Policy,
): Planned<ChatCall> | undefined {
  const active = episodes.filter((one) => isActive(one) && one.shelf_id === null && one.priority !== 'low');
  const { touched_at, later_until, ended_at } = theCase;
  const lastWordAt = latest([touched_at, ...told.calls.map(({ at }) => at), ...episodes.map((one) => one.acked_at)]);
  const checkedBackAt = latest(told.calls.map(({ reason, at }) => (reason === 'check-back' ? at : null)));
  if (later_until !== null && ended_at === null && later_until > checkedBackAt) {
    const unshelved = episodes.filter(({ shelf_id }) => shelf_id === null);
    return plan(
      theCase,
      told,
      later_until,
      'check-back',
      unshelved.some(isActive) ? unshelved.filter(isActive) : unshelved,
    );
  }
  if (followUpAfterMs === null || active.some(({ acked_at }) => acked_at === null)) return undefined;
  const times = active.map((episode) => {
    // Count from the episode's announcement at the earliest, since a forecast may come and go within one case.
    const from = latest([lastWordAt, episode.announced_at]);
    const timeLeft = isAhead(episode) ? (rangeOf(episode)?.likely ?? from) - from : 0;
    return from + Math.max(followUpAfterMs, Math.round(timeLeft / 2));
  });
  return plan(theCase, told, earliest(times), 'follow-up', active);
}

/**
 * Asks the owner what was found, once, if an alert fired, a crossing came or work was ordered. It is due when the case
 * ends. A case that waits for a repair is asked after a quiet day, since the repair may be why it is quiet.
 */
export function questionCall(
  theCase: Case,
  episodes: NamedEpisode[],
  told: DeliveryState,
  now: number,
): Planned<ChatCall> | undefined {
  if (hasFinding(theCase) && !isFindingOutdated(theCase, episodes)) return undefined;
  const askedAt = latest(told.calls.map(({ reason, at }) => (reason === 'question' ? at : null)));
  if (askedAt > (theCase.found_at ?? -Infinity)) return undefined;
  if (theCase.ended_at === null && episodes.some(({ shelf_id }) => shelf_id !== null)) return undefined;
  if (now - (theCase.ended_at ?? now) > WORTH_ASKING_MS) return undefined;
  const happened = episodes.filter(({ kind, crossed_at }) => kind === 'alert' || crossed_at !== null);
  const at = Math.min(endOf(theCase, episodes), quietCountsFrom(theCase, episodes) + OVER_AFTER_MS);
  return plan(theCase, told, at, 'question', happened.length === 0 && hasWorkOrder(theCase) ? episodes : happened);
}
