import type { AnalyticsOsClient } from '../analyticsos/client.js';
import type { Evaluation } from '../analyticsos/results.js';
import type { Period } from '../insight/periods.js';
import { type Clock, DAY, HOUR, MINUTE } from '../runtime/clock.js';
import { letOthersRun } from '../runtime/loop.js';
import { type Db, write } from '../store/database.js';
import { storeRejections } from '../store/rejections.js';
import { updateRow } from '../store/rows.js';
import { addRefetch, findSyncState, updateSyncState } from '../store/sync-state.js';
import type { SyncState } from '../store/tables/sync.table.js';
import type { Plan } from './fetch-plans.js';
import type { Ingester } from './ingest.js';
import { CLOCK_TOLERANCE_MS } from './store-results.js';
import type { Tally } from './tally.js';
import { adaptWindow, seamMs } from './windows.js';

export interface Fetching {
  db: Db;
  clock: Clock;
  client: AnalyticsOsClient;
  ingester: Ingester;
}

/** A source that has come back may take a while to upload what it buffered, so its gap is asked for twice. */
const SECOND_LOOK_MS = 20 * MINUTE;
/** Above this, commands get a turn between parsing and storing. Below it, the turn would only delay an alert. */
const LARGE_RESPONSE_BYTES = 256 * 1024;

async function refetchGaps(trx: Db, state: SyncState, gaps: Period[], plan: Plan, now: number): Promise<void> {
  if (gaps.length === 0 || plan.origin !== 'live' || plan.refetch) return;
  const from_at = Math.max(Math.min(...gaps.map(({ from }) => from)), state.history_from);
  const gap = { user_id: state.user_id, from_at, to_at: Math.max(...gaps.map(({ to }) => to)), is_history: 0 as const };
  if (from_at < plan.from) await addRefetch(trx, { ...gap, due_at: now });
  await addRefetch(trx, { ...gap, due_at: now + SECOND_LOOK_MS });
}

function learnFrom(evaluations: Evaluation[], state: SyncState, plan: Plan, now: number): Partial<SyncState> {
  let { cursor_at, longest_evaluation_ms } = state;
  for (const { at, startedAt } of evaluations) {
    if (at > now + CLOCK_TOLERANCE_MS) continue;
    // A result beyond the window says nothing of what lies between, so it takes the cursor only to the window's end.
    cursor_at = Math.max(cursor_at ?? 0, Math.min(at, now, plan.to));
    longest_evaluation_ms = Math.max(longest_evaluation_ms, Math.min(at - (startedAt ?? at), DAY));
  }
  return { cursor_at, longest_evaluation_ms };
}

/** Fetches and stores one window. The sync moves on in the transaction that stores its last piece, or not at all. */
export async function fetchWindow(
  { clock, client, ingester }: Fetching,
  state: SyncState,
  plan: Plan,
  wasRefused: boolean,
): Promise<Tally> {
  const { user_id } = state;
  const askedAt = clock.now();
  const results = await client.results(user_id, plan.from - seamMs(state), plan.to);
  if (results.bytes > LARGE_RESPONSE_BYTES) await letOthersRun();
  const window_ms = adaptWindow(state.window_ms, Math.min(plan.to, askedAt) - plan.from, results.bytes, wasRefused);
  // The seam reaches into what the backfill has yet to fetch, and that must stay silent.
  const isBackfills = ({ at }: Evaluation): boolean =>
    plan.origin === 'live' && at < state.history_from && at >= state.history_target;
  const evaluations = results.evaluations.filter((evaluation) => !isBackfills(evaluation));
  const alongside = async (trx: Db, gaps: Period[], isLast: boolean): Promise<void> => {
    await refetchGaps(trx, state, gaps, plan, askedAt);
    if (!isLast) return;
    const current = (await findSyncState(trx, user_id)) as SyncState;
    const learnt = learnFrom(evaluations, current, plan, clock.now());
    await updateSyncState(trx, user_id, { ...learnt, window_ms, ...(await plan.advance(trx, current)) });
  };
  return ingester.ingest(
    { ...results, evaluations },
    { origin: plan.origin, syncUser: user_id, alongside },
    plan.order,
  );
}

/** Steps past a window that is too large even at its narrowest. It is reported, and asked for again later. */
export function setWindowAside({ db, clock }: Fetching, state: SyncState, plan: Plan, cause: string): Promise<void> {
  const now = clock.now();
  const { from, to, refetch } = plan;
  return write(db, async (trx) => {
    if (refetch && from <= refetch.from_at) return updateRow(trx, 'refetches', refetch.id, { due_at: now + HOUR });
    const reason = `${cause} It was for the minute from ${new Date(from).toISOString()}, which will be asked for again`;
    await storeRejections(trx, [{ kind: 'response', node: null, reason, raw: '', evaluationId: null, asset: null }], {
      now,
      isNews: true,
    });
    const is_history = plan.origin === 'history' ? 1 : 0;
    await addRefetch(trx, { user_id: state.user_id, from_at: from, to_at: to, due_at: now + MINUTE, is_history });
    const { checked_to, history_from } = { ...state, ...(await plan.advance(trx, state)) };
    await updateSyncState(trx, state.user_id, { checked_to, history_from });
  });
}
