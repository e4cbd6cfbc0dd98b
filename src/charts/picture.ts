import type { Forecast } from '../analyticsos/results.js';
import type { OffScale } from '../insight/off-scale.js';
import type { Sample } from '../insight/sample.js';
import type { Period } from '../runtime/clock.js';

export type { Forecast, Sample };

/** What a PNG shows, as plain data that can be sent to the drawing process. Times are epoch milliseconds. */
export interface Picture {
  /** The calendar period that was asked for. A panel starts later if the data does. */
  asked?: Period;
  title: string;
  /** IANA zone of every time label. */
  zone: string;
  /** Caveats printed at the foot, such as "Hourly averages". */
  notes: string[];
  /** One node is drawn large; up to MOST_PANELS become small multiples. */
  panels: Panel[];
}

export const MOST_PANELS = 12;

export interface Panel {
  name: string;
  units: string | null;
  from: number;
  to: number;
  /** Oldest first. A sample whose values are all null is a gap: nothing is drawn across it. */
  samples: Sample[];
  /** Outlying values that were taken out of `samples`. Each is marked with an arrow and listed with its value. */
  offScale?: OffScale[];
  alarmRanges: AlarmRange[];
  thresholds: Threshold[];
  marks: EventMark[];
  /** When the node's machine stood still. */
  stops?: Period[];
  cone: Cone | null;
  /** Oldest first. Drawn as a second panel when the picture has one node. */
  forecasts: Forecast[];
}

/** A null end is unbounded. */
export interface AlarmRange {
  low: number | null;
  high: number | null;
}

export interface Threshold {
  value: number;
  direction: 'upper' | 'lower' | 'unknown';
}

/** The moment at which an alert began or an episode was acknowledged, marked above the plot. */
export interface EventMark {
  kind: 'alert' | 'acknowledged';
  at: number;
}

/**
 * A forecast drawn as a wedge, from the latest median (`value` at `at`) to the threshold between the soonest and the
 * latest crossing. It may reach past the panel's `to`.
 */
export interface Cone extends Forecast {
  value: number;
  threshold: number;
}
