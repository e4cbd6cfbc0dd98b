import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { COMMANDS } from '../../../src/slack/commands/table.js';
import { readWhen, whenForCommand } from '../../../src/text/calendar.js';
import { told } from '../../support/answers.js';
import {
  alert,
  calculation,
  DAY,
  HOUR,
  MINUTE,
  manifest,
  prediction,
  prepareRig,
  SECOND,
  START,
  startRig,
  textOf,
} from '../../support/rig.js';
import { startClimbingFlow } from '../../support/stored-history.js';

// START is Wednesday, June 10, 2026, at 9:00 AM in Chicago.

/** Hourly values for twelve days, with an alert on Monday and another on Tuesday. */
async function withHistory() {
  const rig = await prepareRig({ env: { AOS_BACKFILL: '14d' } });
  for (let hours = 288; hours >= 0; hours--) {
    const alerts = { 48: [alert('Flow', { rule_set: 'Mon rule' })], 24: [alert('Flow', { rule_set: 'Tue rule' })] }[
      hours
    ];
    rig.api.add([
      manifest(START - hours * HOUR, { calculations: [calculation('Flow', hours)], alerts }),
      manifest(START - hours * HOUR, { asset: 'Separator May', calculations: [calculation('Level')] }),
    ]);
  }
  await rig.start();
  return rig;
}

describe('/aos alerts, predictions, nodes, status and help', () => {
  it('alerts puts open ones before the history, takes a name, and can acknowledge', async () => {
    const rig = await startClimbingFlow();
    const reply = await rig.ask('alerts');
    expect(textOf(reply)).toMatch(
      /1 open.*🔴 Alert · Pump B Seal Pressure.*History.*Cleared alert · Pump B Flow Rate/s,
    );
    expect(textOf(await rig.ask('alerts Pump A'))).toContain('No alerts are stored');
    expect(textOf(await rig.click(reply, 'Acknowledge'))).toContain('Acknowledged by <@U0OPERATOR>');
    expect(textOf(rig.cards()[0])).toContain('Acknowledged by <@U0OPERATOR>');
  });

  it('alerts does not pass an empty list for a healthy plant when the data has stopped', async () => {
    const rig = await startClimbingFlow();
    await rig.pass(HOUR, 10 * MINUTE);
    expect(textOf(await rig.ask('alerts Pump A'))).toContain('3 sources are silent');
  });

  it('predictions are soonest first', async () => {
    const rig = await startRig();
    await rig.evaluate({
      predictions: [
        prediction('Later', START + DAY),
        prediction('Soon', START + HOUR),
        prediction('Next', START + 2 * HOUR),
      ],
    });
    expect(textOf(await rig.ask('predictions')).match(/\w+(?= on Pump B will rise)/g)).toEqual([
      'Soon',
      'Next',
      'Later',
    ]);
  });

  it('nodes and status describe the plant', async () => {
    const rig = await startClimbingFlow();
    expect(textOf(await rig.ask('nodes'))).toMatch(/^5 nodes\n⚠️ open · Pump B Seal Pressure/);
    expect(textOf(await rig.ask('status'))).toMatchInlineSnapshot(`
      "Status
      ✅ Last sync: just now
      Newest result: Jun 10, 9:00 AM CDT, just now
      Stored: 185 calculations, 3 alert records and 0 prediction records, in 111 evaluations of 5 nodes from 3 sources
      Episodes: 2 in all, 1 active, 1 to acknowledge
      Waiting for Slack: 0 messages
      Rejected records: 0
      [Share in channel]"
    `);
  });

  it('help names every command, and is the answer to no text', async () => {
    const help = textOf(await (await startRig()).ask(''));
    for (const { name } of COMMANDS) expect(help).toContain(`/aos ${name}`);
  });
});

describe('a calendar period', () => {
  it("is in the plant's time, and is stated in the answer", async () => {
    const rig = await withHistory();
    for (const [words, period] of [
      ['yesterday', 'Jun 9, 12:00 AM CDT to Jun 9, 11:59 PM CDT'],
      ['last week', 'Jun 1, 12:00 AM CDT to Jun 7, 11:59 PM CDT'],
      ['2026-06-03', 'Jun 3, 12:00 AM CDT to Jun 3, 11:59 PM CDT'],
      ['since Monday', 'Jun 8, 12:00 AM CDT to Jun 10, 9:00 AM CDT'],
      ['June 2 to June 4', 'Jun 2, 12:00 AM CDT to Jun 4, 11:59 PM CDT'],
      ['yesterday 6am to 2pm', 'Jun 9, 6:00 AM CDT to Jun 9, 2:00 PM CDT'],
    ]) {
      for (const command of [
        'Pump B',
        'alerts',
        'alerts Pump B',
        'predictions',
        'log',
        'report',
        'accuracy',
        'export Pump B',
      ])
        expect(await told(rig, `${command} ${words}`), `${command} ${words}`).toContain(period);
      rig.clock.jump(4 * SECOND);
    }
    expect(await told(rig, 'Pump B yesterday')).toContain('10 to 33 over 23 h');
    expect((await told(rig, 'alerts yesterday')).match(/\w+ rule/g)).toEqual(['Tue rule']);
    expect(await told(rig, 'chart Pump B yesterday')).toContain('Jun 9, 12:00 AM CDT to Jun 9, 11:59 PM CDT');
  });

  it('gives way to a real name, and is refused if it has not begun or does not exist', async () => {
    const rig = await withHistory();
    for (const name of ['May', 'sep', 'Separator May'])
      expect(await told(rig, `node ${name}`)).toMatch(/^Level.*over 24 h/ms);
    expect(await told(rig, 'node Separator May yesterday')).toMatch(/^Level.*Jun 9, 12:00 AM/ms);
    expect(await told(rig, 'Pump B tomorrow')).toContain('has not begun');
    expect(await told(rig, 'Pump B 2026-02-30')).toContain('is not a duration or a date');
  });

  it('is 23 or 25 hours long on the days that clocks change, and means the same from a button', () => {
    const zone = 'America/Chicago';
    const hoursIn = (text) => {
      const { from, to } = readWhen(text, { now: START, zone });
      return Math.round((to - from) / HOUR);
    };
    expect([hoursIn('2026-03-08'), hoursIn('2025-11-02')]).toEqual([23, 25]);
    const minutes = fc.integer({ min: 1, max: 600_000 });
    const property = fc.property(minutes, minutes, (ago, length) => {
      const period = { from: START - (ago + length) * MINUTE, to: START - ago * MINUTE };
      expect(readWhen(whenForCommand(period, zone), { now: START + 40 * DAY, zone })).toEqual(period);
    });
    fc.assert(property, { seed: 5, numRuns: 200 });
  });
});
