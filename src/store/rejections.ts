import { createHash } from 'node:crypto';
import type { Rejection } from '../analyticsos/results.js';
import type { Db } from './database.js';
import { addRows } from './rows.js';
import type { RejectedRecord } from './tables/results.table.js';

export interface PlacedRejection extends Rejection {
  evaluationId: number | null;
  asset: string | null;
}

const DIGESTS_A_QUERY = 500;

function digestOf({ evaluationId, kind, reason, raw }: PlacedRejection): string {
  return createHash('sha256').update(`${evaluationId} ${kind} ${reason} ${raw}`).digest('base64url').slice(0, 22);
}

/**
 * Stores rejected records, each once however often it is served. Returns the new ones. Only `isNews` leads to a notice.
 */
export async function storeRejections(
  trx: Db,
  rejections: PlacedRejection[],
  { now, isNews }: { now: number; isNews: boolean },
): Promise<PlacedRejection[]> {
  const fresh = new Map(rejections.map((rejection) => [digestOf(rejection), rejection]));
  const digests = [...fresh.keys()];
  for (let start = 0; start < digests.length; start += DIGESTS_A_QUERY) {
    const some = digests.slice(start, start + DIGESTS_A_QUERY);
    for (const { digest } of await trx
      .selectFrom('rejected_records')
      .select('digest')
      .where('digest', 'in', some)
      .execute()) {
      fresh.delete(digest);
    }
  }
  const rows = [...fresh].map(([digest, { kind, evaluationId, asset, node, reason, raw }]) => {
    return {
      digest,
      kind,
      evaluation_id: evaluationId,
      asset,
      node,
      reason,
      raw,
      received_at: now,
      noticed: isNews ? (0 as const) : (1 as const),
    };
  });
  await addRows(trx, 'rejected_records', rows);
  return [...fresh.values()];
}

export interface RejectionSummary {
  count: number;
  newest: Omit<RejectedRecord, 'raw'>[];
}

export async function summariseRejections(db: Db, since: number = 0): Promise<RejectionSummary> {
  const recent = db.selectFrom('rejected_records').where('received_at', '>=', since);
  const { count } = await recent.select(({ fn }) => fn.countAll<number>().as('count')).executeTakeFirstOrThrow();
  return { count, newest: await recent.selectAll().orderBy('id', 'desc').limit(3).execute() };
}

/**
 * The kinds of the rejected records that no notice has counted, with when the first of each came. Marks them as
 * noticed.
 */
export async function takeUnnoticedRejections(trx: Db): Promise<{ kind: string; since: number }[]> {
  const kinds = await trx
    .selectFrom('rejected_records')
    .select(({ fn }) => ['kind', fn.min('received_at').as('since')])
    .where('noticed', '=', 0)
    .groupBy('kind')
    .execute();
  if (kinds.length > 0) {
    await trx.updateTable('rejected_records').set({ noticed: 1 }).where('noticed', '=', 0).execute();
  }
  return kinds;
}

/** Deletes old rejected records that belong to no evaluation. The others are pruned with their evaluation. */
export async function pruneRejections(trx: Db, before: number): Promise<void> {
  await trx
    .deleteFrom('rejected_records')
    .where('evaluation_id', 'is', null)
    .where('received_at', '<', before)
    .execute();
}
