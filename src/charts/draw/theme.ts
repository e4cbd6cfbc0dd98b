export const SHEET_WIDTH = 1080;
export const MARGIN = 28;
export const CONTENT_WIDTH = SHEET_WIDTH - 2 * MARGIN;

/** Font sizes in pixels. They are large because a phone shows the picture at about a third of its width. */
export const TYPE_SIZE = { title: 46, heading: 36, body: 32, small: 29 } as const;

/** For colour-blind readers, things that touch differ in lightness, dash or shape as well as in hue. */
export const COLOUR = {
  paper: '#ffffff',
  backing: 'rgba(255, 255, 255, 0.9)',
  ink: '#16191d',
  quietInk: '#363c44',
  grid: '#e3e6ea',
  frame: '#8a929c',
  median: '#08306b',
  innerBand: '#7db2e0',
  outerBand: '#c9e0f4',
  extremes: '#6d7683',
  alarm: '#a32a00',
  alarmHatch: '#eab39c',
  alarmWash: 'rgba(255, 120, 60, 0.06)',
  forecast: '#54278f',
  forecastWash: 'rgba(117, 80, 180, 0.22)',
  stopped: 'rgba(90, 100, 112, 0.22)',
  offScale: '#b0126b',
  acknowledged: '#00694f',
} as const;

export interface Stroke {
  colour: string;
  width: number;
  dash?: number[];
}

export const STROKE = {
  median: { colour: COLOUR.median, width: 5 },
  extremes: { colour: COLOUR.extremes, width: 3 },
  threshold: { colour: COLOUR.ink, width: 4, dash: [22, 12] },
  soonest: { colour: COLOUR.forecast, width: 3.5, dash: [13, 8] },
  likely: { colour: COLOUR.forecast, width: 6 },
  latest: { colour: COLOUR.forecast, width: 4, dash: [4, 7] },
} satisfies Record<string, Stroke>;
