import { describe, expect, it } from 'vitest';
import { mention } from '../support/answers.js';
import { buttonsOf, DAY, HOUR, textOf } from '../support/rig.js';
import { RUNNING, SHAKES, startPump } from '../support/running-pump.js';
import { ANA, changesBy, machine, startTroubledPlant, TROUBLE } from '../support/troubled-plant.js';

const pumpCard = (rig) => rig.cards().find((card) => textOf(card).includes('Pump B'));
const inThread = (rig, text, options) => changesBy(rig, () => mention(rig, text, pumpCard(rig), options));

describe("a mention in a card's thread", () => {
  it.each([
    ['ack', ['acknowledged 1', 'acknowledged 2']],
    ['ack it, on my way', ['acknowledged 1', 'acknowledged 2', 'note on Pump B: on my way']],
    ['ack vibration', ['acknowledged 2']],
    ['ack 1', ['acknowledged 1']],
    ['mute 2h', ['shelf on Pump B, now to Wed 11:00']],
    ['please mute it for 2 hours: seal swap', ['shelf on Pump B, now to Wed 11:00: seal swap']],
    ['mute vibration 2h', ['shelf on Pump B Vibration, now to Wed 11:00']],
    ['mute Pump B until 5pm', ['shelf on Pump B, now to Wed 17:00']],
    [`assign to ${ANA}`, ['Pump B handed to U0ANA']],
    ['workorder 4711', ['work order for Pump B: 4711']],
    ['priority high', ['high: Pump B']],
    ['close: sensor replaced', ['closed 1: sensor replaced', 'closed 2: sensor replaced']],
    ['close the case, sensor replaced', ['closed 1: sensor replaced', 'closed 2: sensor replaced']],
    ['close Pump B "sensor replaced"', ['closed 1: sensor replaced', 'closed 2: sensor replaced']],
    ['close vibration because it was loose', ['closed 2: because it was loose']],
    ['close pressure only: new gauge', ['closed 1: new gauge']],
    ['ack vibration, on my way', ['acknowledged 2', 'note on Pump B: on my way']],
    ['ack vibration, pressure is fine', ['acknowledged 2', 'note on Pump B: pressure is fine']],
    ['ack all but pressure', ['acknowledged 2']],
    ['ack :+1:', ['acknowledged 1', 'acknowledged 2']],
    [':eyes: ack', ['acknowledged 1', 'acknowledged 2']],
    ['note Pump A is running instead', ['note on Pump B: Pump A is running instead']],
  ])('"%s" acts on that case', async (text, expected) => {
    const rig = await startTroubledPlant();
    const { answer, changes } = await inThread(rig, text);
    expect(changes).toEqual(expected);
    expect(answer).toMatchObject({ threadTs: pumpCard(rig).ts, inChannel: false });
  });

  it('is kept as a note if it is no command, and the reply says so', async () => {
    const rig = await startTroubledPlant();
    for (const text of [
      'seal is weeping, ordered a new one',
      'log shows a spike at noon',
      "don't mute this",
      'Pump A is on duty',
      'running hot again',
      'thanks',
    ]) {
      const { answer, changes } = await inThread(rig, text);
      expect(changes).toEqual([`note on Pump B: ${text}`]);
      expect(textOf(answer)).toMatch(/kept as a note.*does not acknowledge/s);
    }
  });

  it('changes nothing if it may be about something else, and can then be kept as a note', async () => {
    const rig = await startTroubledPlant();
    for (const text of [
      'mute Pump A 2h',
      'ack 3',
      'mute everything 2h',
      'close the valve first',
      'close to the limit now',
      'mute 2h vibration',
      'mute',
    ])
      expect((await inThread(rig, text)).changes, text).toEqual([]);
    const { answer } = await inThread(rig, 'close suction valve before the start');
    const { changes } = await changesBy(rig, () => rig.click(answer, 'Keep my words as a note'));
    expect(changes).toEqual(['note on Pump B: close suction valve before the start']);
  });

  it('asks before it acts on what may be talk about the plant', async () => {
    const rig = await startTroubledPlant();
    for (const text of [
      'ack it?',
      'ack all?',
      'take this?',
      'close V-101 before restart',
      'close suction',
      'close monitoring needed',
      'close shave, nearly tripped',
      'close 2 valves',
      'close the case drain',
      'close Pump B suction side',
      'close now before restart',
      'pause the pump for 2h',
      'running temperature is above 80',
      'work order is with planning',
      'later this afternoon we swap the seal',
      'ack the seal?',
    ]) {
      const { answer, changes } = await inThread(rig, text);
      const labels = buttonsOf(answer).map(({ label }) => label);
      expect(changes, text).toEqual([]);
      expect(labels, text).toEqual([expect.stringMatching(/^(Close|Yes)/), 'Keep my words as a note']);
    }
  });

  it.each([
    ['close sensor replaced', 'Close the whole case', ['closed 1: sensor replaced', 'closed 2: sensor replaced']],
    ['close vibration sensor replaced', 'Close only Vibration', ['closed 2: vibration sensor replaced']],
    ['ack vibraton', 'Acknowledge only Vibration', ['acknowledged 2']],
    ['ack on my way, vibration only', 'Acknowledge only Vibration', ['acknowledged 2', 'note on Pump B: on my way']],
    ['pause 2h', /^Yes/, ['shelf on Pump B, now to Wed 11:00']],
  ])('"%s" waits for "%s"', async (text, label, expected) => {
    const rig = await startTroubledPlant();
    const { answer, changes } = await inThread(rig, text);
    expect(changes).toEqual([]);
    expect((await changesBy(rig, () => rig.click(answer, label))).changes).toEqual(expected);
  });

  it('puts a chart in the thread, and answers a question about the machine', async () => {
    const rig = await startTroubledPlant();
    await inThread(rig, 'chart');
    expect(rig.thread(pumpCard(rig)).flatMap(({ files }) => files.map(({ title }) => title))).toEqual([
      expect.stringContaining('Pump B'),
    ]);
    expect(textOf((await inThread(rig, 'why')).answer)).toContain('Who has heard of Pump B');
    expect(textOf((await inThread(rig, 'how is it doing?')).answer)).toContain('🔴 Alarm · Pump B');
  });

  it('does not acknowledge or close news that the channel has yet to be told', async () => {
    const rig = await startTroubledPlant();
    rig.slack.fail('chat.postMessage', { kind: 'status', status: 503 }, { times: 100 });
    await rig.evaluate(
      TROUBLE[0],
      machine('Pump B', ['Pressure', 'Vibration', 'Temperature'], ['Pressure', 'Vibration', 'Temperature']),
    );
    expect((await inThread(rig, 'ack')).changes).toEqual(['acknowledged 1', 'acknowledged 2']);
    for (const text of ['ack temperature', 'close temperature: new probe'])
      expect((await inThread(rig, text)).changes, text).toEqual([]);
    const { changes } = await inThread(rig, 'close: rebuilt');
    expect(changes.filter((line) => line.startsWith('closed'))).toEqual(['closed 1: rebuilt', 'closed 2: rebuilt']);
  });

  it("leaves the machine's newer case alone", async () => {
    const rig = await startPump();
    await rig.evaluate(SHAKES);
    await rig.ask('ack 1');
    await rig.repeat(3, RUNNING);
    await rig.pass(2 * DAY, 6 * HOUR);
    await rig.evaluate(SHAKES);
    for (const text of [
      'ack',
      'ack vibration',
      'ack Pump B vibration',
      'close sensor replaced',
      'close: sensor replaced',
      'close vibration: loose',
      'close Pump B: loose',
    ]) {
      const { answer, changes } = await inThread(rig, text);
      expect(changes, text).toEqual([]);
      expect(textOf(answer)).toContain('has a newer one');
    }
  });

  it('is refused from anyone whom the access rules refuse', async () => {
    const rig = await startPump([], { AOS_OPERATORS: 'U0ANA' });
    await rig.evaluate(SHAKES);
    for (const [text, options, refusal] of [
      ['ack', {}, 'Only operators'],
      ['looks like the seal', {}, 'Only operators'],
      ['why', { user: 'U0ANA', team: 'T0OUTSIDE' }, 'another organisation'],
    ]) {
      const { answer, changes } = await inThread(rig, text, options);
      expect(changes).toEqual([]);
      expect(textOf(answer)).toContain(refusal);
    }
  });
});

describe('a mention', () => {
  it("outside a card's thread works as /aos does, and is answered privately", async () => {
    const rig = await startTroubledPlant();
    const { answer, changes } = await changesBy(rig, () => mention(rig, 'mute Fan 1 2h'));
    expect(changes).toEqual(['shelf on Fan 1, now to Wed 11:00']);
    expect(answer).toMatchObject({ threadTs: undefined, inChannel: false });
    expect(textOf(await mention(rig, 'assets'))).toContain('3 assets');
    expect(textOf(await mention(rig, 'nice weather today folks'))).not.toContain('kept as a note');
  });

  it('acts once if Slack sends it twice, at once or after a restart, and not again for an edit', async () => {
    const rig = await startTroubledPlant();
    const { changes } = await changesBy(rig, async () => {
      const said = await rig.slack.say('@aos-bot seal ordered', { threadTs: pumpCard(rig).ts });
      await said.retry();
      await rig.restart();
      await said.retry();
      await said.edit('@aos-bot mute 2h');
      await said.retry();
      await rig.settle();
    });
    expect(changes).toEqual(['note on Pump B: seal ordered']);
    expect(rig.slack.ephemerals.map(textOf)).toEqual([
      expect.stringContaining('kept as a note'),
      expect.stringContaining('edit to a message is not acted on'),
    ]);
  });

  it('is acted on when an edit adds it to a message just after posting', async () => {
    const rig = await startTroubledPlant();
    const said = await rig.slack.say('ack', { threadTs: pumpCard(rig).ts });
    const { changes } = await changesBy(rig, () => said.edit('@aos-bot ack').then(() => rig.settle()));
    expect(changes).toEqual(['acknowledged 1', 'acknowledged 2']);
  });
});
