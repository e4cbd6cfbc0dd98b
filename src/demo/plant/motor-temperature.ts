import { DAY, HOUR, MINUTE, SECOND } from '../../runtime/clock.js';
import { drift, noise, wander } from './noise.js';
import { alertRecord, calculationRecord, type Readings, rounded } from './records.js';
import type { HeatRun } from './timeline.js';

const NODE = 'Motor Temperature';
const UNITS = 'Degrees F';
export const THRESHOLD = 550;
const USUAL = 470;
const HIGHEST = 565;
const LEAD_TIME_MS = 3 * HOUR;
/** Half the forecast's range, as a share of the time left, so that the range narrows as the crossing nears. */
const UNCERTAINTY = 0.15;
const OVERHEATED = {
  name: 'Motor overheated',
  left: THRESHOLD,
  right: 1000,
  message: 'Stop the motor now, and let it cool before anyone opens the housing.',
};
const TRIP = {
  name: 'Motor trip',
  left: 558,
  right: 1000,
  message: 'Cut the power. Do not restart the motor until its windings have been tested.',
};
// The vendor documents only state 4. State 0 is made up for the simulation.
const IMMINENT = { result_state: 4, result_state_name: 'CROSSING_IMMINENT' };
const NOT_FORECAST = { result_state: 0, result_state_name: 'NO_FORECAST' };

function runAt(runs: HeatRun[], at: number): HeatRun | undefined {
  return runs.findLast((run) => run.from < at);
}

export function temperatureAt(runs: HeatRun[], at: number): number {
  const run = runAt(runs, at);
  let level = USUAL;
  if (run) {
    const start = run.startLevel ?? USUAL;
    const progress = (Math.min(at, run.peaksAt) - run.from) / (run.crossesAt - run.from);
    const peak = Math.min(start + (THRESHOLD - start) * progress, HIGHEST);
    const cooled = Math.min(Math.max(at - run.peaksAt, 0) / run.coolsForMs, 1);
    level = peak + (USUAL - peak) * cooled;
  }
  // The wander fades out near the threshold, so that each run crosses once, and on time.
  return level + 3 * wander(NODE, at) * Math.min(Math.abs(level - THRESHOLD) / 30, 1);
}

/** The time to the crossing at each point of the analysis. Only the gross estimation is always there. */
function timesLeft(runs: HeatRun[], at: number, median: number): Record<string, number> {
  const run = runAt(runs, at);
  const volatility = 1 + 0.25 * noise('gross estimation', at);
  if (run?.forecastError === undefined || at >= Math.min(run.crossesAt, run.peaksAt)) {
    return { gross_estimation: median >= THRESHOLD ? 0 : 12 * DAY * volatility };
  }
  const likely = (run.crossesAt - at) * (1 + run.forecastError + 0.015 * drift('forecast', at, 10 * MINUTE));
  const gross = { gross_estimation: likely * volatility };
  if (likely > LEAD_TIME_MS) return gross;
  const margin = Math.min(likely * UNCERTAINTY + 5 * SECOND, likely);
  return { 10: likely - margin, 50: likely, 90: likely + margin, ...gross };
}

export function motorTemperatureReadings(
  runs: HeatRun[],
  at: number,
  startedAt: number,
): Readings & { prediction: object } {
  const median = temperatureAt(runs, at);
  const times = timesLeft(runs, at, median);
  const points = Object.entries(times).map(([point, left]) => ({
    result_prediction_time_delta: Math.round(left),
    ...('50' in times ? IMMINENT : NOT_FORECAST),
    result_timestamp_prediction: startedAt + at + Math.round(left),
    threshold_analysis_point: point,
    threshold_analysis_point_value: rounded(median),
  }));
  return {
    calculation: calculationRecord(NODE, UNITS, median, 4 + 0.6 * noise(`${NODE} spread`, at)),
    alerts: [OVERHEATED, TRIP].filter(({ left }) => median > left).map((rule) => alertRecord(NODE, UNITS, rule, at)),
    prediction: {
      lead_time_message: 'The motor is on course to overheat. Plan a stop, and check the cooling circuit for a leak.',
      node: NODE,
      predictive_threshold_cdf_result: points,
      threshold_name: NODE,
      threshold_type: 'upper_threshold',
      threshold_value: THRESHOLD,
      units: UNITS,
    },
  };
}
