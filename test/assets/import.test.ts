import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { told } from '../support/answers.js';
import { FAN, IDS, MOTOR, startUnnamed, workbook } from '../support/asset-files.js';
import { terminal } from '../support/processes.js';
import { firing } from '../support/pump-and-fan.js';
import { calculation, manifest, PUMPS, textOf } from '../support/rig.js';

async function startPlant() {
  const { run, folder } = await terminal();
  const results = IDS.map((asset) => manifest(Date.now() - 60_000, { asset, calculations: [calculation('Current')] }));
  writeFileSync(join(folder, 'results.json'), JSON.stringify(results));
  await run(['import', 'results.json']);
  const importing = (content, ...flags) => {
    writeFileSync(join(folder, 'register'), content);
    return run(['assets', 'import', 'register', ...flags]);
  };
  const register = async () => (await run(['assets', 'export'])).stdout.trim().split(/\r?\n/).slice(1).sort();
  return { importing, register };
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

describe('aos-bot assets import', () => {
  const EMPTY = ['10004711,,,,,,,', 'P-101,,,,,,,', 'P-102,,,,,,,', 'fan_2,,,,,,,'];

  it('refuses a large register in a few lines, and imports it with --skip-unknown', async () => {
    const { importing, register } = await startPlant();
    const text = [
      'ASSETNUM,DESCRIPTION,LOCATION,CRITICALITY,SITEID',
      'P-101,Feed pump,Hall,1,EAST',
      'P-102,Feed pump,Hall,2,EAST',
      `FAN_2,${'Very '.repeat(15)}long,Roof,3,EAST`,
      '000000000010004711,Mill,Hall,,EAST',
      ...Array.from({ length: 2000 }, (_, index) => `X-${index},NULL,Yard,3,EAST`),
    ].join('\n');
    const refused = await importing(text);
    expect(refused).toMatchObject({ code: 1, stderr: expect.stringMatching(/2,000 rows .* add --skip-unknown/) });
    expect(refused.stderr.split('\n').length).toBeLessThan(15);
    expect(await register()).toEqual(EMPTY);

    const { stdout } = await importing(text, '--skip-unknown');
    expect(stdout).toContain('4 assets read, 4 changed.\nSkipped 2,000 rows');
    expect(stdout).toContain('DESCRIPTION as name, LOCATION as area, CRITICALITY as priority');
    expect(stdout).toContain('Columns left out: SITEID.');
    expect(stdout).toContain('1 as high, 2 as medium, 3 as low');
    expect(stdout).toContain('FAN_2 as fan_2, 000000000010004711 as 10004711');
    expect(await register()).toEqual([
      '10004711,Mill,Hall,,,,,',
      'P-101,Feed pump (P-101),Hall,high,,,,',
      'P-102,Feed pump (P-102),Hall,medium,,,,',
      `fan_2,${'Very '.repeat(11)}Very…,Roof,low,,,,`,
    ]);
    expect((await importing(text, '--skip-unknown')).stdout).toContain('0 changed');
  });

  it('lists each change in a dry run, makes none, and says what the real run says', async () => {
    const { importing, register } = await startPlant();
    await importing('asset,name,priority\nP-101,Pump,high');
    const before = await register();
    const rows = [
      ['Nr', 'Text', 'Risk'],
      ['P-101', 'Feed pump', null],
      ['P-102', null, 5],
    ];
    const flags = '--column asset=Nr --column name=Text --column priority=Risk --priority 5=high'.split(' ');
    const dry = await importing(workbook({ Assets: rows }), ...flags, '--dry-run');
    expect(dry.stdout.split('\n').filter((line) => line.includes('→'))).toEqual([
      '  P-101: name "Pump" → "Feed pump"',
      '  P-101: priority "high" → (none)',
      '  P-102: priority (none) → "high"',
    ]);
    expect(await register()).toEqual(before);
    const real = await importing(workbook({ Assets: rows }), ...flags);
    expect(real.stdout).toContain('Cleared: the priority of P-101.');
    expect(dry.stdout).toContain(real.stdout);
    expect(await register()).toContain('P-102,,,high,,,,');
  });

  it('skips no malformed row and no whole file, and caps its list', async () => {
    const { importing, register } = await startPlant();
    const quotes = await importing(`asset,name\nP-101,Pump\n${'X,"Fan\n'.repeat(1000)}`, '--skip-unknown');
    expect(quotes).toMatchObject({ code: 1, stderr: expect.stringContaining('and 970 more') });
    const strangers = await importing('ASSETNUM,DESCRIPTION\nP101,Pump', '--skip-unknown');
    expect(strangers).toMatchObject({ code: 1, stderr: expect.stringMatching(/mean P-101\?.*--column asset=/s) });
    const old = await importing(Buffer.from('d0cf11e0a1b11ae1', 'hex'));
    expect(old).toMatchObject({ code: 1, stderr: expect.stringMatching(/old \.xls.*Save it as \.xlsx/) });
    expect(await register()).toEqual(EMPTY);
  });
});

describe('a running signal in the file', () => {
  it('is kept as the machine spells it, and is left alone by a file without its columns', async () => {
    const { importing, register } = await startPlant();
    await importing('asset;Running signal;Running when\nP-101;current;> 2,5\n');
    await importing('asset,name\nP-101,Feed Pump\n');
    expect(await register()).toContain('P-101,Feed Pump,,,,,Current,above 2.5');
  });

  it('is refused if it is half given, names no node, or has no clear limit', async () => {
    const { importing, register } = await startPlant();
    const before = await register();
    const rows = ['P-101,Current,', 'P-102,Speed,above 5', 'fan_2,Current,5', '10004711,Current,"above 1,500"'];
    const { stderr } = await importing(['asset,running_node,running_when', ...rows].join('\n'));
    for (const problem of [
      /2: .*give both/,
      /3: .*"Speed" is not one node of P-102.*Current/,
      /4: .*is no limit/,
      /5: .*is no limit/,
    ])
      expect(stderr).toMatch(problem);
    expect(await register()).toEqual(before);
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
});
