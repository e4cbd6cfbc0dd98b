import type { Asks } from '../analyticsos/results.js';
import { DAY, MINUTE, type Period } from '../runtime/clock.js';
import { groupBy } from '../runtime/collections.js';
import { atMost, merged } from '../runtime/periods.js';
import type { NewRefetch } from '../store/sync-state.js';
import type { Arrival, Refetch, SyncState } from '../store/tables/sync.table.js';
import { type AwaitedRange, awaitedRanges, OVERLAP_MS } from './awaited-evaluations.js';
import { HOLE_IS_NEW_FOR_MS, type Hole, NEW_HOLES, OLD_HOLES, openHoles, rangesForHoles } from './holes.js';
import { type FetchRange, LONGEST_LOOK_BACK_MS, type SyncSnapshot } from './snapshot.js';
import { LOOK_AHEAD_MS } from './windows.js';

/**
 * Pure functions that plan refetches: requests for periods behind the live sync, where results may have been uploaded
 * late. Most are probes (see probes.ts), and what a probe shows to be new is then fetched in full.
 *
 * Awaited evaluations are considered after every live sync. The other refetches come from five periodic scans:
 * - recent: what has just arrived, at every sync that starts no sweep.
 * - hole: the holes of the last day, every 4 minutes or 4 syncs.
 * - old hole: the older holes, every 55 minutes.
 * - sweep: the last day, every 30 minutes or 30 syncs.
 * - deep sweep: the last 8 days, daily, and 3 of the older days up to 30, in rotation.
 *
 * A prediction or a calculation that is added to a stored evaluation more than half an hour after it arrived may be
 * found only by `aos-bot sync --since`.
 */

/** The state just after a live sync, from which refetches are planned. */
export interface RefetchContext extends SyncSnapshot {
  /** The live sync has covered everything from here on. */
  liveFrom: number;
  syncsSinceSweep: number;
  /** The oldest time to search: within the backfill, and not yet pruned by AOS_RETENTION. */
  keptFrom: number;
  now: number;
}

/** The inputs that are costly to read. Each is left empty unless a due scan needs it. */
export interface RefetchInputs {
  arrivals: Arrival[];
  holes: Hole[];
  /** An evaluation that is due its final reread has fewer calculations than its source has nodes. */
  hasShortEvaluations: boolean;
}

interface RefetchPlan {
  refetches: NewRefetch[];
  /** The sources whose awaited evaluations these refetches cover. */
  awaitedSourceIds: number[];
  /** The new "last run" times of the scans that were due. */
  state: Partial<SyncState>;
}

type Reason = Refetch['reason'];

/**
 * For about this long after an evaluation arrives, every sync probes for alerts that were added to it. Predictions are
 * bulky, so they are included only once in each such period.
 */
const RECENT_MS = 4.5 * MINUTE;
const SWEEP_SPAN_MS = DAY;
const SWEEP_EVERY_MS = 30 * MINUTE;
const SWEEP_EVERY_SYNCS = 30;
const DEEP_SWEEP_SPAN_MS = 8 * DAY;
/** Each deep sweep also covers one slice of this length from before its span, in rotation. */
const DEEP_SWEEP_SLICE_MS = 3 * DAY;
/** The periods of arrivals are merged to keep each reread to this many requests. */
const MOST_REREADS = 3;
const NEW_HOLES_EVERY_SYNCS = 4;

const hasWaitingRefetch = ({ refetches }: SyncSnapshot, reason: Reason): boolean =>
  refetches.some((one) => one.reason === reason);

/**
 * The scans that are due, except those whose last refetches are still waiting. Two are also due after a number of
 * syncs, so that a faster schedule makes them more frequent.
 */
export function scansDue(context: RefetchContext): Set<Reason> {
  const { state, syncsSinceSweep: syncs, now } = context;
  const isSweeping = now - state.swept_at >= SWEEP_EVERY_MS || syncs >= SWEEP_EVERY_SYNCS;
  const scans: [Reason, boolean][] = [
    ['recent', !isSweeping],
    ['hole', now - state.holes_at >= NEW_HOLES.everyMs || syncs % NEW_HOLES_EVERY_SYNCS === 0],
    ['old hole', now - state.old_holes_at >= OLD_HOLES.everyMs],
    ['sweep', isSweeping],
    ['deep sweep', now - (state.deep_swept_at ?? now) >= DAY],
  ];
  return new Set(scans.flatMap(([reason, isDue]) => (isDue && !hasWaitingRefetch(context, reason) ? reason : [])));
}

/** The awaited ranges that begin before the live sync did, and whose wait since the last refetch is over. */
function dueAwaitedRanges(context: RefetchContext): { ranges: FetchRange[]; sourceIds: number[] } {
  const { state, liveFrom, now } = context;
  const all = hasWaitingRefetch(context, 'awaited') ? [] : awaitedRanges(context, liveFrom, now);
  const missed = all.filter(({ from }) => from < liveFrom);
  const due = missed.filter(({ waitMs, source }) => now - (source.looked_at ?? 0) >= waitMs);
  const ranges = [...groupBy(due, ({ asks }) => asks)].flatMap(([asks, some]) => asRanges(asks, merged(some)));
  const isCovered = (one: AwaitedRange): boolean =>
    ranges.some(({ from, to, asks }) => asks === one.asks && from <= one.from && one.to <= to);
  // If the API may need both of an evaluation's times within the bounds, keep the part that the live sync covered.
  const mayNeedBothTimes = state.filters_on === null && state.longest_evaluation_ms > 0;
  return {
    ranges: ranges.map((range) => (mayNeedBothTimes ? range : { ...range, to: Math.min(range.to, liveFrom) })),
    sourceIds: missed.filter(isCovered).map(({ source }) => source.id),
  };
}

function asRanges(asks: Asks, periods: Period[]): FetchRange[] {
  return periods.map(({ from, to }) => ({ from, to, asks }));
}

/** The periods of the evaluations that arrived between `from` and `to`, each extended back by `reachMs`. */
function arrivalPeriods(arrivals: Arrival[], from: number, to: number, reachMs: number = 0): Period[] {
  const own = arrivals.filter(({ received_at }) => received_at >= from && received_at < to);
  const periods = own.map(({ from_at, to_at }) => ({ from: from_at - reachMs, to: to_at + 1 }));
  return atMost(MOST_REREADS, merged(periods, 2 * OVERLAP_MS));
}

/**
 * Probes what has just arrived, which may gain warnings. A probe for alerts also covers the 4½ minutes before, where a
 * source that is not yet known may publish.
 */
function recentRanges({ state, liveFrom, now }: RefetchContext, { arrivals }: RefetchInputs): FetchRange[] {
  const last = Math.min(state.recent_at, now);
  const asks = Math.floor(now / RECENT_MS) === Math.floor(last / RECENT_MS) ? 'alerts' : 'warnings';
  const since = last - (asks === 'alerts' ? RECENT_MS - MINUTE : 2 * RECENT_MS - MINUTE);
  return asRanges(
    asks,
    arrivalPeriods(arrivals, since, Infinity, asks === 'alerts' ? RECENT_MS : 0).filter(({ from }) => from < liveFrom),
  );
}

/** Evaluations that arrived before this have had half an hour to gain records. A sweep rereads them one last time. */
export function finalRereadCutoff({ now }: RefetchContext): number {
  return now - SWEEP_EVERY_MS + MINUTE;
}

/** The periods of the arrivals that are due their final reread. */
export function finalRereadPeriods(context: RefetchContext, arrivals: Arrival[]): Period[] {
  return arrivalPeriods(arrivals, 0, finalRereadCutoff(context));
}

/**
 * Probes the last day for alerts, and the recent arrivals for predictions too. The final reread of an arrival is in
 * full if calculations may be missing, or if probes may not list every evaluation.
 */
function sweepRanges(context: RefetchContext, { arrivals, hasShortEvaluations }: RefetchInputs): FetchRange[] {
  const { state, now } = context;
  // Count back from the last sweep rather than from now, so that downtime leaves nothing unswept.
  const from = Math.max(Math.min(state.swept_at, now) - SWEEP_SPAN_MS, state.history_from);
  // A long evaluation from a fast clock may end in the future. Cover that too if it takes no extra request.
  const mayStraddle = state.filters_on === null && state.probe_ms >= now + LOOK_AHEAD_MS - from;
  const rereadsInFull = !state.lists_empty || hasShortEvaluations;
  return [
    { from, to: mayStraddle ? now + LOOK_AHEAD_MS : now, asks: 'alerts' },
    ...asRanges('warnings', arrivalPeriods(arrivals, rereadsInFull ? finalRereadCutoff(context) : 0, now)),
    ...asRanges('everything', rereadsInFull ? finalRereadPeriods(context, arrivals) : []),
  ];
}

function deepSweepRanges({ state, keptFrom, now }: RefetchContext): FetchRange[] {
  const last = state.deep_swept_at as number;
  const sliceCount = Math.ceil((LONGEST_LOOK_BACK_MS - DEEP_SWEEP_SPAN_MS) / DEEP_SWEEP_SLICE_MS);
  // Slices are counted from the epoch, so that each covers the same days whenever the rotation comes back to it.
  const rotation = Math.floor(now / DAY) % sliceCount;
  const newestSlice = Math.floor((last - DEEP_SWEEP_SPAN_MS) / DEEP_SWEEP_SLICE_MS);
  const sliceFrom = (newestSlice - ((newestSlice - rotation) % sliceCount)) * DEEP_SWEEP_SLICE_MS;
  const periods = merged([
    { from: sliceFrom, to: sliceFrom + DEEP_SWEEP_SLICE_MS },
    { from: last - DEEP_SWEEP_SPAN_MS, to: state.filters_on === null ? now : now - SWEEP_SPAN_MS + SWEEP_EVERY_MS },
  ]);
  // If the API leaves out evaluations with no alert, probes cannot show a new source that publishes late. So fetch in
  // full the time since the last deep sweep, and half of a day four days back, alternating halves.
  const lateFrom = now - 4 * DAY + ((rotation % 2) * DAY) / 2;
  const inFull = state.lists_empty
    ? []
    : [
        { from: last, to: now },
        { from: lateFrom, to: lateFrom + DAY / 2 },
      ];
  return [...asRanges('alerts', periods), ...asRanges('everything', inFull)].map((range) => ({
    ...range,
    from: Math.max(range.from, keptFrom),
  }));
}

function holeRanges(context: RefetchContext, { holes }: RefetchInputs, isOld: boolean): FetchRange[] {
  const { state, keptFrom, liveFrom, now } = context;
  const scan = isOld ? OLD_HOLES : NEW_HOLES;
  const age = isOld ? { from: 0, to: now - DAY } : { from: now - HOLE_IS_NEW_FOR_MS, to: Infinity };
  const ofThatAge = holes
    .filter(({ from, to }) => from < age.to && to > age.from)
    .map((hole) => {
      // Trim the hole to this scan's age in whole intervals, so that its ends stay on expected evaluation times.
      const interval = hole.source.interval_ms as number;
      const stepsIn = (ms: number): number => interval * Math.max(0, Math.floor(ms / interval) - 1);
      return { ...hole, from: hole.from + stepsIn(age.from - hole.from), to: hole.to - stepsIn(hole.to - age.to) };
    });
  const all = [...ofThatAge, ...openHoles(context, scan, now)];
  return rangesForHoles(state, all, scan, { from: keptFrom, to: liveFrom }, now);
}

/** For each scan, the column that holds when it last ran, and the function that gives its ranges. */
const SCANS: {
  [Name in Reason]?: [timer: keyof SyncState, ranges: (context: RefetchContext, inputs: RefetchInputs) => FetchRange[]];
} = {
  recent: ['recent_at', recentRanges],
  hole: ['holes_at', (context, inputs) => holeRanges(context, inputs, false)],
  'old hole': ['old_holes_at', (context, inputs) => holeRanges(context, inputs, true)],
  sweep: ['swept_at', sweepRanges],
  'deep sweep': ['deep_swept_at', deepSweepRanges],
};

export function asRefetches(reason: Reason, ranges: FetchRange[], now: number): NewRefetch[] {
  return ranges.map(({ from, to, asks }) => ({
    reason,
    asks,
    from_at: Math.floor(from),
    to_at: Math.ceil(to),
    due_at: now,
  }));
}

/** The refetches to schedule after a live sync: those of awaited evaluations, and those of each scan in `scans`. */
export function planRefetches(context: RefetchContext, scans: Set<Reason>, inputs: RefetchInputs): RefetchPlan {
  const { now } = context;
  const { ranges, sourceIds } = dueAwaitedRanges(context);
  const plan: RefetchPlan = { refetches: asRefetches('awaited', ranges, now), awaitedSourceIds: sourceIds, state: {} };
  for (const [reason, [timer, rangesOf]] of Object.entries(SCANS)) {
    if (!scans.has(reason as Reason)) continue;
    plan.refetches.push(...asRefetches(reason as Reason, rangesOf(context, inputs), now));
    Object.assign(plan.state, { [timer]: now });
  }
  return plan;
}
