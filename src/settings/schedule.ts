import cron from 'node-cron';
import { DAY, MINUTE, SECOND } from '../runtime/clock.js';
import { inZone } from '../text/times.js';

const LONGEST_SEARCH_MS = 400 * DAY;

/**
 * Returns a function that finds the next time that matches a cron expression. node-cron only tests an instant. The
 * search steps through real minutes rather than local times, so a change of the clocks cannot stall it.
 */
function nextMatchFinder(expression: string, zone: string): (after: number) => number {
  const task = cron.createTask(expression, () => {}, { timezone: zone });
  // Only the task's `match` is used, so remove the task from node-cron's registry.
  void task.destroy();
  const fields = cron.parse(expression);
  const seconds = fields.second.toSorted((a, b) => a - b);
  return (after) => {
    let minute = Math.floor(after / MINUTE) * MINUTE;
    while (minute < after + LONGEST_SEARCH_MS) {
      const local = inZone(minute, zone);
      const at = seconds.map((second) => minute + second * SECOND).find((time) => time > after);
      const isMatchingHour = fields.hour.includes(local.hour);
      if (!fields.month.includes(local.month)) minute = local.endOf('month').toMillis() + 1;
      else if (!isMatchingHour) minute += (60 - local.minute) * MINUTE;
      else if (at === undefined || !fields.minute.includes(local.minute)) {
        minute += (Math.min(60, ...fields.minute.filter((later) => later > local.minute)) - local.minute) * MINUTE;
      } else if (task.match(new Date(at))) return at;
      else minute = local.endOf('day').toMillis() + 1;
    }
    return after + LONGEST_SEARCH_MS;
  };
}

/** The moment at which the zone's clocks go forward between two times, if they do. */
function springForward(
  from: number,
  to: number,
  zone: string,
): { at: number; offsetsMs: [number, number] } | undefined {
  const offsetAt = (time: number): number => inZone(time, zone).offset * MINUTE;
  for (let start = from; start < to; start += 7 * DAY) {
    let [low, high] = [start, Math.min(start + 7 * DAY, to)];
    const offsetsMs: [number, number] = [offsetAt(low), offsetAt(high)];
    if (offsetsMs[1] <= offsetsMs[0]) continue;
    while (high - low > 1) {
      const middle = Math.floor((low + high) / 2);
      if (offsetAt(middle) === offsetsMs[0]) low = middle;
      else high = middle;
    }
    return { at: high, offsetsMs };
  }
  return undefined;
}

/**
 * Returns a function that gives a cron expression's next time after a given time. A time in the hour that is skipped
 * when the clocks go forward runs at the moment that they change.
 */
export function cronSchedule(expression: string, zone: string): (after: number) => number {
  const nextMatch = nextMatchFinder(expression, zone);
  return (after) => {
    const next = nextMatch(after);
    const jump = springForward(after, next, zone);
    if (!jump) return next;
    const [offsetBefore, offsetAfter] = jump.offsetsMs;
    // The skipped local times do not exist in the zone, so test them against the expression as if they were UTC.
    return nextMatchFinder(expression, 'UTC')(jump.at + offsetBefore - 1) < jump.at + offsetAfter ? jump.at : next;
  };
}
