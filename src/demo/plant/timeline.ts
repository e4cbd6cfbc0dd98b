import { DAY, HOUR, MINUTE, SECOND } from '../../runtime/clock.js';

// Every time in the simulation is in milliseconds from the demo's start, so history is negative.
export const LIVE_INTERVAL_MS = 5 * SECOND;
export const HISTORY_INTERVAL_MS = 5 * MINUTE;
const HISTORY_MS = 7 * DAY;

/** Covers the evaluations after `from`, up to and including `to`. */
interface Span {
  from: number;
  to: number;
}

/** A period in which one node is out of range. A trip fires the warning rule as well. */
export interface Upset extends Span {
  node: string;
  severity: 'warning' | 'trip';
}

interface Outage extends Span {
  /** The whole plant when absent. */
  asset?: string;
}

/** The machine is switched off. */
interface Standstill extends Span {
  asset: string;
}

/** One climb of the motor's temperature toward its threshold. */
export interface HeatRun {
  from: number;
  /** The temperature at `from`, when it is not the usual one. */
  startLevel?: number;
  crossesAt: number;
  /** When it starts to cool. Before `crossesAt`, this is a repair that withdraws the forecast. */
  peaksAt: number;
  coolsForMs: number;
  /** How late the forecast runs, as a share of the time left. Absent when nothing is forecast. */
  forecastError?: number;
}

/** All that happens in the plant. Scenarios add to it, and only ever ahead of the present. */
export interface Timeline {
  upsets: Upset[];
  outages: Outage[];
  standstills: Standstill[];
  /** In order of their start; a run ends the one before it. */
  heatRuns: HeatRun[];
  garbled: Span[];
}

export function covers({ from, to }: Span, at: number): boolean {
  return at > from && at <= to;
}

export function evaluationTimes(from: number, to: number): number[] {
  const times: number[] = [];
  const firstPast = Math.ceil(Math.max(from, -HISTORY_MS) / HISTORY_INTERVAL_MS) * HISTORY_INTERVAL_MS;
  for (let at = firstPast; at < 0 && at <= to; at += HISTORY_INTERVAL_MS) times.push(at);
  const firstLive = Math.ceil(Math.max(from, 0) / LIVE_INTERVAL_MS) * LIVE_INTERVAL_MS;
  for (let at = firstLive; at <= to; at += LIVE_INTERVAL_MS) times.push(at);
  return times;
}

function warning(node: string, startHour: number, minutes: number): Upset {
  return { node, severity: 'warning', from: startHour * HOUR, to: startHour * HOUR + minutes * MINUTE };
}

function steadyClimb(crossesAt: number, forecastError: number): HeatRun {
  return {
    from: crossesAt - 225 * MINUTE,
    crossesAt,
    peaksAt: crossesAt + 15 * MINUTE,
    coolsForMs: HOUR,
    forecastError,
  };
}

export function scriptedTimeline(): Timeline {
  return {
    upsets: [
      warning('Pump B Discharge Pressure', -158, 35),
      warning('Compressor 1 Outlet Temperature', -139, 140),
      warning('Pump A Vibration', -115, 25),
      warning('Pump B Discharge Pressure', -92, 50),
      warning('Pump B Suction Pressure', -73, 45),
      warning('Pump A Bearing Temperature', -49, 190),
      warning('Pump B Discharge Pressure', -31, 20),
      warning('Pump B Vibration', -14, 40),
      warning('Pump B Discharge Pressure', -6, 30),
      warning('Pump B Discharge Pressure', -0.25, 17),
      warning('Pump B Discharge Pressure', 0.5, 10),
    ],
    outages: [{ from: -11 * HOUR, to: -9.5 * HOUR }],
    standstills: [{ asset: 'Pump A', from: -22 * HOUR, to: -17 * HOUR }],
    heatRuns: [
      steadyClimb(-150.2 * HOUR, 0.05),
      steadyClimb(-127.7 * HOUR, -0.06),
      // Crosses well before its forecast range.
      steadyClimb(-103.4 * HOUR, 0.4),
      // Repaired in time.
      { ...steadyClimb(-84.1 * HOUR, 0.02), peaksAt: -85 * HOUR },
      steadyClimb(-67.6 * HOUR, 0.08),
      // Too sudden to forecast.
      { from: -53 * HOUR, crossesAt: -52.8 * HOUR, peaksAt: -52.75 * HOUR, coolsForMs: HOUR },
      steadyClimb(-38.3 * HOUR, 0.03),
      steadyClimb(-18.9 * HOUR, -0.04),
      steadyClimb(45 * MINUTE, 0.04),
    ],
    garbled: [],
  };
}
