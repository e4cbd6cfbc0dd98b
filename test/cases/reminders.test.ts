import { describe, expect, it } from 'vitest';
import { told } from '../support/answers.js';
import { downFor, skip } from '../support/passing-time.js';
import { interruptions, laterInterruptions, laterPosts, shown } from '../support/posted-messages.js';
import {
  clean,
  firing,
  many,
  NO_REMINDERS,
  NODE,
  pressure,
  startAcknowledged,
  startAcknowledgedNoReminders,
  startPlant,
  TRIP,
  unsorted,
  WARNING,
} from '../support/pump-and-fan.js';
import { alert, DAY, HOUR, MINUTE, PUMPS, prediction, SECOND, START, startRig, textOf } from '../support/rig.js';

const RAISED = /Reminder|Escalated/;
const forecast = (likely) => ({ predictions: [prediction('Seal Wear', likely)] });

const followUps = (rig) => rig.slack.allMessages().filter((message) => textOf(message).includes('Follow-up'));

describe('an unacknowledged alert', () => {
  it('is raised in the channel after 30 min, then at growing intervals, across a restart', async () => {
    const rig = await startPlant();
    await rig.evaluate(firing());
    for (const [count, minutes] of [30, 60, 120].entries()) {
      await skip(rig, (minutes - 1) * MINUTE);
      expect(shown(rig, RAISED)).toHaveLength(count);
      await rig.restart();
      await skip(rig, 1.1 * MINUTE);
      expect(shown(rig, RAISED)).toHaveLength(count + 1);
    }
    expect(laterPosts(rig)).toEqual(shown(rig, RAISED));
    expect(textOf(shown(rig, RAISED)[0])).toMatch(/in 30 min\n.*Pump B.*What to do: Stop the pump/s);
    await rig.click(shown(rig, RAISED)[0], 'Acknowledge');
    await skip(rig, 2 * DAY);
    expect(shown(rig, RAISED)).toHaveLength(3);
  });

  it('follows AOS_REMIND_AFTER, and is left alone once it has cleared', async () => {
    const rig = await startPlant({ AOS_REMIND_AFTER: '5m' });
    await rig.evaluate(firing());
    await skip(rig, 5 * MINUTE);
    await rig.repeat(3, clean());
    await skip(rig, DAY);
    expect(shown(rig, RAISED)).toHaveLength(1);
  });

  it.each([
    'notify <@U0ANA> escalate <!subteam^S0BOSSES|@bosses> after 10m',
    'escalate after 10 minutes to <!subteam^S0BOSSES> notify <@U0ANA>',
  ])('mentions some at once and others late, given "%s"', async (terms) => {
    const rig = await startPlant();
    expect(await told(rig, `subscribe * ${terms}`, { channel: PUMPS })).toContain('acknowledges in 10 min');
    await rig.evaluate(firing(), firing('Fan 1', 'Vibration'));
    const [card, other] = rig.cards(PUMPS);
    expect(card.text).toContain('<@U0ANA>');
    expect(JSON.stringify(card)).not.toContain('S0BOSSES');
    await rig.click(other, 'Acknowledge');
    await rig.restart();
    await skip(rig, 9 * MINUTE);
    expect(shown(rig, RAISED, PUMPS)).toEqual([]);
    await skip(rig, MINUTE);
    expect(shown(rig, RAISED, PUMPS).map(({ text }) => text)).toEqual([
      expect.stringMatching(/Escalated.*<!subteam\^S0BOSSES>/),
    ]);
  });

  it('gets one reminder for days of downtime', async () => {
    const rig = await startPlant();
    await rig.evaluate(firing());
    await downFor(rig, 3 * DAY);
    expect(shown(rig, RAISED)).toHaveLength(1);
  });
});

describe('an unacknowledged prediction', () => {
  it('two weeks ahead is left for days, and is told once that it is within a week, and once within a day', async () => {
    const rig = await startPlant();
    await rig.evaluate(forecast(START + 14 * DAY));
    await skip(rig, 3 * DAY);
    expect(shown(rig, RAISED)).toEqual([]);
    await rig.pass(10.5 * DAY, 6 * HOUR);
    expect(shown(rig, RAISED).length).toBeLessThanOrEqual(12);
    const steps = shown(rig, /may now come within/);
    expect(
      steps.map((step) => [textOf(step).match(/within (.*)/)[1], Math.floor((step.postedAt - START) / DAY)]),
    ).toEqual([
      ['a week', 7],
      ['a day', 13],
    ]);
  });

  it('gets the news of its last step alone when downtime has made a reminder due as well', async () => {
    const rig = await startPlant();
    await rig.evaluate(forecast(START + 10 * HOUR));
    await downFor(rig, 9.5 * HOUR);
    expect(laterPosts(rig).map(textOf)).toEqual([expect.stringContaining('may now come within 2 hours')]);
  });
});

describe('a reminder', () => {
  it('leads with the worst alert that waits, whereas news leads with what is new', async () => {
    const rig = await startPlant();
    const tripped = pressure(160, WARNING, TRIP);
    await rig.evaluate(pressure(50));
    await rig.evaluate(tripped);
    await rig.evaluate({ ...tripped, alerts: [...tripped.alerts, alert('Seal', WARNING)] });
    await skip(rig, 30 * MINUTE);
    expect(
      rig
        .posts()
        .slice(1)
        .map(({ text }) => text),
    ).toEqual([
      expect.stringMatching(/^🔴 Alert · Seal.*Check it later/),
      expect.stringMatching(/^⏰ Reminder.*Pressure on Pump B.*Stop the pump/),
    ]);
  });

  it.each([
    ['is shelved', (rig) => rig.ask('mute Pump B 1d')],
    ['clears', (rig) => rig.evaluate(clean())],
    ['is acknowledged', (rig) => rig.ask('ack 1')],
  ])('that waited out a Slack failure is dropped if the alert %s meanwhile', async (_what, meanwhile) => {
    const rig = await startPlant({ AOS_CLEAR_AFTER: '1' });
    await rig.ask('subscribe * escalate <@U0BOSS>');
    await rig.evaluate(firing());
    const mend = rig.slack.fail('chat.postMessage', { kind: 'status', status: 503 }, { times: Infinity });
    await skip(rig, 31 * MINUTE);
    expect(rig.calls('chat.postMessage').length).toBeGreaterThan(1);
    await meanwhile(rig);
    mend();
    await rig.pass(MINUTE);
    expect(shown(rig, /nobody has acknowledged/)).toEqual([]);
  });
});

describe('a follow-up', () => {
  it('asks whoever acknowledged, daily and in the thread, until the alert ends', async () => {
    const rig = await startAcknowledgedNoReminders();
    await skip(rig, DAY - MINUTE);
    expect(followUps(rig)).toEqual([]);
    await rig.restart();
    await skip(rig, 2 * MINUTE);
    await skip(rig, DAY + MINUTE);
    expect(
      followUps(rig).map(({ text, threadTs, broadcast }) => [text.includes('<@U0ANA>'), threadTs, broadcast]),
    ).toEqual(Array(2).fill([true, rig.cards()[0].ts, false]));
    await rig.repeat(3, clean());
    await skip(rig, 3 * DAY);
    expect(followUps(rig)).toHaveLength(2);
  });

  it('follows AOS_FOLLOW_UP_AFTER, which a restart can turn on, and waits under a shelf', async () => {
    const rig = await startAcknowledgedNoReminders(firing(), { AOS_FOLLOW_UP_AFTER: 'off' });
    await skip(rig, 3 * DAY);
    expect(followUps(rig)).toEqual([]);
    await rig.restart({ AOS_FOLLOW_UP_AFTER: '4h' });
    await rig.pass(4 * SECOND);
    await rig.ask('shelve Pump B 2d');
    await skip(rig, DAY);
    expect(followUps(rig)).toHaveLength(1);
  });

  it.each([
    [30 * DAY, 15 * DAY],
    [6 * DAY, 3 * DAY],
  ])('on a forecast with %d ms left comes after %d', async (timeLeft, wait) => {
    const rig = await startAcknowledgedNoReminders({ predictions: [prediction(NODE, START + timeLeft)] });
    await skip(rig, wait - 10 * MINUTE);
    expect(followUps(rig)).toEqual([]);
    await skip(rig, 20 * MINUTE);
    expect(followUps(rig)).toHaveLength(1);
  });

  it('is one for all that one person owns in a flood, though it is in two channels', async () => {
    const rig = await startRig({ env: NO_REMINDERS });
    await rig.evaluate(clean());
    for (const channel of ['C0ALERTS', PUMPS]) await rig.ask('subscribe *', { channel });
    await rig.evaluate(unsorted('Pump B', 40));
    await rig.pass(10 * SECOND);
    await rig.click(shown(rig, /Alarm flood/)[0], 'Acknowledge all 30');
    await rig.click(rig.cards()[0], 'Acknowledge');
    await skip(rig, DAY + MINUTE, 10 * SECOND);
    expect(followUps(rig).map(textOf)).toEqual([expect.stringContaining('31 cases that you own')]);
  });

  it('is one for several alerts, and one question follows when they are all over', async () => {
    const rig = await startAcknowledged(many('Pump B', 3));
    await skip(rig, DAY + MINUTE);
    await rig.evaluate(clean());
    await skip(rig, 23 * HOUR);
    expect(laterInterruptions(rig)).toEqual([expect.stringMatching(/^📌 Follow-up.*Sensor 0.*Sensor 1.*Sensor 2/s)]);
    await skip(rig, 2 * HOUR);
    await skip(rig, 5 * DAY);
    expect(
      interruptions(rig)
        .slice(2)
        .map(({ text }) => text),
    ).toEqual([expect.stringMatching(/What was found.*<@U0ANA>/)]);
  });
});
