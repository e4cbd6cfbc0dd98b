import { describe, expect, it } from 'vitest';
import { loadBuild } from '../../bench/support/release.js';
import { assets, nested } from '../support/motors-without-asset.js';
import { shown } from '../support/posted-messages.js';
import { prepareRig, textOf } from '../support/rig.js';

describe('the asset of a source that the release stored', () => {
  async function upgraded(...contents) {
    const rig = await prepareRig({ isMigrated: false, env: { AOS_STALE_AFTER: '' } });
    rig.build = await loadBuild('d060b2f');
    await rig.start();
    await rig.repeat(3, ...contents);
    rig.build = undefined;
    await rig.restart();
    await rig.repeat(32, ...contents);
    return rig;
  }

  it('stays what it was, with its card and its history', async () => {
    const rig = await upgraded(nested('motor_a', 50, 1));
    expect(rig.cards().map(textOf)).toEqual([expect.stringContaining('35 evaluations')]);
    expect(await assets(rig)).toEqual(['model']);
  });

  it('stays even if it mixes two motors, until the admin sets the field that the notice names', async () => {
    const rig = await upgraded(nested('motor_a', 50, 1), nested('motor_b', 60));
    expect([await assets(rig), rig.cards().length]).toEqual([['model'], 1]);
    expect(shown(rig, /AOS_ASSET_FIELD=asset_instance\.external_id/)).toHaveLength(1);
    await rig.restart({ AOS_ASSET_FIELD: 'asset_instance.external_id' });
    await rig.evaluate(nested('motor_a', 50, 1), nested('motor_b', 60));
    expect(await assets(rig)).toEqual(['model', 'motor_a', 'motor_b']);
  });
});
