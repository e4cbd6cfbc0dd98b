import { describe, expect, it } from 'vitest';
import { always } from '../support/faults.js';
import { interruptions } from '../support/posted-messages.js';
import { many, startAcknowledged } from '../support/pump-and-fan.js';
import { ALERTS, alert, MINUTE, PUMPS, prepareRig, SECOND, startRig, textOf } from '../support/rig.js';
import { IN_ALARM, NORMAL } from '../support/worked-example.js';

const alertsOnNodes = (count, prefix = 'Node') => ({
  alerts: Array.from({ length: count }, (_, index) => alert(`${prefix} ${index}`)),
});

describe('posting exactly once', () => {
  it('a restart, with the same results served again, posts nothing', async () => {
    const rig = await startRig();
    const machines = ['Pump', 'Fan', 'Mill'].map((asset) => ({ ...alertsOnNodes(2), asset }));
    await rig.evaluate(...machines);
    await rig.restart();
    await rig.evaluate(...machines);
    expect(rig.calls('chat.postMessage')).toHaveLength(3);
  });

  it.each([
    ['a lost reply', { kind: 'lost-reply' }],
    ['a reset', { kind: 'reset' }],
    ['a 500', { kind: 'status', status: 500 }],
    ['an HTML page', { kind: 'garbage' }],
    ['internal_error', { kind: 'error', error: 'internal_error' }],
    ['a 429 with no Retry-After', { kind: 'status', status: 429 }],
  ])('%s gives one card, which can still be edited', async (_name, fault) => {
    const rig = await startRig();
    rig.slack.fail('chat.postMessage', fault);
    await rig.repeat(2, IN_ALARM);
    expect(rig.posts().map(textOf)).toEqual([expect.stringContaining('2 evaluations')]);
  });

  it('does not double a thread reply whose answer was lost', async () => {
    const rig = await startRig();
    await rig.evaluate(IN_ALARM);
    rig.slack.fail('chat.postMessage', { kind: 'lost-reply' });
    await rig.repeat(4, NORMAL);
    expect(rig.thread(rig.cards()[0])).toHaveLength(1);
    expect(rig.calls('conversations.replies')).toHaveLength(1);
  });

  it('waits out an outage that begins with a lost reply, rather than posting blind', async () => {
    const rig = await startRig();
    rig.slack.fail('chat.postMessage', { kind: 'lost-reply' });
    const heal = rig.slack.fail('*', { kind: 'status', status: 503 }, always);
    await rig.evaluate(IN_ALARM);
    await rig.pass(10 * MINUTE, 5 * SECOND);
    heal();
    await rig.pass(MINUTE);
    expect(rig.calls('chat.postMessage')).toHaveLength(1);
    expect(await rig.query('select ts from outbox')).toEqual([{ ts: rig.cards()[0].ts }]);
  });

  it.each([
    ['lacks its scope', { kind: 'error', error: 'missing_scope' }],
    ['keeps failing', { kind: 'status', status: 500 }],
  ])('posts anyway when the look-up %s', async (_name, fault) => {
    const rig = await startRig();
    rig.slack.fail('chat.postMessage', { kind: 'reset' });
    rig.slack.fail('conversations.history', fault, always);
    await rig.evaluate(IN_ALARM);
    await rig.pass(45 * SECOND);
    expect(rig.cards()).toHaveLength(1);
  });

  it('a 429 in the middle of 200 alerts is waited out, and none is lost', async () => {
    const rig = await startRig();
    let posts = 0;
    rig.slack.fail('chat.postMessage', { kind: 'status', status: 429, retryAfter: 20 }, { when: () => ++posts === 5 });
    await rig.evaluate({ ...alertsOnNodes(200), asset: null });
    await rig.pass(40 * SECOND);
    const calls = rig.calls('chat.postMessage');
    expect(calls[5].at - calls[4].at).toBeGreaterThanOrEqual(20 * SECOND);
    expect(rig.cards()).toHaveLength(10);
    expect(textOf(rig.posts().at(-1))).toContain('190 episodes');
  });

  it('an alert that fires and clears while Slack refuses gets one card, cleared and not acknowledged', async () => {
    const rig = await startRig();
    const heal = rig.slack.fail('*', { kind: 'status', status: 503 }, always);
    await rig.evaluate(IN_ALARM);
    await rig.repeat(3, NORMAL);
    heal();
    await rig.pass(MINUTE);
    expect(rig.slack.allMessages().map(textOf)).toEqual([expect.stringMatching(/Cleared alert.*Needs acknowledging/s)]);
  });
});

describe('a post', () => {
  it('whose reply is lost is not doubled, and an alert that began meanwhile gets its own', async () => {
    const rig = await startAcknowledged(many('Pump B', 1));
    const mend = rig.slack.fail('conversations.history', { kind: 'status', status: 429, retryAfter: 70 });
    rig.slack.fail('chat.postMessage', { kind: 'lost-reply' });
    await rig.evaluate(many('Pump B', 2));
    await rig.evaluate(many('Pump B', 3));
    mend();
    await rig.pass(MINUTE);
    expect(interruptions(rig).map(({ text }) => text.match(/Sensor \d/)[0])).toEqual([
      'Sensor 0',
      'Sensor 1',
      'Sensor 2',
    ]);
  });

  it('that Slack refuses for its layout is resent in plain blocks, with its words and buttons', async () => {
    const rig = await startRig();
    rig.slack.refusedBlockTypes.add('rich_text');
    await rig.evaluate(IN_ALARM);
    expect(textOf(rig.cards()[0])).toMatch(/Stop the pump.*89.7 % of samples.*\[Acknowledge\]/s);
  });

  it('is kept while the bot is not in its channel, with advice on the fix, and is delivered afterwards', async () => {
    const rig = await startRig();
    rig.slack.channels.get(ALERTS).isMember = false;
    await rig.evaluate(IN_ALARM);
    expect(textOf(await rig.ask('status', { channel: PUMPS }))).toMatch(/waiting for Slack.*\/invite @aos-bot/);
    rig.slack.channels.get(ALERTS).isMember = true;
    await rig.pass(MINUTE);
    expect(rig.cards()).toHaveLength(1);
  });

  it('that is waiting moves when a wrong AOS_CHANNEL is corrected', async () => {
    const rig = await startRig({ env: { AOS_CHANNEL: 'C0TYPO' } });
    await rig.evaluate(IN_ALARM);
    await rig.restart({ AOS_CHANNEL: ALERTS });
    await rig.pass(10 * SECOND);
    expect(rig.cards()).toHaveLength(1);
  });

  it('to a #name goes out once Slack is back, and syncs go on while it is down from the start', async () => {
    const rig = await prepareRig({ env: { AOS_CHANNEL: '#Plant-Alerts' }, connects: false });
    const heal = rig.slack.fail('*', { kind: 'reset' }, always);
    await rig.start();
    await rig.evaluate(IN_ALARM);
    expect(await rig.count('mofn_alerts')).toBe(1);
    heal();
    await rig.pass(30 * SECOND);
    expect(rig.cards()).toHaveLength(1);
    await rig.slack.whenConnected();
    expect(textOf(await rig.ask('alerts'))).toContain('1 open');
  });
});

describe('pacing', () => {
  it("stays within Slack's limits, and puts a click and a new card ahead of routine edits", async () => {
    const rig = await startRig({ env: { AOS_REMIND_AFTER: '7d' } });
    const groups = [];
    for (let group = 0; group < 7; group++) {
      groups.push(...alertsOnNodes(10, `Group ${group} node`).alerts);
      await rig.evaluate({ asset: null, alerts: groups });
      await rig.pass(10 * MINUTE, 2 * SECOND);
    }
    await rig.evaluate({ asset: null, alerts: [...groups, alert('Newcomer')] });
    expect((await rig.query("select count(*) as count from outbox where work = 'edit'"))[0].count).toBeGreaterThan(40);
    expect(textOf(rig.cards().at(-1))).toContain('Newcomer');
    await rig.click(rig.cards()[69], 'Acknowledge');
    expect(textOf(rig.cards()[69])).toContain('Acknowledged by');
    await rig.pass(3 * MINUTE, SECOND);
    expect(rig.cards().filter((card) => / 1 evaluation /.test(textOf(card)))).toHaveLength(1);
    expect(rig.slack.calls.filter(({ outcome }) => outcome !== 'ok')).toEqual([]);
  });
});
