import { describe, expect, it } from 'vitest';
import { told } from '../../support/answers.js';
import { clean, pressure, startPlant, WARNING } from '../../support/pump-and-fan.js';
import {
  alert,
  calculation,
  DAY,
  HOUR,
  manifest,
  point,
  prediction,
  prepareRig,
  SECOND,
  START,
  startRig,
  textOf,
} from '../../support/rig.js';
import { EXAMPLE_NODE, IN_ALARM, NORMAL } from '../../support/worked-example.js';

const range = (rule_set, rule_left_value, rule_right_value) =>
  alert('Pressure', { rule_set, rule_left_value, rule_right_value });
const at = (median, ...alerts) => ({ calculations: [calculation('Pressure', median)], alerts });
const [HIGH_WARNING, HIGH_TRIP, LOW] = [
  range('High warning', 138, 500),
  range('High trip', 160, 500),
  range('Low', 0, 90),
];
const firstLine = (message) => textOf(message).split('\n')[0];

async function afterNormal(...contents) {
  const rig = await startRig();
  await rig.repeat(2, at(120));
  for (const content of contents) await rig.evaluate(content);
  return rig;
}

describe('an alert card', () => {
  it("shows the worked alert from the vendor's guide, with its advice in the notification", async () => {
    const rig = await startRig();
    await rig.evaluate(IN_ALARM);
    const [card] = rig.cards();
    expect(textOf(card)).toMatchInlineSnapshot(`
      "🔴 Alert · Pump B Discharge Pressure is in its alarm range: 50 PSI
      What to do: Stop the pump and look for a leak.
      Pressure rule: 89.7 % of samples from 10 to under 500 PSI (fires at 20 %)
      🔔 Needs acknowledging
      Active since Jun 10, 9:01 AM CDT · 1 evaluation · Episode 1
      [Acknowledge] [Chart] [History] [Shelve] [Note] [Hand over] [Check back later] [Record a finding] [Enter a work order number] [Close]"
    `);
    expect(card.text).toBe(
      '🔴 Alert · Pump B Discharge Pressure is in its alarm range: 50 PSI. Stop the pump and look for a leak. Pressure rule: 89.7 % of samples from 10 to under 500 PSI (fires at 20 %).',
    );
  });

  it('is edited in place as it repeats and clears, and its thread says when it cleared', async () => {
    const rig = await startRig();
    await rig.repeat(4, IN_ALARM);
    expect(textOf(rig.cards()[0])).toContain('4 evaluations');
    await rig.repeat(2, NORMAL);
    expect(textOf(rig.cards()[0])).toContain('🔴 Alert');
    await rig.evaluate(NORMAL);
    expect(rig.posts()).toHaveLength(1);
    expect(textOf(rig.cards()[0])).toMatch(/Cleared alert.*Needs acknowledging/s);
    expect(rig.thread(rig.cards()[0]).map(textOf)).toEqual([expect.stringContaining('Cleared on Jun 10, 9:07 AM CDT')]);
  });

  it('is posted when it lacks its units, message and range', async () => {
    const rig = await startRig();
    await rig.evaluate({ alerts: [{ node: EXAMPLE_NODE, result_percentage: 50 }] });
    expect(textOf(rig.cards()[0])).toContain('50 % of samples in the alarm range\n');
  });

  it.each([
    ['3,001 characters', `${'Check the seal. '.repeat(187)}And this.`],
    ['2,900 ampersands', '&'.repeat(2900)],
    ['15,000 characters', `${'Check the seal. '.repeat(937)}The end.`],
  ])('delivers remediation of %s, which can be read whole', async (_name, text) => {
    const rig = await startRig();
    await rig.evaluate({ alerts: [alert(EXAMPLE_NODE, { rule_message: text })] });
    const [card] = rig.cards();
    const inThread = rig
      .thread(card)
      .map((reply) => textOf({ blocks: reply.blocks.slice(1) }))
      .join('');
    expect(textOf(card).includes(text) || inThread === text).toBe(true);
  });

  it.each(['<!channel>', '@here', '*PLANT_533_MOTOR_B* <@U1>'])(
    'shows a node named %s as text, and mentions nobody',
    async (name) => {
      const rig = await startRig();
      await rig.evaluate({ asset: name, alerts: [alert(name, { rule_message: name, units: name })] });
      for (const message of [rig.cards()[0], await rig.ask('alerts'), await rig.ask('nodes')]) {
        expect(textOf(message)).toContain(name);
        expect(JSON.stringify(message.blocks)).not.toMatch(/"mrkdwn"|"broadcast"|"type":"user"/);
        expect(message.text).not.toMatch(/<[!@]/);
      }
      expect(rig.calls('chat.postMessage')[0].args).toMatchObject({
        parse: 'none',
        link_names: false,
        unfurl_links: false,
      });
    },
  );

  it('says that a node is too high at times, when its median is not', async () => {
    const rig = await startPlant();
    await rig.evaluate(pressure(50));
    await rig.evaluate(pressure(90, { ...WARNING, result_percentage: 33.3 }));
    expect(rig.posts()[0].text).toContain('is too high at times: 33.3 % of samples over 100 PSI (median 90 PSI)');
  });

  it('tells a warning from a trip on the card, in lists and on Home, and each episode names the other', async () => {
    const rig = await afterNormal(at(145, HIGH_WARNING), at(170, HIGH_WARNING, HIGH_TRIP));
    expect(rig.cards().map(textOf)).toEqual([
      expect.stringMatching(/^[^\n]*too high: 170 PSI · High trip.*\nAlso: 🔴 Alert · High warning/s),
    ]);
    const [warning, trip] = [await told(rig, 'episode 1'), await told(rig, 'episode 2')];
    expect(warning).toMatch(
      /^[^\n]*too high: 170 PSI · High warning\n.*Also open on this node: High trip \(episode 2\)/s,
    );
    expect(trip).toMatch(/^[^\n]*too high: 170 PSI · High trip\n.*Also open on this node: High warning/s);
    for (const text of [await told(rig, 'alerts'), textOf(await rig.home())])
      expect(text).toMatch(/· High trip.*· High warning/s);
    expect(await told(rig, 'digest')).toContain('· High trip · and 1 more');
    await rig.ask('close 2 mistake');
    await rig.pass(3 * SECOND);
    expect(firstLine(rig.cards()[0])).toContain('High warning');
    expect(textOf(rig.cards()[0]) + (await told(rig, 'episode 1'))).not.toContain('Also');
  });

  it('has at most three buttons, and a menu whose options work', async () => {
    const rig = await afterNormal(at(145, { ...HIGH_WARNING, rule_message: 'Check it. '.repeat(600) }));
    const [card] = rig.cards();
    expect(card.blocks.at(-1).elements.map(({ type }) => type)).toEqual([
      'button',
      'button',
      'button',
      'static_select',
    ]);
    expect(textOf(await rig.click(card, 'History'))).toContain('120 to 145');
    await rig.fill(card, 'Note', { note: 'Seal ordered' });
    expect(textOf(card)).toContain('Seal ordered');
  });
});

describe('the first line of a card, and its notification', () => {
  it.each([
    [at(145.2173, HIGH_WARNING), 'Pressure on Pump B is too high: 145 PSI'],
    [at(61, LOW), 'Pressure on Pump B is too low: 61 PSI'],
    [at(121, range('Resonance', 100, 130)), 'Pressure on Pump B is in its alarm range: 121 PSI'],
    [at(null, HIGH_WARNING), 'Pressure on Pump B is too high'],
  ])('give the node, the direction and the value', async (content, words) => {
    const [card] = (await afterNormal(content)).cards();
    expect(firstLine(card)).toBe(`🔴 Alert · ${words}`);
    expect(card.text).toContain(`${words}. Stop the pump`);
  });

  it('do not guess a direction from the name of a rule, or from values that were in alarm', async () => {
    const rig = await startRig();
    await rig.repeat(2, at(145, HIGH_WARNING));
    await rig.evaluate(at(170, HIGH_WARNING, HIGH_TRIP));
    for (const message of [rig.cards()[0], await rig.ask('episode 1'), await rig.ask('episode 2')])
      expect(firstLine(message)).toContain('is in its alarm range: 170');
  });

  it('follow the value, and stop saying "is" once the alert is no longer reported', async () => {
    const rig = await afterNormal(at(145, HIGH_WARNING), at(151, HIGH_WARNING));
    expect(firstLine(rig.cards()[0])).toContain('is too high: 151 PSI');
    await rig.evaluate(at(122));
    expect(firstLine(rig.cards()[0])).toContain('was too high, now 122 PSI');
  });

  it('say when a forecast will cross, and from where', async () => {
    const temperature = calculation('Motor A Temperature', 534.27, { units: 'Degrees F' });
    const predictions = [prediction('Motor A Temperature', START + HOUR + 30 * SECOND)];
    const rig = await startRig();
    await rig.evaluate({ asset: 'Motor A', calculations: [temperature], predictions });
    expect(firstLine(rig.cards()[0])).toBe(
      '🟠 Prediction · Motor A Temperature will rise above 550 Degrees F in about 59 min (now 534 Degrees F)',
    );
  });
});

describe('a prediction card', () => {
  const MOTOR = 'Motor Temperature';

  it.each([
    ['the prose', ['10', '50', '90']],
    ['the SQL', ['90', '50', '10']],
  ])(
    "shows the worked range from the vendor's guide, with the percentiles in the order of %s",
    async (_name, labels) => {
      const rig = await prepareRig({ at: 1562942006952 });
      const points = [1562945506952, 1562945606952, 1562945706952].map((at, index) => point(labels[index], at));
      const record = prediction(MOTOR, null, {
        predictive_threshold_cdf_result: [...points, point('gross_estimation', 1562999999999)],
      });
      rig.api.add([manifest(rig.now, { asset: 'Motor A', predictions: [record] })]);
      await rig.start();
      expect(textOf(rig.cards()[0]).split('\n').slice(0, 4)).toEqual([
        '🟠 Prediction · Motor Temperature on Motor A will rise above 550 Degrees F in about 1 h',
        'Between 10:31 AM and 10:35 AM on July 12, 2019 (CDT), most likely 10:33 AM',
        'What to do: Switch the motor off and check its coolant.',
        'Time left: about 1 h (58 min at the soonest), as of Jul 12, 9:33 AM CDT',
      ]);
    },
  );

  it('words a lower threshold, and shows an unknown type as it is', async () => {
    const rig = await startRig();
    const of = (node, threshold_type) => prediction(node, START + HOUR, { threshold_type, threshold_value: -5 });
    await rig.evaluate({ predictions: [of('Level', 'lower_threshold'), of('Flow', 'band_exit')] });
    expect(textOf(rig.cards()[0]).match(/^🟠.*/gm)).toEqual([
      '🟠 Prediction · Level on Pump B will fall below -5 Degrees F in about 59 min · episode 1',
      '🟠 Prediction · Flow will cross -5 Degrees F (band_exit) in about 59 min · episode 2',
    ]);
  });

  it('is never posted for the gross estimation alone, which the node shows as rough', async () => {
    const rig = await startRig();
    await rig.repeat(2, { predictions: [prediction(MOTOR, null, { rough: START + 40 * DAY })] });
    expect(rig.posts()).toEqual([]);
    expect(textOf(await rig.ask('node motor'))).toContain(
      'Rough estimate only: it may rise above 550 Degrees F around Jul 20, 9:00 AM CDT',
    );
  });

  it.each([9.1e14, '9.1e14', 1e308, -9.1e14])(
    'is not posted for a gross estimation of %s, which is stored and not rejected',
    async (rough) => {
      const rig = await startPlant();
      await rig.evaluate({ ...clean(), predictions: [prediction('Flow', null, { rough })] });
      expect([rig.posts(), await rig.count('rejected_records'), await rig.count('predictions')]).toEqual([[], 0, 1]);
    },
  );
});
