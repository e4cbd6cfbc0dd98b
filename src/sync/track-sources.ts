import type { Origin } from '../episodes/episode.js';
import { staleAfter } from '../episodes/freshness.js';
import type { Period } from '../runtime/clock.js';
import { unique } from '../runtime/collections.js';
import { median, stepsBetween } from '../runtime/statistics.js';
import type { Db } from '../store/database.js';
import { recentEvaluationTimes, type StoredEvaluation } from '../store/evaluations.js';
import { updateRow } from '../store/rows.js';
import type { Source } from '../store/tables/results.table.js';

/** How and when some results reached the bot. */
export interface IngestContext {
  origin: Origin;
  now: number;
  /** The user whose sync fetched the results. Null for an import. */
  syncUser: string | null;
}

/** What one batch of results added to a source. */
export interface SourceUpdate {
  source: Source;
  /** The times of its new evaluations, oldest first. */
  added: number[];
  /** The times in `added` that are before the newest evaluation that was already stored. */
  late: number[];
  /** Periods to refetch: where the source skipped several evaluations, or after its newest if that is unusually old. */
  gaps: Period[];
  /** The shorter of the source's intervals before and after this batch, so that a gap cannot have stretched it. */
  intervalBefore: number | null;
}

/** A source's interval is the median step between this many of its newest evaluations. */
const EVALUATIONS_FOR_INTERVAL = 12;
/** A backlog hides how far ahead a clock is, so `ahead_ms` falls to no less than this share at each arrival. */
const AHEAD_DECAY = 0.95;
export const MISSED_INTERVALS_IN_A_GAP = 2.5;

/**
 * `lag_ms` grows by only this share of an increase, so one late delivery hardly moves it. It does not grow at all when
 * a silent source returns with a backlog.
 */
const LAG_GROWTH = 0.1;

function longestStep(intervalMs: number | null): number {
  return intervalMs === null ? staleAfter(null, undefined) : intervalMs * MISSED_INTERVALS_IN_A_GAP;
}

function gapsIn(times: number[], intervalMs: number | null): Period[] {
  const steps = times.slice(1).map((to, index) => ({ from: times[index] as number, to }));
  return steps.filter(({ from, to }) => to - from > longestStep(intervalMs));
}

/** Applies a change to both the source's row and the `source` object. */
export async function changeSource(trx: Db, source: Source, change: Partial<Source>): Promise<void> {
  const changed = Object.entries(change).filter(([column, value]) => source[column as keyof Source] !== value);
  if (changed.length > 0) await updateRow(trx, 'sources', source.id, Object.fromEntries(changed));
  Object.assign(source, change);
}

/** Updates a source's interval, lag and newest time from `own`, its evaluations in this batch. */
export async function trackSource(
  trx: Db,
  source: Source,
  own: StoredEvaluation[],
  { origin, now, syncUser }: IngestContext,
): Promise<SourceUpdate> {
  const added = own.filter(({ known }) => !known).map(({ evaluation }) => evaluation);
  const change: Partial<Source> = syncUser === null ? {} : { sync_user: syncUser, found_at: source.found_at ?? now };
  let intervalBefore = source.interval_ms;
  if (added.length > 0) {
    const earlier =
      source.recent?.split(' ').map(Number) ?? (await recentEvaluationTimes(trx, source.id, EVALUATIONS_FOR_INTERVAL));
    const all = unique([...earlier, ...added.slice(-EVALUATIONS_FOR_INTERVAL).map(({ at }) => at)]).sort(
      (a, b) => a - b,
    );
    const recent = all.slice(-EVALUATIONS_FOR_INTERVAL);
    const steps = stepsBetween(recent);
    // The median of two steps is their mean, which is wrong if either is a gap. Take the shorter.
    const usual = steps.length === 2 ? Math.min(...steps) : median(steps);
    Object.assign(change, {
      recent: recent.join(' '),
      interval_ms: usual === null ? source.interval_ms : Math.round(usual),
    });
    if (steps.length >= 2) intervalBefore = Math.min(intervalBefore ?? Infinity, change.interval_ms ?? Infinity);
  }
  const newer = added.filter(({ at }) => at > (source.last_at ?? 0));
  const newest = newer.at(-1);
  const gaps = gapsIn(
    [...(source.last_at === null ? [] : [source.last_at]), ...newer.map(({ at }) => at)],
    intervalBefore,
  );
  if (newest) {
    const { at, startedAt } = newest;
    // If the watchdog found the source silent, refetch the silence even if it was too short to count as a gap.
    if (source.silent_after !== null && gaps.length === 0) gaps.push({ from: source.last_at ?? at, to: at });
    const lagMs = now - at;
    // With no known lag, assume none: a source that a sweep found may have published more since. The exception is a
    // source first seen in history, after which nothing needs refetching.
    const usualLagMs = source.lag_ms ?? (source.found_at === null && origin !== 'live' ? lagMs : 0);
    if (lagMs - usualLagMs > longestStep(intervalBefore)) gaps.push({ from: at, to: now - usualLagMs });
    if (origin === 'live') {
      const known = source.lag_ms ?? lagMs;
      const growth = source.silent_after === null ? LAG_GROWTH : 0;
      change.lag_ms = Math.round(Math.min(lagMs, known + growth * (lagMs - known)));
    }
    Object.assign(change, {
      last_at: at,
      heard_at: origin === 'live' ? now : Math.min(now, at),
      window_ms: Math.max(0, at - (startedAt ?? at)),
      ahead_ms: Math.floor(Math.max(at - now, source.ahead_ms * AHEAD_DECAY)),
    });
  }
  const times = added.map(({ at }) => at);
  const late = times.filter((at) => at < (source.last_at ?? 0));
  await changeSource(trx, source, change);
  return { source, added: times, late, gaps, intervalBefore };
}
