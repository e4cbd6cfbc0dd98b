export interface Sensor {
  node: string;
  units: string;
  normal: number;
  /** The side of normal on which trouble lies. */
  trouble: 'high' | 'low';
  advice: string;
}

export interface Asset {
  name: string;
  /** The asset's ID in AnalyticsOS, where that differs from its name. */
  id?: string;
  configuration: string;
  sensors: Sensor[];
}

type Row = [measure: string, units: string, normal: number, trouble: Sensor['trouble'], advice: string];

function asset(name: string, configuration: string, rows: Row[]): Asset {
  const sensors = rows.map(([measure, units, normal, trouble, advice]) => ({
    node: `${name} ${measure}`,
    units,
    normal,
    trouble,
    advice,
  }));
  return { name, configuration, sensors };
}

function pump(name: string, configuration: string, size: number): Asset {
  return asset(name, configuration, [
    [
      'Discharge Pressure',
      'PSI',
      120 * size,
      'high',
      'The discharge line may be blocked. Check that the outlet valve is fully open, then clean the filter.',
    ],
    [
      'Suction Pressure',
      'PSI',
      40 * size,
      'low',
      'The pump may cavitate. Check the tank level and the inlet strainer.',
    ],
    ['Flow Rate', 'GPM', 300 * size, 'low', 'Look for a closed valve or a worn impeller.'],
    ['Vibration', 'mm/s', 2.4, 'high', 'Check the coupling alignment and the mounting bolts.'],
    [
      'Bearing Temperature',
      'Degrees F',
      140,
      'high',
      'Grease the bearing. If it stays hot, switch to the standby pump.',
    ],
    ['Power', 'kW', 22 * size, 'high', 'Check whether the impeller is rubbing or fouled.'],
  ]);
}

export const PUMP_A = pump('Pump A', '3f1c9a52-7be4-4d08-9c61-5a2e8d07b4f3', 0.9);
export const PUMP_B = pump('Pump B', '8d42e6b0-19af-4c73-b5d8-e07c31f9a264', 1);

/** The motor's temperature is modelled in motor-temperature.ts, since it is the only node with a forecast. */
export const MOTOR = asset('Motor A', 'c7059e1d-4a36-48f2-8b90-2d6f5c83e71a', [
  ['Current', 'A', 64, 'high', 'Reduce the load, and compare the three phases.'],
  ['Vibration', 'mm/s', 1.8, 'high', 'Check the rotor balance and the feet.'],
  ['Coolant Flow', 'GPM', 12, 'low', 'Top up the coolant and look for a kinked hose.'],
]);

export const COMPRESSOR = asset('Compressor 1', '51ab78f4-d2c0-4e95-a347-96e1b04d2c8f', [
  ['Outlet Pressure', 'PSI', 110, 'low', 'Walk the air main and listen for a leak.'],
  ['Outlet Temperature', 'Degrees F', 180, 'high', 'Clean the aftercooler and check its fan.'],
  ['Oil Pressure', 'PSI', 50, 'low', 'Unload the compressor, then check the oil level and filter.'],
  ['Vibration', 'mm/s', 3.2, 'high', 'Check the belt tension and the mounts.'],
  ['Current', 'A', 88, 'high', 'Check that the unloader valve opens.'],
]);

export const FANS: Asset[] = [1, 2, 3, 4, 5].map((number) => ({
  ...asset(`Fan ${number}`, `${number}e6b21c4-90d7-4f3a-a1c8-7b5d04e9f263`, [
    ['Vibration', 'mm/s', 2, 'high', 'Clean the blades and check the belt.'],
  ]),
  id: `plant_533_fan_${number}`,
}));

export const ASSETS = [PUMP_A, PUMP_B, MOTOR, COMPRESSOR, ...FANS];
