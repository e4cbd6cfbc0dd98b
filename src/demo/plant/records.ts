import { noise } from './noise.js';

export interface Readings {
  calculation: object;
  alerts: object[];
}

export interface Rule {
  name: string;
  /** The alarm range: `left` is inside it and `right` is not. */
  left: number;
  right: number;
  message: string;
}

const RULE_PERCENTAGE = 20;

export function rounded(value: number, digits = 4): number {
  return Number(value.toPrecision(digits));
}

/** `spread` is the distance from the median to the 10th and 90th percentiles. */
export function calculationRecord(node: string, units: string, median: number, spread: number): object {
  const point = (spreads: number): number => rounded(median + spreads * spread, 5);
  return {
    node,
    result_10: point(-1),
    result_30: point(-0.4),
    result_50: point(0),
    result_70: point(0.4),
    result_90: point(1),
    result_min: point(-1.8),
    result_max: point(1.9),
    units,
  };
}

export function alertRecord(node: string, units: string, rule: Rule, at: number): object {
  return {
    node,
    result_percentage: rounded(86 + 8 * noise(rule.name, at), 3),
    rule_left_inclusive: true,
    rule_left_value: rule.left,
    rule_message: rule.message,
    rule_percentage: RULE_PERCENTAGE,
    rule_right_inclusive: false,
    rule_right_value: rule.right,
    rule_set: rule.name,
    units,
  };
}
