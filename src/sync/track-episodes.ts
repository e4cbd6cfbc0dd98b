import type { Alert, Prediction } from '../analyticsos/results.js';
import type { Detail, Episode } from '../episodes/episode.js';
import { ruleOf } from '../episodes/episode.js';
import { watchedUntil } from '../episodes/forecast.js';
import { applySightings, type Change, type Origin, type Sighting, UNSAVED } from '../episodes/sightings.js';
import { findCrossings } from '../insight/crossings.js';
import { DAY } from '../runtime/clock.js';
import { groupBy, unique } from '../runtime/collections.js';
import type { Db } from '../store/database.js';
import {
  activeEpisodes,
  addEpisodes,
  episodesDuring,
  predictionsAwaitingCrossing,
  saveEpisode,
} from '../store/episodes.js';
import { sourcesById } from '../store/sources.js';
import type { Source } from '../store/tables/results.table.js';
import { ClearingEvidence } from './clearing-evidence.js';

export interface Tracking {
  origin: Origin;
  now: number;
  clearAfter: number;
}

/** Far enough back to see the episodes that would make a return count as chatter. */
const LOOK_BACK_MS = DAY;

/** Null for a prediction with no range: the gross estimation alone never makes an episode. */
export function detailOf(record: Alert | Prediction): Detail | null {
  if (record.kind === 'alert') return record;
  const { points: _points, range, ...rest } = record;
  return range && { ...rest, range };
}

async function episodesInPlay(trx: Db, sightings: Sighting[], sourceIds: number[]): Promise<Episode[]> {
  const active = await activeEpisodes(trx, sourceIds);
  const first = sightings[0];
  if (!first) return active;
  const nodeIds = unique(sightings.map((sighting) => sighting.node_id));
  const nearby = await episodesDuring(trx, first.at - LOOK_BACK_MS, Number.MAX_SAFE_INTEGER, nodeIds);
  const byId = new Map([...nearby, ...active].map((episode) => [episode.id, episode]));
  return [...byId.values()].sort((a, b) => a.first_at - b.first_at);
}

async function trackRule(
  trx: Db,
  known: Episode[],
  sightings: Sighting[],
  sources: Map<number, Source>,
  tracking: Tracking,
): Promise<Change[]> {
  const { node_id, detail } = (sightings[0] ?? known[0]) as Sighting | Episode;
  const subject = { nodeId: node_id, nodeName: detail.node, kind: detail.kind };
  const evidence = new ClearingEvidence(trx, subject, sources, tracking.clearAfter);
  for (const [sourceId, own] of groupBy(sightings, (sighting) => sighting.source_id)) {
    await evidence.load(sourceId, (own[0] as Sighting).at, (own.at(-1) as Sighting).at);
  }
  for (const { source_id, last_at, cleared_at } of known) {
    const mayCover = sightings.some(({ at }) => at > last_at && at < (cleared_at ?? 0));
    if (cleared_at === null || mayCover) await evidence.load(source_id, last_at, last_at);
  }
  return applySightings(known, sightings, { ...tracking, clearsAt: evidence.clearsAt });
}

/** Opens, repeats and clears episodes, given new sightings and the sources that have new evaluations. */
export async function trackEpisodes(
  trx: Db,
  unsorted: Sighting[],
  touched: Source[],
  tracking: Tracking,
): Promise<Change[]> {
  const sightings = unsorted.toSorted((a, b) => a.at - b.at);
  const sources = new Map(touched.map((source) => [source.id, source]));
  const episodes = await episodesInPlay(trx, sightings, [...sources.keys()]);
  const elsewhere = episodes.map((episode) => episode.source_id).filter((id) => !sources.has(id));
  if (elsewhere.length > 0) for (const [id, source] of await sourcesById(trx, elsewhere)) sources.set(id, source);

  const knownByRule = groupBy(episodes, ruleOf);
  const sightingsByRule = groupBy(sightings, ruleOf);
  const activeRules = episodes.filter((episode) => episode.cleared_at === null).map(ruleOf);
  const changes: Change[] = [];
  for (const rule of unique([...sightingsByRule.keys(), ...activeRules])) {
    changes.push(
      ...(await trackRule(trx, knownByRule.get(rule) ?? [], sightingsByRule.get(rule) ?? [], sources, tracking)),
    );
  }
  const changed = changes.map(({ episode }) => episode);
  for (const episode of changed) if (episode.id !== UNSAVED) await saveEpisode(trx, episode);
  await addEpisodes(
    trx,
    changed.filter(({ id }) => id === UNSAVED).sort((a, b) => a.first_at - b.first_at),
  );
  return changes;
}

/** Marks the predictions, on the assets that have new results from `from` to `to`, that have now come true. */
export async function trackCrossings(
  trx: Db,
  assets: Set<string>,
  from: number,
  to: number,
  origin: Origin,
): Promise<Episode[]> {
  const crossed: Episode[] = [];
  for (const episode of await predictionsAwaitingCrossing(trx, from, to + 1)) {
    const { detail, node_id, first_at } = episode;
    if (detail.kind !== 'prediction' || !assets.has(episode.asset)) continue;
    const limit = { nodeId: node_id, type: detail.thresholdType, value: detail.threshold, units: detail.units };
    const start = origin === 'live' ? Math.max(first_at, from - 1) : first_at;
    const [at] = (await findCrossings(trx, limit, start, watchedUntil(episode))) ?? [];
    if (at === undefined) continue;
    episode.crossed_at = at;
    await saveEpisode(trx, episode);
    crossed.push(episode);
  }
  return crossed;
}
