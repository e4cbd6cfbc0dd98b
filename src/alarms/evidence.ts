import type { ThresholdStanding } from '../episodes/crossings.js';
import type { EpisodeChange } from '../episodes/draft.js';
import { type Episode, isActive, type NamedEpisode, type Origin, ruleOf } from '../episodes/episode.js';
import type { RuleReport, SourceFacts } from '../episodes/evidence.js';
import { pastThreshold, SAME_CROSSING_MS, sameUnits, watchedUntil } from '../episodes/forecast.js';
import { longGap } from '../episodes/freshness.js';
import { shelfFor } from '../episodes/shelving.js';
import { findCrossings } from '../insight/crossings.js';
import { readStops } from '../insight/stops.js';
import { DAY, type Period } from '../runtime/clock.js';
import { groupBy, unique } from '../runtime/collections.js';
import type { Db } from '../store/database.js';
import { episodesAffectedBy, episodesForTransition } from '../store/episodes.js';
import { type LatestValue, latestValues, machinesOf } from '../store/nodes.js';
import { standingShelves } from '../store/shelves.js';
import { readSignals } from '../store/signals.js';
import { sourcesById } from '../store/sources.js';
import type { Source } from '../store/tables/results.table.js';
import { hasComeBack } from './announce.js';
import { readReport, type Sighting, type SourceArrivals } from './reports.js';
import { followSignals, followStops, logStops } from './stops.js';
import { EpisodeUpdate } from './update.js';

interface Circumstances {
  origin: Origin;
  now: number;
  clearAfter: number;
}

/** Far enough back to see the episodes that would make a return count as chatter. */
const LOOK_BACK_MS = DAY;

/** A source's facts, as `transition` needs them. Evaluations that are 1.5 intervals long or more count as sliding. */
function factsOf(source: Source, arrivals: SourceArrivals | undefined, now: number): SourceFacts {
  const { window_ms, interval_ms } = source;
  return {
    newestAt: source.last_at ?? 0,
    quietMs: now - (source.heard_at ?? 0),
    longGapMs: longGap(arrivals ? arrivals.intervalBefore : interval_ms),
    slidingWindowMs: window_ms >= 1.5 * (interval_ms ?? Infinity) ? window_ms : 0,
    isRetired: source.dismissed_at !== null && source.silent_after === source.last_at,
  };
}

/** Reads from the store what `transition` needs to know about one batch of results, a node at a time. */
class EvidenceReader {
  readonly #sources: Map<number, Source>;

  constructor(
    private readonly trx: Db,
    private readonly arrivals: Map<number, SourceArrivals>,
    private readonly circumstances: Circumstances,
    private readonly series: Map<number, LatestValue[]>,
  ) {
    this.#sources = new Map([...arrivals].map(([id, { source }]) => [id, source]));
  }

  async sourceFacts(episodes: Episode[]): Promise<Map<number, SourceFacts>> {
    const others = episodes.flatMap(({ spells }) => spells.map(({ source_id }) => source_id));
    const missing = others.filter((id) => !this.#sources.has(id));
    if (missing.length > 0)
      for (const [id, source] of await sourcesById(this.trx, missing)) this.#sources.set(id, source);
    const { now } = this.circumstances;
    return new Map([...this.#sources].map(([id, source]) => [id, factsOf(source, this.arrivals.get(id), now)]));
  }

  /** A report for each rule on the node, from each source whose new results bear on that rule. */
  async reports(nodeId: number, episodes: Episode[], sightings: Sighting[]): Promise<RuleReport[]> {
    const reports: RuleReport[] = [];
    const [episodesByRule, sightingsByRule] = [groupBy(episodes, ruleOf), groupBy(sightings, ruleOf)];
    for (const rule of unique([...sightingsByRule.keys(), ...episodesByRule.keys()])) {
      const [known, seen] = [episodesByRule.get(rule) ?? [], sightingsByRule.get(rule) ?? []];
      for (const id of unique([...seen, ...known.flatMap(({ spells }) => spells)].map(({ source_id }) => source_id))) {
        const arrivals = this.arrivals.get(id);
        const own = seen.filter(({ source_id }) => source_id === id);
        const series = this.series.get(nodeId) ?? [];
        const report =
          arrivals && (await readReport(this.trx, arrivals, known, own, series, this.circumstances.clearAfter));
        if (report) reports.push(report);
      }
    }
    return reports;
  }

  /**
   * For each forecast that can still come true in the period: whether and when the node's median passed its threshold.
   */
  async standings(
    nodeId: number,
    before: Episode[],
    episodes: Episode[],
    { from, to }: Period,
  ): Promise<ThresholdStanding[]> {
    const standings: ThresholdStanding[] = [];
    for (const episode of episodes) {
      const { id, detail, first_at, crossed_at } = episode;
      const mayStillCross = crossed_at === null && watchedUntil(episode) >= from;
      // The clean evaluations that withdrew a forecast may settle only after its crossing has been recorded.
      const wasPast = before.some((one) => one.id === id && one.past_at !== null);
      const isWithdrawnLate = wasPast && (crossed_at ?? 0) > (episode.cleared_at ?? Infinity);
      if (detail.kind !== 'prediction' || first_at > to) continue;
      if (!isActive(episode) && !mayStillCross && !isWithdrawnLate) continue;
      const limit = { nodeId, type: detail.thresholdType, value: detail.threshold, units: detail.units };
      const start = this.circumstances.origin === 'live' && id > 0 ? Math.max(first_at, from - 1) : first_at;
      const crossings = crossed_at === null ? await findCrossings(this.trx, limit, start, watchedUntil(episode)) : null;
      const value = this.series.get(nodeId)?.find(({ units }) => sameUnits(units, detail.units));
      const isPast = pastThreshold(limit.type, limit.value);
      standings.push({
        episodeId: id,
        crossedAt: crossings?.[0],
        latest: value?.p50 != null && isPast ? { at: value.at, isPast: isPast(value.p50) } : undefined,
        rearmMs: Math.max(SAME_CROSSING_MS, this.circumstances.clearAfter * (value?.interval_ms ?? 0)),
      });
    }
    return standings;
  }
}

/** Puts each episode that has come back under any shelf that covers it, since such an episode is not placed anew. */
async function reshelve(trx: Db, update: EpisodeUpdate, before: Episode[], after: Episode[]): Promise<void> {
  for (const episode of after) {
    if (!hasComeBack({ before: before.find(({ id }) => id === episode.id), episode, transitions: [] })) continue;
    const shelfId =
      episode.visibility === 'placed' ? shelfFor(await standingShelves(trx), episode as NamedEpisode) : null;
    if (shelfId !== null) update.run(after, { type: 'shelve', episodeId: episode.id, shelfId });
  }
}

/** Applies results that have just been stored to the episodes that they bear on, and returns the changes. */
export async function followEvidence(
  trx: Db,
  arrivals: Map<number, SourceArrivals>,
  sightings: Sighting[],
  circumstances: Circumstances,
): Promise<EpisodeChange[]> {
  const { origin, now } = circumstances;
  const fresh = sightings.filter(({ isNew }) => isNew);
  const ends = [...arrivals.values()].flatMap(({ changed, pruned }) => [
    changed[0],
    changed.at(-1),
    pruned[0]?.evaluation.at,
  ]);
  const times = [...ends, fresh[0]?.at, fresh.at(-1)?.at].filter((at) => at !== undefined);
  if (times.length + sightings.length === 0) return [];
  const period = { from: Math.min(Number.MAX_SAFE_INTEGER, ...times), to: Math.max(0, ...times) };
  const affected = await episodesAffectedBy(trx, arrivals.keys(), period);
  const relevant = times.length > 0 ? affected : affected.filter(({ visibility }) => visibility === 'silent');
  const nodeIds = unique([...fresh, ...relevant].map(({ node_id }) => node_id));
  const changes = [
    ...(nodeIds.length > 0 ? await followNodes(trx, nodeIds, { arrivals, sightings, period }, circumstances) : []),
    ...(times.length > 0 && origin === 'live' ? await followSignals(trx, now, [...arrivals.keys()], period) : []),
  ];
  await logStops(trx, now, changes);
  return changes;
}

async function followNodes(
  trx: Db,
  nodeIds: number[],
  { arrivals, sightings, period }: { arrivals: Map<number, SourceArrivals>; sightings: Sighting[]; period: Period },
  circumstances: Circumstances,
): Promise<EpisodeChange[]> {
  const { origin, now, clearAfter } = circumstances;
  const known = await episodesForTransition(trx, nodeIds, period.from - LOOK_BACK_MS, now);
  const byNode = <Row extends { node_id: number }>(rows: Row[]): Map<number, Row[]> =>
    groupBy(rows, (row) => row.node_id);
  const [episodesOf, sightingsOf] = [byNode(known), byNode(sightings)];
  const reader = new EvidenceReader(trx, arrivals, circumstances, byNode(await latestValues(trx, nodeIds)));
  const sources = await reader.sourceFacts(known);
  const signals = await readSignals(trx);
  const machineOf = signals.size > 0 ? await machinesOf(trx, nodeIds) : undefined;
  const update = new EpisodeUpdate(trx, now);
  for (const node_id of nodeIds) {
    const [before, seen] = [episodesOf.get(node_id) ?? [], sightingsOf.get(node_id) ?? []];
    const signal = signals.get(machineOf?.get(node_id) ?? '');
    const mayReturn = seen.length > 0 && before.some(({ chattering }) => chattering);
    const stops = signal && mayReturn ? (await readStops(trx, signal, period)).stops : [];
    let episodes: Episode[] = before;
    // Database format 0001 kept only one of several similar rules. The others look new when they are fetched again, so
    // they are treated as history, and announced only if still active.
    const isDropped = ({ rule_key }: RuleReport): boolean => {
      const own = seen.filter((one) => one.isNew && one.rule_key === rule_key);
      return origin === 'live' && own.length > 0 && own.every(({ wasDropped }) => wasDropped);
    };
    for (const [isHistory, reports] of groupBy(await reader.reports(node_id, before, seen), isDropped)) {
      episodes = update.run(episodes, {
        type: 'evidence',
        node_id,
        origin: isHistory ? 'history' : origin,
        clearAfter,
        sources,
        reports,
        stops,
      });
    }
    const standings = await reader.standings(node_id, before, episodes, period);
    if (standings.length > 0) episodes = update.run(episodes, { type: 'medians', standings, origin });
    if (signal) await followStops(trx, update, signal, { before, after: episodes }, period);
    await reshelve(trx, update, before, episodes);
  }
  return update.commit();
}

/** After a source's clock has been set back to before `at`, corrects its episodes' times that are now in the future. */
export async function followClockSetBack(trx: Db, now: number, sourceId: number, at: number): Promise<void> {
  const update = new EpisodeUpdate(trx, now);
  for (const episode of await episodesAffectedBy(trx, [sourceId], { from: at, to: Number.MAX_SAFE_INTEGER })) {
    const isAffected = episode.spells.some((one) => one.source_id === sourceId && (one.cleared_at ?? at) >= at);
    if (isAffected) update.run([episode], { type: 'clock set back', episodeId: episode.id, sourceId, at });
  }
  await update.commit();
}
