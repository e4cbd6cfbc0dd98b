import type { Panel } from '../picture.js';
import { localTime } from './time-ticks.js';

/** Such as "8 Feb 2020, 12:35 to 12:55 · America/Chicago". */
export function periodCaption(panels: Panel[], zone: string): string {
  const from = localTime(Math.min(...panels.map((panel) => panel.from)), zone);
  const to = localTime(Math.max(...panels.map((panel) => panel.to)), zone);
  const full = 'd LLL yyyy, HH:mm';
  const end = to.toFormat(to.hasSame(from, 'day') ? 'HH:mm' : to.hasSame(from, 'year') ? 'd LLL, HH:mm' : full);
  return `${from.toFormat(full)} to ${end} · ${zone}`;
}
