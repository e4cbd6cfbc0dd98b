import { idsOf } from '../runtime/collections.js';
import { arrivalsOf, forgetArrivals } from '../store/arrivals.js';
import { type Db, write } from '../store/database.js';
import { hasShortEvaluation } from '../store/evaluations.js';
import { updateWhere } from '../store/rows.js';
import { changeOwed, owe, updateSyncState } from '../store/sync-state.js';
import type { OwedPeriod } from '../store/tables/sync.table.js';
import { holesOf, NEW_FOR_MS } from './holes.js';
import { debtsAfterSync, roundsDue, type Situation, type Stock, secondReading, secondReadingEnd } from './owed.js';

async function readStock(db: Db, situation: Situation, rounds: Set<OwedPeriod['reason']>): Promise<Stock> {
  const { state, sources, keptFrom, now } = situation;
  const arrivals = rounds.has('recent') || rounds.has('sweep') ? await arrivalsOf(db, { user: state.user_id }) : [];
  const stock: Stock = { arrivals, holes: [], hasShortEvaluations: false };
  for (const period of rounds.has('sweep') ? secondReading(situation, arrivals) : []) {
    stock.hasShortEvaluations ||= await hasShortEvaluation(db, idsOf(sources), period);
  }
  const from = Math.max(keptFrom, rounds.has('old hole') ? 0 : now - NEW_FOR_MS);
  for (const source of rounds.has('hole') || rounds.has('old hole') ? sources : []) {
    if ((source.last_at ?? 0) > from) stock.holes.push(...(await holesOf(db, source, from)));
  }
  return stock;
}

/** Works out what is owed after a live sync, and records it. Returns whether that includes a sweep. */
export async function takeOnDebts(db: Db, situation: Situation): Promise<boolean> {
  const { state, owed, now } = situation;
  const rounds = roundsDue(situation);
  const debts = debtsAfterSync(situation, rounds, await readStock(db, situation, rounds));
  if (debts.periods.length + rounds.size === 0) return false;
  await write(db, async (trx) => {
    await owe(trx, state.user_id, debts.periods);
    await updateWhere(trx, 'sources', 'id', debts.lookedFor, { looked_at: now });
    if (rounds.size > 0) await updateSyncState(trx, state.user_id, debts.state);
    if (!rounds.has('sweep')) return;
    await forgetArrivals(trx, state.user_id, secondReadingEnd(situation));
    const waiting = owed.filter(({ looks, due_at }) => looks > 0 && due_at > now);
    for (const minute of waiting) await changeOwed(trx, minute, { due_at: now });
  });
  return rounds.has('sweep');
}
