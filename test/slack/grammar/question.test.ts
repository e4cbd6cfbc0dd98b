import { describe, expect, it } from 'vitest';
import { told } from '../../support/answers.js';
import { startPlant } from '../../support/pump-and-fan.js';
import { buttonsOf, calculation, MINUTE, textOf } from '../../support/rig.js';
import { startPump } from '../../support/running-pump.js';
import { ANA, changesBy, machine, startTroubledPlant } from '../../support/troubled-plant.js';

const QUESTIONS = [
  ['priority pump b', /Pump B is (of )?medium/i],
  ['how is pump b doing?', /^🔴 Alarm · Pump B/],
  ['pump b status', /^🔴 Alarm · Pump B/],
  ['is fan 1 ok', /^🔴 Alarm · Fan 1/],
  ['show me pump b vibration for the last 6 hours', /^Vibration · Pump B.*History from Jun 10, 3:00 AM/s],
  ['any alarms?', /^Alerts · 3 open/],
  ['alerts on fan 1 since yesterday', /^Alerts · fan 1 · 1 open.*Jun 9, 12:00 AM CDT to Jun 10, 9:00 AM/is],
  ["yesterday's alerts", /^Alerts · 0 open.*Jun 9, 12:00 AM CDT to Jun 9, 11:59 PM/s],
  ['who owns pump b', /Pump B.*Owner: <@U0ANA>/s, `assign 1 ${ANA}`],
  ['what is muted', /^1 shelf/, 'mute pump b 4h'],
  ['graph pump b pressure this week', /^The chart of .*Pressure.*Jun 8, 12:00 AM/s],
  ["what's going to fail next", /^Predictions · 0 open/],
  ['open work orders', /^1 open work order.*WO-7/s, 'workorder 3 WO-7'],
  ['alrets', /^Alerts · 3 open/],
  ['handover', /^📋 Shift handover/],
];

describe('a question', () => {
  it.each([
    ["what's wrong with pump b?", /^🔴 Alarm · Pump B.*Pressure.*Needs acknowledging.*3 nodes/s],
    ['Pump A', /^✅ Normal · Pump A · fresh data\nPump A · 3 nodes/],
    ["what's alarming", /^Alerts · 3 open/],
    ["what's wrong", /^Alerts · 3 open/],
    ['what happened last night', /^Alerts.*Jun 9, 6:00 PM CDT to Jun 10, 6:00 AM CDT/s],
    ['who has 3', /Vibration on Fan 1.*Owner: <@U0ANA>/s, `assign 3 ${ANA}`],
    ['3', /Vibration on Fan 1.*Episode 3/s],
    ['unacked', /^Alerts · 2 to acknowledge/, 'ack 3'],
    ['alerts high', /^Alerts · high priority · 1 open.*Fan 1/s, 'priority fan 1 high'],
    ['priority high alerts', /^Alerts · high priority · 1 open.*Fan 1/s, 'priority fan 1 high'],
    ['show me the alerts for pump b', /^Alerts · pump b · 2 open/],
    ['export pump b last 30 days csv', /^Exported 3 rows.*pump b calculations, 30 days/],
    ['how is the vibration doing on pump b', /^Vibration · Pump B/],
    ['is pump a muted?', /^0 shelves on pump a/, 'mute pump b 2h'],
    ['findings', /^1 finding.*fault fixed, looseness: the belt/s, 'finding 3 fixed, looseness: the belt'],
    ['how is pump c', /No node or asset matches "pump c"/],
    ['alerts on boiler', /No node or asset matches "boiler"/],
    ['what is the deal with pump b', /left out: "deal".\n🔴 Alarm · Pump B/],
    ['line', /not a command/],
    ['on shift?', /^(?!.*You have the shift).*U0OPERATOR/s, 'shift take'],
    ['priority pump b low?', /is of high priority/, 'priority pump b high'],
    ['high priority alerts', /^Alerts · high priority · 1 open/, 'priority fan 1 high'],
    ['who acked 1', /^Log · Pump B · Pressure.*acknowledged/s, 'ack 1'],
    ['status please', /^Status/],
    ['99', /no episode 99/],
    ['alerts june 1-5', /Jun 1, 12:00 AM CDT to Jun 5, 11:59 PM CDT/],
    ['resolve 3', /"resolve" is not a command, so nothing was changed.*\[close 3\]/s],
    ['take a look at pump b', /^🔴 Alarm · Pump B/],
    ['alerts last 2 months', /Apr 10, 9:00 AM CDT to Jun 10, 9:00 AM CDT/],
    ['alerts last weekend', /Jun 6, 12:00 AM CDT to Jun 7, 11:59 PM CDT/],
    ['alerts over the weekend', /Jun 6, 12:00 AM CDT to Jun 7, 11:59 PM CDT/],
    ['alerts in the last week', /Jun 3, 9:00 AM CDT to Jun 10, 9:00 AM CDT/],
    ['alerts past two days', /Jun 8, 9:00 AM CDT to Jun 10, 9:00 AM CDT/],
    ['alerts yesterday afternoon', /Jun 9, 12:00 PM CDT to Jun 9, 6:00 PM CDT/],
    ['alerts Monday night', /Jun 8, 6:00 PM CDT to Jun 9, 6:00 AM CDT/],
    ['alerts since 6', /Jun 10, 6:00 AM CDT to Jun 10, 9:00 AM CDT/],
  ])('gets the answer that was meant: %s', async (phrase, meant, ...before) => {
    const rig = await startTroubledPlant(...before);
    expect(textOf(await rig.ask(phrase))).toMatch(meant);
  });

  it('since last night is from the evening before, even when asked in the evening', async () => {
    const rig = await startTroubledPlant();
    rig.clock.jump(11 * 60 * MINUTE);
    expect(textOf(await rig.ask('alerts since last night'))).toContain('Jun 9, 6:00 PM CDT to Jun 10, 8:00 PM CDT');
  });

  it.each(QUESTIONS)('gets the answer that was meant, and changes nothing: %s', async (phrase, meant, before) => {
    const rig = await startTroubledPlant(...(before ? [before] : []));
    const { answer, changes } = await changesBy(rig, () => rig.ask(phrase));
    expect(changes).toEqual([]);
    expect(textOf(answer)).toMatch(meant);
  });

  it('that is a bare name, a mistyped command or a sentence gets the answer of the command that was meant', async () => {
    const rig = await startPlant();
    expect(await told(rig, 'Pump B 6h')).toBe(await told(rig, 'node Pump B 6h'));
    expect(await told(rig, 'status Pump B')).toBe(await told(rig, 'node Pump B'));
    expect(await told(rig, "what's wrong with pump b?")).toBe(await told(rig, 'Pump B'));
    expect(await told(rig, 'alrts')).toBe(await told(rig, 'alerts'));
    expect(await told(rig, 'alrts Pump B')).toBe(await told(rig, 'alerts Pump B'));
    expect(textOf(await rig.click(await rig.ask('Pumq B'), 'Pump B'))).toContain('50 PSI');
    expect(await told(rig, 'help')).toMatch(/^What \/aos can do\nWhen a card arrives\n(.*\/aos .*\n){4}If in doubt/);
  });
});

describe("a plant whose nodes' names start with their machine's", () => {
  async function startPlant() {
    const rig = await startTroubledPlant();
    await rig.evaluate(machine('Fan 31', ['Fan 31 Bearing Temperature', 'Fan 31 Bearing Speed', 'Fan 31 Flow']));
    return rig;
  }

  it.each([
    ['node Fan 31 Baering Temperature', 'Fan 31 Bearing Temperature', /^Fan 31 Bearing Temperature/],
    ['fan 31 flwo', 'Fan 31 Flow', /^Fan 31 Flow/],
    ['priority Fan 31 Flwo high', 'Fan 31 Flow', /Fan 31 Flow.* is now high/],
  ])('names the machine once in a suggestion: %s', async (phrase, label, result) => {
    const rig = await startPlant();
    const answer = await rig.ask(phrase);
    expect(textOf(answer)).not.toMatch(/fan 31 fan 31/i);
    const offered = buttonsOf(answer).find((button) => button.label.toLowerCase() === label.toLowerCase());
    expect(textOf(await (await rig.slack.click(answer, offered.label)).firstReply())).toMatch(result);
  });
});

describe("a machine whose name begins with a command's word", () => {
  it.each(['Take Up Reel', 'Findings', 'Finding 3', 'Unack', 'Make Up High Pump', 'Handover Conveyor', 'WO 7'])(
    'is found: %s',
    async (asset) => {
      const rig = await startTroubledPlant();
      await rig.evaluate(machine(asset, ['Tension']));
      for (const text of [asset, `${asset} 6h`, `${asset} status`]) {
        const { answer, changes } = await changesBy(rig, () => rig.ask(text));
        expect([textOf(answer).split('\n')[0], changes]).toEqual([`✅ Normal · ${asset} · fresh data`, []]);
      }
    },
  );
});

it('a machine whose name begins with shift, running or later is still found', async () => {
  const rig = await startPump();
  expect(await told(rig, 'shift report')).toContain('Shift handover');
  const names = ['Shift Reactor', 'Running Gear', 'Later Stage'];
  await rig.evaluate(...names.map((asset) => ({ asset, calculations: [calculation('Temperature')] })));
  for (const name of names) expect(await told(rig, name)).toContain(`✅ Normal · ${name}`);
  expect(await told(rig, 'take Shift Reactor')).toContain('has no open case');
  expect(await told(rig, 'subscribe Shift Reactor notify shift')).toMatch(
    /for Shift Reactor.*at once: whoever is on shift/s,
  );
});
