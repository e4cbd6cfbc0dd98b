import { reviewStops } from '../alarms/stops.js';
import { usersOf } from '../insight/health.js';
import type { Inquiry } from '../insight/node-state.js';
import { byId } from '../runtime/collections.js';
import { allSources } from '../store/sources.js';
import { allSyncStates, pendingRefetches } from '../store/sync-state.js';
import { watchClock } from './clock.js';
import { watchCollisions } from './collisions.js';
import { checkGaps, markStaleEpisodes } from './episodes.js';
import { watchNodes } from './nodes.js';
import { watchRejections } from './rejections.js';
import { watchSources } from './sources.js';
import { watchSyncs } from './syncs.js';

/**
 * Runs every watchdog. Returns false if the checks for silence and staleness were put off, because a refetch that is
 * due may bring the missing results.
 */
export async function runWatchdogs(
  { db: trx, now, settings }: Inquiry,
  channel: string,
  isStorageFailing: boolean,
): Promise<boolean> {
  const current = (await allSyncStates(trx)).filter(({ user_id }) => usersOf(settings).includes(user_id));
  const states = new Map(current.map((state) => [state.user_id, state]));
  const watch = { trx, now, settings, channel, states, sources: byId(await allSources(trx)) };
  if (!isStorageFailing) await watchSyncs(watch);
  await watchCollisions(watch);
  await watchRejections(watch);
  const [newest] = current.toSorted((a, b) => (b.succeeded_at ?? 0) - (a.succeeded_at ?? 0));
  await watchClock(watch, newest?.clock_offset_ms ?? 0);
  const isFetching = (await pendingRefetches(trx)).some(({ user_id, reason, due_at }) => {
    const state = states.get(user_id);
    const isStuck = state?.failures !== 0 || state.catch_up_error !== null;
    return ['found', 'awaited', 'gap'].includes(reason) && due_at <= now && !isStuck;
  });
  if (isFetching) return false;
  await watchSources(watch);
  await watchNodes(watch);
  await markStaleEpisodes(watch);
  await checkGaps(watch);
  await reviewStops(trx, now);
  return true;
}
