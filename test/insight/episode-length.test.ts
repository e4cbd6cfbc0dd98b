import { describe, expect, it } from 'vitest';
import { alert, calculation, HOUR, startRig, textOf } from '../support/rig.js';

/** An hourly model. Each string is one evaluation, and holds the first letters of the nodes in alarm. */
async function hourly(evaluations) {
  const rig = await startRig();
  const nodes = ['Flow', 'Seal'];
  for (const [index, letters] of evaluations.entries()) {
    if (index > 0) await rig.pass(HOUR - 60_000, HOUR);
    await rig.evaluate({
      calculations: nodes.map((node) => calculation(node)),
      alerts: nodes.filter((node) => letters.includes(node[0])).map((node) => alert(node)),
    });
  }
  return rig;
}
const cameAndWent = async (rig) => textOf(await rig.ask('digest')).split(/Came and went|Crossings expected/)[1];

describe('how long trouble lasted', () => {
  it('is the same on the card, in the handover and as the time to repair', async () => {
    const rig = await hourly(['F', 'F', '', '', '']);
    expect(textOf(rig.cards()[0])).toContain(' for 1 h · 2 evaluations');
    await rig.fill(rig.cards()[0], 'Record a finding', { outcome: 'fault_fixed' });
    expect(await cameAndWent(rig)).toContain(', for 1 h · ');
    expect(textOf(await rig.ask('report'))).toContain('alert to repair: median 1 h,');
  });

  it('is given as one evaluation, with no length, when there was only one', async () => {
    const rig = await hourly(['F', '', '', '']);
    expect(textOf(rig.cards()[0])).toMatch(/From [^·]*CDT · 1 evaluation/);
    expect(await cameAndWent(rig)).toContain('CDT, in one evaluation · ');
  });

  it('ends at the last alarm when the episode is closed by hand', async () => {
    const rig = await hourly(['F', 'F', '']);
    await rig.ask('close 1 sensor removed');
    expect(textOf(rig.cards()[0])).toContain(' for 1 h · 2 evaluations');
    expect(await cameAndWent(rig)).toContain(', for 1 h · closed by');
  });

  it("runs from a case's first alarm to its last", async () => {
    const rig = await hourly(['F', 'FS', 'S', '', '', '']);
    expect(textOf(rig.cards()[0]).match(/for 1 h, until/g)).toHaveLength(2);
    expect(await cameAndWent(rig)).toContain(', on and off for 2 h · ');
  });
});
