import { strToU8, zipSync } from 'fflate';
import { clean } from './pump-and-fan.js';
import { startRig } from './rig.js';

export const IDS = ['P-101', 'P-102', 'fan_2', '10004711'];

/** The bytes of an .xlsx file. A cell is text, a number, or `{ xml }` for its attributes and content. Style 1 is a date. */
export function workbook(sheets, afterRows = '') {
  const cell = (value, address) => {
    if (value === null) return '';
    if (typeof value === 'string') return `<c r="${address}" t="inlineStr"><is><t>${value}</t></is></c>`;
    return `<c r="${value.at ?? address}"${value.xml ?? `><v>${value}</v>`}</c>`;
  };
  const row = (values, index) =>
    `<row>${values.map((value, column) => cell(value, `${'ABCDEF'[column]}${index + 1}`)).join('')}</row>`;
  const names = Object.keys(sheets);
  const type = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
  const parts = {
    'xl/workbook.xml': `<workbook xmlns:r="${type}"><sheets>${names.map((name, at) => `<sheet name="${name}" sheetId="${at + 1}" r:id="s${at}"/>`).join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${names.map((_, at) => `<Relationship Id="s${at}" Type="${type}/worksheet" Target="worksheets/sheet${at}.xml"/>`).join('')}</Relationships>`,
    'xl/styles.xml': '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>',
  };
  for (const [at, name] of names.entries())
    parts[`xl/worksheets/sheet${at}.xml`] =
      `<worksheet><sheetData>${sheets[name].map(row).join('')}</sheetData>${afterRows}</worksheet>`;
  return Buffer.from(zipSync(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, strToU8(xml)]))));
}

export const [MOTOR, FAN] = ['plant_533_motor_b', 'plant_533_fan_2'];

export async function startUnnamed() {
  const rig = await startRig();
  await rig.evaluate(clean(MOTOR, 'Current'), clean(FAN, 'Current'));
  return rig;
}
