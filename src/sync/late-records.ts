import { HOUR, MINUTE } from '../runtime/clock.js';
import { idsOf } from '../runtime/collections.js';
import type { Db } from '../store/database.js';
import { type StoredEvaluation, unsettle } from '../store/evaluations.js';
import { updateWhere } from '../store/rows.js';
import type { Source } from '../store/tables/results.table.js';
import { changeSource } from './track-sources.js';

/**
 * Some sources publish an evaluation's calculations first and add its warnings later. Until then it looks clean. So
 * once a source has been seen to do that, an evaluation counts as clean only when it has settled: its warnings have
 * had time to come, and the source has gone on past the point at which it adds them.
 */

interface Timing {
  now: number;
  /** When the source was last heard from, before these results. */
  heardBefore: number | null;
}

type Habit = Pick<Source, 'records_lag_ms' | 'records_trail_ms'>;

/** A record added later than this is a correction, and no habit of the source's. */
const LONGEST_LAG_MS = HOUR;
const LONGEST_USUAL_PAUSE_MS = 10 * MINUTE;
const WAIT_FACTOR = 1.5;
/** One slow delivery is forgotten over the next few quick ones. */
const DECAY = 0.9;

/** A source that has stopped may never add the warnings of its last evaluations, so those wait for it to go on. */
export function hasGonePast({ last_at, records_trail_ms }: Source, at: number): boolean {
  return records_trail_ms === 0 || at < (last_at ?? 0) - records_trail_ms;
}

function habitOf(
  source: Source,
  own: StoredEvaluation[],
  gained: StoredEvaluation[],
  { now, heardBefore }: Timing,
): Habit {
  const { records_lag_ms, records_trail_ms, last_at } = source;
  const newest = gained.at(-1);
  // Time in which the bot was away, or the source silent, is no part of the delay.
  const awayMs = Math.max(0, now - (heardBefore ?? now) - Math.max(source.interval_ms ?? 0, LONGEST_USUAL_PAUSE_MS));
  const ageMs = now - (newest?.known?.received_at ?? 0) - awayMs;
  if (newest && ageMs <= LONGEST_LAG_MS) {
    const behindMs = Math.max(0, (last_at ?? 0) - newest.evaluation.at - awayMs);
    // A backlog is far behind the newest evaluation for a reason of its own.
    const isBacklog = behindMs > (records_lag_ms === null ? LONGEST_LAG_MS : Math.max(2 * records_trail_ms, ageMs));
    return {
      records_lag_ms: Math.round(Math.max(ageMs, (records_lag_ms ?? 0) * DECAY)),
      records_trail_ms: isBacklog ? records_trail_ms : behindMs,
    };
  }
  const [only, ...others] = own.filter(({ known }) => !known);
  // After downtime, or from a source that publishes late, even the newest may have had time to gain its alerts.
  const isJustPublished =
    only?.evaluation.at === last_at && others.length === 0 && now - (last_at ?? 0) < (records_lag_ms ?? 0);
  const cameTogether = isJustPublished && only.evaluation.alerts.length > 0;
  return cameTogether ? { records_lag_ms: null, records_trail_ms: 0 } : { records_lag_ms, records_trail_ms };
}

/**
 * `own` are one source's evaluations in these results, and `gained` those of them that were stored already and have
 * gained a warning. Returns those that have now settled.
 */
export async function followLateRecords(
  trx: Db,
  source: Source,
  own: StoredEvaluation[],
  gained: StoredEvaluation[],
  timing: Timing,
): Promise<StoredEvaluation[]> {
  const { now } = timing;
  const lagBefore = source.records_lag_ms ?? 0;
  await changeSource(trx, source, habitOf(source, own, gained, timing));
  const newest = gained.at(-1);
  const settled = own.filter(({ known, evaluation: { at } }) => {
    if (known?.settles_at == null) return false;
    // Whatever came no later than an evaluation that now has its warnings has had as long to get its own.
    const hadItsTurn =
      at <= (newest?.evaluation.at ?? 0) && (known.received_at ?? 0) <= (newest?.known?.received_at ?? 0);
    return hadItsTurn || (known.settles_at <= now && hasGonePast(source, at));
  });
  await updateWhere(trx, 'evaluations', 'id', idsOf(settled), { settles_at: null });
  if (source.records_lag_ms === null) return settled;
  const waitMs = Math.round(source.records_lag_ms * WAIT_FACTOR);
  await updateWhere(trx, 'evaluations', 'id', idsOf(own.filter(({ known }) => !known)), { settles_at: now + waitMs });
  if (newest && source.records_lag_ms > lagBefore) await unsettle(trx, source.id, newest.evaluation.at, waitMs, now);
  return settled;
}
