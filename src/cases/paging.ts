import { byUrgency, isActive, isAhead, type NamedEpisode, rangeOf } from '../episodes/episode.js';
import { highestPriority } from '../episodes/priority.js';
import { DAY, HOUR, SECOND } from '../runtime/clock.js';
import { unique } from '../runtime/collections.js';
import {
  type DeliveryState,
  type PageReason,
  type PagerCall,
  type Planned,
  type Policy,
  type Withheld,
  whyQuiet,
} from './call.js';
import { byCase, type Case, earliest, latest, unacknowledged, unanswered, unansweredSince } from './case.js';
import { untoldNews } from './channel-calls.js';
import { timeLeft } from './news.js';

/** When a case is paged, and when its page stops ringing. */

/** A page rings for this long after its alarm clears: the alarm may be back in minutes, and nobody has seen it. */
const RINGS_ON_MS = HOUR;
/** A forecast is paged only once its soonest crossing is this near. */
const FORECAST_PAGES_WITHIN_MS = DAY;
/** How long a post gets to succeed, before an earlier failure in its channel is treated as a Slack outage. */
export const TIME_TO_POST_MS = 3 * SECOND;

/**
 * Until when an unanswered episode keeps a page ringing. The time counts from when the bot learnt of its end, or from
 * the end itself if the episode was already over when it was announced.
 */
function ringsUntil(episode: NamedEpisode): number {
  if (isActive(episode)) return Infinity;
  return earliest([episode.inactive_since ?? 0, episode.was_past ? episode.cleared_at : null]) + RINGS_ON_MS;
}

/**
 * The unanswered episodes, and unacknowledged ones that have only just ended. Acknowledging some other message in the
 * case does not stop the page for those.
 */
function awaitingAnswer(episodes: NamedEpisode[], now: number): NamedEpisode[] {
  return unique([...unanswered(episodes), ...unacknowledged(episodes).filter((one) => ringsUntil(one) > now)]);
}

/** From when an episode is worth waking someone for. Infinity if it never is. */
function pageableFrom(episode: NamedEpisode, now: number): number {
  if (isAhead(episode)) {
    const isNear = timeLeft(episode, now) <= FORECAST_PAGES_WITHIN_MS;
    return isNear ? now : (rangeOf(episode)?.soonest ?? Infinity) - FORECAST_PAGES_WITHIN_MS;
  }
  const hasHappened = episode.kind === 'alert' || isActive(episode) || episode.crossed_at !== null;
  return hasHappened && ringsUntil(episode) > now ? now : Infinity;
}

/**
 * The active episodes whose news has reached none of their channels, each with the time since when all of those
 * channels have been failing. Low priority is left out.
 */
function unreached({ channels, calls }: DeliveryState): Map<NamedEpisode, number> {
  const since = new Map<NamedEpisode, number>();
  for (const { channel, episodes, failingSince } of channels) {
    const delivered = calls.filter((call) => call.audience === 'channel' && call.channel === channel);
    const news = untoldNews(episodes, delivered);
    for (const episode of episodes.filter((one) => isActive(one) && one.priority !== 'low')) {
      const here = news.has(episode) ? (failingSince ?? Infinity) : Infinity;
      since.set(episode, Math.max(here, since.get(episode) ?? here));
    }
  }
  return new Map([...since].filter(([, at]) => at < Infinity));
}

function whyUnpaged(episodes: NamedEpisode[], waiting: NamedEpisode[]): Withheld['reason'] {
  const quiet = whyQuiet(episodes);
  const isBelowHigh = waiting.some(isActive) || (quiet === 'answered' && highestPriority(episodes) !== 'high');
  return isBelowHigh ? 'not high priority' : quiet;
}

/**
 * A case is paged when an episode of high priority is unanswered for `pageAfterMs`, or when news of high or medium
 * priority cannot reach Slack for `fallbackAfterMs`. While a page is ringing, further news is added to that page.
 */
export function pagerCall(
  theCase: Case,
  episodes: NamedEpisode[],
  told: DeliveryState,
  { paging }: Policy,
  now: number,
): Planned<PagerCall> | Withheld | undefined {
  if (!paging) return { what: 'page', reason: 'no pager' };
  const waiting = awaitingAnswer(episodes, now);
  const high = waiting.filter(({ priority }) => priority === 'high');
  const unansweredAt = Math.max(
    unansweredSince(high) + paging.pageAfterMs,
    earliest(high.map((episode) => pageableFrom(episode, now))),
  );
  const undelivered = unreached(told);
  const slackDownAt = earliest(
    [...undelivered].map(([episode, since]) =>
      latest([since + paging.fallbackAfterMs, (episode.raised_at ?? 0) + TIME_TO_POST_MS, pageableFrom(episode, now)]),
    ),
  );
  const wanted = unique([...high, ...(slackDownAt <= now ? undelivered.keys() : [])]).sort(byUrgency);
  const planned = (at: number, reason: PageReason, about: NamedEpisode[]): Planned<PagerCall> => ({
    at,
    call: { audience: 'pager', caseId: theCase.id, reason, priority: highestPriority(about), episodes: about },
  });
  if (told.ringing.size === 0) {
    if (Math.min(unansweredAt, slackDownAt) === Infinity)
      return { what: 'page', reason: whyUnpaged(episodes, waiting) };
    return planned(
      Math.min(unansweredAt, slackDownAt),
      slackDownAt <= unansweredAt ? 'slack down' : 'unacknowledged',
      wanted,
    );
  }
  const added = wanted.filter(({ id, round }) => told.ringing.get(id) !== round);
  if (added.length > 0) return planned(now, 'page update', added);
  return slackDownAt > now ? planned(slackDownAt, 'page update', []) : undefined;
}

interface WantedPageState {
  state: 'open' | 'acknowledged' | 'resolved';
  /** When `state` changes, if nothing else does. */
  until: number;
}

/** The state that a page with these episodes on it should be in. */
export function wantedPageState(members: NamedEpisode[], now: number): WantedPageState {
  const until = latest(byCase(members).flatMap((own) => unacknowledged(own).map(ringsUntil)));
  if (until > now) return { state: 'open', until };
  const hasActiveEpisode = members.some((episode) => isActive(episode) && episode.shelf_id === null);
  return { state: hasActiveEpisode ? 'acknowledged' : 'resolved', until: Infinity };
}
