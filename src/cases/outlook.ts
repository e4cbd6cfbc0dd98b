import type { NamedEpisode } from '../episodes/episode.js';
import { type Shelf, shelfCovers } from '../episodes/shelving.js';
import { decide } from './attend.js';
import { type DeliveryState, isPlanned, type Planned, type Policy } from './call.js';
import type { Case } from './case.js';

/** How many calls to simulate: enough for the reminders to reach an escalation or a page that is some hours off. */
const MOST_CALLS = 20;

/** The delivery state once a call has been made. */
function afterCall(told: DeliveryState, { at, call }: Planned): DeliveryState {
  const rounds = call.episodes.map(({ id, round }): [number, number] => [id, round]);
  if (call.audience === 'pager') return { ...told, ringing: new Map([...told.ringing, ...rounds]) };
  const channels = told.channels.map((one) => (one.channel === call.channel ? { ...one, awaitsCard: false } : one));
  return { ...told, channels, calls: [...told.calls, { ...call, at, rounds }] };
}

/** The first call of each kind that `attend` will make if nobody acts and nothing changes, soonest first. */
export function outlook(
  theCase: Case,
  episodes: NamedEpisode[],
  start: DeliveryState,
  policy: Policy,
  now: number,
): Planned[] {
  const firsts = new Map<string, Planned>();
  const failing = start.channels.filter(({ failingSince }) => failingSince !== null).map(({ channel }) => channel);
  const canBeMade = ({ at, call }: Planned): boolean =>
    at < Infinity && (call.audience === 'pager' || !failing.includes(call.channel));
  let [told, time] = [start, now];
  for (let count = 0; count < MOST_CALLS; count++) {
    const plans = decide(theCase, episodes, told, policy, time).filter(isPlanned);
    const [next] = plans.filter(canBeMade).sort((a, b) => a.at - b.at);
    if (!next) break;
    time = Math.max(next.at, time);
    // A page's episodes are known only once it is due, so decide again at that time.
    if (next.call.episodes.length === 0) continue;
    const { call } = next;
    const kind = `${call.audience === 'pager' ? '' : call.channel} ${call.reason}`;
    if (!firsts.has(kind)) firsts.set(kind, { at: time, call });
    told = afterCall(told, { at: time, call });
  }
  return [...firsts.values()];
}

/**
 * Whether a planned shelf will begin before a call, and so prevent it. Reminders and pages are timed afresh when the
 * shelf ends, but a call to the owner that is due after the shelf keeps its time.
 */
export function isStoppedBy(shelf: Shelf, { at, call }: Planned): boolean {
  if (shelf.starts_at === null || at < shelf.starts_at) return false;
  if (call.audience === 'person' && at >= shelf.until) return false;
  return call.episodes.every((episode) => shelfCovers(shelf, episode));
}
