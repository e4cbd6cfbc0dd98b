import { describe, expect, it } from 'vitest';
import { expectRefused, told } from '../../support/answers.js';
import { skip } from '../../support/passing-time.js';
import { clean, firing, startPlant } from '../../support/pump-and-fan.js';
import { DAY, HOUR, MINUTE, SECOND, START, startRig, textOf } from '../../support/rig.js';
import { changesBy, startTroubledPlant, stateOf } from '../../support/troubled-plant.js';

const seconds = (at) => String(at / SECOND);

describe('/aos shelve', () => {
  const ASSETS = ['Pump 1-1', 'Pump 11', 'Pump 1', 'Pump 1.1 B'];

  it('reads a duration of several words, and keeps numbers in names and reasons', async () => {
    const rig = await startPlant();
    for (const [text, line] of [
      ['Pump B 1h 30m seal', /\(1 h 30 min left\), by \S+: seal/],
      ['Pump B 2 days 6 hours seal', /\(2 days 6 h left\), by \S+: seal/],
      ['Pump B 4h 2 days of work', /\(4 h left\), by \S+: 2 days of work/],
      ['Fan 1 30 d', /Fan 1 until.*\(30 days left\)/],
    ]) {
      await rig.ask(`shelve ${text}`);
      expect(await told(rig, 'shelved')).toMatch(line);
    }
    await skip(rig, 30 * DAY + MINUTE);
    expect(await told(rig, 'shelved')).toContain('Nothing is shelved');
  });

  it('is refused for a bad duration or name, typed or in the form', async () => {
    const rig = await startPlant();
    await rig.evaluate(firing());
    for (const [text, answer] of [
      ['shelve Pump B 31d', /too long.*30 days/],
      ['shelve Pump B 30d 1h', /too long/],
      ['shelve Pump B 0m', /too short/],
      ['shelve Pump B -4h', /too short/],
      ['shelve Pump B forever', /a duration such as/],
      ['shelve Pump B 4', /a duration such as/],
      ['shelve 4h', /Give a name/],
      ['shelve Boiler 4h', /No node or asset matches "Boiler"/],
      ['unshelve Pump B', /Nothing is shelved/],
    ])
      await expectRefused(rig, () => rig.ask(text), answer);
    const fill = (duration, reason) => rig.fill(rig.cards()[0], 'Shelve', { duration, reason });
    expect(await fill('5 weeks', 'seal')).toEqual({ duration: expect.stringContaining('too long') });
    expect(await fill('4h', '  ')).toEqual({ reason: expect.stringContaining('few words') });
    expect(await told(rig, 'shelved')).toContain('Nothing is shelved');
  });

  it('can end at a time of day', async () => {
    const rig = await startPlant();
    await rig.ask('mute Pump B until tomorrow 6am new seal');
    expect(await told(rig, 'shelved')).toMatch(/until Jun 11, 6:00 AM CDT.*: new seal/);
    await expectRefused(rig, () => rig.ask('mute Fan 1 until yesterday'), /before it begins/);
  });

  it.each(['mute', 'silence', 'snooze'])('is also spelt %s', async (word) => {
    const rig = await startPlant();
    expect(await told(rig, `${word} Pump B 2h`)).toContain('Shelved Pump B for 2 h, until Jun 10, 11:01 AM CDT');
    expect(await told(rig, `un${word} Pump B`)).toContain('Unshelved');
  });

  it.each(ASSETS)('of %s covers that asset alone, and is ended alone', async (asset) => {
    const rig = await startRig();
    await rig.evaluate(...ASSETS.map((name) => clean(name, 'Vibration')));
    expect(await told(rig, `shelve ${asset.toLowerCase()} 4h`)).toContain(
      `1 node on 1 asset:\n• ${asset}: every node (Vibration), and any that appear on it`,
    );
    await rig.evaluate(...ASSETS.map((name) => firing(name, 'Vibration')));
    const others = ASSETS.filter((name) => name !== asset);
    expect(rig.cards().map((card) => textOf(card).match(/ on (.*) is /)[1])).toEqual(others);
    for (const other of others) await rig.ask(`shelve ${other} 1h`);
    await rig.ask(`unshelve ${asset}`);
    expect(await told(rig, 'shelved')).toContain('3 shelves');
  });

  it('tells apart nodes whose names look alike', async () => {
    const rig = await startRig();
    await rig.evaluate(...ASSETS.map((name) => clean('Station', `${name} Vibration`)));
    expect(await told(rig, 'shelve Pump 1 4h')).toMatch(/Station: only Pump 1 Vibration\n\[Undo/);
    expect(await told(rig, 'shelve Pump 11 4h')).toMatch(/Station: only Pump 11 Vibration\n\[Undo/);
  });

  it("of a node's number leaves another node of that name, and of a name lists each asset and covers no later one", async () => {
    const rig = await startRig();
    await rig.evaluate(clean('North', 'Vibration'), clean('South', 'Vibration'));
    expect(await told(rig, 'shelve id:2 4h')).toMatch(
      /South · Vibration for 4 h.*1 node on 1 asset:\n• South: only Vibration\n\[Undo/s,
    );
    await rig.evaluate(firing('North', 'Vibration'), firing('South', 'Vibration'));
    expect(await told(rig, 'shelve vibration 4h')).toContain('• North: only Vibration\n• South: only Vibration');
    await rig.evaluate(firing('East', 'Vibration'));
    expect(rig.cards().map((card) => textOf(card).match(/ on (.*) is /)[1])).toEqual(['North', 'East']);
  });
});

describe("the shelf's form", () => {
  it('shelves some nodes of some machines from a start to an end, for someone who typed only "mute"', async () => {
    const rig = await startTroubledPlant();
    await rig.click(await rig.ask('mute'), 'Open the form');
    const optionsOf = (id) => rig.slack.modal().blocks.find(({ block_id }) => block_id === id).element.options;
    const choose = (id, ...labels) =>
      labels.map((label) => optionsOf(id).find(({ text }) => text.text === label).value).join(',');
    const submit = async (values) => (await rig.slack.submit(rig.slack.modal(), values)).ack.errors;
    const times = { start: seconds(START + HOUR), end: seconds(START + 3 * HOUR) };
    const machines = choose('machines', 'Pump A', 'Fan 1');
    expect(await submit({ machines, nodes: choose('nodes', 'Current'), ...times })).toEqual({
      nodes: 'Pump A has none of those nodes.',
    });
    expect(await submit({ machines, ...times, duration: '2h' })).toEqual({
      duration: expect.stringContaining('not both'),
    });
    expect(await submit({ machines, start: times.end, end: times.start })).toEqual({
      end: expect.stringContaining('before it begins'),
    });
    expect(await stateOf(rig)).toEqual([]);
    expect(await submit({ machines, nodes: choose('nodes', 'Vibration'), ...times, reason: 'survey' })).toBeUndefined();
    await rig.settle();
    expect(await stateOf(rig)).toEqual(['shelf on Fan 1 Vibration, Pump A Vibration, Wed 10:00 to Wed 12:00: survey']);
    const answer = rig.slack.ephemerals.at(-1);
    expect(textOf(answer)).toContain('for 2 h, from Jun 10, 10:00 AM CDT');
    await rig.click(answer, 'Undo');
    expect(await stateOf(rig)).toEqual([]);
  });

  it('is filled in with what was understood', async () => {
    const rig = await startTroubledPlant();
    const answer = await rig.ask('mute pump b vibration 2h after lunch');
    expect((await changesBy(rig, () => rig.fill(answer, 'Open the form', {}))).changes).toEqual([
      'shelf on Pump B Vibration, now to Wed 11:00: after lunch',
    ]);
  });
});
