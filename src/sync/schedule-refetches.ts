import { idsOf } from '../runtime/collections.js';
import { arrivalsOf, forgetArrivals } from '../store/arrivals.js';
import { type Db, write } from '../store/database.js';
import { hasShortEvaluation } from '../store/evaluations.js';
import { updateWhere } from '../store/rows.js';
import { addRefetches, changeRefetch, updateSyncState } from '../store/sync-state.js';
import type { Refetch } from '../store/tables/sync.table.js';
import { HOLE_IS_NEW_FOR_MS, holesOf } from './holes.js';
import {
  finalRereadCutoff,
  finalRereadPeriods,
  planRefetches,
  type RefetchContext,
  type RefetchInputs,
  scansDue,
} from './plan-refetches.js';

/** Reads only the inputs that the due scans need. */
async function readRefetchInputs(
  db: Db,
  context: RefetchContext,
  scans: Set<Refetch['reason']>,
): Promise<RefetchInputs> {
  const { state, sources, keptFrom, now } = context;
  const arrivals = scans.has('recent') || scans.has('sweep') ? await arrivalsOf(db, { user: state.user_id }) : [];
  const inputs: RefetchInputs = { arrivals, holes: [], hasShortEvaluations: false };
  for (const period of scans.has('sweep') ? finalRereadPeriods(context, arrivals) : []) {
    inputs.hasShortEvaluations ||= await hasShortEvaluation(db, idsOf(sources), period);
  }
  const from = Math.max(keptFrom, scans.has('old hole') ? 0 : now - HOLE_IS_NEW_FOR_MS);
  for (const source of scans.has('hole') || scans.has('old hole') ? sources : []) {
    if ((source.last_at ?? 0) > from) inputs.holes.push(...(await holesOf(db, source, from)));
  }
  return inputs;
}

/**
 * Plans the refetches that follow a live sync, and stores them so that a restart forgets none. Returns whether they
 * include a sweep.
 */
export async function scheduleRefetches(db: Db, context: RefetchContext): Promise<boolean> {
  const { state, refetches, now } = context;
  const scans = scansDue(context);
  const plan = planRefetches(context, scans, await readRefetchInputs(db, context, scans));
  if (plan.refetches.length + scans.size === 0) return false;
  await write(db, async (trx) => {
    await addRefetches(trx, state.user_id, plan.refetches);
    await updateWhere(trx, 'sources', 'id', plan.awaitedSourceIds, { looked_at: now });
    if (scans.size > 0) await updateSyncState(trx, state.user_id, plan.state);
    if (!scans.has('sweep')) return;
    await forgetArrivals(trx, state.user_id, finalRereadCutoff(context));
    // Each sweep also retries the minutes that are set aside and have failed a retry.
    const waiting = refetches.filter(({ looks, due_at }) => looks > 0 && due_at > now);
    for (const minute of waiting) await changeRefetch(trx, minute, { due_at: now });
  });
  return scans.has('sweep');
}
