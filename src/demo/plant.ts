import { type Clock, systemClock } from '../runtime/clock.js';
import { ASSETS, type Asset, MOTOR, PUMP_A } from './plant/assets.js';
import { motorTemperatureReadings } from './plant/motor-temperature.js';
import { SCRIPTS } from './plant/scenarios.js';
import { sensorReadings, stoppedReadings } from './plant/sensor-readings.js';
import { covers, evaluationTimes, HISTORY_INTERVAL_MS, LIVE_INTERVAL_MS, scriptedTimeline } from './plant/timeline.js';

export interface Scenario {
  id: string;
  label: string;
  start(): void;
}

interface SimulatedPlant {
  /** The evaluations that ended between the two times, inclusive, in the API's format. */
  manifestsBetween(from: number, to: number): object[];
  scenarios: Scenario[];
}

const GARBLED_RECORD = { node: null, result_50: '#ERR', units: 'PSI' };

/** Nine machines with a week of history. An evaluation's content never changes once its time has come. */
export function simulatedPlant(startedAt: number, clock: Clock = systemClock): SimulatedPlant {
  const timeline = scriptedTimeline();

  function isReporting(asset: Asset, at: number): boolean {
    return !timeline.outages.some((outage) => covers(outage, at) && (outage.asset ?? asset.name) === asset.name);
  }

  function manifest(asset: Asset, at: number): object {
    const motor = asset === MOTOR ? [motorTemperatureReadings(timeline.heatRuns, at, startedAt)] : [];
    const isStopped = timeline.standstills.some((stop) => stop.asset === asset.name && covers(stop, at));
    const sensors = asset.sensors.map((sensor) =>
      isStopped ? stoppedReadings(sensor, at) : sensorReadings(sensor, timeline.upsets, at),
    );
    const readings = [...motor, ...sensors];
    const isGarbled = asset === PUMP_A && timeline.garbled.some((span) => covers(span, at));
    return {
      analytics_configuration_id: asset.configuration,
      external_asset_id: asset.id ?? asset.name,
      timestamp_evaluation_start: startedAt + at - (at > 0 ? LIVE_INTERVAL_MS : HISTORY_INTERVAL_MS),
      timestamp_evaluation_end: startedAt + at,
      cdf_results: [...readings.map(({ calculation }) => calculation), ...(isGarbled ? [GARBLED_RECORD] : [])],
      mofn_alerts: readings.flatMap(({ alerts }) => alerts),
      predictivethreshold_result_data: motor.map(({ prediction }) => prediction),
    };
  }

  return {
    manifestsBetween: (from, to) =>
      evaluationTimes(from - startedAt, Math.min(to, clock.now()) - startedAt).flatMap((at) =>
        ASSETS.filter((asset) => isReporting(asset, at)).map((asset) => manifest(asset, at)),
      ),
    scenarios: SCRIPTS.map(({ id, label, write }) => ({
      id,
      label,
      start: () => write(timeline, clock.now() - startedAt),
    })),
  };
}
