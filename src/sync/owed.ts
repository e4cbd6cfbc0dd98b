import { DAY, HOUR, MINUTE, type Period, SECOND } from '../runtime/clock.js';
import { CLOCK_TOLERANCE_MS } from '../runtime/corrected-clock.js';
import type { Unsettled } from '../store/evaluations.js';
import type { NewOwedPeriod } from '../store/sync-state.js';
import type { Source } from '../store/tables/results.table.js';
import type { OwedPeriod, SyncState } from '../store/tables/sync.table.js';
import { hasGonePast } from './late-records.js';
import { LOOK_AHEAD_MS } from './windows.js';

/** Which periods may hold results that have not been stored. All pure. */

/** What is stored about one user's syncing. */
export interface Books {
  state: SyncState;
  owed: OwedPeriod[];
  sources: Source[];
  unsettled: Unsettled[];
}

const OVERLAP_MS = 5 * MINUTE;
/** A live sync reaches back this far for a source that lags the others. Further back, that has a request of its own. */
const LONGEST_REACH_MS = HOUR;
const SWEEP_SPAN_MS = DAY;
const SWEEP_EVERY_MS = 30 * MINUTE;
const SWEEP_EVERY_SYNCS = 30;
export const DEEP_SWEEP_SPAN_MS = 30 * DAY;
const DEEP_SWEEP_EVERY_MS = DAY;
/** The wait between looks for an overdue evaluation, as a share of how overdue it is. */
const LOOK_AGAIN_SHARE = 1 / 8;
/** A source that has come back may take a while to upload what it buffered. */
const GAP_WAITS_MS = [2 * MINUTE, 6 * MINUTE, 12 * MINUTE];

/** The bounds that find a source's evaluations which end in a period, whichever of their times the API goes by. */
export function boundsFor({ filters_on }: SyncState, { window_ms }: Source, { from, to }: Period): Period {
  return { from: filters_on === 'end' ? from : from - window_ms, to: filters_on === 'start' ? to - window_ms : to };
}

interface Awaited extends Period {
  source: Source;
  /** How long to leave between looks. */
  waitMs: number;
}

/** Where each source's next evaluation should be, and those of its last ones that may still gain their alerts. */
function awaitedIn({ state, sources, unsettled }: Books, now: number): Awaited[] {
  return sources.flatMap((source): Awaited[] => {
    const { last_at, heard_at, interval_ms, found_at, dismissed_at } = source;
    if (last_at === null || heard_at === null || dismissed_at !== null || now - heard_at > DEEP_SWEEP_SPAN_MS)
      return [];
    const pace = interval_ms ?? 0;
    const slack = Math.min(pace / 2, Math.max(OVERLAP_MS, pace / 20));
    // History does not show when a source publishes, so one that has sent nothing else is due from when it was found.
    const overdueMs = now - (found_at !== null && heard_at <= found_at ? found_at : heard_at + pace - slack);
    // Once it has missed its turn, how late it last was says nothing of where it will go on.
    const to = overdueMs > Math.max(pace, SWEEP_EVERY_MS) ? Math.max(now, last_at) + LOOK_AHEAD_MS : 0;
    const period = {
      from: last_at + pace - slack - OVERLAP_MS,
      to: Math.max(to, last_at + slack + Math.max(pace, now - heard_at)),
    };
    const pending = unsettled.filter(({ source_id }) => source_id === source.id);
    // A source's last one may have been fetched late, after downtime, so the next is looked for ahead of time as well.
    const waitMs =
      overdueMs < 0 ? Math.max(pace * LOOK_AGAIN_SHARE, SWEEP_EVERY_MS) : Math.min(overdueMs * LOOK_AGAIN_SHARE, DAY);
    return [
      { ...boundsFor(state, source, period), source, waitMs },
      ...pending.map((one) => ({
        ...boundsFor(state, source, one),
        source,
        waitMs: hasGonePast(source, one.from) && now >= one.settles_at ? 0 : Infinity,
      })),
    ];
  });
}

/** Where a live sync starts: at the last stored result, or earlier for a source that lags the others a little. */
export function liveStart(books: Books, now: number): number {
  const { cursor_at, history_from, checked_to } = books.state;
  const cursor = Math.min(cursor_at ?? history_from, checked_to);
  const near = awaitedIn(books, now).filter(({ from }) => from >= cursor - LONGEST_REACH_MS);
  // What lies before `history_from` is the backfill's, and would be announced as news if it were fetched here.
  return Math.max(
    Math.floor(near.reduce((start, { from }) => Math.min(start, from), cursor - OVERLAP_MS)),
    history_from,
  );
}

/** A live sync is finished once it has reached this: the present, or past the newest result of a clock that is ahead. */
export function liveEnd({ sources }: Pick<Books, 'sources'>, now: number): number {
  const ahead = sources.filter(({ ahead_ms }) => ahead_ms > CLOCK_TOLERANCE_MS);
  return ahead.reduce(
    (end, { last_at, interval_ms }) => Math.max(end, (last_at ?? 0) + 2 * (interval_ms ?? HOUR)),
    now,
  );
}

export function merged(periods: Period[]): Period[] {
  const all: Period[] = [];
  for (const { from, to } of periods.toSorted((a, b) => a.from - b.from)) {
    const last = all.at(-1);
    if (last && from <= last.to) last.to = Math.max(last.to, to);
    else all.push({ from, to });
  }
  return all;
}

export interface Debts {
  periods: NewOwedPeriod[];
  /** The sources whose overdue evaluations those periods cover. */
  lookedFor: number[];
  /** What was waiting for another look, and is now due with the sweep. */
  broughtForward: OwedPeriod[];
  state: Partial<SyncState>;
}

/** What else to ask for, now that a live sync has covered everything from `liveFrom` on. */
export function debtsAfterSync(
  books: Books,
  liveFrom: number,
  syncsSinceSweep: number,
  keptFrom: number,
  now: number,
): Debts {
  const { state, owed } = books;
  const debts: Debts = { periods: [], lookedFor: [], broughtForward: [], state: {} };
  const isOwed = (reason: OwedPeriod['reason']): boolean => owed.some((one) => one.reason === reason);
  const owe = (reason: OwedPeriod['reason'], { from, to }: Period): unknown =>
    debts.periods.push({ reason, from_at: Math.floor(from), to_at: Math.ceil(to), due_at: now });

  const missed = isOwed('awaited') ? [] : awaitedIn(books, now).filter(({ from }) => from < liveFrom);
  const isDue = ({ waitMs, source }: Awaited): boolean => now - (source.looked_at ?? 0) >= waitMs;
  const looks = merged(missed.filter(isDue));
  // An API that wants both of an evaluation's times within the bounds needs the part that the live sync covered, too.
  const mayWantBoth = state.filters_on === null && state.longest_evaluation_ms > 0;
  for (const { from, to } of looks) owe('awaited', { from: from - 1, to: mayWantBoth ? to : Math.min(to, liveFrom) });
  const isCovered = (one: Period): boolean => looks.some(({ from, to }) => from <= one.from && one.to <= to);
  debts.lookedFor = missed.filter(isCovered).map(({ source }) => source.id);

  if ((syncsSinceSweep >= SWEEP_EVERY_SYNCS || now - state.swept_at >= SWEEP_EVERY_MS) && !isOwed('sweep')) {
    // It reaches back from the last sweep, so downtime leaves no hour unswept.
    const from = Math.max(Math.min(state.swept_at, now) - SWEEP_SPAN_MS, state.history_from);
    // A long evaluation from a fast clock may straddle the present. That is worth a look if it takes no extra request.
    const mayStraddle = state.filters_on === null && state.window_ms >= now + LOOK_AHEAD_MS - from;
    owe('sweep', { from, to: mayStraddle ? now + LOOK_AHEAD_MS : now });
    debts.state.swept_at = now;
    debts.broughtForward = owed.filter(({ looks, due_at }) => looks > 0 && due_at > now);
  }
  const lastDeep = state.deep_swept_at;
  if (lastDeep !== null && now - lastDeep >= DEEP_SWEEP_EVERY_MS && !isOwed('deep sweep')) {
    const from = Math.max(lastDeep - DEEP_SWEEP_SPAN_MS, state.history_from, keptFrom);
    owe('deep sweep', { from, to: state.filters_on === null ? now : now - SWEEP_SPAN_MS + SWEEP_EVERY_MS });
    debts.state.deep_swept_at = now;
  }
  return debts;
}

/** When to ask again for a gap that a look has not filled; undefined once the sweeps are enough. */
export function nextGapLook(
  { looks, from_at, end_at }: Pick<OwedPeriod, 'looks' | 'from_at' | 'end_at'>,
  now: number,
): number | undefined {
  const isBeyondSweep = from_at < now - SWEEP_SPAN_MS + HOUR && end_at > now - SWEEP_SPAN_MS;
  const waitMs = GAP_WAITS_MS[looks] ?? (isBeyondSweep ? HOUR : undefined);
  return waitMs && now + waitMs;
}

/** Sources that share a gateway come back minutes apart, and one request serves them all. */
export function isSameGap({ from_at, end_at }: OwedPeriod, { from, to }: Period): boolean {
  return 2 * (Math.min(end_at, to) - Math.max(from_at, from)) > Math.max(end_at, to) - Math.min(from_at, from);
}

/** A minute that is set aside is tried again after a second, and then ever less often, until it goes with the sweeps. */
export function nextTry(looks: number, now: number): number {
  return now + Math.min(SECOND * 4 ** looks, HOUR);
}
