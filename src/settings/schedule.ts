import cron from 'node-cron';
import { DAY, MINUTE, SECOND } from '../runtime/clock.js';
import { inZone } from '../text/times.js';

const LONGEST_SEARCH_MS = 400 * DAY;

/**
 * The next time after a given one that a cron expression names. node-cron says whether an instant matches; walking
 * real minutes, rather than the wall clock's, means that a clock change neither stalls nor skips the schedule.
 */
export function cronSchedule(expression: string, zone: string): (after: number) => number {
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
