import type { Evaluation } from '../analyticsos/results.js';
import { DAY } from '../runtime/clock.js';
import { groupBy, idsOf } from '../runtime/collections.js';
import { CLOCK_TOLERANCE_MS } from '../runtime/corrected-clock.js';
import type { Db } from '../store/database.js';
import { evaluationTimes, unsettledEvaluations } from '../store/evaluations.js';
import { storeRejections } from '../store/rejections.js';
import { sourcesSyncedBy } from '../store/sources.js';
import { changeOwed, owe, owedPeriods } from '../store/sync-state.js';
import type { OwedPeriod, SyncState } from '../store/tables/sync.table.js';
import { type Books, boundsFor, DEEP_SWEEP_SPAN_MS, isSameGap, merged, nextGapLook, nextTry } from './owed.js';
import { LONGEST_EVALUATION_MS, type Window } from './planner.js';
import { type Gap, gapsIn } from './track-sources.js';
import { mayHideEvaluations } from './windows.js';

/** Keeps the record of what has been fetched and what is owed. Each write joins the transaction that stores the window. */

/** For a minute so old that the sweeps no longer cover it. */
const LEAST_TRIES = 50;

export async function readBooks(db: Db, state: SyncState, now: number): Promise<Books> {
  const sources = await sourcesSyncedBy(db, state.user_id);
  const unsettled = await unsettledEvaluations(db, { since: now - DEEP_SWEEP_SPAN_MS });
  return { state, sources, unsettled, owed: await owedPeriods(db, state.user_id) };
}

/** What a reply shows of where the results have got to, and of how the API reads its bounds. */
export function learnFrom(
  evaluations: Evaluation[],
  state: SyncState,
  { to, bounds }: Window,
  now: number,
): Partial<SyncState> {
  let { cursor_at, longest_evaluation_ms, filters_on } = state;
  for (const { at, startedAt } of evaluations) {
    if (at > now + CLOCK_TOLERANCE_MS) continue;
    // A result beyond the window says nothing of what lies between, so it takes the cursor only to the window's end.
    cursor_at = Math.max(cursor_at ?? 0, Math.min(at, now, to));
    if (startedAt === null) continue;
    longest_evaluation_ms = Math.max(longest_evaluation_ms, Math.min(at - startedAt, LONGEST_EVALUATION_MS));
    const isWithin = (time: number): boolean => time >= bounds.from && time <= bounds.to;
    if (isWithin(at) && !isWithin(startedAt)) filters_on = 'end';
    else if (isWithin(startedAt) && !isWithin(at)) filters_on ??= 'start';
  }
  return { cursor_at, longest_evaluation_ms, filters_on };
}

export async function oweGaps(trx: Db, state: SyncState, gaps: Gap[], window: Window, now: number): Promise<void> {
  if (gaps.length === 0) return;
  const waiting = (await owedPeriods(trx, state.user_id)).filter(({ reason }) => reason === 'gap');
  const periods = gaps.map(({ source, from, to }) =>
    boundsFor(state, source, { from: Math.max(from, state.history_from), to }),
  );
  for (const gap of merged(periods)) {
    const same = waiting.find((one) => isSameGap(one, gap) && one.id !== window.owed?.id);
    if (same) await changeOwed(trx, same, null);
    const [from_at, to_at] = [Math.min(gap.from, same?.from_at ?? gap.from), Math.max(gap.to, same?.end_at ?? 0)];
    const wasAskedFor = from_at >= window.bounds.from;
    const due_at = wasAskedFor ? nextGapLook({ looks: 0, from_at, end_at: to_at }, now) : now;
    await owe(trx, state.user_id, [
      { reason: 'gap', from_at, to_at, due_at: due_at ?? now, looks: Number(wasAskedFor) },
    ]);
  }
}

async function isFilled(trx: Db, { user_id, from_at, end_at }: OwedPeriod): Promise<boolean> {
  const sources = await sourcesSyncedBy(trx, user_id);
  const longest = sources.reduce((most, { window_ms }) => Math.max(most, window_ms), 0);
  const rows = await evaluationTimes(trx, idsOf(sources), { from: from_at, to: end_at + longest });
  const bySource = groupBy(rows, ({ source_id }) => source_id);
  return sources.every((source) => {
    const times = (bySource.get(source.id) ?? []).map(({ at }) => at);
    // The evaluation before a gap may have been pruned.
    return gapsIn(source, (source.pruned_to ?? 0) >= from_at ? [source.pruned_to ?? 0, ...times] : times).length === 0;
  });
}

async function advanceOwed(trx: Db, owed: OwedPeriod, to: number, now: number): Promise<void> {
  if (to > owed.from_at) return changeOwed(trx, owed, { to_at: to });
  const due_at = owed.reason === 'gap' && !(await isFilled(trx, owed)) ? nextGapLook(owed, now) : undefined;
  await changeOwed(trx, owed, due_at === undefined ? null : { due_at, to_at: owed.end_at, looks: owed.looks + 1 });
}

/**
 * An API that goes by an evaluation's start hides from the backfill those that began before it, and one that wants
 * both times within the bounds hides those longer than its windows. So the first deep sweep follows it at once.
 */
async function oweFirstDeepSweep(trx: Db, state: SyncState, historyFrom: number, now: number): Promise<void> {
  const [from_at, to_at] =
    state.filters_on === 'start' ? [historyFrom - LONGEST_EVALUATION_MS, historyFrom] : [historyFrom, now + DAY];
  if (mayHideEvaluations(state))
    await owe(trx, state.user_id, [{ reason: 'deep sweep', from_at, to_at, due_at: now, is_history: 1 }]);
}

/** Records that a window has been dealt with, and returns the changes to the user's state. */
export async function advance(trx: Db, state: SyncState, window: Window, now: number): Promise<Partial<SyncState>> {
  const { kind, from, to, owed } = window;
  if (kind === 'live') return { checked_to: Math.min(Math.max(state.checked_to, to), now) };
  if (owed) {
    await advanceOwed(trx, owed, from, now);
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
  const isHopeless = owed.looks > LEAST_TRIES && owed.end_at < now - DEEP_SWEEP_SPAN_MS;
  await changeOwed(trx, owed, isHopeless ? null : { due_at: nextTry(owed.looks + 1, now), looks: owed.looks + 1 });
  if (owed.looks > 0) return;
  const reason = `${cause} It was for the minute from ${new Date(from).toISOString()}, which will be asked for again`;
  await storeRejections(trx, [{ kind: 'response', node: null, reason, raw: '', evaluationId: null, asset: null }], {
    now,
    isNews: true,
  });
}
