import { alert, calculation, manifest, prediction, startRig } from './rig.js';

export const NODE = 'Discharge Pressure';

/** An evaluation of one node, without and with its alert. */
export const clean = (asset = 'Pump B', node = NODE) => ({ asset, calculations: [calculation(node)] });
export const firing = (asset = 'Pump B', node = NODE) => ({ ...clean(asset, node), alerts: [alert(node)] });

/** An evaluation in which sensors `from` and onwards, `count` of them, are in alarm. */
export function many(asset, count, from = 0) {
  const nodes = Array.from({ length: count }, (_, index) => `Sensor ${from + index}`);
  return { asset, alerts: nodes.map((node) => alert(node, { rule_message: `Inspect ${node}.` })) };
}

/** The same, from a configuration that names no asset. It may hold many machines, so each node is a case. */
export function unsorted(configuration, count, from = 0) {
  return { ...many(null, count, from), analytics_configuration_id: configuration };
}

/** A running bot that knows Pump B and Fan 1, both healthy. */
export async function startPlant(env = {}) {
  const rig = await startRig({ env });
  await rig.evaluate(clean(), clean('Fan 1', 'Vibration'));
  return rig;
}

/** An evaluation of Pump B that has the node's median and these alerts, each given by how it differs from the usual. */
export const withAlerts = (...rules) => ({
  calculations: [calculation(NODE)],
  alerts: rules.map((rule) => alert(NODE, rule)),
});
/** The same evaluation from another model, which makes it another source. */
export const from = (model, content) => ({ ...content, analytics_configuration_id: model });

/** Settings under which a source is silent after several of its own intervals. */
export const BY_OWN_INTERVAL = { AOS_STALE_AFTER: '' };

export const NO_REMINDERS = { AOS_REMIND_AFTER: '1000d' };

export const fan = firing('Fan 1', 'Vibration');

export const WARNING = {
  rule_set: 'Warning',
  rule_left_value: 100,
  rule_right_value: 150,
  rule_message: 'Check it later.',
};
export const TRIP = { rule_set: 'Trip', rule_left_value: 150, rule_right_value: 900, rule_message: 'Stop the pump.' };

/** An evaluation of Pump B's pressure, which is normally 50, with these rules firing. */
export function pressure(median, ...rules) {
  return { calculations: [calculation('Pressure', median)], alerts: rules.map((rule) => alert('Pressure', rule)) };
}

/** An evaluation of Pump B's temperature, with a forecast of 550 in `left`, or with none. */
export function temperature(left, median = 500) {
  return (at) => ({
    calculations: [calculation('Temperature', median, { units: 'Degrees F' })],
    predictions: [prediction('Temperature', left === null ? null : at + left, { rough: at + 1e10, spread: 1000 })],
  });
}

export const tripping = (asset, node = 'Speed') => ({ asset, alerts: [alert(node, { rule_set: 'Overspeed trip' })] });

export const firingOn = (...nodes) => ({
  calculations: nodes.map((node) => calculation(node)),
  alerts: nodes.map((node) => alert(node)),
});

export async function startPlantAfter(...commands) {
  const rig = await startPlant();
  for (const command of commands) await rig.ask(command);
  return rig;
}

export async function startWithCard(env = {}) {
  const rig = await startPlant(env);
  await rig.evaluate(firing());
  return { rig, card: rig.cards()[0] };
}

/** A bot on which Ana has acknowledged one evaluation of `content`. One clean evaluation clears an alert. */
export async function startAcknowledged(content, env = {}) {
  const rig = await startPlant({ AOS_CLEAR_AFTER: '1', ...env });
  await rig.evaluate(pressure(50));
  await rig.evaluate(content);
  await rig.click(rig.posts()[0], 'Acknowledge', { user: 'U0ANA' });
  return rig;
}

/** A bot with reminders off, on which Ana has acknowledged three evaluations of `content`. */
export async function startAcknowledgedNoReminders(content = firing(), env = {}) {
  const rig = await startRig({ env: { ...NO_REMINDERS, ...env } });
  await rig.repeat(3, content);
  await rig.click(rig.cards()[0], 'Acknowledge', { user: 'U0ANA' });
  return rig;
}

/** A clean evaluation from a machine whose results are never late. */
export const punctual = (at) => manifest(at, { ...clean(), asset: 'Punctual' });

/** `count` machines, with `each` alerts on each. */
export const units = (count, each = 1) => Array.from({ length: count }, (_, index) => many(`Unit ${index}`, each));
