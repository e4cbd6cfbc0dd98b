import { MINUTES_A_DAY, type Repeat } from '../episodes/turns.js';
import { MINUTE } from '../runtime/clock.js';
import { formatDuration } from '../text/durations.js';
import { inZone } from '../text/times.js';

export const WEEKDAYS = ['Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday', 'Sunday'];

const dayName = (day: number): string => WEEKDAYS[(day - 1) % 7] as string;

const clockWords = (minutes: number): string => inZone(minutes * MINUTE, 'UTC').toFormat('h:mm a');

export function daysWords({ days }: Pick<Repeat, 'days'>): string {
  if (days.length === 7) return 'every day';
  if (days.join() === '1,2,3,4,5') return 'every weekday';
  return `every ${new Intl.ListFormat('en-GB').format(days.map(dayName))}`;
}

/** "every weekday from 8:00 PM until 5:00 AM". The command grammar can parse this back into the same repeat. */
export function repeatWords(repeat: Repeat): string {
  const { days, start, end, isFixedLength } = repeat;
  const lead = `${daysWords(repeat)} from ${clockWords(start)}`;
  if (start === 0 && end === MINUTES_A_DAY && !isFixedLength) return `${daysWords(repeat)}, all day`;
  if (isFixedLength) return `${lead} for ${formatDuration((end - start) * MINUTE)}`;
  const lastDay = end - start > MINUTES_A_DAY ? `${dayName((days[0] ?? 1) + Math.floor(end / MINUTES_A_DAY))} ` : '';
  return `${lead} until ${lastDay}${clockWords(end)}`;
}
