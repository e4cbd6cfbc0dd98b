import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { expectRefused, told } from '../support/answers.js';
import { startHandOff, verified } from '../support/destinations.js';
import { skip } from '../support/passing-time.js';
import { cardTextOn, laterInterruptions } from '../support/posted-messages.js';
import { clean, fan, firing, many, startAcknowledged, startPlant, unsorted } from '../support/pump-and-fan.js';
import { buttonsOf, calculation, DAY, HOUR, MINUTE, prediction, SECOND, START, textOf } from '../support/rig.js';

const [ANA, BEN] = [{ user: 'U0ANA' }, { user: 'U0BEN' }];
const FIXED = { outcome: 'fault_fixed', failure_mode: 'blockage', action: 'clean', notes: '=inlet <filter>' };
const asks = (rig) => rig.slack.allMessages().filter((message) => textOf(message).startsWith('🔧 What was found?'));

async function startOwned(env = {}) {
  const rig = await startPlant({ AOS_CLEAR_AFTER: '1', ...env });
  await rig.evaluate(firing());
  await rig.click(rig.cards()[0], 'Acknowledge', ANA);
  return { rig, card: rig.cards()[0] };
}

describe('an owner', () => {
  it('is whoever acknowledged, until it is handed over; the new one is told, and gets the follow-up', async () => {
    const { rig, card } = await startOwned();
    expect(await told(rig, 'mine', ANA)).toContain('You own 1 case');
    await rig.fill(card, 'Hand over', { owner: 'U0BEN' }, ANA);
    expect(rig.thread(card).at(-1).text).toMatch(/Handed over to you.*<@U0BEN>$/);
    expect(textOf(card)).toContain('Owner: <@U0BEN>');
    expect([await told(rig, 'mine', ANA), await told(rig, 'mine', BEN)]).toEqual([
      expect.stringContaining('own 0'),
      expect.stringContaining('own 1'),
    ]);
    expect(textOf(await rig.home())).toContain('Owners: <@U0BEN> (1)');
    expect(await told(rig, 'digest')).toContain('owner <@U0BEN>');
    expect(await told(rig, 'log')).toMatch(/<@U0ANA> assigned .* to <@U0BEN>/);
    await skip(rig, DAY + MINUTE);
    expect(rig.thread(card).at(-1).text).toMatch(/Follow-up.*<@U0BEN>$/);
  });

  it('can be named by command, which does not acknowledge; and goes with an undone acknowledgement', async () => {
    const { rig, card } = await startOwned();
    await rig.click(card, 'Undo');
    expect(await told(rig, 'mine', ANA)).toContain('own 0');
    await expectRefused(rig, () => rig.ask('assign 1 <!subteam^S0CREW>'), /one person/);
    await rig.ask('assign 1 <@U0BEN|ben>');
    await rig.pass(3 * SECOND);
    expect(textOf(card)).toContain('Needs acknowledging\n👤 Owner: <@U0BEN>');
  });
});

describe('a finding', () => {
  it('is asked for once when the case is over, can be corrected, and shows on the next card for that machine', async () => {
    const { rig, card } = await startOwned();
    await rig.evaluate(clean());
    await skip(rig, DAY - MINUTE);
    expect(asks(rig)).toEqual([]);
    await skip(rig, 2 * MINUTE);
    await rig.restart();
    await rig.evaluate(clean());
    expect(asks(rig).map(({ threadTs, text }) => [threadTs, text.endsWith('<@U0ANA>')])).toEqual([[card.ts, true]]);
    expect(await rig.fill(asks(rig)[0], 'Record a finding', { outcome: '' }, ANA)).toEqual({
      outcome: 'Choose an outcome.',
    });
    await rig.fill(asks(rig)[0], 'Record a finding', { ...FIXED, outcome: 'fault_not_fixed' }, ANA);
    expect(await told(rig, 'digest')).toMatch(/Ended, but not yet fixed \(1\)\n.*owner <@U0ANA>/);
    await rig.fill(card, 'Correct the finding', { outcome: 'fault_fixed' }, ANA);
    expect(await told(rig, 'mine', ANA)).toContain('own 0');
    await skip(rig, DAY);
    await rig.evaluate(firing(), firing('Fan 1', 'Vibration'));
    const [same, other] = rig.cards().slice(-2).map(textOf);
    expect(same).toContain('Last time (Jun 10): fault fixed, blockage, cleaned: =inlet <filter>');
    expect(other).not.toContain('Last time');
  });

  it('is asked for when the shelf ends, if the repair was made under one', async () => {
    const { rig } = await startOwned();
    await rig.ask('mute Pump B 2d');
    await rig.evaluate(clean());
    await skip(rig, 2 * DAY - HOUR);
    expect(asks(rig)).toEqual([]);
    await skip(rig, HOUR);
    expect(asks(rig)).toHaveLength(1);
  });

  it("is asked for in one reply for all of a machine's episodes", async () => {
    const rig = await startPlant({ AOS_CLEAR_AFTER: '1' });
    await rig.evaluate(many('Mill', 30));
    await rig.click(rig.cards()[0], 'Acknowledge');
    await rig.evaluate({ asset: 'Mill' });
    await skip(rig, DAY + MINUTE);
    expect(asks(rig).map(textOf)).toEqual([expect.stringContaining('and 29 more')]);
  });

  it("is asked for in one reply for all of an owner's cases that end together", async () => {
    const rig = await startPlant({ AOS_CLEAR_AFTER: '1' });
    await rig.evaluate(unsorted('Mill', 30));
    await rig.pass(8 * SECOND);
    for (const card of rig.posts()) await rig.click(card, /^Acknowledge/);
    await rig.evaluate(unsorted('Mill', 0));
    await rig.pass(30 * SECOND);
    await skip(rig, DAY + MINUTE, 20 * SECOND);
    expect(asks(rig).map(textOf)).toEqual([expect.stringContaining('And 20 more')]);
  });

  it('tells a forecast caught in time from one with no fault', async () => {
    const rig = await startPlant({ AOS_CLEAR_AFTER: '1' });
    const machines = ['One', 'Two', 'Three'].map((asset) => ({
      asset,
      calculations: [calculation('Winding', 500, { units: 'Degrees F' })],
    }));
    await rig.evaluate(...machines.map((one) => ({ ...one, predictions: [prediction('Winding', START + DAY)] })));
    await rig.evaluate(...machines);
    await rig.fill(rig.cards()[0], 'Record a finding', FIXED);
    await rig.fill(rig.cards()[1], 'Record a finding', { outcome: 'no_fault' });
    const accuracy = await told(rig, 'accuracy');
    for (const line of ['Caught in time: 1 ', 'No fault found: 1 ', 'Withdrawn: 1 ']) expect(accuracy).toContain(line);
  });

  it('is counted in the report, exported, and in the SQL view', async () => {
    const { rig, card } = await startOwned();
    await rig.repeat(9, firing(), firing('Fan 1', 'Vibration'));
    await rig.evaluate(clean());
    await skip(rig, 5 * HOUR);
    await rig.fill(card, 'Record a finding', FIXED);
    await rig.fill(rig.cards()[1], 'Record a finding', { outcome: 'sensor_fault' });
    expect(await told(rig, 'report')).toMatch(
      /alert to repair: median 9 min.*\nCries wolf most often\n• Vibration on Fan 1.* 1 of 1 finding\nMost/,
    );
    await rig.ask('export episodes');
    const rows = parse(rig.slack.allMessages().at(-1).files[0].bytes, { columns: true, bom: true });
    expect(rows).toMatchObject([
      { episode: '1', owner: 'U0ANA', outcome: 'fault_fixed', notes: "'=inlet <filter>", ended: '2026-06-10 09:12:00' },
      { episode: '2', asset: 'Fan 1', outcome: 'sensor_fault', ended: '' },
    ]);
    expect(await rig.query('select node, owner, action from episode_findings where episode = 1')).toEqual([
      { node: 'Discharge Pressure', owner: 'U0ANA', action: 'clean' },
    ]);
  });

  it('is asked for only at the end of a long shelf that began after the alert cleared', async () => {
    const rig = await startAcknowledged(firing());
    await rig.evaluate(clean());
    await rig.ask('mute Pump B 7d overhaul');
    await skip(rig, 6 * DAY);
    expect(laterInterruptions(rig).join()).not.toContain('What was found');
    await skip(rig, DAY + MINUTE);
    expect(laterInterruptions(rig).at(-1)).toContain('What was found');
  });
});

describe('a work order', () => {
  const forecast = { predictions: [prediction('Winding', START + DAY, { spread: HOUR })] };

  it('is one request for two clicks and a lost reply, and its number comes back to the card', async () => {
    const { rig, hook } = await startHandOff();
    await rig.evaluate(forecast);
    await rig.ask('name Pump B as Feed Pump');
    const card = { ...rig.cards()[0] };
    const faults = [{ kind: 'lost-reply' }];
    hook.chooseFault = () => faults.shift();
    const answers = await Promise.all([ANA, BEN].map((who) => rig.click(card, 'Request a work order', who)));
    expect(answers.filter((answer) => textOf(answer).includes('already requested'))).toHaveLength(1);
    const calls = hook.calls.filter(({ body }) => body.type === 'work_order.requested');
    expect([calls.length, new Set(calls.map(({ headers }) => headers['webhook-id'])).size]).toEqual([2, 1]);
    expect(verified(hook).find(({ type }) => type === 'work_order.requested').data.request).toMatchObject({
      asset: 'Pump B',
      summary: expect.stringContaining('Winding on Feed Pump will rise above 550'),
      remediation: 'Switch the motor off and check its coolant.',
      priority: 'high',
      dueBefore: new Date(START + 23 * HOUR).toISOString(),
      cardUrl: expect.stringContaining(`/archives/C0ALERTS/p${card.ts.replace('.', '')}`),
    });
    expect(JSON.stringify(rig.cards()[0].blocks)).toContain(
      '"url":"https://cmms.example/orders/4471","text":"WO-4471"',
    );
  });

  it('goes by email alone where that is set, and its number can be typed in', async () => {
    const { rig, hook, mail } = await startHandOff({ AOS_WORK_ORDER_EMAIL: 'planner@plant.example' });
    await rig.evaluate(forecast);
    const [card] = rig.cards();
    await rig.click(card, 'Request a work order');
    expect(mail.mails.map(({ to, text }) => [to.text, text])).toEqual([
      ['planner@plant.example', expect.stringMatching(/Priority: high\s+Due before: Jun 11, 8:00 AM CDT/)],
    ]);
    expect(verified(hook).map(({ type }) => type)).toEqual(['episode.announced']);
    expect(await rig.fill(card, 'Enter a work order number', { number: '88', link: 'javascript:x' })).toHaveProperty(
      'link',
    );
    await rig.ask('workorder 1 WO 88 https://cmms.example/88');
    await rig.pass(3 * SECOND);
    expect(textOf(card)).toContain('Work order WO 88');
  });

  it('is not offered, and nothing is queued for anywhere, with none of the settings', async () => {
    const { rig, card } = await startOwned();
    expect(buttonsOf(card).map(({ label }) => label)).not.toContain('Request a work order');
    await expectRefused(rig, () => rig.ask('workorder 1'), /AOS_WEBHOOK_URL or AOS_WORK_ORDER_EMAIL/);
    expect(await rig.count("outbox where destination <> 'slack'")).toBe(0);
  });

  it('that never arrives says so on the card, and can be requested again', async () => {
    const { rig, hook } = await startHandOff();
    await rig.evaluate(fan);
    hook.chooseFault = () => ({ kind: 'status', status: 503 });
    await rig.ask('workorder 1');
    await rig.pass(5 * SECOND);
    expect(cardTextOn(rig, 'Fan 1')).toContain('⚠️ The work order request is waiting to be taken by the webhook');
    await rig.restart({ AOS_WEBHOOK_URL: '', AOS_WEBHOOK_SECRET: '' });
    await rig.pass(5 * SECOND);
    expect(cardTextOn(rig, 'Fan 1')).toMatch(/not delivered by the webhook\. It can be requested again/);
    expect(cardTextOn(rig, 'Fan 1')).not.toContain('Work order requested');
  });
});
