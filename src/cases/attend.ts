import type { NamedEpisode } from '../episodes/episode.js';
import {
  type Call,
  type DeliveryState,
  isNews,
  isPlanned,
  type Planned,
  type Policy,
  type Withheld,
  whyQuiet,
} from './call.js';
import { type Case, earliest } from './case.js';
import { channelCall, whyNoMention } from './channel-calls.js';
import { followUpCall, questionCall } from './owner-calls.js';
import { pagerCall, TIME_TO_POST_MS } from './paging.js';

interface Attention {
  /** At most one for each channel, and one for the pager. */
  calls: Call[];
  /** When to call `attend` again, if nothing happens before then. Infinity for never. */
  checkAt: number;
}

/** For each audience of a case: its next call, or the reason that it gets none. */
export function decide(
  theCase: Case,
  episodes: NamedEpisode[],
  told: DeliveryState,
  policy: Policy,
  now: number,
): (Planned | Withheld)[] {
  const inChannels = told.channels.flatMap((caseChannel) => {
    const delivered = told.calls.filter(
      ({ audience, channel }) => audience === 'channel' && channel === caseChannel.channel,
    );
    const next = channelCall(theCase, caseChannel, delivered, policy, now);
    return [next, isPlanned(next) ? whyNoMention(caseChannel, next.call) : undefined];
  });
  const isUnplaced = told.channels.length === 0 && !episodes.some(({ visibility }) => visibility === 'due');
  const notPosted: Withheld | undefined = isUnplaced ? { what: 'post', reason: whyQuiet(episodes) } : undefined;
  return [
    ...inChannels,
    notPosted,
    followUpCall(theCase, episodes, told, policy),
    questionCall(theCase, episodes, told, now),
    pagerCall(theCase, episodes, told, policy, now),
  ].filter((one) => one !== undefined);
}

/**
 * The calls that a case needs now. They depend only on the current state and on what was delivered, never on events, so
 * a restart cannot lose one.
 */
export function attend(
  theCase: Case,
  episodes: NamedEpisode[],
  told: DeliveryState,
  policy: Policy,
  now: number,
): Attention {
  const plans = decide(theCase, episodes, told, policy, now).filter(isPlanned);
  const isDue = ({ at, call }: Planned): boolean => at <= now && (isNews(call) || !policy.isCatchingUp);
  const channelOf = (call: Call): string | null => (call.audience === 'pager' ? null : call.channel);
  const calls = plans
    .filter(isDue)
    .map(({ call }) => call)
    .filter((call, index, all) => all.findIndex((other) => channelOf(other) === channelOf(call)) === index);
  // Slack may start failing while news is waiting to be posted. Check again soon, so that the pager can take over.
  const mayFail = ({ channel, failingSince }: DeliveryState['channels'][number]): boolean =>
    failingSince === null && calls.some((call) => isNews(call) && channelOf(call) === channel);
  const outageCheckAt = policy.paging && told.channels.some(mayFail) ? now + TIME_TO_POST_MS : null;
  return { calls, checkAt: earliest([outageCheckAt, ...plans.filter((plan) => !isDue(plan)).map(({ at }) => at)]) };
}
