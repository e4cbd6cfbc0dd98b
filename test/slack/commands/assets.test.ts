import { describe, expect, it } from 'vitest';
import { told } from '../../support/answers.js';
import { clean, firing, startPlant } from '../../support/pump-and-fan.js';
import { textOf } from '../../support/rig.js';

describe('/aos assets', () => {
  it('has a line for each asset, worst first, and calls nothing normal whose data has stopped', async () => {
    const rig = await startPlant({ AOS_STALE_AFTER: '3m' });
    await rig.repeat(5, clean('Boiler'), firing());
    const lines = [
      '🔴 Alarm · Pump B · 1 alert, 1 to acknowledge · fresh data',
      '⚠️ Unknown · Fan 1 · no fresh data for 5 min',
      '✅ Normal · Boiler · fresh data',
    ].join('\n');
    expect(await told(rig, 'assets')).toContain(lines);
    expect(textOf(await rig.home())).toContain(lines);
  });

  it('is paged for 500 assets, and cut short on Home', async () => {
    const rig = await startPlant();
    await rig.evaluate(...Array.from({ length: 498 }, (_, index) => (index % 10 ? clean : firing)(`Unit ${index}`)));
    const page = await rig.ask('assets');
    expect(textOf(page)).toMatch(
      /^500 assets · page 1 of 20\n50 in alarm, 450 normal\n🔴 Alarm · Unit 0 .*\n🔴 Alarm · Unit 10 /,
    );
    expect(textOf(await rig.home())).toMatch(/And 480 more: see \/aos assets.*And 35 more/s);
  });
});
