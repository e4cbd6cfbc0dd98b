import type { Evaluation } from '../analyticsos/results.js';
import { DAY, HOUR, type Period, SECOND } from '../runtime/clock.js';
import { CLOCK_TOLERANCE_MS } from '../runtime/corrected-clock.js';
import { merged, spanOf } from '../runtime/periods.js';
import { addArrivals } from '../store/arrivals.js';
import type { Db } from '../store/database.js';
import { storeRejections } from '../store/rejections.js';
import { changeOwed, owe, owedPeriods } from '../store/sync-state.js';
import type { SyncState } from '../store/tables/sync.table.js';
import { boundsFor, LONGEST_WAIT_MS, toListAll } from './books.js';
import { holesOf, inside } from './holes.js';
import { asOwed } from './owed.js';
import { LONGEST_EVALUATION_MS, type Window } from './planner.js';
import type { Tracked } from './track-sources.js';
import { mayHideEvaluations } from './windows.js';

/** Keeps the record of what has been fetched and what is owed. Each write joins the transaction that stores the window. */

/** For a minute so old that the sweeps no longer cover it. */
const LEAST_TRIES = 50;

/** A minute that is set aside is tried again after a second, and then ever less often, until it goes with the sweeps. */
function nextTry(looks: number, now: number): number {
  return now + Math.min(SECOND * 4 ** looks, HOUR);
}

/** What a reply shows of where the results have got to, and of how the API reads its bounds. */
export function learnFrom(
  evaluations: Evaluation[],
  state: SyncState,
  { to, bounds, asks }: Window,
  now: number,
): Partial<SyncState> {
  let { cursor_at, longest_evaluation_ms, filters_on } = state;
  for (const { at, startedAt } of evaluations) {
    if (at > now + CLOCK_TOLERANCE_MS) continue;
    // A result beyond the window says nothing of what lies between, so it takes the cursor only to the window's end.
    if (asks === 'everything') cursor_at = Math.max(cursor_at ?? 0, Math.min(at, now, to));
    if (startedAt === null) continue;
    longest_evaluation_ms = Math.max(longest_evaluation_ms, Math.min(at - startedAt, LONGEST_EVALUATION_MS));
    const isWithin = (time: number): boolean => time >= bounds.from && time <= bounds.to;
    if (isWithin(at) && !isWithin(startedAt)) filters_on = 'end';
    else if (isWithin(startedAt) && !isWithin(at)) filters_on ??= 'start';
  }
  return { cursor_at, longest_evaluation_ms, filters_on };
}

/** What is left of the holes that late evaluations have begun to fill. */
async function besideLate(trx: Db, state: SyncState, { source, late }: Tracked): Promise<Period[]> {
  if (late[0] === undefined) return [];
  const holes = await holesOf(trx, source, late[0]);
  return holes.filter(({ from, to }) => late.includes(from) || late.includes(to)).map((hole) => inside(state, hole));
}

/** Notes what has arrived, to be read again, and owes the gaps around it that this request has not covered. */
export async function followArrivals(
  trx: Db,
  state: SyncState,
  tracked: Tracked[],
  { kind, origin, bounds, owed }: Window,
  now: number,
): Promise<void> {
  const fresh = tracked.filter(({ added }) => added.length > 0);
  if (fresh.length === 0 || (origin !== 'live' && kind !== 'first')) return;
  const arrived = fresh.map(({ source, added }) => boundsFor(state, source, spanOf(added)));
  await addArrivals(trx, state.user_id, now, merged(arrived, HOUR));
  if (origin !== 'live') return;
  const gaps = fresh.flatMap(({ source, gaps }) => gaps.map((gap) => boundsFor(state, source, gap)));
  for (const one of fresh) gaps.push(...(await besideLate(trx, state, one)));
  if (gaps.length === 0) return;
  const waiting = (await owedPeriods(trx, state.user_id)).filter(
    ({ reason }) => reason === 'gap' || reason === 'asked',
  );
  const covered = [
    { from: Math.min(bounds.from, owed?.from_at ?? Infinity), to: kind === 'live' ? Infinity : (owed?.end_at ?? 0) },
    ...waiting.map(({ from_at, end_at }) => ({ from: from_at, to: end_at })),
  ];
  const looks = merged(gaps)
    .map(({ from, to }) => ({ from: Math.max(from, state.history_from), to, asks: toListAll(state) }))
    .filter((gap) => !covered.some(({ from, to }) => from <= gap.from && gap.to <= to));
  await owe(trx, state.user_id, asOwed('gap', looks, now));
}

/**
 * An API that goes by an evaluation's start hides from the backfill those that began before it, and one that wants
 * both times within the bounds hides those longer than its windows. So the first deep sweep follows it at once.
 */
async function oweFirstDeepSweep(trx: Db, state: SyncState, historyFrom: number, now: number): Promise<void> {
  const [from_at, to_at] =
    state.filters_on === 'start' ? [historyFrom - LONGEST_EVALUATION_MS, historyFrom] : [historyFrom, now + DAY];
  if (mayHideEvaluations(state))
    await owe(trx, state.user_id, [
      { reason: 'deep sweep', from_at, to_at, due_at: now, is_history: 1, asks: toListAll(state) },
    ]);
}

/** Records that a window has been dealt with, and returns the changes to the user's state. */
export async function advance(trx: Db, state: SyncState, window: Window, now: number): Promise<Partial<SyncState>> {
  const { kind, from, to, owed } = window;
  if (kind === 'live') return { checked_to: Math.min(Math.max(state.checked_to, to), now) };
  if (owed) {
    await changeOwed(trx, owed, from > owed.from_at ? { to_at: from } : null);
    return { catch_up_error: null };
  }
  const history_from = Math.min(kind === 'first' ? now : state.history_from, from);
  const isComplete = history_from <= state.history_target;
  if (isComplete) await oweFirstDeepSweep(trx, state, history_from, now);
  const change = {
    history_from,
    catch_up_error: null,
    deep_swept_at: state.deep_swept_at ?? (isComplete ? now : null),
  };
  return kind === 'first' ? { ...change, checked_to: now, swept_at: now } : change;
}

/** Owes a minute that the API cannot serve. It is reported if it fails again, since once may be chance. */
export async function setAside(trx: Db, user: string, window: Window, cause: string, now: number): Promise<void> {
  const { from, to, owed, origin } = window;
  if (owed?.reason !== 'set aside') {
    const is_history = origin === 'history' ? 1 : 0;
    return owe(trx, user, [{ reason: 'set aside', from_at: from, to_at: to, due_at: nextTry(0, now), is_history }]);
  }
  const isHopeless = owed.looks > LEAST_TRIES && owed.end_at < now - LONGEST_WAIT_MS;
  await changeOwed(trx, owed, isHopeless ? null : { due_at: nextTry(owed.looks + 1, now), looks: owed.looks + 1 });
  if (owed.looks > 0) return;
  const reason = `${cause} It was for the minute from ${new Date(from).toISOString()}, which will be asked for again`;
  await storeRejections(trx, [{ kind: 'response', node: null, reason, raw: '', evaluationId: null, asset: null }], {
    now,
    isNews: true,
  });
}
