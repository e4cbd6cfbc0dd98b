import { describe, expect, it } from 'vitest';
import { expectRefused, told } from '../support/answers.js';
import { archive } from '../support/faults.js';
import { skip } from '../support/passing-time.js';
import { labels, shown, titles } from '../support/posted-messages.js';
import { firing, many, startPlant, startPlantAfter, temperature, tripping } from '../support/pump-and-fan.js';
import { ALERTS, alert, buttonsOf, DAY, MINUTE, PUMPS, prediction, SECOND, START, textOf } from '../support/rig.js';
import { machine, startTroubledPlant, stateOf } from '../support/troubled-plant.js';

const inPumps = { channel: PUMPS };
const both = { ...firing(), predictions: [prediction('Seal Wear', START + DAY)] };

describe('subscriptions', () => {
  it('send what matches to the channel and the rest to AOS_CHANNEL, across a restart', async () => {
    const rig = await startPlant();
    expect(await told(rig, 'subscribe pump b', inPumps)).toContain('It now matches 1 node: Discharge Pressure');
    await rig.restart();
    await rig.evaluate(both, firing('Fan 1', 'Vibration'));
    expect(titles(rig, PUMPS)).toEqual(['Alert · Discharge', 'Prediction · Seal']);
    expect(titles(rig, ALERTS)).toEqual(['Alert · Vibration']);
    expect(await told(rig, 'subscriptions')).toContain('pump b (2 nodes): alerts and predictions → <#C0PUMPS>');
  });

  it.each([
    [['subscribe *'], 2],
    [['subscribe predictions'], 1],
    [['subscribe Pump B', 'subscribe *', 'subscribe Pump B'], 2],
    [['subscribe Pump B', 'unsubscribe pump-b alerts'], 1],
    [['subscribe Pump B', 'unsubscribe Pump B'], 0],
    [['subscribe Pump B', 'subscribe Pump B alerts notify <@U0ANA>'], 2],
  ])('after %j the channel gets %i of an alert and a prediction', async (commands, count) => {
    const rig = await startPlant();
    for (const command of commands) await rig.ask(command, inPumps);
    await rig.evaluate(both);
    expect([titles(rig, PUMPS).length, titles(rig, ALERTS).length]).toEqual([count, 2 - count]);
    if (count === 1) expect(titles(rig, PUMPS)).toEqual(['Prediction · Seal']);
  });

  it('say whom a repeated subscription no longer mentions', async () => {
    const rig = await startPlant();
    await rig.ask('subscribe Pump B escalate <@U0BOSS>', inPumps);
    expect(await told(rig, 'subscribe Pump B', inPumps)).toContain('no longer mentions: <@U0BOSS>');
  });

  it('give an episode one state, wherever it is acknowledged', async () => {
    const rig = await startPlant();
    await rig.ask('subscribe Pump B', inPumps);
    await rig.ask('subscribe *');
    await rig.evaluate(firing());
    const unaware = { ...rig.cards(ALERTS)[0] };
    await rig.click(rig.cards(PUMPS)[0], 'Acknowledge', { user: 'U0ANA' });
    for (const channel of [ALERTS, PUMPS]) expect(textOf(rig.cards(channel)[0])).toContain('Acknowledged by <@U0ANA>');
    await expectRefused(rig, () => rig.click(unaware, 'Acknowledge'), /already acknowledged.*U0ANA/s);
  });

  it('are refused for an unusable channel, an unknown name or bad terms', async () => {
    const rig = await startPlant();
    for (const [text, answer, channel = PUMPS] of [
      ['subscribe Pump B', /cannot post in this channel.*\/invite/, 'C0OFFICE'],
      ['subscribe Pump B', /direct message/, 'D0ANA'],
      ['subscribe Pmup B', /No node or asset matches.*Pump B/],
      ['subscribe', /Name a node/],
      ['subscribe Pump B notify ana', /not a person/],
      ['subscribe Pump B escalate <@U0BOSS> after soon', /not a duration/],
      ['subscribe Pump B escalate notify <@U0ANA>', /Say whom/],
      ['unsubscribe Pump B', /no such subscription/],
      ['unsubscribe <#C0OFFICE|office>', /no subscriptions/],
    ])
      await expectRefused(rig, () => rig.ask(text, { channel }), answer);
  });
});

describe("a subscription to part of a machine's trouble", () => {
  it('can ask for a priority, and the rest goes to AOS_CHANNEL', async () => {
    const rig = await startPlantAfter('priority trip high');
    expect(await told(rig, 'subscribe Pump B priority high', { channel: PUMPS })).toContain('of high priority');
    await rig.evaluate({ alerts: [alert('Flow'), ...tripping().alerts] });
    expect([labels(rig, PUMPS), labels(rig, ALERTS)]).toEqual([
      ['🔴 High priority alert · Speed on Pump B'],
      ['🔴 Alert · Flow on Pump B'],
    ]);
  });

  it("shows on each channel's card only what is routed there", async () => {
    const rig = await startPlant();
    await rig.ask('subscribe Pump B predictions', { channel: PUMPS });
    await rig.evaluate((at) => ({ ...temperature(DAY)(at), alerts: many('Pump B', 2).alerts }));
    expect(
      [...rig.cards(), ...rig.cards(PUMPS)].map((card) =>
        [/Sensor/, /Temperature/].map((word) => word.test(textOf(card))),
      ),
    ).toEqual([
      [true, false],
      [false, true],
    ]);
  });
});

describe('the current subscription decides who is called', () => {
  const called = (rig, channel) => shown(rig, /Reminder|Escalated/, channel).map(({ text }) => text.match(/<@\w+>/g));

  it.each([
    ['replaced', 'subscribe Pump B notify <@U0CY> escalate <@U0DI>', [['<@U0CY>', '<@U0DI>']]],
    ['ended', 'unsubscribe Pump B', [null]],
  ])('when it is %s while an alert is open', async (_name, command, expected) => {
    const rig = await startPlant();
    await rig.ask('subscribe Pump B notify <@U0ANA> escalate <@U0BEN> after 10m', { channel: PUMPS });
    await rig.evaluate(firing());
    await rig.ask(command, { channel: PUMPS });
    await skip(rig, 15 * MINUTE);
    await skip(rig, 16 * MINUTE);
    expect(called(rig, PUMPS)).toEqual(expected);
  });

  it("for a card that has fallen back, by its own channel's subscription", async () => {
    const rig = await startPlant();
    await rig.ask('subscribe Pump B escalate <@U0BEN>', { channel: PUMPS });
    archive(rig, PUMPS);
    await rig.evaluate(firing());
    await skip(rig, 31 * MINUTE);
    expect(called(rig)).toEqual([['<@U0BEN>']]);
  });
});

describe('a channel that loses alerts', () => {
  const told = (rig, channel) => shown(rig, /no longer gets/, channel).map(textOf);

  it('is told, as is the one that took them, and a button keeps them in both', async () => {
    const rig = await startTroubledPlant('priority pump a high');
    await rig.ask('subscribe * priority high', { channel: PUMPS });
    await rig.pass(5 * SECOND);
    const words = expect.stringMatching(
      /<#C0ALERTS> no longer gets new alerts and predictions of high priority on every machine.*<#C0PUMPS>/,
    );
    expect([told(rig, ALERTS), told(rig, PUMPS)]).toEqual([[words], [words]]);
    for (const channel of [ALERTS, PUMPS])
      await rig.click(shown(rig, /no longer gets/, channel)[0], 'Keep them in both');
    await rig.evaluate(machine('Pump A', ['Seal'], ['Seal']), machine('Kiln', ['Shell'], ['Shell']));
    const cardsOf = (channel) =>
      rig
        .cards(channel)
        .map((card) => textOf(card).match(/Seal|Shell/)?.[0])
        .filter(Boolean);
    expect([cardsOf(ALERTS), cardsOf(PUMPS)]).toEqual([['Seal', 'Shell'], ['Seal']]);
    expect(await rig.count('subscriptions')).toBe(2);
  });

  it.each([
    ['priority fan 1 high', ALERTS, /on Fan 1/],
    ['priority trip high', ALERTS, /on Fan 1, Pump B|on Pump B, Fan 1/],
    ['priority pump a medium', PUMPS, /on Pump A/],
    ['unsubscribe <#C0PUMPS|pump-crew>', PUMPS, /every machine/],
  ])('through "%s" is told', async (command, channel, what) => {
    const rig = await startTroubledPlant('priority pump a high');
    await rig.ask('subscribe * priority high', { channel: PUMPS });
    await rig.ask(command);
    await rig.pass(5 * SECOND);
    expect(told(rig, channel).slice(1)).toEqual([expect.stringMatching(what)]);
  });

  it('is not given a later subscription by an old button', async () => {
    const rig = await startTroubledPlant();
    for (const text of ['subscribe pump a', 'unsubscribe pump a', 'subscribe fan 1'])
      await rig.ask(text, { channel: PUMPS });
    await rig.pass(10 * SECOND);
    await expectRefused(
      rig,
      () => rig.click(shown(rig, /no longer gets.*Pump A/)[0], 'Keep them in both'),
      /has ended since/,
    );
  });

  it('is not told of a change that takes nothing from it', async () => {
    const rig = await startTroubledPlant('subscribe *', 'priority pump a high');
    const answer = await rig.ask('subscribe pump a', { channel: PUMPS });
    await rig.pass(5 * SECOND);
    expect([told(rig, ALERTS), told(rig, PUMPS), buttonsOf(answer)]).toEqual([[], [], []]);
  });

  it('loses nothing when one person joins or leaves its subscription', async () => {
    const rig = await startTroubledPlant('subscribe pump b alerts notify <@U0ANA>', 'subscribe me to pump b');
    expect(await stateOf(rig)).toEqual(['C0ALERTS takes pump b alert low U0ANA U0OPERATOR']);
    await rig.ask('unsubscribe me from pump b');
    expect(await stateOf(rig)).toEqual(['C0ALERTS takes pump b alert low U0ANA']);
  });
});
