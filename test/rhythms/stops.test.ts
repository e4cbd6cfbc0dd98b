import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { gatherPicture } from '../../src/charts/gather.js';
import { findStops, formatRunningLimit, readRunningLimit, wasIdleThroughout } from '../../src/episodes/stops.js';
import { allNodes } from '../../src/store/nodes.js';
import { told } from '../support/answers.js';
import { interruptions } from '../support/posted-messages.js';
import { alert, buttonsOf, calculation, DAY, HOUR, MINUTE, prediction, textOf } from '../support/rig.js';
import { LOW_FLOW, pump, RUNNING, SHAKES, SIGNAL, STARVED, STOPPED, startPump } from '../support/running-pump.js';

const check = (property) => fc.assert(property, { seed: 19, numRuns: 200 });

const everything = (rig) => rig.slack.allMessages().map(textOf).join('\n');
const cases = (rig) => rig.query('select id, ended_at from cases order by id');

describe('the running signal', () => {
  it("is checked against the last week's values when it is set", async () => {
    const rig = await startPump();
    await rig.repeat(5, STOPPED);
    expect(await told(rig, SIGNAL)).toMatch(/running for 50 % of the last week \(10 evaluations\), with 1 stop/);
    expect(await told(rig, 'running Pump B when Current above 50')).toMatch(/for 0 %.*never have counted as running/s);
    expect(await told(rig, 'running Pump B when Current below 50')).toMatch(
      /for 100 %.*never have counted as stopped/s,
    );
    expect(await told(rig, 'log')).toContain('set the running signal of Pump B · Current below 50');
  });

  it.each([
    'running pump b when current is over 5',
    'running Pump B if Current > 5 A',
    'running Pump B Current above 5',
    'please running Pump B when its current above 5 amps.',
  ])('is set by "%s"', async (text) => {
    const rig = await startPump([text]);
    expect(await rig.query('select running_node, running_when from assets')).toEqual([
      { running_node: 'Current', running_when: 'above 5' },
    ]);
  });

  it('is not set by words that could mean something else', async () => {
    const rig = await startPump();
    for (const text of [
      'running Pump B when Curent above 5',
      'running Pump B above 5',
      'running Pump B when Current above 5 kW',
      'running Pump B when Current above 1,500',
      'running Pump B when Current not above 5',
      'running Pump B when Current above 5 and Flow above 10',
      'running Pump B when Current above 5 for 10 minutes',
      'running Pump C when Current above 5',
      'running Pump B when Current 5',
    ])
      expect(await told(rig, text), text).toMatch(/^⚠️/);
    expect(await rig.query('select * from assets where running_node is not null')).toEqual([]);
  });

  it.each([
    'running Pump B when Current not below 5',
    "running Pump B when Current isn't under 5",
    'running Pump B stopped when Current below 5',
    'running Pump B unless Current below 5',
  ])('has no button that would set the opposite of "%s"', async (text) => {
    const answer = await (await startPump()).ask(text);
    expect(textOf(answer)).toContain('Say when it runs');
    expect(buttonsOf(answer)).toEqual([]);
  });

  it('keeps the rest of the command behind the button that corrects a name', async () => {
    const rig = await startPump();
    const answer = await rig.click(await rig.ask('running Pmup B when Current above 5'), 'Pump B');
    expect(textOf(answer)).toContain('Pump B now counts as running when Current is above 5 A');
    const inOtherUnits = await rig.click(await rig.ask('running Pump B when Curent above 7 kW'), 'Current');
    expect(textOf(inOtherUnits)).toContain('I could not place "kW"');
  });
});

it('a running limit reads back as it is spelt', () => {
  const limit = fc.record({
    side: fc.constantFrom('above', 'below'),
    limit: fc.integer({ min: -1e9, max: 1e9 }).map((n) => n / 1000),
  });
  check(fc.property(limit, (one) => void expect(readRunningLimit(formatRunningLimit(one))).toEqual(one)));
});

describe('a stopped machine', () => {
  it('interrupts as usual if it has no running signal', async () => {
    const rig = await startPump();
    await rig.evaluate(STOPPED);
    expect(interruptions(rig).map(textOf)).toEqual([expect.stringContaining('Flow on Pump B is too low')]);
  });

  it('interrupts nobody with its low flow, however often it stops, and lists that', async () => {
    const rig = await startPump([SIGNAL]);
    for (let stop = 0; stop < 3; stop++) {
      await rig.repeat(3, STOPPED);
      expect(await told(rig, 'alerts')).toContain('⏸️ Held alert · Flow on Pump B is too low');
      await rig.repeat(2, STARVED);
      expect(await told(rig, 'assets')).toContain('Starting · Pump B · 1 held');
      await rig.repeat(4, RUNNING);
    }
    expect(rig.slack.allMessages()).toEqual([]);
    expect(await told(rig, 'assets')).toContain('✅ Normal');
    expect(await told(rig, 'report')).not.toContain('Flow');
  });

  it('reads Stopped in assets, on Home and in the handover, and why explains what is held', async () => {
    const rig = await startPump([SIGNAL]);
    await rig.repeat(2, STOPPED);
    for (const text of [await told(rig, 'assets'), textOf(await rig.home()), await told(rig, 'digest')])
      expect(text).toContain('⏸️ Stopped · Pump B · 1 held');
    for (const question of ['why Pump B', 'why 1'])
      expect(await told(rig, question)).toMatch(/Held, and told to nobody.*Current is above 5 A/s);
  });

  it('has its stops shaded in a picture', async () => {
    const rig = await startPump([SIGNAL]);
    const from = await rig.evaluate(STOPPED);
    await rig.repeat(2, STOPPED);
    const to = await rig.evaluate(RUNNING);
    const { db, settings } = rig.bot.core;
    const picture = await gatherPicture(
      { db, settings, now: rig.now, zone: settings.zone },
      'Pump B',
      await allNodes(db),
      HOUR,
    );
    expect(picture.panels.map(({ stops }) => stops)).toEqual(Array(3).fill([{ from, to }]));
  });

  it('still has an alert posted at once if it is too high, or of unknown direction', async () => {
    const rig = await startPump([SIGNAL]);
    await rig.evaluate(pump({ current: 0, flow: 0, vibration: 11 }));
    expect(interruptions(rig).map(textOf)).toEqual([expect.stringContaining('Vibration on Pump B is too high')]);
    expect(everything(rig)).not.toContain('Flow');
    await rig.evaluate({ ...STOPPED, alerts: [...STOPPED.alerts, alert('Seal')] });
    expect(textOf(interruptions(rig).at(-1))).toContain('Seal on Pump B is in its alarm range');
  });

  it('has a forecast of a lower threshold held, and one of an upper told', async () => {
    const rig = await startPump([SIGNAL]);
    const falling = { threshold_type: 'lower_threshold', threshold_value: 10, units: 'PSI' };
    await rig.evaluate((at) => ({
      calculations: [...STOPPED.calculations, calculation('Oil', 50)],
      predictions: [prediction('Oil', at + HOUR, falling), prediction('Casing', at + HOUR)],
    }));
    expect(everything(rig)).toMatch(/Casing on Pump B will rise/);
    expect(everything(rig)).not.toContain('Oil');
    expect(await told(rig, 'predictions')).toContain('Held prediction · Oil');
  });

  it('has an alert that outlasts its start posted at the fourth evaluation, once', async () => {
    const rig = await startPump([SIGNAL]);
    await rig.repeat(3, STOPPED);
    await rig.repeat(3, STARVED);
    expect(interruptions(rig)).toEqual([]);
    await rig.evaluate(STARVED);
    expect(interruptions(rig).map(textOf)).toEqual([
      expect.stringMatching(/Flow on Pump B is too low.*Open the valve/s),
    ]);
    await rig.restart();
    await rig.repeat(2, STARVED);
    expect(interruptions(rig)).toHaveLength(1);
  });

  it.each([
    ['has no value', (rig) => rig.evaluate(pump({ current: null, flow: 0 }))],
    ['is turned off', (rig) => rig.ask('running Pump B off')],
    ['is given a limit by which it runs', (rig) => rig.ask('running Pump B when Current above -1')],
  ])('counts as running once its signal %s', async (_how, lose) => {
    const rig = await startPump([SIGNAL]);
    await rig.repeat(2, STOPPED);
    await lose(rig);
    await rig.pass(5000);
    expect(interruptions(rig).map(textOf)).toEqual([expect.stringContaining('Flow on Pump B is too low')]);
    expect(await told(rig, 'assets')).not.toContain('Stopped');
  });

  it("counts as running once the signal's own source has gone silent", async () => {
    const rig = await startPump([], { AOS_STALE_AFTER: '5m' });
    const meter = (amps) => ({
      analytics_configuration_id: 'meter',
      calculations: [calculation('Load', amps, { units: 'A' })],
    });
    await rig.repeat(4, RUNNING, meter(12));
    await rig.ask('running Pump B when Load above 5');
    await rig.repeat(2, STOPPED, meter(0));
    expect(everything(rig)).toBe('');
    await rig.repeat(8, STOPPED);
    expect(rig.cards().map(textOf)).toEqual([expect.stringContaining('Flow on Pump B is too low')]);
  });

  it('holds a low alert that had been chattering, and tells it if it outlasts the start', async () => {
    const rig = await startPump([SIGNAL]);
    for (let time = 0; time < 4; time++) {
      await rig.repeat(2, STARVED);
      await rig.ask('ack Pump B');
      await rig.repeat(3, RUNNING);
    }
    const before = interruptions(rig).length;
    await rig.repeat(70, STOPPED);
    expect(interruptions(rig)).toHaveLength(before);
    expect(await told(rig, 'alerts')).toContain('⏸️ Held alert · Flow on Pump B is too low');
    await rig.repeat(5, STARVED);
    expect(interruptions(rig).slice(before).map(textOf)).toEqual([expect.stringContaining('too low: 20 GPM')]);
  });

  it('does not take its readings while stopped for normal ones', async () => {
    const rig = await startPump([SIGNAL]);
    const trickle = pump({ flow: 50, alerts: [alert('Flow', { ...LOW_FLOW, rule_left_value: 10 })] });
    await rig.repeat(15, { ...STOPPED, alerts: [] });
    await rig.evaluate(trickle);
    expect(interruptions(rig)).toEqual([]);
    await rig.repeat(4, trickle);
    expect(interruptions(rig).map(textOf)).toEqual([expect.stringContaining('Flow on Pump B is too low: 50 GPM')]);
  });
});

describe('a machine that is stopped while in alarm', () => {
  async function stoppedInAlarm() {
    const rig = await startPump([SIGNAL]);
    await rig.repeat(2, SHAKES);
    await rig.ask('ack 1');
    await rig.repeat(4, STOPPED);
    return rig;
  }

  it('is not left green when a slower model shows the stop after the alert has gone', async () => {
    const rig = await startPump();
    const meter = (amps) => ({ analytics_configuration_id: 'meter', calculations: [calculation('Load', amps)] });
    for (let reading = 0; reading < 4; reading++) {
      await rig.evaluate(RUNNING, meter(12));
      await rig.repeat(4, RUNNING);
    }
    await rig.ask('running Pump B when Load above 5');
    await rig.evaluate(SHAKES, meter(12));
    const still = pump({ vibration: 0 });
    await rig.repeat(4, still);
    await rig.evaluate(still, meter(0));
    await rig.pass(5000);
    expect(textOf(rig.cards()[0])).toMatch(/^⏸️ Stopped while in alarm/);
    expect(await told(rig, 'why 1')).toContain('The case stays open while its machine is stopped');
  });

  it('is not said to be clear when its shelf ends', async () => {
    const rig = await startPump([SIGNAL, 'mute Pump B 30m']);
    await rig.repeat(2, SHAKES);
    await rig.repeat(30, STOPPED);
    const ended = rig
      .posts()
      .map(textOf)
      .find((text) => text.includes('off the shelf'));
    expect(ended).toContain('Stopped while in alarm: 1 episode');
    expect(ended).not.toContain('Nothing on it is active');
  });

  it('is never shown as cleared', async () => {
    const rig = await stoppedInAlarm();
    expect(textOf(rig.cards()[0])).toMatch(/^⏸️ Stopped while in alarm · Vibration on Pump B/);
    expect(everything(rig)).not.toMatch(/✅|Cleared/);
    expect(await told(rig, 'assets')).toContain('stopped while in alarm');
    expect(await told(rig, 'digest')).toMatch(/not yet fixed \(1\)\n⏸️ Stopped while in alarm/);
    expect(await told(rig, 'why 1')).toMatch(/went away as its machine stopped.*stays open/s);
  });

  it('keeps its case through days of standing still, and the alarm returns in that case', async () => {
    const rig = await stoppedInAlarm();
    await rig.pass(3 * DAY, 6 * HOUR);
    await rig.evaluate(STOPPED);
    expect(interruptions(rig)).toHaveLength(1);
    await rig.evaluate(SHAKES);
    expect(await cases(rig)).toEqual([{ id: 1, ended_at: null }]);
    expect(rig.cards()).toHaveLength(1);
    expect(interruptions(rig).map(textOf)).toEqual([
      expect.anything(),
      expect.stringContaining('Vibration on Pump B is too high'),
    ]);
  });

  it('has its case end after a day of running without it', async () => {
    const rig = await stoppedInAlarm();
    await rig.pass(2 * DAY, 6 * HOUR);
    await rig.repeat(4, RUNNING);
    await rig.pass(23 * HOUR, HOUR);
    expect(await cases(rig)).toEqual([{ id: 1, ended_at: null }]);
    await rig.pass(HOUR + 10 * MINUTE, 10 * MINUTE);
    expect(await cases(rig)).toEqual([{ id: 1, ended_at: expect.any(Number) }]);
  });

  it('is told apart from one whose alarm cleared before it stopped', async () => {
    const rig = await startPump([SIGNAL]);
    await rig.repeat(2, SHAKES);
    await rig.repeat(4, RUNNING);
    await rig.repeat(4, STOPPED);
    expect(textOf(rig.cards()[0])).toMatch(/^✅ Cleared alert/);
  });
});

it('a machine is idle at an evaluation exactly if it was stopped then or at one of the three before, with no value missing since', () => {
  const medians = fc.array(fc.constantFrom(0, 0, 12, 12, 12, null), { minLength: 1, maxLength: 30 });
  check(
    fc.property(medians, (all) => {
      const samples = all.map((median, index) => ({ at: index * MINUTE, median }));
      const history = { samples, stops: findStops(samples, { side: 'above', limit: 5 }, 5 * MINUTE) };
      const expected = all.map(
        (_, index) => all.slice(Math.max(0, index - 3), index + 1).findLast((one) => one !== 12) === 0,
      );
      expect(samples.map(({ at }) => wasIdleThroughout(history, { from: at, to: at }))).toEqual(expected);
    }),
  );
});
