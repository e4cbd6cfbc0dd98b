import { LATEST_TIME, readFlag, readNumber, readText, readTime } from './fields.js';
import { isObject, type JsonObject } from './json.js';
import { LONGEST_MESSAGE, LONGEST_NAME } from './limits.js';
import type { Alert, Calculation, CrossingRange, Prediction, PredictionPoint } from './results.js';

export const POINTS_FIELD = 'predictive_threshold_cdf_result';

const CALCULATION_FIELDS = ['10', '30', '50', '70', '90', 'min', 'max'].map((point) => `result_${point}`);
const RANGE_POINTS = ['10', '50', '90'];
const MOST_POINTS = 100;

/** Reads one reply's records. Each method returns the record, or the reason why it cannot be used. */
export class RecordReader {
  /** What was dropped or cut from the records read since the caller last emptied this. */
  readonly flaws: string[] = [];
  // Names and units repeat in every evaluation, so each is cleaned once.
  readonly #names = new Map<unknown, string>();

  name(value: unknown, field: string): string | null {
    const known = this.#names.get(value);
    if (known !== undefined) return known;
    const name = this.#text(value, field, LONGEST_NAME);
    if (name !== null) this.#names.set(value, name);
    return name;
  }

  calculation(raw: JsonObject, node: string): Calculation | string {
    const p10 = readNumber(raw.result_10);
    const p30 = readNumber(raw.result_30);
    const p50 = readNumber(raw.result_50);
    const p70 = readNumber(raw.result_70);
    const p90 = readNumber(raw.result_90);
    const min = readNumber(raw.result_min);
    const max = readNumber(raw.result_max);
    const isBadPercentile =
      p10 === undefined || p30 === undefined || p50 === undefined || p70 === undefined || p90 === undefined;
    if (isBadPercentile || min === undefined || max === undefined) {
      return `${CALCULATION_FIELDS.find((field) => readNumber(raw[field]) === undefined)} is not a number`;
    }
    if (raw.result_50 === undefined) return 'result_50 is missing';
    return { node, units: this.name(raw.units, 'units'), p10, p30, p50, p70, p90, min, max };
  }

  /** An alert is never rejected for its fields: the service has decided that it fired, so only its node is needed. */
  alert(raw: JsonObject, node: string): Alert {
    return {
      kind: 'alert',
      node,
      units: this.name(raw.units, 'units'),
      message: this.#text(raw.rule_message, 'rule_message', LONGEST_MESSAGE),
      ruleSet: this.name(raw.rule_set, 'rule_set'),
      percentage: this.#optional(raw, 'result_percentage', readNumber),
      rulePercentage: this.#optional(raw, 'rule_percentage', readNumber),
      low: this.#optional(raw, 'rule_left_value', readNumber),
      lowInclusive: this.#optional(raw, 'rule_left_inclusive', readFlag),
      high: this.#optional(raw, 'rule_right_value', readNumber),
      highInclusive: this.#optional(raw, 'rule_right_inclusive', readFlag),
    };
  }

  prediction(raw: JsonObject, node: string): Prediction | string {
    const list = raw[POINTS_FIELD] ?? [];
    if (!Array.isArray(list) || !list.every(isObject)) return `${POINTS_FIELD} is not a list of points`;
    if (list.length > MOST_POINTS) return `${POINTS_FIELD} has more than ${MOST_POINTS} points`;
    const points = list.map((point) => this.#point(point));
    const inRange = points.filter(({ point, at }) => at !== null && RANGE_POINTS.includes(point ?? ''));
    // Taking unreadable times for "no range" would withdraw a forecast that still stands.
    const hasUnreadableTime = list.some(
      (point, index) =>
        RANGE_POINTS.includes(points[index]?.point ?? '') &&
        readPointTime(point.result_timestamp_prediction) === undefined,
    );
    if (inRange.length === 0 && hasUnreadableTime) return 'result_timestamp_prediction is not a time';
    return {
      kind: 'prediction',
      node,
      units: this.name(raw.units, 'units'),
      message: this.#text(raw.lead_time_message, 'lead_time_message', LONGEST_MESSAGE),
      thresholdName: this.name(raw.threshold_name, 'threshold_name'),
      thresholdType: this.name(raw.threshold_type, 'threshold_type'),
      threshold: this.#optional(raw, 'threshold_value', readNumber),
      range: rangeOf(inRange),
      roughAt: points.find(({ point }) => point === 'gross_estimation')?.at ?? null,
      stateName: (inRange.find(({ point }) => point === '50') ?? inRange[0] ?? points[0])?.stateName ?? null,
      points,
    };
  }

  #point(raw: JsonObject): PredictionPoint {
    return {
      point: this.name(raw.threshold_analysis_point, 'threshold_analysis_point'),
      at: this.#optional(raw, 'result_timestamp_prediction', readPointTime),
      delta: this.#optional(raw, 'result_prediction_time_delta', readNumber),
      value: this.#optional(raw, 'threshold_analysis_point_value', readNumber),
      state: this.#optional(raw, 'result_state', readNumber),
      stateName: this.name(raw.result_state_name, 'result_state_name'),
    };
  }

  #optional<T>(raw: JsonObject, field: string, read: (value: unknown) => T | null | undefined): T | null {
    const value = read(raw[field]);
    if (value === undefined) this.flaws.push(`${field} could not be read and was left out`);
    return value ?? null;
  }

  #text(value: unknown, field: string, most: number): string | null {
    const text = readText(value, most);
    if (text === undefined) this.flaws.push(`${field} is not text and was left out`);
    if (typeof value === 'string' && value.length > most) {
      this.flaws.push(`${field} is too long: cut at ${most} characters`);
    }
    return text ?? null;
  }
}

/** A flat trend gives zero, a negative time or one past the year 9999. Each means no expected crossing, so is null. */
function readPointTime(value: unknown): number | null | undefined {
  const number = typeof value === 'number' || (typeof value === 'string' && value.trim() !== '') ? Number(value) : NaN;
  return number <= 0 || number > LATEST_TIME ? null : readTime(value);
}

/** The earliest and latest of the 10/50/90 times, since the vendor's guide contradicts itself on which is soonest. */
function rangeOf(points: PredictionPoint[]): CrossingRange | null {
  if (points.length === 0) return null;
  const times = points.map(({ at }) => at as number);
  const soonest = Math.min(...times);
  const latest = Math.max(...times);
  return {
    soonest,
    likely: points.find(({ point }) => point === '50')?.at ?? Math.round((soonest + latest) / 2),
    latest,
  };
}
