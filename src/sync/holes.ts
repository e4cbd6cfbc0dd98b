import { DAY, HOUR, MINUTE, type Period, SECOND } from '../runtime/clock.js';
import { groupBy } from '../runtime/collections.js';
import { atMost, merged } from '../runtime/periods.js';
import type { Db } from '../store/database.js';
import { longSteps } from '../store/evaluations.js';
import type { Source } from '../store/tables/results.table.js';
import type { SyncState } from '../store/tables/sync.table.js';
import { activeSources, expectedNewestAt, toleranceFor } from './awaited-evaluations.js';
import { boundsFor, type FetchRange, type SyncSnapshot } from './snapshot.js';

/**
 * Finds holes, and chooses the requests that check them. A hole is a place in a source's regular series where
 * evaluations are missing, and may yet be uploaded.
 */

/** Runs from the evaluation before the hole to the evaluation after it, or to when the next is due. */
export interface Hole extends Period {
  source: Source;
  /** No evaluation follows the hole: the source is overdue. */
  isOpen?: boolean;
}

/** How often the new holes or the old holes are checked, and with how many requests. */
export interface HoleScan {
  everyMs: number;
  /** Neighbouring holes are merged, with the time between them, to keep to this many probes. */
  mostProbes: number;
  /** About how many short periods are fetched in full, when probes cannot show evaluations that have no alert. */
  mostSamples: number;
}

/** Every 4 and every 55 minutes. Each is half a minute short, since syncs do not start exactly on the minute. */
export const NEW_HOLES: HoleScan = { everyMs: 3.5 * MINUTE, mostProbes: 3, mostSamples: 2 };
export const OLD_HOLES: HoleScan = { everyMs: 54.5 * MINUTE, mostProbes: 24, mostSamples: 12 };
/** A hole is new for a day, plus the hour that may pass before the next scan of old holes. */
export const HOLE_IS_NEW_FOR_MS = DAY + HOUR;

/** A step between two evaluations is a hole if it is longer than this many of the source's intervals. */
const INTERVALS_IN_A_HOLE = 1.5;
/** This many similar long steps in a row are not holes: the source had a longer interval then. */
const STEPS_OF_A_LONGER_INTERVAL = 8;
/** How many expected evaluations are probed at each end of a long silence. */
const EVALUATIONS_AT_EACH_END = 3;
const MOST_SAMPLES_IN_A_HOLE = 6;
/** Multiples of this, modulo 1, never repeat and are evenly spread, so successive scans sample different places. */
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

const intervalOf = ({ source }: Hole): number => source.interval_ms as number;

/** The holes between a source's stored evaluations that end after `from`. */
export async function holesOf(db: Db, source: Source, from: number): Promise<Hole[]> {
  if (source.interval_ms === null) return [];
  const steps = await longSteps(db, source.id, from, Math.ceil(source.interval_ms * INTERVALS_IN_A_HOLE));
  let run = 0;
  const continuesRun = ({ from, to }: Period, before: Period | undefined): boolean =>
    before?.to === from && Math.abs(Math.log((to - from) / (from - before.from))) < Math.log(INTERVALS_IN_A_HOLE);
  const runs = groupBy(steps.entries(), ([index, step]) => (continuesRun(step, steps[index - 1]) ? run : ++run));
  return [...runs.values()]
    .filter(({ length }) => length < STEPS_OF_A_LONGER_INTERVAL)
    .flatMap((some) => some.map(([, step]) => ({ ...step, source })));
}

/** The holes after overdue sources' last evaluations. Such a hole is new until its source is a day overdue. */
export function openHoles(snapshot: SyncSnapshot, scan: HoleScan, now: number): Hole[] {
  return activeSources(snapshot, now).flatMap((source): Hole[] => {
    const { last_at, heard_at, interval_ms: interval } = source;
    if (interval === null) return [];
    const missed = Math.floor((expectedNewestAt(source, now) - last_at - Math.min(interval / 2, MINUTE)) / interval);
    const isOld = now - heard_at - interval > DAY;
    const isInScan = missed > 0 && isOld === (scan === OLD_HOLES);
    return isInScan ? [{ source, from: last_at, to: last_at + (missed + 1) * interval, isOpen: true }] : [];
  });
}

/**
 * The two ends of a long silence, where a backlog would start and end. The rest is not probed, since the source may be
 * gone for good.
 */
function endsOf(hole: Hole): Hole[] {
  const reach = (EVALUATIONS_AT_EACH_END + 1) * intervalOf(hole);
  return [
    { ...hole, to: Math.min(hole.to, hole.from + reach) },
    { ...hole, from: Math.max(hole.from, hole.to - reach) },
  ];
}

/**
 * The request bounds for a hole, without the stored evaluations at its ends. If the interval is over an hour, they run
 * only from the first missing evaluation to the last, to download less of the other sources' results.
 */
export function holeBounds(state: SyncState, hole: Hole): Period {
  const interval = intervalOf(hole);
  const margin = interval > HOUR ? interval - toleranceFor(interval) : Math.min(SECOND, interval / 4);
  return boundsFor(state, hole.source, { from: hole.from + margin, to: hole.to - margin });
}

/** The request bounds for the one missing evaluation that is `share` (0 to 1) of the way through a hole. */
function sampleBounds(state: SyncState, hole: Hole, share: number): Period {
  const interval = intervalOf(hole);
  const places = Math.max(1, Math.round((hole.to - hole.from) / interval) - 1);
  const at = hole.from + Math.min(places, 1 + Math.floor(share * places)) * interval;
  const reach = Math.min(interval / 2, 5 * MINUTE);
  return boundsFor(state, hole.source, { from: at - reach, to: at + reach });
}

/**
 * Short periods inside holes, to fetch in full. The newest hole is always sampled, and the others in rotation. An open
 * hole is also sampled at its end, where its source would resume.
 */
function samplesIn(state: SyncState, holes: Hole[], most: number, rotation: number): Period[] {
  const [newest, ...others] = holes.toSorted((a, b) => b.to - a.to);
  const first = Math.floor(((rotation * GOLDEN_RATIO) % 1) * others.length);
  const chosen = newest ? [newest, ...others.slice(first), ...others.slice(0, first)].slice(0, most) : [];
  const samplesPerHole = Math.min(Math.floor(most / Math.max(2, chosen.length)), MOST_SAMPLES_IN_A_HOLE);
  return chosen.flatMap((hole) => {
    const shares = Array.from({ length: samplesPerHole }, (_, index) => ((rotation + index) * GOLDEN_RATIO) % 1);
    // A backlog that is uploaded in order appears first at the start of the hole.
    const ends = [...(samplesPerHole > 1 || rotation % 2 === 0 ? [0] : []), ...(hole.isOpen ? [1] : [])];
    return [...ends, ...(samplesPerHole === 1 && rotation % 2 === 0 ? [] : shares)].map((share) =>
      sampleBounds(state, hole, share),
    );
  });
}

/**
 * The requests for one scan of these holes. Probes for alerts cover every hole, since they are cheap. Unless the API is
 * known to list evaluations that have no alert, a few samples are also fetched in full. An evaluation found by a sample
 * causes a refetch of the rest of its hole (see recordArrivals).
 */
export function rangesForHoles(
  state: SyncState,
  holes: Hole[],
  scan: HoleScan,
  within: Period,
  now: number,
): FetchRange[] {
  const sinceMs = Math.round((now - (scan === OLD_HOLES ? state.old_holes_at : state.holes_at)) / MINUTE) * MINUTE;
  const clipped = (periods: Period[]): Period[] =>
    periods
      .map(({ from, to }) => ({ from: Math.max(from, within.from), to }))
      .filter(({ from, to }) => from < Math.min(to, within.to));
  const watched = holes.flatMap((hole) => (hole.isOpen && scan === OLD_HOLES ? endsOf(hole) : hole));
  const probes = atMost(scan.mostProbes, clipped(watched.map((hole) => holeBounds(state, hole))));
  // When syncs are further apart than scans should be, each scan takes the samples of those that were skipped.
  const most = Math.min(scan.mostSamples * Math.max(1, Math.floor(sinceMs / scan.everyMs)), OLD_HOLES.mostSamples);
  const rotation = Math.floor(now / Math.min(Math.max(sinceMs, MINUTE), DAY));
  const samples = state.lists_empty ? [] : merged(clipped(samplesIn(state, holes, most, rotation)));
  return [
    ...probes.map((period): FetchRange => ({ ...period, asks: 'alerts' })),
    ...samples.map((period): FetchRange => ({ ...period, asks: 'everything' })),
  ];
}
