import { expect } from 'vitest';
import { nodesUnder } from '../../src/episodes/shelving.js';
import { allNodes } from '../../src/store/nodes.js';
import { assetRow, readRegister } from '../../src/store/register.js';
import { unendedShelves } from '../../src/store/shelves.js';
import { inZone } from '../../src/text/times.js';
import { startReceivers } from './destinations.js';
import { alert, calculation, MINUTE, prepareRig, START, textOf } from './rig.js';

export const ANA = '<@U0ANA|ana>';

const PUMP_NODES = ['Pressure', 'Vibration', 'Temperature'];

export const machine = (asset, nodes, alarming = []) => ({
  asset,
  calculations: nodes.map((node) => calculation(node)),
  alerts: alarming.map((node) => alert(node)),
});

export const TROUBLE = [
  machine('Pump A', PUMP_NODES),
  machine('Pump B', PUMP_NODES, ['Pressure', 'Vibration']),
  machine('Fan 1', ['Vibration', 'Current'], ['Vibration']),
];

/**
 * 9:00 AM on a Wednesday in Chicago. Episodes 1 and 2 are on Pump B's Pressure and Vibration, and 3 on Fan 1's
 * Vibration. Pump A is healthy.
 */
export async function startTroubledPlant(...commands) {
  const rig = await prepareRig({ at: START - MINUTE });
  const { env, ...receivers } = await startReceivers(rig.clock);
  await rig.start({ ...env, AOS_REMIND_AFTER: '30d' });
  await rig.evaluate(...TROUBLE);
  for (const command of commands) await rig.ask(command);
  return Object.assign(rig, receivers);
}

const clock = (at) => inZone(at, 'America/Chicago').toFormat('ccc HH:mm');

/** "Pump A, Pump B Pressure": a machine alone stands for all of its nodes. */
export function listed(some, all) {
  const assets = [...new Set(some.map(({ asset }) => asset))].sort();
  const on = (nodes, asset) => nodes.filter((node) => node.asset === asset);
  return assets
    .flatMap((asset) => {
      const own = on(some, asset);
      return own.length === on(all, asset).length ? asset : own.map(({ name }) => `${asset} ${name}`).sort();
    })
    .join(', ');
}

/** Everything that a command can change, as lines. */
export async function stateOf(rig) {
  const { db } = rig.bot.core;
  const [nodes, register] = [await allNodes(db), await readRegister(db)];
  const lines = async (statement, lineOf) => (await rig.query(statement)).map(lineOf);
  const ranked = (level) =>
    nodes.filter((node) => register.prioritise(node, null, assetRow(register, node.asset).priority) === level);
  return [
    ...(await unendedShelves(db)).map((shelf) => {
      const { starts_at, until, reason, rule_key } = shelf;
      const times = `${starts_at ? clock(starts_at) : 'now'} to ${clock(until)}`;
      return `shelf on ${listed(nodesUnder(shelf, nodes), nodes)}${rule_key ? ' (one rule)' : ''}, ${times}${reason && `: ${reason}`}`;
    }),
    ...(await lines(
      'select * from episodes where acked_at is not null order by id',
      ({ id, closed_at, close_reason }) => (closed_at ? `closed ${id}: ${close_reason}` : `acknowledged ${id}`),
    )),
    ...(await lines(
      "select v.detail, c.asset from events v join episodes e on e.id = v.episode_id join cases c on c.id = e.case_id where v.action = 'noted' order by v.id",
      ({ asset, detail }) => `note on ${asset}: ${detail}`,
    )),
    ...(
      await lines('select * from cases order by id', ({ asset, owner, owned_at, ...own }) => [
        owner && owned_at === null && `${asset} handed to ${owner}`,
        own.outcome && `finding on ${asset}: ${own.outcome}${own.notes ? `, ${own.notes}` : ''}`,
        own.ordered_at && `work order requested for ${asset}`,
        own.order_number && `work order for ${asset}: ${own.order_number}`,
      ])
    ).flat(),
    ...['high', 'low'].map((level) => ranked(level).length > 0 && `${level}: ${listed(ranked(level), nodes)}`),
    ...register.priorities.map(({ rule_set, priority }) => rule_set && `${priority}: rule set ${rule_set}`),
    ...[...register.assets.values()].map(({ asset, name }) => name && `${asset} is called ${name}`),
    ...(await lines('select * from digests', ({ times }) => `digest at ${times}`)),
    ...(await lines('select * from subscriptions order by id', (one) =>
      [one.channel, 'takes', one.pattern.toLowerCase(), one.kind, one.least_priority, one.notify].join(' ').trim(),
    )),
  ].filter(Boolean);
}

/** The lines that `act` adds, and with "no longer" before them, those that it takes away. */
export async function changesBy(rig, act) {
  const before = await stateOf(rig);
  const answer = await act();
  const after = await stateOf(rig);
  const gone = before.filter((line) => !after.includes(line)).map((line) => `no longer ${line}`);
  return { answer, changes: [...gone, ...after.filter((line) => !before.includes(line))] };
}

/** The change that a shelf makes, as `changesBy` words it. */
export const shelfOn = (what, times, reason) => [`shelf on ${what}, ${times}${reason ? `: ${reason}` : ''}`];
export const shelfOnB = (times, reason) => shelfOn('Pump B', times, reason);
export const TWO_HOURS = 'now to Wed 11:00';

/** Types the commands in `before`, and then expects `phrase` to make just the changes in `meant`. */
export async function expectChanges(phrase, meant, ...before) {
  const rig = await startTroubledPlant(...before);
  const { answer, changes } = await changesBy(rig, () => rig.ask(phrase));
  expect(changes, textOf(answer)).toEqual(meant);
}

/** Nothing changes until the button is pressed. */
export async function expectAsked(phrase, label, meant, ...before) {
  const rig = await startTroubledPlant(...before);
  const { answer, changes } = await changesBy(rig, () => rig.ask(phrase));
  expect(changes, textOf(answer)).toEqual([]);
  const clicked = await changesBy(rig, () => rig.click(answer, label));
  expect(clicked.changes, textOf(clicked.answer)).toEqual(meant);
}
