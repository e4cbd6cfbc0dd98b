import { HOUR } from '../runtime/clock.js';
import { type Db, write } from '../store/database.js';
import { pruneEvaluations } from '../store/evaluations.js';
import { pruneRejections } from '../store/rejections.js';

const CALCULATIONS_A_BATCH = 5000;

/** Deletes one small batch of raw results. Returns the wait before the next batch: 0, or an hour when none is left. */
export function pruneSome(db: Db, before: number): Promise<number> {
  return write(db, async (trx) => {
    if ((await pruneEvaluations(trx, before, CALCULATIONS_A_BATCH)) > 0) return 0;
    await pruneRejections(trx, before);
    return HOUR;
  });
}
