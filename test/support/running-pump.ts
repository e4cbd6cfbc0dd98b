import { alert, calculation, MINUTE, prepareRig, START } from './rig.js';

export const LOW_FLOW = {
  rule_set: 'Low flow',
  rule_left_value: 0,
  rule_right_value: 100,
  units: 'GPM',
  rule_message: 'Open the valve.',
};
const SHAKING = {
  rule_set: 'Shaking',
  rule_left_value: 7,
  rule_right_value: 90,
  units: 'mm/s',
  rule_message: 'Check the bolts.',
};

/** An evaluation of Pump B. Its rules fire when the flow is under 100, and the vibration over 7. */
export function pump({ current = 12, flow = 300, vibration = 2, ...rest } = {}) {
  return {
    calculations: [
      ...(current === null ? [] : [calculation('Current', current, { units: 'A' })]),
      calculation('Flow', flow, { units: 'GPM' }),
      calculation('Vibration', vibration, { units: 'mm/s' }),
    ],
    alerts: [flow < 100 && alert('Flow', LOW_FLOW), vibration > 7 && alert('Vibration', SHAKING)].filter(Boolean),
    ...rest,
  };
}

export const RUNNING = pump();
export const STOPPED = pump({ current: 0, flow: 0, vibration: 0.1 });
export const SHAKES = pump({ vibration: 11 });
export const STARVED = pump({ flow: 20 });

/** 9:00 AM on Wednesday, June 10, 2026, in Chicago, after five evaluations of a healthy Pump B. */
export async function startPump(commands = [], env = {}, at = START) {
  const rig = await prepareRig({ at: at - 5 * MINUTE });
  await rig.start({ AOS_REMIND_AFTER: '30d', ...env });
  await rig.repeat(5, RUNNING);
  for (const command of commands) await rig.ask(command);
  return rig;
}

export const SIGNAL = 'running Pump B when Current above 5';
