import { MINUTE, SECOND } from '../../runtime/clock.js';
import { ASSETS, COMPRESSOR, PUMP_A, PUMP_B } from './assets.js';
import { THRESHOLD, temperatureAt } from './motor-temperature.js';
import { LIVE_INTERVAL_MS, type Timeline } from './timeline.js';

interface Script {
  id: string;
  label: string;
  /** Adds events after `now` to the timeline. */
  write(timeline: Timeline, now: number): void;
}

function flood({ upsets }: Timeline, now: number): void {
  for (const { node } of ASSETS.flatMap((asset) => asset.sensors)) {
    upsets.push({ node, severity: 'warning', from: now, to: now + 3 * MINUTE });
  }
}

function trip({ upsets }: Timeline, now: number): void {
  for (const { node } of PUMP_B.sensors) upsets.push({ node, severity: 'trip', from: now, to: now + 3 * MINUTE });
}

function chatter({ upsets }: Timeline, now: number): void {
  const [evaluationsOn, evaluationsOff, returns] = [2, 4, 5];
  for (let spell = 0; spell <= returns; spell += 1) {
    const from = now + spell * (evaluationsOn + evaluationsOff) * LIVE_INTERVAL_MS;
    upsets.push({ node: 'Pump A Vibration', severity: 'warning', from, to: from + evaluationsOn * LIVE_INTERVAL_MS });
  }
}

function silence({ upsets, outages }: Timeline, now: number): void {
  const from = now + 2 * LIVE_INTERVAL_MS;
  const to = from + 2 * MINUTE;
  outages.push({ asset: COMPRESSOR.name, from, to });
  upsets.push({ node: 'Compressor 1 Oil Pressure', severity: 'warning', from: now, to: to + 30 * SECOND });
}

/** The motor's forecast draws near, its coolant runs low, it overheats and trips, and then everything clears. */
function heat({ heatRuns, upsets }: Timeline, now: number): void {
  // A motor that is already too hot drops back first, so that there is a crossing to forecast.
  const startLevel = Math.min(temperatureAt(heatRuns, now), THRESHOLD - 15);
  const crossesAt = now + MINUTE;
  const peaksAt = crossesAt + MINUTE;
  heatRuns.push({ from: now, startLevel, crossesAt, peaksAt, coolsForMs: MINUTE, forecastError: 0.03 });
  upsets.push({ node: 'Motor A Coolant Flow', severity: 'warning', from: now + 30 * SECOND, to: peaksAt });
}

/** The pump shakes, is switched off for a minute, and shakes again once it runs. */
function stop({ upsets, standstills }: Timeline, now: number): void {
  upsets.push({ node: 'Pump A Vibration', severity: 'warning', from: now, to: now + 3 * MINUTE });
  standstills.push({ asset: PUMP_A.name, from: now + 20 * SECOND, to: now + 80 * SECOND });
}

function garble({ garbled }: Timeline, now: number): void {
  garbled.push({ from: now, to: now + LIVE_INTERVAL_MS });
}

export const SCRIPTS: Script[] = [
  { id: 'flood', label: 'Alarm flood', write: flood },
  { id: 'trip', label: 'Pump B trips', write: trip },
  { id: 'chatter', label: 'Chattering alert', write: chatter },
  { id: 'silence', label: 'Compressor goes silent', write: silence },
  { id: 'heat', label: 'Motor heats fast', write: heat },
  { id: 'stop', label: 'Pump A stops in alarm', write: stop },
  { id: 'garbled', label: 'Garbled record', write: garble },
];
