import type { Origin } from '../episodes/episode.js';
import { staleAfter } from '../episodes/freshness.js';
import type { Period } from '../runtime/clock.js';
import { unique } from '../runtime/collections.js';
import { median, stepsBetween } from '../runtime/statistics.js';
import type { Db } from '../store/database.js';
import { recentEvaluationTimes, type StoredEvaluation } from '../store/evaluations.js';
import { updateRow } from '../store/rows.js';
import type { Source } from '../store/tables/results.table.js';

export interface Receipt {
  origin: Origin;
  now: number;
  /** Null for an import. */
  syncUser: string | null;
}

/** What some results have brought from one source. */
export interface Tracked {
  source: Source;
  /** The times of its new evaluations, oldest first. */
  added: number[];
  /** Those among them that are older than one it had already sent. */
  late: number[];
  /** Where it has skipped several evaluations, or has come back still far behind. */
  gaps: Period[];
  /** The interval to judge those by: one that a gap itself has not stretched. */
  intervalBefore: number | null;
}

const EVALUATIONS_FOR_INTERVAL = 12;
/** A backlog hides how far ahead a clock is, so that is forgotten only over many arrivals. */
const AHEAD_DECAY = 0.95;
export const MISSED_INTERVALS_IN_A_GAP = 2.5;

/** One late delivery is no new habit, so a longer lag is believed only over many arrivals, and never from a backlog. */
const LAG_GROWTH = 0.1;

function longestStep(intervalMs: number | null): number {
  return intervalMs === null ? staleAfter(null, undefined) : intervalMs * MISSED_INTERVALS_IN_A_GAP;
}

function gapsIn(times: number[], intervalMs: number | null): Period[] {
  const steps = times.slice(1).map((to, index) => ({ from: times[index] as number, to }));
  return steps.filter(({ from, to }) => to - from > longestStep(intervalMs));
}

/** Changes the source's row, and the object given. */
export async function changeSource(trx: Db, source: Source, change: Partial<Source>): Promise<void> {
  const changed = Object.entries(change).filter(([column, value]) => source[column as keyof Source] !== value);
  if (changed.length > 0) await updateRow(trx, 'sources', source.id, Object.fromEntries(changed));
  Object.assign(source, change);
}

/** Brings a source up to date with its evaluations in these results. */
export async function trackSource(
  trx: Db,
  source: Source,
  own: StoredEvaluation[],
  { origin, now, syncUser }: Receipt,
): Promise<Tracked> {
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
    // Of two steps one may be a gap, and their mean would be neither.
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
    // One that was silent for less than a gap's length has still been promised a look for what it missed.
    if (source.silent_after !== null && gaps.length === 0) gaps.push({ from: source.last_at ?? at, to: at });
    const lagMs = now - at;
    // A source that a sweep has come upon may have published more since.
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
