import { HOUR, MINUTE } from '../runtime/clock.js';
import { idsOf } from '../runtime/collections.js';
import type { Db } from '../store/database.js';
import { markUnsettled, type StoredEvaluation } from '../store/evaluations.js';
import { updateWhere } from '../store/rows.js';
import type { Source } from '../store/tables/results.table.js';
import { changeSource } from './track-sources.js';

/**
 * Some sources publish an evaluation's calculations first, and add its warnings (alerts and predictions) later. In
 * between, the evaluation would pass for clean. So once a source has been seen to do that, an evaluation counts as
 * clean only when it has "settled": its warnings have had time to come, and the source has published far enough past it
 * to have added them.
 */

interface Timing {
  now: number;
  /** The source's `heard_at` before these results. */
  heardBefore: number | null;
}

type WarningDelay = Pick<Source, 'records_lag_ms' | 'records_trail_ms'>;

/** A warning that is added later than this is taken as a correction, and does not count as the source's usual delay. */
const LONGEST_LAG_MS = HOUR;
/** A pause between results counts as downtime once it is longer than this, and than the source's interval. */
const LONGEST_USUAL_PAUSE_MS = 10 * MINUTE;
/** A new evaluation settles after this multiple of the source's usual delay. */
const WAIT_FACTOR = 1.5;
/** The usual delay shrinks to no less than this share at each step, so one slow delivery is forgotten gradually. */
const DECAY = 0.9;

/**
 * Whether a source has published far enough past an evaluation to have added its warnings. A source that has stopped
 * may never add them to its last evaluations, so those do not settle until it resumes.
 */
export function hasGonePast({ last_at, records_trail_ms }: Source, at: number): boolean {
  return records_trail_ms === 0 || at < (last_at ?? 0) - records_trail_ms;
}

/** Learns how late a source adds warnings. The delay is forgotten when a new evaluation arrives with its alerts. */
function learnWarningDelay(
  source: Source,
  own: StoredEvaluation[],
  gained: StoredEvaluation[],
  { now, heardBefore }: Timing,
): WarningDelay {
  const { records_lag_ms, records_trail_ms, last_at } = source;
  const newest = gained.at(-1);
  // Time in which the bot was down, or the source silent, does not count towards the delay.
  const downtimeMs = Math.max(
    0,
    now - (heardBefore ?? now) - Math.max(source.interval_ms ?? 0, LONGEST_USUAL_PAUSE_MS),
  );
  const ageMs = now - (newest?.known?.received_at ?? 0) - downtimeMs;
  if (newest && ageMs <= LONGEST_LAG_MS) {
    const behindMs = Math.max(0, (last_at ?? 0) - newest.evaluation.at - downtimeMs);
    // A backlog is far behind the newest evaluation because it was uploaded late, so keep `records_trail_ms`.
    const isBacklog = behindMs > (records_lag_ms === null ? LONGEST_LAG_MS : Math.max(2 * records_trail_ms, ageMs));
    return {
      records_lag_ms: Math.round(Math.max(ageMs, (records_lag_ms ?? 0) * DECAY)),
      records_trail_ms: isBacklog ? records_trail_ms : behindMs,
    };
  }
  const [only, ...others] = own.filter(({ known }) => !known);
  // Only a fresh evaluation shows that alerts come with it. An older one has had time to gain them before its fetch.
  const isJustPublished =
    only?.evaluation.at === last_at && others.length === 0 && now - (last_at ?? 0) < (records_lag_ms ?? 0);
  const cameTogether = isJustPublished && only.evaluation.alerts.length > 0;
  return cameTogether ? { records_lag_ms: null, records_trail_ms: 0 } : { records_lag_ms, records_trail_ms };
}

/**
 * Updates a source's usual delay, and when its evaluations settle. Returns those that have just settled. `own` are the
 * source's evaluations in these results. `gained` are those of them that were already stored and have a new warning.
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
  await changeSource(trx, source, learnWarningDelay(source, own, gained, timing));
  const newest = gained.at(-1);
  const settled = own.filter(({ known, evaluation: { at } }) => {
    if (known?.settles_at == null) return false;
    // If a later evaluation has gained its warnings, this evaluation has had at least as long to gain its own.
    const hasWaitedAsLong =
      at <= (newest?.evaluation.at ?? 0) && (known.received_at ?? 0) <= (newest?.known?.received_at ?? 0);
    return hasWaitedAsLong || (known.settles_at <= now && hasGonePast(source, at));
  });
  await updateWhere(trx, 'evaluations', 'id', idsOf(settled), { settles_at: null });
  if (source.records_lag_ms === null) return settled;
  const waitMs = Math.round(source.records_lag_ms * WAIT_FACTOR);
  await updateWhere(trx, 'evaluations', 'id', idsOf(own.filter(({ known }) => !known)), { settles_at: now + waitMs });
  if (newest && source.records_lag_ms > lagBefore)
    await markUnsettled(trx, source.id, newest.evaluation.at, waitMs, now);
  return settled;
}
