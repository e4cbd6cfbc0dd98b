import { randomBytes } from 'node:crypto';
import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readAssetFile, writeAssetFile } from '../../src/insight/asset-file.js';
import { readStatedScale } from '../../src/insight/asset-priorities.js';
import { tablesInWorkbook } from '../../src/text/workbook.js';
import { IDS, workbook } from '../support/asset-files.js';

const isKnown = (asset) => IDS.includes(asset);
const read = (source, options = {}) => readAssetFile(source, { isKnown, ...options });
const valuesOf = ({ lines }) => lines.map(({ values }) => values);
const problemsOf = ({ problems }) => problems.map(([line, problem]) => `${line}: ${problem}`);

describe('a bad row of an asset file', () => {
  it.each([
    ['stops short', 'P-101,Pump,Hall\nP-102,Fan,Roof,low', /stops short/],
    ['is cut off in a quote', 'P-101,"Pum', /never closed/],
    ['has a quote that a later cell closes', 'P-101,"Pump,Hall,high\nP-102,"Fan",Roof,low', /never closed/],
    ['has a quote that the next cell closes', 'P-101,"Pump,"Hall",x,high', /never closed/],
    ['has a quote that an inch mark closes', 'P-101,"Pump,Hall,high\nP-102,Fan 12",Roof,low', /until line 3/],
    ['swallows an unknown asset', 'P-101,"Pump,Hall,high\nX-9,Fan 12",Roof,low', /until line 3/],
    ['has a cell too many', 'P-101,Pump, big,Hall,high', /under no header/],
    ['has an empty cell too many', 'P-101,Pump, big,low,\nP-102,Fan,Roof,low', /under no header/],
    ['has a rounded ID', '1.00047E+17,Pump,Hall,high', /rounded/],
  ])('is reported by its line, and left out, if it %s', (_name, rows, problem) => {
    const file = read(`asset,name,area,priority\n${rows}`);
    expect(file.problems).toEqual([[2, expect.stringMatching(problem)]]);
    expect(file.lines.map(({ line }) => line)).not.toContain(2);
  });

  it.each('#N/A #REF! #NAME? #DIV/0! #NV #WERT! #¡VALOR! #Н/Д #### Err:502 NULL \\N NaN =UPPER(A1)'.split(' '))(
    'is reported if it holds the spreadsheet error %s',
    (text) => {
      const file = read(`asset,name,area,maintenance_id\nP-101,${text},${text},${text}`);
      expect(problemsOf(file)).toEqual(Array(3).fill(expect.stringContaining(`"${text}" is an error`)));
      expect(valuesOf(file)).toEqual([{ asset: 'P-101' }]);
    },
  );

  it.each([
    ['#1 Pump', '#1 Pump'],
    ['Null detector', 'Null detector'],
    ['12" valve', '12" valve'],
    ['"Old" pump', '"Old" pump'],
    ['"Feed\npump"', 'Feed pump'],
    ['"Feed, east" ', 'Feed, east'],
    ['="0071"', '0071'],
  ])('is not reported for the valid name %j', (cell, name) => {
    const file = read(`asset,name,notes\nP-101,${cell},"Check\noil, belts, and seals",\n`);
    expect([valuesOf(file), file.problems]).toEqual([[{ asset: 'P-101', name }], []]);
  });

  it('is never read as something else, whichever row is cut short or given a stray quote', () => {
    const text = fc.stringMatching(/^[a-z][a-z ,;"]{0,6}[a-z"]$/).filter((one) => !/ {2}|^nan$|^null$/.test(one));
    const cells = fc.tuple(text, text, fc.constantFrom('high', 'medium', 'low'));
    const property = fc.property(
      fc.array(cells, { minLength: 4, maxLength: 4 }),
      fc.constantFrom(',', ';', '\t', '|'),
      fc.nat(3),
      fc.constantFrom('none', 'short', 'quote'),
      (labels, delimiter, spoilt, damage) => {
        const rows = labels.map((own, index) => [IDS[index], ...own]);
        const lineOf = (own) => stringify([own], { delimiter, eof: false });
        const lines = rows.map(lineOf);
        if (damage === 'short') lines[spoilt] = lineOf(rows[spoilt].slice(0, -1));
        if (damage === 'quote') lines[spoilt] = lineOf(rows[spoilt].with(3, '\0')).replace('\0', '"high');
        const file = read([lineOf(['ASSETNUM', 'DESCRIPTION', 'LOCATION', 'PRIORITY']), ...lines].join('\r\n'));
        const meant = rows.map(([asset, name, area, priority]) => ({ asset, name, area, priority }));
        if (damage === 'none') expect([valuesOf(file), file.problems]).toEqual([meant, []]);
        else expect(file.problems[0][0]).toBe(spoilt + 2);
        expect(meant).toEqual(expect.arrayContaining(valuesOf(file)));
      },
    );
    fc.assert(property, { seed: 15, numRuns: 300 });
  });
});

describe('the columns of an asset file', () => {
  it.each([
    ['Maximo', 'EXTSYS1,MXASSETInterface,AddChange,EN\nASSETNUM,DESCRIPTION,LOCATION,PRIORITY\nP-101,Pump,Hall,1'],
    ['Maximo with its row IDs', 'ASSETID,ASSETNUM,DESCRIPTION,LOCATION,PRIORITY\n7,P-101,Pump,Hall,1'],
    ["Maximo's list", 'Asset,Description,Location,Priority\nP-101,Pump,Hall,1'],
    ["SAP's fields", 'EQUNR;EQKTX;TPLNR;ABCKZ\nP-101;Pump;Hall;A'],
    [
      "SAP's list",
      '-----\n|Equipment|Description|Functional Loc.|ABC indic.|\n|-----|\n|P-101 |Pump |Hall |A |\n-----',
    ],
    ['a name beside a description', 'Asset Code,Description,Asset Name,Location,Criticality\nP-101,Red,Pump,Hall,High'],
  ])('of %s are known', (_name, text) => {
    const file = read(text);
    expect(file.problems).toEqual([]);
    expect(valuesOf(file)).toEqual([{ asset: 'P-101', name: 'Pump', area: 'Hall', priority: 'high' }]);
  });

  it("beside the bot's own are read only when asked for", () => {
    const text = 'asset,name,description,location,criticality,equipment\nP-101,Pump,Red,Hall,5,P-102';
    expect(valuesOf(read(text))).toEqual([{ asset: 'P-101', name: 'Pump' }]);
    expect(valuesOf(read('asset,description,priority\nP-101,Red,low'))).toEqual([{ asset: 'P-101', priority: 'low' }]);
    expect(valuesOf(read(text, { columns: { area: 'Location', name: '' } }))).toEqual([
      { asset: 'P-101', area: 'Hall' },
    ]);
  });

  it('are named in a refusal when they are unknown or in doubt, and can then be stated', () => {
    const unknown = 'Title\nNr;Text\nP-101;Pump';
    expect(() => read(unknown)).toThrow(/Line 2 has: Nr, Text\..*--column asset=HEADER/);
    const twice = 'Equipment,Description,Description\nP-101,Hall,Pump';
    expect(() => read(twice)).toThrow('--column "name=Description (2)"');
    expect(() => read('ASSETID,ASSETNUM,DESCRIPTION\nP-101,P-102,Pump')).toThrow('--column asset=ASSETNUM');
    expect(() => read('asset,name\nP-101,Pump', { columns: { area: 'Hall' } })).toThrow('They are: asset, name.');
    expect([
      ...valuesOf(read(unknown, { columns: { asset: 'nr', name: 'text' } })),
      ...valuesOf(read(twice, { columns: { name: 'Description (2)' } })).map(({ name }) => name),
    ]).toEqual([{ asset: 'P-101', name: 'Pump' }, 'Pump']);
  });
});

describe('a criticality', () => {
  const reading = (values, ...flags) =>
    read(['ASSETNUM,CRITICALITY', ...values.map((value, at) => `${IDS[at] ?? `X-${at}`},${value}`)].join('\n'), {
      scale: readStatedScale(flags),
    });
  const prioritiesOf = (file) => valuesOf(file).map(({ priority }) => priority);

  it.each([
    [['1', '02', '3.0']],
    [['1.00E+00', '２', '3']],
    [['A', 'b', 'C']],
    [['Critical', 'Med', 'LOW']],
    [['3 - High', '2 (medium)', '1-Low']],
  ])('is read from %j', (values) => expect(prioritiesOf(reading(values))).toEqual(['high', 'medium', 'low']));

  it.each(['5', '0', 'D', 'H'])('is not guessed when even an unknown asset has %s', (value) => {
    const file = reading(['1', '2', '3', 'C', value]);
    expect(problemsOf(file)).toEqual([expect.stringMatching(/^6: .*scale cannot be told.*--priority/)]);
    expect(prioritiesOf(file).filter(Boolean)).toEqual([]);
  });

  it('follows a stated scale, and then no code is assumed', () => {
    const file = reading(['5', '0', 'low', '1'], '5=high,4=high', '0=default');
    expect(prioritiesOf(file)).toEqual(['high', null, 'low', undefined]);
    expect(problemsOf(file)).toEqual([expect.stringContaining('5: the priority "1"')]);
    expect(() => readStatedScale(['1=urgent'])).toThrow('cannot read "1=urgent"');
  });
});

describe('a workbook', () => {
  const HEADER = ['Equipment', 'Description', 'ABC'];
  const reading = async (sheets, options) => read(await tablesInWorkbook(workbook(sheets)), options);

  it('gives numbers as they are shown, from the one sheet that lists assets', async () => {
    const rows = [['Plant 5'], HEADER, [10004711, { xml: '><v>1.1000000000000001</v>' }, 1], ['P-101', 100, null]];
    const file = await reading({ Notes: [['Read me']], Assets: rows });
    expect([file.sheet, file.problems]).toEqual(['Assets', []]);
    expect(valuesOf(file)).toEqual([
      { asset: '10004711', name: '1.1', priority: 'high' },
      { asset: 'P-101', name: '100', priority: null },
    ]);
  });

  it('does not read an error, a formula with no result, a date or a rounded number as a value', async () => {
    const rows = [
      HEADER,
      ['P-101', 'Pump', { xml: ' t="e"><f>VLOOKUP(A2,X:Y,2)</f><v>#N/A</v>' }],
      ['P-102', { xml: '><f>A1</f><v></v>' }, { xml: ' t="str"><f>""</f><v></v>' }],
      ['fan_2', { xml: ' s="1"><v>45293</v>' }, 'A'],
      [1234567890123450000, 'Mill', 'A'],
    ];
    expect(problemsOf(await reading({ Assets: rows }))).toEqual([
      expect.stringContaining('2: the priority "#N/A"'),
      expect.stringContaining('3: the name "#UNCALCULATED!"'),
      expect.stringContaining('4: the name has been made a date'),
      expect.stringContaining('5: the asset 1.23456789012345E+18 has been rounded'),
    ]);
  });

  it('asks which sheet is meant', async () => {
    const sheets = { Old: [HEADER, ['P-101', 'Old', 'C']], New: [HEADER, ['P-101', 'New', 'A']] };
    await expect(reading(sheets)).rejects.toThrow('Old, New. Choose one with --sheet');
    expect(valuesOf(await reading(sheets, { sheet: 'new' }))).toMatchObject([{ name: 'New' }]);
  });

  it('is refused if it is damaged, has merged rows, or would fill the memory', async () => {
    // Its last part claims 200 MB, and is large enough packed for that to be possible.
    const huge = workbook({ Assets: [HEADER] }, randomBytes(300_000).toString('hex'));
    huge.writeUInt32LE(200 * 2 ** 20, huge.lastIndexOf('PK\x01\x02') + 24);
    const refused = [
      [workbook({ Assets: [HEADER] }).subarray(0, 300), 'damaged'],
      [workbook({ Assets: [HEADER] }, '<mergeCells><mergeCell ref="C2:C3"/></mergeCells>'), 'C2:C3 are merged'],
      [workbook({ Assets: [HEADER, [{ at: 'XFD1048576', xml: '><v>1</v>' }]] }), 'too large'],
      [huge, 'too large'],
    ];
    for (const [bytes, cause] of refused) await expect(tablesInWorkbook(bytes)).rejects.toThrow(cause);
  });
});

describe('a file of assets', () => {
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
