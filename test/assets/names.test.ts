import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { expectRefused, told } from '../support/answers.js';
import { FAN, MOTOR, startUnnamed } from '../support/asset-files.js';
import { scratchFolder } from '../support/databases.js';
import { firing } from '../support/pump-and-fan.js';
import { PUMPS, SECOND, textOf } from '../support/rig.js';
import { runCli } from '../support/stored-history.js';
import { machine, startTroubledPlant, stateOf } from '../support/troubled-plant.js';

describe('a name', () => {
  it('shows on open cards and in pictures, and works in commands, while the ID still does', async () => {
    const rig = await startUnnamed();
    await rig.evaluate(firing(MOTOR, 'Current'));
    await rig.ask(`name ${MOTOR} as Drive B`);
    await rig.pass(3 * SECOND);
    expect(textOf(rig.cards()[0])).toContain('Current on Drive B');
    for (const name of ['Drive B', MOTOR]) expect(await told(rig, `alerts ${name}`)).toContain('1 open');
    expect(await told(rig, 'chart Drive B')).toContain('Current · Drive B');
    expect(await told(rig, 'log drive b')).toContain('as Drive B');
    expect(await rig.query('select external_asset_id from mofn_alerts')).toEqual([{ external_asset_id: MOTOR }]);
  });

  it('takes its subscription along when it changes, and is refused if it is taken', async () => {
    const rig = await startUnnamed();
    await rig.ask(`name ${MOTOR} as Drive B`);
    await rig.ask('subscribe Drive B', { channel: PUMPS });
    await rig.ask('name Drive B as Conveyor');
    await rig.evaluate(firing(MOTOR, 'Current'));
    expect(rig.cards(PUMPS)).toHaveLength(1);
    await expectRefused(rig, () => rig.ask(`name ${FAN} as conveyor`), /is called "conveyor" already/);
  });

  it('does not add its machine to an existing shelf, even one that matches by name', async () => {
    const rig = await startUnnamed();
    await rig.ask('shelve motor b 4h');
    await rig.ask('shelve fan 2 1h');
    await rig.query("update shelves set covers = null where pattern = 'motor b'");
    await rig.ask('unshelve fan 2');
    await rig.ask(`name ${FAN} as Motor B Fan`);
    await rig.evaluate(firing(MOTOR, 'Current'), firing(FAN, 'Current'));
    expect(rig.cards().map(textOf)).toEqual([expect.stringContaining('Current on Motor B Fan')]);
  });
});

describe('a renamed machine', () => {
  const named = ['name Pump A as Feed Pump A', 'name Pump B as Feed Pump B'];

  it('keeps the priority that its old name gave it, on later nodes too, until that priority is removed', async () => {
    const rig = await startTroubledPlant(
      ...named,
      'priority Feed Pump high',
      'name Pump A as Booster',
      'name Pump A as Spare',
    );
    await rig.evaluate(machine('Pump A', ['Seal'], ['Seal']));
    expect(await stateOf(rig)).toContain('high: Pump A, Pump B');
    await rig.ask('name Pump B as Main');
    await rig.ask('priority Feed Pump default');
    expect((await stateOf(rig)).filter((line) => line.startsWith('high'))).toEqual([]);
  });

  it('keeps that priority when it is typed again, or a later one is undone', async () => {
    const rig = await startTroubledPlant(...named, 'priority Feed Pump high');
    const lowered = await rig.ask('priority Feed Pump low');
    await rig.ask('name Pump A as Booster');
    await rig.click(lowered, 'Undo');
    expect(await stateOf(rig)).toContain('high: Pump A, Pump B');
    await rig.ask('priority Feed Pump low');
    expect(await stateOf(rig)).toContain('low: Pump A, Pump B');
  });

  it("keeps its area's priority when the area is renamed, and leaves it when it moves", async () => {
    const rig = await startTroubledPlant();
    const place = async (rows) => {
      const file = join(scratchFolder(), 'assets.csv');
      writeFileSync(file, ['asset,area', ...rows].join('\n'));
      return (await runCli(rig, 'assets', 'import', file)).stdout;
    };
    await place(['Pump A,North', 'Pump B,North']);
    await rig.ask('priority North high');
    await place(['Pump A,Utilities', 'Pump B,Utilities']);
    expect(await stateOf(rig)).toEqual(['high: Pump A, Pump B']);
    expect(await place(['Pump A,South', 'Fan 1,Utilities'])).toContain('Pump A is now medium priority, not high');
    expect(await stateOf(rig)).toEqual(['high: Fan 1, Pump B']);
    await rig.ask('priority Utilities default');
    expect(await stateOf(rig)).toEqual([]);
  });

  it('keeps its channel', async () => {
    const rig = await startTroubledPlant(...named);
    await rig.ask('subscribe Feed Pump', { channel: PUMPS });
    await rig.ask('name Pump A as Booster');
    await rig.evaluate(machine('Pump A', ['Seal'], ['Seal']));
    expect(rig.cards(PUMPS).map(textOf)).toEqual([expect.stringContaining('Seal on Booster')]);
  });

  it('is said to have a priority that its new name gives it', async () => {
    const rig = await startTroubledPlant('priority Pump low');
    expect(await told(rig, 'name Fan 1 as Pump Room Fan')).toContain('Pump Room Fan is now low priority, not medium');
  });
});
