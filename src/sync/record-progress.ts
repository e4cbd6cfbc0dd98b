import type { Evaluation } from '../analyticsos/results.js';
import { DAY, HOUR, type Period, SECOND } from '../runtime/clock.js';
import { CLOCK_TOLERANCE_MS } from '../runtime/corrected-clock.js';
import { merged, spanOf } from '../runtime/periods.js';
import { addArrivals } from '../store/arrivals.js';
import type { Db } from '../store/database.js';
import { storeRejections } from '../store/rejections.js';
import { addRefetches, changeRefetch, pendingRefetches } from '../store/sync-state.js';
import type { SyncState } from '../store/tables/sync.table.js';
import { holeBounds, holesOf } from './holes.js';
import { asRefetches } from './plan-refetches.js';
import { LONGEST_EVALUATION_MS, type Window } from './planner.js';
import { asksToListAll, boundsFor, LONGEST_LOOK_BACK_MS } from './snapshot.js';
import type { SourceUpdate } from './track-sources.js';
import { mayHideEvaluations } from './windows.js';

/** Records what has been fetched and what must be refetched. Each write joins the transaction that stores a window. */

/** A minute that is set aside is given up once it is over 30 days old and has been retried more often than this. */
const LEAST_RETRIES = 50;

/**
 * When to retry a minute that is set aside: after a second, and then four times as long each time, up to an hour. Each
 * sweep also retries it (see scheduleRefetches).
 */
function nextRetryAt(retries: number, now: number): number {
  return now + Math.min(SECOND * 4 ** retries, HOUR);
}

/**
 * Updates the cursor and the longest evaluation from a reply, and learns which of an evaluation's times the API applies
 * the bounds to: if only one of its times is within the bounds, that must be the one.
 */
export function learnFromReply(
  evaluations: Evaluation[],
  state: SyncState,
  { to, bounds, asks }: Window,
  now: number,
): Partial<SyncState> {
  let { cursor_at, longest_evaluation_ms, filters_on } = state;
  for (const { at, startedAt } of evaluations) {
    if (at > now + CLOCK_TOLERANCE_MS) continue;
    // The cursor stops at the window's end, since other results may lie between there and a result beyond the window.
    if (asks === 'everything') cursor_at = Math.max(cursor_at ?? 0, Math.min(at, now, to));
    if (startedAt === null) continue;
    longest_evaluation_ms = Math.max(longest_evaluation_ms, Math.min(at - startedAt, LONGEST_EVALUATION_MS));
    const isWithin = (time: number): boolean => time >= bounds.from && time <= bounds.to;
    if (isWithin(at) && !isWithin(startedAt)) filters_on = 'end';
    else if (isWithin(startedAt) && !isWithin(at)) filters_on ??= 'start';
  }
  return { cursor_at, longest_evaluation_ms, filters_on };
}

/** The holes next to evaluations that arrived late. The rest of a backlog is likely to be there. */
async function holesBesideLateArrivals(trx: Db, state: SyncState, { source, late }: SourceUpdate): Promise<Period[]> {
  if (late[0] === undefined) return [];
  const holes = await holesOf(trx, source, late[0]);
  return holes
    .filter(({ from, to }) => late.includes(from) || late.includes(to))
    .map((hole) => holeBounds(state, hole));
}

/**
 * Records the periods in which new evaluations arrived, so that later scans read them again. Also schedules an
 * immediate refetch of the gaps around them, unless this request or a waiting refetch covers those.
 */
export async function recordArrivals(
  trx: Db,
  state: SyncState,
  updates: SourceUpdate[],
  { kind, origin, bounds, refetch }: Window,
  now: number,
): Promise<void> {
  const fresh = updates.filter(({ added }) => added.length > 0);
  if (fresh.length === 0 || (origin !== 'live' && kind !== 'first')) return;
  const arrived = fresh.map(({ source, added }) => boundsFor(state, source, spanOf(added)));
  await addArrivals(trx, state.user_id, now, merged(arrived, HOUR));
  if (origin !== 'live') return;
  const gaps = fresh.flatMap(({ source, gaps }) => gaps.map((gap) => boundsFor(state, source, gap)));
  for (const update of fresh) gaps.push(...(await holesBesideLateArrivals(trx, state, update)));
  if (gaps.length === 0) return;
  const waiting = (await pendingRefetches(trx, state.user_id)).filter(
    ({ reason }) => reason === 'gap' || reason === 'asked',
  );
  const covered = [
    {
      from: Math.min(bounds.from, refetch?.from_at ?? Infinity),
      to: kind === 'live' ? Infinity : (refetch?.end_at ?? 0),
    },
    ...waiting.map(({ from_at, end_at }) => ({ from: from_at, to: end_at })),
  ];
  const ranges = merged(gaps)
    .map(({ from, to }) => ({ from: Math.max(from, state.history_from), to, asks: asksToListAll(state) }))
    .filter((gap) => !covered.some(({ from, to }) => from <= gap.from && gap.to <= to));
  await addRefetches(trx, state.user_id, asRefetches('gap', ranges, now));
}

/**
 * Schedules a deep sweep as soon as the backfill ends, if the backfill may have missed evaluations. An API that filters
 * on the start time leaves out those that began before the backfill's oldest bound. An API that needs both times within
 * the bounds leaves out those longer than a window.
 */
async function scheduleFirstDeepSweep(trx: Db, state: SyncState, historyFrom: number, now: number): Promise<void> {
  const [from_at, to_at] =
    state.filters_on === 'start' ? [historyFrom - LONGEST_EVALUATION_MS, historyFrom] : [historyFrom, now + DAY];
  if (mayHideEvaluations(state))
    await addRefetches(trx, state.user_id, [
      { reason: 'deep sweep', from_at, to_at, due_at: now, is_history: 1, asks: asksToListAll(state) },
    ]);
}

/** Records that a window has been stored or set aside, and returns the changes to make to the user's sync state. */
export async function recordWindowDone(
  trx: Db,
  state: SyncState,
  window: Window,
  now: number,
): Promise<Partial<SyncState>> {
  const { kind, from, to, refetch } = window;
  if (kind === 'live') return { checked_to: Math.min(Math.max(state.checked_to, to), now) };
  if (refetch) {
    await changeRefetch(trx, refetch, from > refetch.from_at ? { to_at: from } : null);
    return { catch_up_error: null };
  }
  const history_from = Math.min(kind === 'first' ? now : state.history_from, from);
  const isComplete = history_from <= state.history_target;
  if (isComplete) await scheduleFirstDeepSweep(trx, state, history_from, now);
  const change = {
    history_from,
    catch_up_error: null,
    deep_swept_at: state.deep_swept_at ?? (isComplete ? now : null),
  };
  return kind === 'first' ? { ...change, checked_to: now, swept_at: now } : change;
}

/**
 * Schedules a retry of a minute that the API cannot serve. The failure is reported when the first retry fails too,
 * since one failure may be chance.
 */
export async function setMinuteAside(trx: Db, user: string, window: Window, cause: string, now: number): Promise<void> {
  const { from, to, refetch, origin } = window;
  if (refetch?.reason !== 'set aside') {
    const is_history = origin === 'history' ? 1 : 0;
    return addRefetches(trx, user, [
      { reason: 'set aside', from_at: from, to_at: to, due_at: nextRetryAt(0, now), is_history },
    ]);
  }
  const shouldGiveUp = refetch.looks > LEAST_RETRIES && refetch.end_at < now - LONGEST_LOOK_BACK_MS;
  await changeRefetch(
    trx,
    refetch,
    shouldGiveUp ? null : { due_at: nextRetryAt(refetch.looks + 1, now), looks: refetch.looks + 1 },
  );
  if (refetch.looks > 0) return;
  const reason = `${cause} It was for the minute from ${new Date(from).toISOString()}, which will be asked for again`;
  await storeRejections(trx, [{ kind: 'response', node: null, reason, raw: '', evaluationId: null, asset: null }], {
    now,
    isNews: true,
  });
}
