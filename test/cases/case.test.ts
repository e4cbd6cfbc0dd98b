import { describe, expect, it } from 'vitest';
import { nodeEntries } from '../../src/cases/worst-first.js';
import { told } from '../support/answers.js';
import { anAlert } from '../support/case-data.js';
import { startHandOff, typesOf, verified } from '../support/destinations.js';
import { skip } from '../support/passing-time.js';
import { interruptions, occurrences } from '../support/posted-messages.js';
import { clean, firing, many, pressure, startPlant, TRIP, temperature, WARNING } from '../support/pump-and-fan.js';
import { buttonsOf, calculation, DAY, HOUR, MINUTE, prediction, SECOND, textOf } from '../support/rig.js';

const ANA = { user: 'U0ANA' };

describe('a case', () => {
  it('keeps its owner and work order through a worse tier and 12 quiet hours, and asks for a finding only at its end', async () => {
    const { rig, hook } = await startHandOff({ AOS_CLEAR_AFTER: '1' });
    await rig.evaluate(pressure(120, WARNING));
    await rig.ask('assign Pump B <@U0ANA>');
    await rig.ask('workorder pump b WO-4471');
    await rig.click(rig.posts()[0], 'Acknowledge', { user: 'U0BOB' });
    await rig.evaluate(pressure(160, TRIP));
    expect(typesOf(hook)).toContain('episode.replaced');
    expect(typesOf(hook)).not.toContain('episode.cleared');
    await rig.evaluate(pressure(50));
    await rig.ask('ack 2');
    await skip(rig, 12 * HOUR);
    await rig.evaluate(pressure(120, WARNING));
    expect(rig.cards()).toHaveLength(1);
    expect(textOf(rig.cards()[0])).toMatch(/Owner: .*U0ANA.*Work order WO-4471/s);
    expect(rig.slack.allMessages().map(textOf).join()).not.toContain('What was found');
    expect(await told(rig, 'workorder 3')).toContain('already requested or recorded');
    expect(await told(rig, 'mine', ANA)).toContain('You own 1 case');
    expect(verified(hook).at(-1).data.episode).toMatchObject({
      id: 3,
      owner: 'U0ANA',
      case: { id: 1, endedAt: null },
      workOrder: { number: 'WO-4471' },
    });
  });

  it('has one finding, which counts once, ends it, and shows on the next case', async () => {
    const { rig, hook } = await startHandOff({ AOS_CLEAR_AFTER: '1' });
    for (const left of [5 * HOUR, null, 5 * HOUR, null]) await rig.evaluate(temperature(left));
    await rig.evaluate(many('Pump B', 2));
    await rig.evaluate(clean());
    await rig.fill(rig.posts()[0], 'Record a finding', { outcome: 'fault_fixed', failure_mode: 'blockage' });
    expect(await told(rig, 'report')).toContain('(1 repair)');
    expect(await told(rig, 'accuracy')).toContain('Caught in time: 1 ');
    expect(await rig.query('select case_id, episodes, outcome from case_findings where ended_at is not null')).toEqual([
      { case_id: 1, episodes: 4, outcome: 'fault_fixed' },
    ]);
    expect(await rig.count("episode_findings where case_id = 1 and failure_mode = 'blockage'")).toBe(4);
    expect(verified(hook).at(-1)).toMatchObject({
      type: 'case.ended',
      data: { case: { id: 1, episodes: [1, 2, 3, 4] } },
    });
    await rig.evaluate(firing());
    expect(textOf(rig.cards()[1])).toMatch(/Last time \(Jun 10\): fault fixed, blockage.*The case before this one/s);
  });

  it('no longer offers Close or a check-back on its card once a quiet day has ended it', async () => {
    const rig = await startPlant({ AOS_CLEAR_AFTER: '1' });
    await rig.evaluate(many('Pump B', 2));
    await rig.click(rig.posts()[0], 'Acknowledge');
    await rig.evaluate(clean());
    expect(textOf(rig.posts()[0])).toMatch(/\[Check back later\].*\[Close\]/);
    await skip(rig, DAY + HOUR);
    expect(textOf(rig.posts()[0])).toContain('[Record a finding]');
    expect(textOf(rig.posts()[0])).not.toMatch(/\[Check back later\]|\[Close\]/);
  });

  it('is a new case after a quiet day, even if the bot was down for that day', async () => {
    const rig = await startPlant({ AOS_CLEAR_AFTER: '1' });
    await rig.evaluate(firing());
    await rig.evaluate(clean());
    await rig.stop();
    rig.clock.jump(25 * HOUR);
    rig.api.add([
      {
        analytics_configuration_id: 'model',
        external_asset_id: 'Pump B',
        timestamp_evaluation_end: rig.now,
        mofn_alerts: firing().alerts,
      },
    ]);
    await rig.restart();
    await rig.pass(20 * SECOND);
    expect(rig.cards()).toHaveLength(2);
  });

  it('is posted again if its chatter returns just after it was called fixed', async () => {
    const rig = await startPlant({ AOS_CLEAR_AFTER: '1' });
    for (let turn = 0; turn < 3; turn++) for (const content of [firing(), clean()]) await rig.evaluate(content);
    await rig.click(rig.posts()[0], 'Acknowledge');
    await rig.fill(rig.posts()[0], 'Record a finding', { outcome: 'fault_fixed' });
    await rig.evaluate(firing());
    expect(textOf(rig.posts().at(-1))).toMatch(/This is back.*Stop the pump.*Needs acknowledging/s);
  });

  it('is asked about again if a trip follows a finding of no fault, and only the warning counts as a false alarm', async () => {
    const rig = await startPlant({ AOS_CLEAR_AFTER: '1' });
    await rig.evaluate(pressure(120, WARNING));
    await rig.evaluate(pressure(50));
    await rig.fill(rig.posts()[0], 'Record a finding', { outcome: 'no_fault' });
    await rig.evaluate(pressure(160, TRIP));
    expect(textOf(rig.posts()[0])).toMatch(/Found by .*, before the latest trouble: no fault/);
    await rig.click(rig.posts()[0], 'Acknowledge');
    await rig.evaluate(pressure(50));
    await skip(rig, DAY + MINUTE);
    expect(textOf(interruptions(rig).at(-1))).toContain('What was found?');
    expect(await told(rig, 'mine')).toContain('You own 1 case');
    const criesWolf = (await told(rig, 'report')).split('Cries wolf')[1].split('\n')[1];
    expect(criesWolf).toMatch(/Pressure.*Warning/);
  });

  it('orders work for what is wrong now, when it is named by a tier that has been replaced', async () => {
    const { rig, hook } = await startHandOff({ AOS_CLEAR_AFTER: '1' });
    await rig.evaluate(pressure(120, WARNING));
    await rig.evaluate(pressure(160, TRIP));
    await rig.ask('workorder 1');
    await rig.pass(5 * SECOND);
    const { data } = verified(hook).find(({ type }) => type === 'work_order.requested');
    expect(data.request.remediation).toBe('Stop the pump.');
  });

  it("counts one repair, and no miss, for three nodes' forecasts that it ended", async () => {
    const rig = await startPlant({ AOS_CLEAR_AFTER: '1' });
    const nodes = ['Inlet', 'Outlet', 'Seal'];
    const forecasts = (left) => (at) => ({
      calculations: nodes.map((node) => calculation(node, 500, { units: 'Degrees F' })),
      predictions: nodes.map((node) => prediction(node, left && at + left, { rough: at + 1e10, spread: 1000 })),
    });
    await rig.evaluate(forecasts(5 * DAY));
    await rig.evaluate(forecasts(null));
    await rig.fill(rig.posts()[0], 'Record a finding', { outcome: 'fault_fixed' });
    const accuracy = await told(rig, 'accuracy');
    expect(accuracy).toContain('Caught in time: 1 ');
    expect(accuracy).not.toMatch(/Withdrawn: [1-9]|0 of 2/);
  });

  it('is not also listed under "Came and went" in the handover, while some of it is open', async () => {
    const rig = await startPlant({ AOS_CLEAR_AFTER: '1' });
    await rig.evaluate(pressure(120, WARNING));
    await rig.evaluate(pressure(50));
    await rig.evaluate(pressure(160, TRIP));
    const handover = await told(rig, 'digest');
    expect([occurrences(handover, 'Pump B'), handover]).toEqual([1, expect.stringMatching(/Open now \(1\)\n.*Trip/)]);
  });

  it('is one entry in Home and the handover', async () => {
    const rig = await startPlant();
    await rig.evaluate(many('Pump B', 3), firing('Fan 1', 'Vibration'));
    const home = await rig.home();
    expect(textOf(home)).toContain('Needs acknowledging (2) · open (2)');
    expect(buttonsOf(home).filter(({ label }) => label === 'Acknowledge')).toHaveLength(2);
    expect(await told(rig, 'digest')).toMatch(/Open now \(2\).*and 2 more/s);
  });
});

it('lists both episodes when two sources each hold an active one of the same rule', () => {
  const episodes = [anAlert(1), anAlert(2, { node_id: 1, source_id: 2 })];
  const listed = nodeEntries(episodes).flatMap((node) => node.map(({ episode }) => episode.id));
  expect(listed.sort()).toEqual([1, 2]);
});

it.each([
  ['the higher range, when too high', { low: 10, high: 20 }, { low: 20, high: 90 }, 'high'],
  ['the lower range, when too low', { low: 20, high: 30 }, { low: 0, high: 20 }, 'low'],
  ['the narrower range, with no direction', { low: 10, high: 90 }, { low: 50, high: 90 }, null],
  ['the higher priority', { low: 20, high: 90 }, { low: 10, high: 20, priority: 'high' }, 'high'],
])("a node's rules are listed worst first, which is %s", (_what, lesser, worse, direction) => {
  const [a, b] = [lesser, worse].map((fields, index) =>
    anAlert(index + 1, { ...fields, node_id: 1, reading: { direction } }),
  );
  for (const episodes of [
    [a, b],
    [b, a],
  ])
    expect(
      nodeEntries(episodes)
        .flat()
        .map(({ episode }) => episode.id),
    ).toEqual([2, 1]);
});
