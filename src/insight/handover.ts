import { isAhead, type NamedEpisode, rangeOf } from '../episodes/episode.js';
import type { Shelf } from '../episodes/shelving.js';
import { HOUR } from '../runtime/clock.js';
import { idsOf } from '../runtime/collections.js';
import { episodesEndedSince, openEpisodes, unfixedEpisodes } from '../store/episodes.js';
import { unendedShelves } from '../store/shelves.js';
import type { Digest } from '../store/tables/alarms.table.js';
import { nextDailyTime } from '../text/times.js';
import { type Health, readHealth } from './health.js';
import type { Inquiry } from './node-state.js';
import { withReadings } from './readings.js';

export interface Handover {
  from: number;
  nextShiftEnd: number;
  open: NamedEpisode[];
  cameAndWent: NamedEpisode[];
  unfixed: NamedEpisode[];
  crossings: NamedEpisode[];
  shelves: Shelf[];
  health: Health;
}

/** For a channel with no digest times. */
const USUAL_SHIFT_MS = 12 * HOUR;

const soonestOf = (episode: NamedEpisode): number => rangeOf(episode)?.soonest ?? 0;

/** Soonest first. */
export function crossingsAhead(episodes: NamedEpisode[]): NamedEpisode[] {
  return episodes.filter(isAhead).sort((a, b) => soonestOf(a) - soonestOf(b));
}

export async function readHandover(inquiry: Inquiry, digest: Digest | undefined): Promise<Handover> {
  const { db, now, zone } = inquiry;
  const from = digest?.last_at ?? now - USUAL_SHIFT_MS;
  const nextShiftEnd = digest ? nextDailyTime(digest.times.split(' '), now, zone) : now + USUAL_SHIFT_MS;
  const open = await withReadings(inquiry, await openEpisodes(db));
  const cameAndWent = await withReadings(inquiry, await episodesEndedSince(db, from));
  const listed = new Set(idsOf(cameAndWent));
  return {
    from,
    nextShiftEnd,
    open: open.filter(({ id }) => !listed.has(id)),
    cameAndWent,
    unfixed: await withReadings(inquiry, await unfixedEpisodes(db)),
    crossings: crossingsAhead(open).filter((episode) => soonestOf(episode) <= nextShiftEnd),
    shelves: (await unendedShelves(db)).filter(({ starts_at }) => (starts_at ?? 0) <= nextShiftEnd),
    health: await readHealth(inquiry),
  };
}
