import { byCase, type Case } from '../cases/case.js';
import { isActive, type NamedEpisode, ruleOf } from '../episodes/episode.js';
import type { Finding } from '../episodes/findings.js';
import { pastThreshold, placeInRange, SAME_CROSSING_MS, watchedUntil } from '../episodes/forecast.js';
import { DAY, type Period } from '../runtime/clock.js';
import { groupBy, idsOf, unique } from '../runtime/collections.js';
import { median } from '../runtime/statistics.js';
import { casesOf } from '../store/cases.js';
import type { Db } from '../store/database.js';
import { latestValues, readSamples } from '../store/nodes.js';
import type { Node, ThresholdRow } from '../store/tables/results.table.js';
import { thresholdsOf } from '../store/warnings.js';
import { findCrossings } from './crossings.js';
import type { Inquiry } from './node-state.js';
import { occurrencesDuring } from './occurrences.js';
import { prunedUntil } from './periods.js';

export interface Accuracy extends Period {
  forecasts: number;
  /** Forecasts that were followed by a crossing. The next three split them by where it fell against the first range. */
  crossed: number;
  within: number;
  early: number;
  late: number;
  /** Forecasts that lasted to the end of their first range, and cleared with no crossing. */
  missed: number;
  /** Forecasts that ended with no crossing, where the finding is that a fault was fixed. */
  caughtInTime: number;
  /** Forecasts that cleared before the end of their first range, where the finding is no fault. */
  noFault: number;
  /** The other forecasts that cleared before the end of their first range. */
  withdrawn: number;
  open: number;
  /** Of those still open, the ones whose first range has already ended. */
  overdue: number;
  /** Forecasts with no medians in the threshold's units, or that began with the median already past it. */
  unscored: number;
  medianWarningMs: number | null;
  /** Crossings with no forecast, of thresholds that some prediction has named. Those within 10 minutes count as one. */
  unpredicted: number;
  /** Up to this time the medians are deleted, so only the crossings that were forecast are known. */
  prunedUntil: number | null;
}

/** Episodes that ended before the period may still have predicted a crossing within it. */
const LONGEST_LEAD_MS = 90 * DAY;

async function beganPastThreshold(db: Db, threshold: ThresholdRow, at: number): Promise<boolean> {
  const sourceIds = (await latestValues(db, [threshold.node_id])).map((value) => value.source_id);
  const isPast = pastThreshold(threshold.type, threshold.value);
  return (await readSamples(db, threshold.node_id, sourceIds, at, at)).some(({ p50 }) => p50 !== null && isPast?.(p50));
}

/** When a threshold applied: from the end of the one that it replaced to the start of the one that replaced it. */
function inForce(threshold: ThresholdRow, all: ThresholdRow[]): Period {
  const siblings = all.filter(({ node_id, type }) => node_id === threshold.node_id && type === threshold.type);
  return {
    from: Math.max(0, ...siblings.map(({ last_at }) => last_at).filter((at) => at < threshold.first_at)),
    to: Math.min(Infinity, ...siblings.map(({ first_at }) => first_at).filter((at) => at > threshold.last_at)),
  };
}

/**
 * A threshold's crossings in a period: those in the stored medians, and those recorded on episodes, which survive
 * pruning. Null if the medians cannot be compared with the threshold.
 */
async function crossingsOf(
  db: Db,
  threshold: ThresholdRow,
  own: NamedEpisode[],
  { from, to }: Period,
): Promise<number[] | null> {
  const found = await findCrossings(db, { nodeId: threshold.node_id, ...threshold }, from - 1, to);
  const noted = own.flatMap(({ crossed_at: at }) => (at !== null && at >= from && at <= to ? [at] : []));
  return found && unique([...found, ...noted]).sort((a, b) => a - b);
}

function scoreWithoutCrossing(
  wasWithdrawn: boolean,
  outcome: Finding['outcome'] | null | undefined,
): 'caughtInTime' | 'noFault' | 'withdrawn' | 'missed' {
  if (outcome === 'fault_fixed') return 'caughtInTime';
  if (!wasWithdrawn) return 'missed';
  return outcome === 'no_fault' ? 'noFault' : 'withdrawn';
}

/**
 * A case's finding counts once: for its last forecast of a threshold that was not crossed in the case. The last
 * forecasts of its other uncrossed thresholds are the same event. They are returned as `alike`, and are not scored.
 */
function findingsOnce(
  episodes: NamedEpisode[],
  cases: Map<number, Case>,
): { findingOf: Map<NamedEpisode, Case['outcome']>; alike: Set<NamedEpisode> } {
  const [findingOf, alike] = [new Map<NamedEpisode, Case['outcome']>(), new Set<NamedEpisode>()];
  for (const own of byCase(episodes.filter(({ kind }) => kind === 'prediction'))) {
    const crossed = new Set(own.filter(({ crossed_at }) => crossed_at !== null).map(ruleOf));
    const ended = own.filter((episode) => !isActive(episode) && !crossed.has(ruleOf(episode)));
    const [last, outcome] = [ended.at(-1), cases.get(own[0].case_id ?? 0)?.outcome];
    if (!last || (outcome !== 'fault_fixed' && outcome !== 'no_fault')) continue;
    findingOf.set(last, outcome);
    for (const forecasts of groupBy(ended, ruleOf).values()) alike.add(forecasts.at(-1) as NamedEpisode);
    alike.delete(last);
  }
  return { findingOf, alike };
}

/** Scores each forecast that began in the period, once, on its first range. */
export async function scoreForecasts(inquiry: Inquiry, nodes: Node[], { from, to }: Period): Promise<Accuracy> {
  const { db } = inquiry;
  const counts = {
    forecasts: 0,
    crossed: 0,
    within: 0,
    early: 0,
    late: 0,
    missed: 0,
    caughtInTime: 0,
    noFault: 0,
    withdrawn: 0,
    open: 0,
    overdue: 0,
    unscored: 0,
    unpredicted: 0,
  };
  const warnings: number[] = [];
  const thresholds = await thresholdsOf(db, idsOf(nodes));
  const episodes = await occurrencesDuring(
    inquiry,
    from - LONGEST_LEAD_MS,
    to,
    thresholds.map((threshold) => threshold.node_id),
  );
  const cases = await casesOf(db, episodes);
  const { findingOf, alike } = findingsOnce(episodes, cases);
  const byRule = groupBy(episodes, ruleOf);
  for (const threshold of thresholds) {
    const own = byRule.get(ruleOf(threshold)) ?? [];
    const crossings = await crossingsOf(db, threshold, own, { from, to });
    // A crossing belongs to the last forecast that began before it and was still being watched.
    const predictorOf = (at: number): NamedEpisode | undefined =>
      own.findLast((episode) => episode.first_at < at && at <= watchedUntil(episode));
    for (const episode of own) {
      if (episode.first_at < from || episode.first_range === null || alike.has(episode)) continue;
      counts.forecasts++;
      const crossedAt = crossings?.find((at) => predictorOf(at) === episode);
      if (crossedAt !== undefined) {
        counts.crossed++;
        counts[placeInRange(crossedAt, episode.first_range)]++;
        warnings.push(crossedAt - episode.first_at);
      } else if (crossings === null || (await beganPastThreshold(db, threshold, episode.first_at))) counts.unscored++;
      else if (isActive(episode)) {
        counts.open++;
        if (episode.first_range.latest < episode.last_at) counts.overdue++;
      } else counts[scoreWithoutCrossing(episode.last_at < episode.first_range.latest, findingOf.get(episode))]++;
    }
    const applied = inForce(threshold, thresholds);
    counts.unpredicted += (crossings ?? []).filter(
      (at, index, all) =>
        !predictorOf(at) && at > applied.from && at < applied.to && at - (all[index - 1] ?? 0) > SAME_CROSSING_MS,
    ).length;
  }
  return {
    from,
    to,
    ...counts,
    medianWarningMs: median(warnings),
    prunedUntil: await prunedUntil(db, nodes, { from, to }),
  };
}
