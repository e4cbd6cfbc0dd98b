/** What a PNG shows, as plain data that can cross to the drawing thread. Times are epoch milliseconds. */
export interface Picture {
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
  alarmRanges: AlarmRange[];
  thresholds: Threshold[];
  marks: Mark[];
  cone: Cone | null;
  /** Oldest first. Drawn as a second panel when the picture has one node. */
  forecasts: Forecast[];
}

export interface Sample {
  at: number;
  p10: number | null;
  p30: number | null;
  p50: number | null;
  p70: number | null;
  p90: number | null;
  /** On a sample that averages several evaluations: their lowest and highest median, so no spike is hidden. */
  low?: number;
  high?: number;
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

export interface Mark {
  kind: 'alert' | 'acknowledged';
  at: number;
}

/** The crossing times that the evaluation at `at` gave. */
export interface Forecast {
  at: number;
  soonest: number;
  likely: number;
  latest: number;
}

/** Opens from `value` at `at` out to the threshold. It may reach past the panel's `to`. */
export interface Cone extends Forecast {
  value: number;
  threshold: number;
}
