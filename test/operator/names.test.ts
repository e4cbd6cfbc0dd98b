import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readAssetFile, writeAssetFile } from '../../src/insight/asset-file.js';
import { clean, expectRefused, firing, PUMPS, SECOND, startRig, textOf, told } from '../alarms/plant.js';
import { terminal } from '../support/processes.js';

const [MOTOR, FAN] = ['plant_533_motor_b', 'plant_533_fan_2'];

async function startUnnamed() {
  const rig = await startRig();
  await rig.evaluate(clean(MOTOR, 'Current'), clean(FAN, 'Current'));
  return rig;
}

/** Runs `aos-bot` beside the rig's bot, on its database. */
async function withTerminal() {
  const rig = await startUnnamed();
  const { run, folder, json } = await terminal({ DATABASE_URL: rig.env.DATABASE_URL });
  const importing = (content) => {
    writeFileSync(join(folder, 'assets.csv'), content);
    return run(['assets', 'import', 'assets.csv']);
  };
  return { rig, run, json, importing };
}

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

  it('never widens a standing shelf, even one whose name decides what it covers', async () => {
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

describe('the file of assets', () => {
  it('is read as a spreadsheet saves it, and its areas and priorities reach the running bot', async () => {
    const { rig, importing, json, run } = await withTerminal();
    const rows = [
      'Plant 533;;;;;',
      'Asset;NAME;Area;Priority;Maintenance-system ID;Link',
      `${MOTOR};Kühlmotor;Halle Süd;High;0071;https://cmms.example/71`,
      `${FAN};"Fan; spare";Roof;;;`,
      ';;;;;',
    ];
    expect(await importing(Buffer.from(rows.join('\r\n'), 'latin1'))).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('2 changed'),
    });
    await rig.ask('subscribe Halle Süd', { channel: PUMPS });
    expect(await told(rig, 'mute Roof 1h')).toMatch(/1 node on 1 asset:\n• Fan; spare/);
    await rig.evaluate(firing(MOTOR, 'Current'), firing(FAN, 'Current'));
    expect(rig.cards(PUMPS).map(textOf)).toEqual([
      expect.stringMatching(/High priority alert · Current on Kühlmotor.*Maintenance ID 0071/s),
    ]);
    expect((await json('assets', 'roof')).assets).toMatchObject([{ asset: FAN, assetName: 'Fan; spare' }]);
    expect((await importing((await run(['assets', 'export'])).stdout)).stdout).toContain('2 assets read, 0 changed');
  });

  it('reports every bad row by its line, and then changes nothing', async () => {
    const { rig, importing } = await withTerminal();
    const rows = [
      'asset,name,priority,link',
      `${MOTOR},Drive,,`,
      `${FAN},Fan,urgent,ftp://x`,
      'boiler,Boiler,,',
      `${MOTOR},Again,,`,
    ];
    const { code, stderr } = await importing(rows.join('\n'));
    expect([code, stderr.match(/line \d+:/g)]).toEqual([1, ['line 3:', 'line 3:', 'line 4:', 'line 5:']]);
    expect(await told(rig, 'assets')).not.toContain('Drive');
  });

  it('gives back whatever names were written, formulas and quotes included', () => {
    const label = fc
      .stringMatching(/^[a-zé=+@'",;-]([a-zé =+@'",;-]{0,12}[a-z"'])?$/)
      .filter((text) => !text.includes('  '));
    const row = fc.record({ asset: label, name: label, area: label, maintenance_id: label });
    const property = fc.property(fc.array(row, { maxLength: 4 }), (rows) => {
      const { lines, problems } = readAssetFile(writeAssetFile(rows).slice(1));
      expect([lines.map(({ values }) => values), problems]).toMatchObject([rows, []]);
    });
    fc.assert(property, { seed: 3, numRuns: 300 });
  });
});
