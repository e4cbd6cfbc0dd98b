import cron from 'node-cron';
import { DAY, MINUTE, SECOND } from '../runtime/clock.js';
import { inZone } from '../text/times.js';

const LONGEST_SEARCH_MS = 400 * DAY;

/** node-cron says whether an instant matches. Walking real minutes, rather than the wall clock's, never stalls. */
function turnsIn(expression: string, zone: string): (after: number) => number {
  const task = cron.createTask(expression, () => {}, { timezone: zone });
  // Only its matcher is used, so it need not stay in node-cron's registry.
  void task.destroy();
  const fields = cron.parse(expression);
  const seconds = fields.second.toSorted((a, b) => a - b);
  return (after) => {
    let minute = Math.floor(after / MINUTE) * MINUTE;
    while (minute < after + LONGEST_SEARCH_MS) {
      const local = inZone(minute, zone);
      const at = seconds.map((second) => minute + second * SECOND).find((time) => time > after);
      const isItsHour = fields.hour.includes(local.hour);
      if (!fields.month.includes(local.month)) minute = local.endOf('month').toMillis() + 1;
      else if (!isItsHour) minute += (60 - local.minute) * MINUTE;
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

/** The next time after a given one that a cron expression names. A turn in the hour that clocks skip comes as they do. */
export function cronSchedule(expression: string, zone: string): (after: number) => number {
  const nextTurn = turnsIn(expression, zone);
  return (after) => {
    const next = nextTurn(after);
    const jump = springForward(after, next, zone);
    if (!jump) return next;
    const [before, since] = jump.offsetsMs;
    // The skipped times of day exist in UTC.
    return turnsIn(expression, 'UTC')(jump.at + before - 1) < jump.at + since ? jump.at : next;
  };
}
