import { describe, expect, it } from 'vitest';
import { alert, buttonsOf, calculation, DAY, startRig, textOf } from '../../support/rig.js';
import { startClimbingFlow } from '../../support/stored-history.js';

describe('/aos node', () => {
  it('lists every node of Pump B, privately, with those in trouble first', async () => {
    const reply = await (await startClimbingFlow()).ask('node Pump B');
    expect(reply.inChannel).toBe(false);
    expect(textOf(reply)).toMatchInlineSnapshot(`
      "🔴 Alarm · Pump B · 1 alert, 1 to acknowledge · fresh data
      🔴 Alert · Pump B Seal Pressure is in its alarm range: 50 PSI
      Pressure rule: 89.7 % of samples from 10 to under 500 PSI (fires at 20 %)
      What to do: Stop the pump and look for a leak.
      Active since Jun 10, 8:55 AM CDT · 2 evaluations · episode 1
      🔔 Needs acknowledging
      [Acknowledge]
      Pump B · 2 nodes
      Pump B Seal Pressure
      50 PSI (10–90 %: 48 to 52) · just now
      ▄▄▄▄▄▄▄▄▄▄▄▄▄▄▄▄▄▄▄▄▄▄▄▄ 50 to 50 over 3 h
      🔴 Alert · Pressure rule: 89.7 % of samples from 10 to under 500 PSI (fires at 20 %)
      Pump B Flow Rate
      136 L/min (10–90 %: 134 to 138) · just now
      ▁▁▂▂▂▃▃▃▄▄▄▄▅▅▅▆▆▆▆▇▇▇██ 100 to 136 over 3 h
      Medians over 24 h, ending at a node's last result if it has gone quiet. Dots are gaps.
      [Pump B Seal Pressure] [Pump B Flow Rate]
      [Share in channel]"
    `);
  });

  it('gives the detail for one match', async () => {
    expect(textOf(await (await startClimbingFlow()).ask('node pump b flow 1h'))).toMatchInlineSnapshot(`
      "Pump B Flow Rate
      136 L/min (10–90 %: 134 to 138) · just now
      10th 134 · 30th 135 · 50th 136 · 70th 137 · 90th 138
      Min 90 · max 140 · evaluated Jun 10, 9:00 AM CDT
      ▁▂▂▃▃▄▅▅▆▆▇▇█ 124 to 136 over 1 h
      Pump B Flow Rate
      Recent alerts
      ✅ Cleared alert · Pressure rule: 89.7 % of samples from 10 to under 500 PSI (fires at 20 %) · From Jun 10, 6:15 AM CDT · 1 evaluation · cleared Jun 10, 6:30 AM CDT
      History from Jun 10, 8:00 AM CDT to Jun 10, 9:00 AM CDT. Each point keeps the extremes of its span.
      [1 h] [24 h] [7 d] [30 d] [1 y] [Chart]
      [Share in channel]"
    `);
  });

  it.each(['PUMP   b', '“Pump\u00a0B”', "'pump-b'", 'pumpb', 'Pump B 6 hours'])('reads %s as Pump B', async (name) => {
    expect(textOf(await (await startClimbingFlow()).ask(`node ${name}`))).toContain('2 nodes');
  });

  it('finds a name with an ampersand, and part of a word when no whole word fits', async () => {
    const rig = await startClimbingFlow();
    expect(textOf(await rig.ask('node R&D'))).toContain('R&D Probe · Pump A');
    expect(textOf(await rig.ask('node bear'))).toMatch(/^Pump A Bearing\n/);
  });

  it('offers suggestions for a typo, as buttons that keep the period', async () => {
    const rig = await startClimbingFlow();
    const reply = await rig.ask('node Pmup B 1h');
    expect(textOf(reply)).toContain('No node or asset matches "Pmup B"');
    expect(textOf(await rig.click(reply, 'Pump B'))).toMatch(/2 nodes.*Medians over 1 h/s);
  });

  it('marks old data, and ends its period at the last result', async () => {
    const rig = await startClimbingFlow();
    await rig.pass(3 * DAY, DAY);
    expect(textOf(await rig.ask('node Pump B Flow'))).toMatch(
      /old data, 3 days ago.*100 to 136 over 3 h.*to Jun 10, 9:00 AM CDT/s,
    );
  });

  it('pages 60 matches, with those in trouble first', async () => {
    const rig = await startRig();
    const names = Array.from({ length: 60 }, (_, index) => `Pump B Sensor ${index + 1}`);
    await rig.evaluate({ calculations: names.map((name) => calculation(name)), alerts: [alert(names[57])] });
    const seen = [];
    for (
      let page = await rig.ask('node Pump B');
      page;
      page = buttonsOf(page).some(({ label }) => label === 'Next') && (await rig.click(page, 'Next'))
    ) {
      seen.push(...textOf(page).match(/^Pump B Sensor \d+/gm));
    }
    expect(seen).toEqual([names[57], ...names.toSpliced(57, 1)]);
    expect(rig.slack.ephemerals).toHaveLength(1);
  });

  it.each([
    ['shelv Pump B 2h', 'Did you mean /aos shelve Pump B 2h?'],
    ['node', 'Name a node or an asset'],
    ['node Pump B 0h', 'too short'],
    ['node Pump B 99y', 'The most is 10 years'],
    ['node Pump B 6x', '"6x" is not a duration'],
    [`node ${'x'.repeat(1000)}`, 'The most is 1,000 characters'],
    ["node '; drop table nodes; --", 'No node or asset matches'],
  ])('says what is wrong with bad input (%#): %s', async (text, answer) => {
    expect(textOf(await (await startClimbingFlow()).ask(text))).toContain(answer);
  });
});
