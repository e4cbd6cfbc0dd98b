import cron from 'node-cron';
import { DAY, MINUTE, SECOND } from '../runtime/clock.js';

const LONGEST_SEARCH_MS = 32 * DAY;

/**
 * The next time after a given one that a cron expression names. node-cron says whether an instant matches; walking
 * real minutes, rather than the wall clock's, means that a clock change neither stalls nor skips the schedule.
 */
export function cronSchedule(expression: string, zone: string): (after: number) => number {
  const task = cron.createTask(expression, () => {}, { timezone: zone });
  const seconds = cron.parse(expression).second.toSorted((a, b) => a - b);
  // Only its matcher is used, so it need not stay in node-cron's registry.
  void task.destroy();
  return (after) => {
    for (let minute = Math.floor(after / MINUTE) * MINUTE; minute < after + LONGEST_SEARCH_MS; minute += MINUTE) {
      const at = seconds.map((second) => minute + second * SECOND).find((time) => time > after);
      if (at !== undefined && task.match(new Date(at))) return at;
    }
    return after + LONGEST_SEARCH_MS;
  };
}
