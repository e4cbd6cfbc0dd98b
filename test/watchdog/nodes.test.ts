import { describe, expect, it } from 'vitest';
import { told } from '../support/answers.js';
import { quietReplies } from '../support/posted-messages.js';
import { BY_OWN_INTERVAL } from '../support/pump-and-fan.js';
import { calculation, startRig, textOf } from '../support/rig.js';

const pump = (flow, pressure = 50) => ({
  calculations: [...(flow === undefined ? [] : [calculation('Flow', flow)]), calculation('Pressure', pressure)],
});

describe('a sensor that stops giving values', () => {
  it('gets one notice, and a line in status, Home and the handover, until it has values again', async () => {
    const rig = await startRig({ env: BY_OWN_INTERVAL });
    await rig.repeat(3, pump(5));
    await rig.repeat(4, pump(null));
    expect(rig.posts()).toEqual([]);
    await rig.repeat(3, pump(undefined));
    await rig.restart();
    await rig.repeat(2, pump(undefined));
    expect(rig.posts().map(textOf)).toEqual([
      expect.stringContaining('Flow · Pump B: no value since Jun 10, 9:03 AM CDT'),
    ]);
    for (const view of [await rig.ask('status'), await rig.home(), await rig.ask('digest'), await rig.ask('alerts')]) {
      expect(textOf(view)).toContain('⚠️ 1 node has no values: Flow · Pump B');
    }
    await rig.evaluate(pump(5));
    expect(quietReplies(rig, /giving values again: Flow/)).toHaveLength(1);
    expect(await told(rig, 'status')).not.toContain('⚠️');
  });

  it('shares its notice when every median is null, and can be dismissed by button or by name', async () => {
    const rig = await startRig({ env: BY_OWN_INTERVAL });
    await rig.repeat(3, pump(5));
    await rig.repeat(7, pump(null, null));
    expect(rig.posts().map(textOf)).toEqual([expect.stringContaining('2 nodes have stopped')]);
    await rig.click(rig.posts()[0], 'Dismiss Flow');
    expect(await told(rig, 'dismiss Pressure')).toContain('Dismissed Pressure · Pump B');
    await rig.repeat(7, pump(null, null));
    expect(rig.posts().map(textOf)).toEqual([expect.stringContaining('No node from this notice is missing')]);
    expect(await told(rig, 'status')).not.toContain('⚠️');
  });

  it('is not reported for a node with a slower pace of its own, or one that another model still reports', async () => {
    const rig = await startRig({ env: BY_OWN_INTERVAL });
    const other = (node) => ({ analytics_configuration_id: 'other', calculations: [calculation(node)] });
    for (let minute = 0; minute < 45; minute++) {
      const isFlowsTurn = [0, 4, 8, 18, 28, 38].includes(minute);
      await rig.evaluate(pump(isFlowsTurn ? 5 : undefined), other(minute < 5 ? 'Pressure' : 'Level'));
    }
    expect(rig.posts()).toEqual([]);
  });
});
