import type { Sensor } from './assets.js';
import { noise, wander } from './noise.js';
import { alertRecord, calculationRecord, type Readings, type Rule, rounded } from './records.js';
import { covers, type Upset } from './timeline.js';

// All as shares of a sensor's normal value.
const LIMIT = { warning: 0.15, trip: 0.3 };
const EXCURSION = { warning: 0.22, trip: 0.38 };
const WANDER = 0.03;
const SPREAD = 0.025;
const STOPPED = 0.02;
const COOLED = 0.6;

function rule({ node, normal, trouble, advice }: Sensor, severity: Upset['severity']): Rule {
  const range =
    trouble === 'high'
      ? { left: rounded(normal * (1 + LIMIT[severity]), 3), right: rounded(normal * 4, 1) }
      : { left: 0, right: rounded(normal * (1 - LIMIT[severity]), 3) };
  return { name: `${node} ${trouble} ${severity}`, ...range, message: advice };
}

export function sensorReadings(sensor: Sensor, upsets: Upset[], at: number): Readings {
  const { node, units, normal, trouble } = sensor;
  const active = upsets.filter((upset) => upset.node === node && covers(upset, at));
  const broken: Upset['severity'][] = active.length > 0 ? ['warning'] : [];
  if (active.some((upset) => upset.severity === 'trip')) broken.push('trip');
  const worst = broken.at(-1);
  const excursion = worst ? EXCURSION[worst] * (trouble === 'high' ? 1 : -1) : 0;
  const median = normal * (1 + excursion + WANDER * wander(node, at));
  const spread = normal * SPREAD * (worst ? 2 : 1) * (1 + 0.15 * noise(`${node} spread`, at));
  return {
    calculation: calculationRecord(node, units, median, spread),
    alerts: broken.map((severity) => alertRecord(node, units, rule(sensor, severity), at)),
  };
}

/** The readings of a machine that is switched off. Every value drops, which fires the too-low warning rules. */
export function stoppedReadings(sensor: Sensor, at: number): Readings {
  const { node, units, normal, trouble } = sensor;
  const median = normal * (units === 'Degrees F' ? COOLED : STOPPED);
  return {
    calculation: calculationRecord(node, units, median, median * SPREAD),
    alerts: trouble === 'low' ? [alertRecord(node, units, rule(sensor, 'warning'), at)] : [],
  };
}
