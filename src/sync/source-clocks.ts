import { longGap } from '../episodes/freshness.js';
import { DAY, HOUR } from '../runtime/clock.js';
import { CLOCK_TOLERANCE_MS } from '../runtime/corrected-clock.js';
import { median, stepsBetween } from '../runtime/statistics.js';
import type { Db } from '../store/database.js';
import { hasEvaluationIn } from '../store/evaluations.js';
import type { Source } from '../store/tables/results.table.js';
import { MISSED_INTERVALS_IN_A_GAP } from './track-sources.js';
import { LOOK_AHEAD_MS } from './windows.js';

/** Detects wrong timestamps from a source: single times in the future, and a fast clock that has been corrected. */

/** A backlog makes a fast clock seem less far ahead than it is, so allow this multiple of its `ahead_ms`. */
const AHEAD_MARGIN = 1.5;
/** An evaluation may be filling a hole if its source has a stored evaluation up to this long before it. */
const LONGEST_HOLE_MS = 7 * DAY;

/**
 * The times that are in the future by mistake, among those of a source's new evaluations (oldest first). Times from a
 * clock that is steadily ahead are accepted: they follow on from each other, or are about as far ahead as before.
 */
export function strayTimes({ last_at, interval_ms, ahead_ms }: Source, times: number[], now: number): Set<number> {
  const isAhead = (at: number): boolean => at > now + CLOCK_TOLERANCE_MS;
  const newer = times.filter((at) => at > (last_at ?? 0));
  const interval = interval_ms ?? median(stepsBetween(newer.filter((at) => !isAhead(at))));
  const strays = new Set<number>();
  let previous = last_at;
  for (const [index, at] of newer.entries()) {
    const followsOn =
      previous === null || interval === null
        ? at <= now + LOOK_AHEAD_MS + HOUR
        : at - Math.max(previous, now) <= interval * MISSED_INTERVALS_IN_A_GAP;
    const isNear = (other: number | null | undefined): boolean =>
      other != null && isAhead(other) && Math.abs(other - at) <= longGap(interval);
    if (!isAhead(at - AHEAD_MARGIN * ahead_ms) || followsOn || isNear(previous) || isNear(newer[index + 1]))
      previous = at;
    else strays.add(at);
  }
  return strays;
}

/**
 * The time of the first evaluation since a source's fast clock was corrected, or undefined. Such an evaluation is dated
 * about now, but before the source's newest. Unlike a late upload, it either has no hole to fill, or arrives alone when
 * the next evaluation by the fast clock is overdue.
 */
export async function findClockSetBack(
  db: Db,
  source: Source,
  times: number[],
  now: number,
): Promise<number | undefined> {
  const { id, ahead_ms, last_at, heard_at, interval_ms } = source;
  if (ahead_ms <= CLOCK_TOLERANCE_MS || last_at === null || heard_at === null || interval_ms === null) return undefined;
  const earliest = heard_at - interval_ms - CLOCK_TOLERANCE_MS;
  const at = times.find((time) => time >= earliest && time < Math.min(last_at, now + CLOCK_TOLERANCE_MS));
  if (at === undefined) return undefined;
  const isAlone = at === times[0] && (times.at(-1) ?? at) <= now + CLOCK_TOLERANCE_MS;
  if (isAlone && now - heard_at >= interval_ms / 2) {
    const fillsHole = await hasEvaluationIn(db, id, { from: at - LONGEST_HOLE_MS, to: at });
    if (!fillsHole || now - heard_at >= 1.5 * interval_ms) return at;
  }
  const reach = Math.floor(0.6 * interval_ms);
  return (await hasEvaluationIn(db, id, { from: at - reach, to: at + reach })) ? at : undefined;
}
