import type { Forecast } from '../analyticsos/results.js';
import { formatDuration } from '../text/durations.js';
import type { OffScaleFormat } from './off-scale.js';
import type { Sample } from './sample.js';

/** How to format a time left that is off the scale. */
export const TIME_LEFT_FORMAT: Omit<OffScaleFormat, 'time'> = {
  value: (ms: number): string => `${ms < 0 ? '-' : ''}${formatDuration(ms)}`,
  fields: { p10: 'soonest', p50: 'likely', p90: 'latest' },
};

/** The milliseconds that a forecast said were left, as a sample whose band runs from the soonest to the latest. */
export function timeLeftSample({ at, soonest, likely, latest }: Forecast): Sample {
  return { at, p10: soonest - at, p30: null, p50: likely - at, p70: null, p90: latest - at };
}
