import { describe, expect, it } from 'vitest';
import { told } from '../../support/answers.js';
import { firing, many, startPlant } from '../../support/pump-and-fan.js';
import { alert, prepareRig, textOf } from '../../support/rig.js';
import { changesBy, startTroubledPlant } from '../../support/troubled-plant.js';

describe('/aos ack', () => {
  it('takes a number or a name, and asks first when a name has several episodes', async () => {
    const rig = await startPlant();
    await rig.evaluate({ alerts: ['Flow', 'Speed', 'Power'].map((node) => alert(node)) }, firing('Fan 1', 'Vibration'));
    expect(await told(rig, 'ack 1')).toContain('You acknowledged 1 episode');
    expect(await told(rig, 'ack fan 1')).toContain('You acknowledged 1 episode');
    const list = await rig.ask('ack Pump B');
    await rig.evaluate({ alerts: [alert('Later')] });
    expect(textOf(await rig.home())).toContain('Pump B · 4 alerts, 3 to acknowledge');
    expect(textOf(await rig.click(list, 'Acknowledge these 2'))).toContain('You acknowledged 2 episodes');
    expect(textOf(await rig.home())).toMatch(/Pump B · 4 alerts, 1 to acknowledge.*Needs acknowledging \(1\)/s);
  });

  it('says what still waits on that machine, and offers to acknowledge it', async () => {
    const rig = await startTroubledPlant();
    const answer = await rig.ask('ack 1');
    expect(textOf(answer)).toMatch(/1 other episode on Pump B still needs acknowledging.*Vibration/s);
    expect((await changesBy(rig, () => rig.click(answer, 'Acknowledge episode 2'))).changes).toEqual([
      'acknowledged 2',
    ]);
    expect(textOf(await rig.ask('ack 3'))).not.toContain('still need');
  });

  it.each([
    ['3 1 2', 3],
    ['9 4 7 1, on my way', 4],
    [Array.from({ length: 24 }, (_, index) => 24 - index).join(' '), 24],
  ])('reads numbers with only spaces between them as a list, in any order: ack %s', async (list, count) => {
    const rig = await prepareRig();
    await rig.start();
    await rig.evaluate(many('Kiln', 24));
    expect(await told(rig, `ack ${list}`)).toContain(`You acknowledged ${count} episodes`);
  });
});
