import { describe, expect, it } from 'vitest';
import { skip } from '../support/passing-time.js';
import { firing, startPlant } from '../support/pump-and-fan.js';
import { alert, DAY, HOUR, MINUTE, prediction, START, textOf } from '../support/rig.js';

describe('Home', () => {
  it('shows what needs acknowledging, crossings in order, shelves and sync health, after a restart', async () => {
    const rig = await startPlant();
    await rig.ask('shelve Fan 1 4h new belt');
    const predictions = [prediction('Later', START + DAY), prediction('Sooner', START + HOUR)];
    await rig.evaluate({ ...firing(), predictions }, firing('Fan 1', 'Vibration'));
    await rig.restart();
    const home = textOf(await rig.home());
    expect(home).toMatch(
      /Sooner crosses in 57 min.*Needs acknowledging \(1\).*Alert · Discharge.*Prediction · Sooner.*Prediction · Later.*Shelved \(1\).*new belt.*✅ Last sync/s,
    );
    expect(home).not.toContain('Vibration');
  });

  it('acknowledges, shelves and unshelves, and redraws itself and the cards', async () => {
    const rig = await startPlant();
    await rig.evaluate(firing(), firing('Pump C'));
    const before = structuredClone(await rig.home());
    await rig.click(before, 'Acknowledge');
    expect(textOf(rig.slack.home())).toMatch(/Needs acknowledging \(1\) · open \(2\)/s);
    expect(textOf(rig.cards()[0])).toContain('Acknowledged by');
    await rig.click(before, 'Acknowledge');
    expect(textOf(rig.slack.home())).toMatch(/^It was already acknowledged/);
    await rig.fill(rig.slack.home(), 'Shelve', { duration: '1h', reason: 'seal' });
    expect(textOf(rig.slack.home())).toMatch(/Needs acknowledging \(0\).*Shelved \(1\)/s);
    await rig.click(rig.slack.home(), 'Unshelve');
    expect(textOf(rig.slack.home())).toMatch(/Needs acknowledging \(1\).*Shelved \(0\)/s);
  });

  it('does not pass off a failing sync or an overdue forecast as current', async () => {
    const rig = await startPlant();
    await rig.evaluate({ predictions: [prediction('Seal Wear', START + 10 * MINUTE)] });
    await rig.click(rig.cards()[0], 'Acknowledge');
    rig.api.fail({ kind: 'status', status: 403 }, { times: Infinity });
    await skip(rig, HOUR);
    expect(textOf(await rig.home())).toMatch(/Sync is failing.*Unknown · Fan 1.*The range ended/s);
  });

  it("fits Slack's limits on a bad day, and says how much is left out", async () => {
    const rig = await startPlant();
    const names = Array.from({ length: 100 }, (_, index) => `${index} ${'Long & winding '.repeat(15)}`);
    const troubleOn = (asset, nodes) => ({
      asset,
      alerts: nodes.map((name) => alert(name)),
      predictions: nodes.map((name) => prediction(name, START + HOUR)),
    });
    await rig.evaluate(troubleOn('Pump B', names));
    expect(textOf(await rig.home())).toMatch(/200 to acknowledge.*And 98 more nodes.*\[Acknowledge these 4\]/s);
    expect(textOf(await rig.ask('digest'))).toContain('and 199 more');
    await rig.evaluate(...names.slice(1).map((name) => troubleOn(name, names.slice(0, 3))));
    expect(textOf(await rig.home())).toMatch(/Needs acknowledging \(100\).*And 85 more: see \/aos alerts/s);
    expect(textOf(await rig.ask('digest'))).toContain('And 92 more: see /aos alerts');
  });
});
