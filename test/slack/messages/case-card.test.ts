import { describe, expect, it } from 'vitest';
import { expectRefused, told } from '../../support/answers.js';
import { hasAcknowledge, interruptions, occurrences } from '../../support/posted-messages.js';
import { many, pressure, startPlant, TRIP, unsorted, WARNING } from '../../support/pump-and-fan.js';
import { alert, calculation, MINUTE, prediction, SECOND, textOf } from '../../support/rig.js';

const ANA = { user: 'U0ANA' };

describe("a case's card", () => {
  it('lists each of six nodes once, for its worst rule, with all the advice and the range', async () => {
    const rig = await startPlant();
    const nodes = ['Inlet', 'Outlet', 'Seal', 'Casing', 'Drive', 'Rotor'];
    await rig.evaluate({ calculations: nodes.map((node) => calculation(node)) });
    await rig.evaluate((at) => ({
      calculations: nodes.map((node) => calculation(node, 160)),
      alerts: nodes.flatMap((node) => [
        alert(node, { ...WARNING, rule_right_value: 900 }),
        alert(node, { ...TRIP, rule_message: `Stop at valve ${nodes.indexOf(node)}.` }),
      ]),
      predictions: [prediction('Winding', at + 46 * MINUTE)],
    }));
    expect(rig.slack.allMessages()).toHaveLength(1);
    const text = textOf(rig.posts()[0]);
    expect(nodes.map((node) => occurrences(text, node))).toEqual([1, 1, 1, 1, 1, 1]);
    for (const [index, node] of nodes.entries())
      expect(text).toMatch(
        new RegExp(`${node}.* is too high: 160 PSI · Trip.*\\nWhat to do: Stop at valve ${index}\\.`),
      );
    expect(text).toMatch(/Winding will rise above 550.*\nBetween .*\nWhat to do: Switch the motor off/);
  });

  it('spells out long advice under the worst rule, and refers to it from a lesser one', async () => {
    const rig = await startPlant();
    const rule_message =
      'The discharge line may be blocked. Check that the outlet valve is fully open, then clean the filter.';
    await rig.evaluate(pressure(160, { ...WARNING, rule_right_value: 900, rule_message }, { ...TRIP, rule_message }));
    expect(textOf(rig.posts()[0])).toMatch(
      /Trip.*\nWhat to do: The discharge line.*Warning.*↳ as for Pressure, above/s,
    );
  });

  it('acknowledges just the nodes that it shows, and then shows the next', async () => {
    const rig = await startPlant();
    await rig.evaluate(many('Pump B', 120));
    const [card] = rig.posts();
    const seen = new Set();
    while (hasAcknowledge(card)) {
      const showing = textOf(card).match(/(?<=What to do: Inspect Sensor )\d+/g);
      await rig.click(card, /^Acknowledge/);
      const done = await rig.query('select node from episode_findings where acknowledged_at is not null');
      for (const number of showing) seen.add(`Sensor ${number}`);
      expect(new Set(done.map(({ node }) => node))).toEqual(seen);
    }
    expect([seen.size, interruptions(rig).length]).toEqual([120, 1]);
  });

  it('does not acknowledge what came after it was drawn, and undoes all of one click', async () => {
    const rig = await startPlant();
    await rig.evaluate(many('Pump B', 2));
    const [card, asSeen] = [rig.posts()[0], { ...rig.posts()[0] }];
    await rig.evaluate(many('Pump B', 3));
    await rig.click(asSeen, 'Acknowledge');
    expect(await told(rig, 'status')).toContain('3 active, 1 to acknowledge');
    await rig.click(card, 'Acknowledge');
    await rig.click(card, 'Undo');
    expect(await told(rig, 'status')).toContain('3 active, 1 to acknowledge');
  });

  it('shelves and closes the whole machine from its menu, but not what began after the form was opened', async () => {
    const rig = await startPlant();
    await rig.evaluate(many('Pump B', 2));
    await rig.slack.click(rig.posts()[0], 'Close', ANA);
    await rig.settle();
    await rig.evaluate(many('Pump B', 3));
    await rig.slack.submit(rig.slack.modal(ANA.user), { reason: 'A test run' }, ANA);
    await rig.pass(3 * SECOND);
    expect(await told(rig, 'status')).toContain('1 active');
    await rig.fill(rig.posts()[0], 'Shelve', { duration: '1h', reason: 'Overhaul' });
    const before = interruptions(rig).length;
    await rig.evaluate(many('Pump B', 5));
    expect(interruptions(rig)).toHaveLength(before);
  });

  it('is one for each node, where the asset is unknown', async () => {
    const rig = await startPlant();
    await rig.evaluate(unsorted('Line 4', 3));
    expect(rig.cards()).toHaveLength(3);
    expect(await told(rig, 'note Sensor 1 loose wire')).toContain('the case on Sensor 1');
    await expectRefused(rig, () => rig.ask('note Line 4 loose wire'), /has 3 open cases/);
  });
});
