import { describe, expect, it } from 'vitest';
import { expectRefused, told } from '../support/answers.js';
import { skip } from '../support/passing-time.js';
import { entriesOn, labels, shown } from '../support/posted-messages.js';
import { firing, startPlant, startPlantAfter, tripping } from '../support/pump-and-fan.js';
import { alert, DAY, MINUTE, SECOND, textOf } from '../support/rig.js';

describe('a priority', () => {
  it('comes from the narrowest match, whatever order they were set in, and high is listed first', async () => {
    const rig = await startPlantAfter(
      'priority trip high',
      'priority Discharge Pressure medium',
      'priority Pump B low',
      'priority * high',
    );
    await rig.evaluate(
      { alerts: [alert('Flow'), alert('Discharge Pressure'), ...tripping().alerts] },
      firing('Fan 1', 'Vibration'),
    );
    expect(rig.cards().map(entriesOn)).toEqual([
      ['🔴 High priority alert · Speed on Pump B', '🔴 Alert · Discharge Pressure', '🔴 Low priority alert · Flow'],
      ['🔴 High priority alert · Vibration on Fan 1'],
    ]);
    expect(await told(rig, 'alerts')).toMatch(/High priority.*High priority.*🔴 Alert.*Low priority/s);
    expect(await told(rig, 'priorities')).toMatch(/4 priorities.*"trip": high.*Pump B: low/s);
    expect(await told(rig, 'report')).toContain('high 2 (50 %), medium 1 (25 %), low 1 (25 %)');
    expect(await told(rig, 'log')).toContain('set the priority of Pump B · low');
  });

  it('of high is posted first', async () => {
    const rig = await startPlantAfter('priority Fan 1 high', 'priority Pump B low');
    await rig.evaluate(firing(), firing('Boiler'), firing('Fan 1', 'Vibration'));
    expect(labels(rig).map((label) => label.split(' on ')[1])).toEqual(['Fan 1', 'Boiler', 'Pump B']);
  });

  it('of high is reminded in a third of the time, and one of low never, nor is anyone mentioned', async () => {
    const rig = await startPlantAfter('priority Pump B high', 'priority Fan 1 low', 'subscribe * notify <@U0ANA>');
    await rig.evaluate(firing(), firing('Fan 1', 'Vibration'), firing('Boiler'));
    expect(rig.cards().map(({ text }) => text.includes('<@U0ANA>'))).toEqual([true, true, false]);
    await skip(rig, 11 * MINUTE);
    expect(shown(rig, /Reminder/).map(textOf)).toEqual([expect.stringContaining('Pump B')]);
    await skip(rig, 2 * DAY);
    expect(shown(rig, /Reminder.*Boiler/s)).toHaveLength(1);
    expect(shown(rig, /Reminder.*Fan 1/s)).toEqual([]);
  });

  it('changes the cards that are open, and can be taken back', async () => {
    const rig = await startPlant();
    await rig.evaluate(firing());
    for (const [level, label] of [
      ['high', 'High priority alert'],
      ['default', '🔴 Alert'],
    ]) {
      await rig.ask(`priority Pump B ${level}`);
      await rig.pass(3 * SECOND);
      expect(labels(rig)[0]).toContain(label);
    }
  });

  it('is refused for an unknown level or a mistyped name', async () => {
    const rig = await startPlant();
    await expectRefused(rig, () => rig.ask('priority Pump B urgent'), /high, medium or low/);
    await expectRefused(rig, () => rig.ask('priority Pmup B high'), /Did you mean Pump B/);
  });
});
