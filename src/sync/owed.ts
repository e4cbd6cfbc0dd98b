import type { Asks } from '../analyticsos/results.js';
import { DAY, MINUTE, type Period } from '../runtime/clock.js';
import { groupBy } from '../runtime/collections.js';
import { atMost, merged } from '../runtime/periods.js';
import type { NewOwedPeriod } from '../store/sync-state.js';
import type { Arrival, OwedPeriod, SyncState } from '../store/tables/sync.table.js';
import { type Awaited, awaitedIn, OVERLAP_MS } from './awaited.js';
import { type Books, LONGEST_WAIT_MS, type Look } from './books.js';
import { type Hole, looksAt, NEW_FOR_MS, NEW_HOLES, OLD_HOLES, openHoles } from './holes.js';
import { LOOK_AHEAD_MS } from './windows.js';

/** Which periods behind the live sync may hold results that have not been stored, and when to look. All pure. */

/** What the looks after one live sync go by. */
export interface Situation extends Books {
  /** The live sync has covered everything from here on. */
  liveFrom: number;
  syncsSinceSweep: number;
  /** The oldest time that is both wanted and kept. */
  keptFrom: number;
  now: number;
}

/** What only some rounds need, and is costly to read. */
export interface Stock {
  arrivals: Arrival[];
  holes: Hole[];
  /** An evaluation that is due its second reading has fewer calculations than its source has nodes. */
  hasShortEvaluations: boolean;
}

export interface Debts {
  periods: NewOwedPeriod[];
  /** The sources whose overdue evaluations those periods cover. */
  lookedFor: number[];
  state: Partial<SyncState>;
}

type Reason = OwedPeriod['reason'];

/** How long an evaluation is watched for added alerts at every sync. Predictions, being bulky, are looked for this often. */
const RECENT_MS = 4.5 * MINUTE;
const SWEEP_SPAN_MS = DAY;
const SWEEP_EVERY_MS = 30 * MINUTE;
const SWEEP_EVERY_SYNCS = 30;
const DEEP_SWEEP_SPAN_MS = 8 * DAY;
/** Each deep sweep also takes this much of what is older, by turns. */
const DEEP_SWEEP_TURN_MS = 3 * DAY;
const MOST_REREADS = 3;

const isOwed = ({ owed }: Books, reason: Reason): boolean => owed.some((one) => one.reason === reason);

/** The rounds that are due. Those that go by syncs as well as by time keep in step with a fast schedule. */
export function roundsDue(situation: Situation): Set<Reason> {
  const { state, syncsSinceSweep: syncs, now } = situation;
  const isSweeping = now - state.swept_at >= SWEEP_EVERY_MS || syncs >= SWEEP_EVERY_SYNCS;
  const rounds: [Reason, boolean][] = [
    ['recent', !isSweeping],
    ['hole', now - state.holes_at >= NEW_HOLES.everyMs || syncs % 4 === 0],
    ['old hole', now - state.old_holes_at >= OLD_HOLES.everyMs],
    ['sweep', isSweeping],
    ['deep sweep', now - (state.deep_swept_at ?? now) >= DAY],
  ];
  return new Set(rounds.flatMap(([reason, isDue]) => (isDue && !isOwed(situation, reason) ? reason : [])));
}

function awaitedLooks(situation: Situation): { looks: Look[]; lookedFor: number[] } {
  const { state, liveFrom, now } = situation;
  const all = isOwed(situation, 'awaited') ? [] : awaitedIn(situation, liveFrom, now);
  const missed = all.filter(({ from }) => from < liveFrom);
  const due = missed.filter(({ waitMs, source }) => now - (source.looked_at ?? 0) >= waitMs);
  const looks = [...groupBy(due, ({ asks }) => asks)].flatMap(([asks, some]) => asking(asks, merged(some)));
  const isCovered = (one: Awaited): boolean =>
    looks.some(({ from, to, asks }) => asks === one.asks && from <= one.from && one.to <= to);
  // An API that wants both of an evaluation's times within the bounds needs the part that the live sync covered, too.
  const mayWantBoth = state.filters_on === null && state.longest_evaluation_ms > 0;
  return {
    looks: looks.map((look) => (mayWantBoth ? look : { ...look, to: Math.min(look.to, liveFrom) })),
    lookedFor: missed.filter(isCovered).map(({ source }) => source.id),
  };
}

function asking(asks: Asks, periods: Period[]): Look[] {
  return periods.map(({ from, to }) => ({ from, to, asks }));
}

function receivedIn(arrivals: Arrival[], from: number, to: number, reachMs: number = 0): Period[] {
  const own = arrivals.filter(({ received_at }) => received_at >= from && received_at < to);
  const periods = own.map(({ from_at, to_at }) => ({ from: from_at - reachMs, to: to_at + 1 }));
  return atMost(MOST_REREADS, merged(periods, 2 * OVERLAP_MS));
}

/** What has just arrived may gain warnings, or be joined by a source that is not yet known. */
function recentLooks({ state, liveFrom, now }: Situation, { arrivals }: Stock): Look[] {
  const last = Math.min(state.recent_at, now);
  const asks = Math.floor(now / RECENT_MS) === Math.floor(last / RECENT_MS) ? 'alerts' : 'warnings';
  const since = last - (asks === 'alerts' ? RECENT_MS - MINUTE : 2 * RECENT_MS - MINUTE);
  return asking(
    asks,
    receivedIn(arrivals, since, Infinity, asks === 'alerts' ? RECENT_MS : 0).filter(({ from }) => from < liveFrom),
  );
}

/** What was received before this has had half an hour to be added to. This sweep reads it for the last time. */
export function secondReadingEnd({ now }: Situation): number {
  return now - SWEEP_EVERY_MS + MINUTE;
}

export function secondReading(situation: Situation, arrivals: Arrival[]): Period[] {
  return receivedIn(arrivals, 0, secondReadingEnd(situation));
}

function sweepLooks(situation: Situation, { arrivals, hasShortEvaluations }: Stock): Look[] {
  const { state, now } = situation;
  // It reaches back from the last sweep, so downtime leaves no hour unswept.
  const from = Math.max(Math.min(state.swept_at, now) - SWEEP_SPAN_MS, state.history_from);
  // A long evaluation from a fast clock may straddle the present. That is worth a look if it takes no extra request.
  const mayStraddle = state.filters_on === null && state.probe_ms >= now + LOOK_AHEAD_MS - from;
  const isThorough = !state.lists_empty || hasShortEvaluations;
  return [
    { from, to: mayStraddle ? now + LOOK_AHEAD_MS : now, asks: 'alerts' },
    ...asking('warnings', receivedIn(arrivals, isThorough ? secondReadingEnd(situation) : 0, now)),
    ...asking('everything', isThorough ? secondReading(situation, arrivals) : []),
  ];
}

function deepSweepLooks({ state, keptFrom, now }: Situation): Look[] {
  const last = state.deep_swept_at as number;
  const older = Math.ceil((LONGEST_WAIT_MS - DEEP_SWEEP_SPAN_MS) / DEEP_SWEEP_TURN_MS);
  // By the day since the epoch, so that a turn covers the same days whenever it comes round.
  const [turn, newest] = [Math.floor(now / DAY) % older, Math.floor((last - DEEP_SWEEP_SPAN_MS) / DEEP_SWEEP_TURN_MS)];
  const olderFrom = (newest - ((newest - turn) % older)) * DEEP_SWEEP_TURN_MS;
  const periods = merged([
    { from: olderFrom, to: olderFrom + DEEP_SWEEP_TURN_MS },
    { from: last - DEEP_SWEEP_SPAN_MS, to: state.filters_on === null ? now : now - SWEEP_SPAN_MS + SWEEP_EVERY_MS },
  ]);
  // Only a full reply shows a new source that publishes late and has no alert. Either half of an older day finds most.
  const lateFrom = now - 4 * DAY + ((turn % 2) * DAY) / 2;
  const inFull = state.lists_empty
    ? []
    : [
        { from: last, to: now },
        { from: lateFrom, to: lateFrom + DAY / 2 },
      ];
  return [...asking('alerts', periods), ...asking('everything', inFull)].map((look) => ({
    ...look,
    from: Math.max(look.from, keptFrom),
  }));
}

function holeLooks(situation: Situation, { holes }: Stock, isOld: boolean): Look[] {
  const { state, keptFrom, liveFrom, now } = situation;
  const round = isOld ? OLD_HOLES : NEW_HOLES;
  const age = isOld ? { from: 0, to: now - DAY } : { from: now - NEW_FOR_MS, to: Infinity };
  const ofThatAge = holes
    .filter(({ from, to }) => from < age.to && to > age.from)
    .map((hole) => {
      // Whole steps are cut off, so that what is left still starts at an evaluation's place.
      const pace = hole.source.interval_ms as number;
      const stepsIn = (ms: number): number => pace * Math.max(0, Math.floor(ms / pace) - 1);
      return { ...hole, from: hole.from + stepsIn(age.from - hole.from), to: hole.to - stepsIn(hole.to - age.to) };
    });
  const all = [...ofThatAge, ...openHoles(situation, round, now)];
  return looksAt(state, all, round, { from: keptFrom, to: liveFrom }, now);
}

const ROUNDS: { [Name in Reason]?: [timer: keyof SyncState, looks: (situation: Situation, stock: Stock) => Look[]] } = {
  recent: ['recent_at', recentLooks],
  hole: ['holes_at', (situation, stock) => holeLooks(situation, stock, false)],
  'old hole': ['old_holes_at', (situation, stock) => holeLooks(situation, stock, true)],
  sweep: ['swept_at', sweepLooks],
  'deep sweep': ['deep_swept_at', deepSweepLooks],
};

export function asOwed(reason: Reason, looks: Look[], now: number): NewOwedPeriod[] {
  return looks.map(({ from, to, asks }) => ({
    reason,
    asks,
    from_at: Math.floor(from),
    to_at: Math.ceil(to),
    due_at: now,
  }));
}

/** What else to ask for, now that a live sync has finished. */
export function debtsAfterSync(situation: Situation, rounds: Set<Reason>, stock: Stock): Debts {
  const { now } = situation;
  const { looks, lookedFor } = awaitedLooks(situation);
  const debts: Debts = { periods: asOwed('awaited', looks, now), lookedFor, state: {} };
  for (const [reason, [timer, looksOf]] of Object.entries(ROUNDS)) {
    if (!rounds.has(reason as Reason)) continue;
    debts.periods.push(...asOwed(reason as Reason, looksOf(situation, stock), now));
    Object.assign(debts.state, { [timer]: now });
  }
  return debts;
}
