import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { exportFor } from '../../src/slack/commands/files.js';
import { scratchFolder } from '../support/databases.js';
import { alert, calculation, DAY, HOUR, prediction, START, textOf } from '../support/rig.js';
import { backfilled, filesIn, imported, inquiryOf, runCli, series, WINDING } from '../support/stored-history.js';

const rowsOf = (bytes) => parse(bytes, { bom: true, columns: true });

async function exported(rig, args) {
  expect(textOf(await rig.ask(`export ${args}`))).toContain('Exported');
  return filesIn(rig.posts()).at(-1);
}

describe('/aos export', () => {
  it('writes each of the three kinds for Excel', async () => {
    const content = () => ({
      calculations: [calculation(WINDING, -40.5, { units: '°C', result_10: null, result_min: -1.23456789e-9 })],
      alerts: [alert(WINDING, { rule_left_value: -50, rule_message: 'Stop, then "look";\nnow.' })],
      predictions: [prediction(WINDING, START + HOUR)],
    });
    const rig = await backfilled(series(1, content));
    const file = await exported(rig, WINDING);
    expect(file.name).toBe('winding-calculations-7-days.csv');
    expect([...file.bytes.subarray(0, 3)]).toEqual([0xef, 0xbb, 0xbf]);
    expect(file.bytes.toString()).toMatch(/,-40\.5,.*,°C\r\n$/);
    expect(rowsOf(file.bytes)).toEqual([
      {
        time: '2026-06-10 09:00:00',
        time_zone: 'America/Chicago',
        time_utc: '2026-06-10T14:00:00.000Z',
        user_id: expect.any(String),
        asset: 'Pump B',
        node: WINDING,
        units: '°C',
        result_10: '',
        result_30: '-41.5',
        result_50: '-40.5',
        result_70: '-39.5',
        result_90: '-38.5',
        result_min: '-1.23456789e-9',
        result_max: '',
      },
    ]);
    expect(rowsOf((await exported(rig, `${WINDING} alerts`)).bytes)).toMatchObject([
      {
        result_percentage: '89.7',
        rule_left_value: '-50',
        rule_message: 'Stop, then "look";\nnow.',
        rule_left_inclusive: 'TRUE',
        rule_right_inclusive: 'FALSE',
      },
    ]);
    expect(rowsOf((await exported(rig, `${WINDING} predictions`)).bytes)).toMatchObject([
      {
        threshold_value: '550',
        soonest: '2026-06-10 09:58:20',
        likely: '2026-06-10 10:00:00',
        latest: '2026-06-10 10:01:40',
      },
    ]);
  });

  it('keeps text that starts like a formula as text', async () => {
    const texts = ['=1+1', '+A1', '-2+3', '@SUM(A1)', '＝1+1'];
    const alerts = texts.map((text) => alert(text, { rule_set: text, rule_message: text, units: text }));
    const rig = await backfilled(series(1, () => ({ asset: '=Plant', alerts })));
    expect(rowsOf((await exported(rig, '* alerts')).bytes)).toMatchObject(
      texts
        .map((text) => `'${text}`)
        .map((safe) => ({ asset: "'=Plant", node: safe, rule_set: safe, rule_message: safe, units: safe })),
    );
  });

  it('takes the kind wherever it stands, but not out of a name', async () => {
    const nodes = [WINDING, 'Fire alerts panel', 'Daily alerts'];
    const rig = await backfilled(series(1, () => ({ calculations: nodes.map((node) => calculation(node)) })));
    for (const [args, title] of [
      [`${WINDING} 6h alerts`, `${WINDING} alerts, 6 h`],
      [`${WINDING} alerts 6h`, `${WINDING} alerts, 6 h`],
      [`${WINDING} Alerts 6 hours`, `${WINDING} alerts, 6 h`],
      [`predictions ${WINDING} 6h`, `${WINDING} predictions, 6 h`],
      ['Fire alerts panel', 'Fire alerts panel calculations, 7 days'],
      ['Daily alerts 6h', 'Daily alerts calculations, 6 h'],
      ['Daily alerts alerts', 'Daily alerts alerts, 7 days'],
      ['Daily alerts calculations', 'Daily alerts calculations, 7 days'],
    ])
      expect((await exportFor(inquiryOf(rig), args)).title).toBe(title);
    expect(textOf(await rig.ask(`export ${WINDING} alerts`))).toContain('nothing to export');
    expect(filesIn(rig.posts())).toEqual([]);
  });

  it('streams in batches, with every row once and in order, where assets share their times', async () => {
    const assets = ['North', 'South', 'West'];
    const rig = await backfilled(
      assets.flatMap((asset) => series(400, (index) => ({ asset, calculations: [calculation(WINDING, index)] }))),
    );
    const pieces = [];
    for await (const piece of (await exportFor(inquiryOf(rig), WINDING)).pieces) pieces.push(piece);
    expect(Math.max(...pieces.map(({ rows }) => rows))).toBeLessThanOrEqual(500);
    const rows = rowsOf(pieces.map(({ text }) => text).join(''));
    expect(rows.map((row) => Number(row.result_50))).toEqual(
      Array.from({ length: 1200 }, (_, index) => Math.floor(index / 3)),
    );
    expect(new Set(rows.map((row) => row.asset + row.time)).size).toBe(1200);
    // 8:00 to 9:00 with both ends.
    expect(rowsOf((await exported(rig, 'North 1h')).bytes).length).toBeOneOf([60, 61]);
  });

  it('says when retention has cut the period short', async () => {
    const rig = await backfilled(series(2, () => ({ calculations: [calculation(WINDING)] }), { step: 30 * HOUR }));
    await rig.restart({ AOS_RETENTION: '1d', AOS_BACKFILL: '1d' });
    expect(textOf(await rig.ask(`export ${WINDING}`))).toMatch(/1 row .*deleted the results up to Jun 9, 3:00 AM CDT/);
    expect(textOf(await rig.ask(`export ${WINDING} 1h`))).not.toContain('deleted');
  });

  it('refuses what is over its stated limit, which aos-bot export then writes', async () => {
    // 1,500 rows of 15,000 bytes are over 20 × 2^20.
    const content = () => ({ alerts: [alert(WINDING, { rule_message: '€'.repeat(5000) })] });
    const rig = await imported(series(1500, content, { end: START - 400 * DAY }), { AOS_STALE_AFTER: undefined });
    expect(textOf(await rig.ask('help export'))).toContain('up to 20 MB');
    expect(textOf(await rig.ask(`export ${WINDING} alerts`))).toMatch(/over the 20 MB limit.*aos-bot export/);
    expect(rig.calls('files.getUploadURLExternal')).toEqual([]);
    const file = join(scratchFolder(), 'alerts.csv');
    expect(await runCli(rig, 'export', WINDING, 'alerts', '-o', file)).toMatchObject({ code: 0, stdout: '' });
    expect(readFileSync(file, 'utf8').split('\r\n')).toHaveLength(1 + 1500 + 1);
  });
});

describe('aos-bot export', () => {
  it("prints Slack's file and nothing else, and names a file that it cannot write", async () => {
    const content = (index) => ({ calculations: [calculation(WINDING, -index, { units: 'µm/s²' })] });
    const rig = await imported(series(5, content, { end: START - 400 * DAY }), { AOS_STALE_AFTER: undefined });
    expect(await runCli(rig, 'export', WINDING)).toEqual({
      code: 0,
      stdout: (await exported(rig, WINDING)).bytes.toString(),
      stderr: 'Exported 5 rows: Winding calculations, 7 days.\n',
    });
    expect(await runCli(rig, 'export', WINDING, '-o', join(scratchFolder(), 'missing', 'out.csv'))).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^Cannot write .*out.csv/),
    });
  });
});
