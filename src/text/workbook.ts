import { strFromU8, strToU8, type Unzipped, unzipSync, zipSync } from 'fflate';
import readXlsxFile from 'read-excel-file/universal';
import { UserError } from '../runtime/errors.js';
import { HEADER_WITHIN_LINES, type Row, type Table } from './table.js';

/** Reads an .xlsx file. read-excel-file sets no limits and reads some cells as empty, so its input is checked first. */

const LARGEST_UNPACKED_BYTES = 128 * 2 ** 20;
const MOST_CELLS = 10_000_000;
/** Excel keeps this many digits of a number. */
const DIGITS = 15;
const TOO_LARGE = 'it is too large a workbook. Keep only the sheet and the columns you need, or save it as CSV UTF-8.';

const FILLED_CELL = /<(?:\w+:)?c\s[^<>]*?\br=["']([A-Z]+)(\d+)["'][^<>/]*>/g;
const ROW_NUMBER = /<(?:\w+:)?row\s[^<>]*?\br=["'](\d+)/g;
const MERGED_DOWNWARDS = /<(?:\w+:)?mergeCell\s+ref=["'](([A-Z]+)\d+:\2\d+)/;
const ERROR_CELL = /(<(?:\w+:)?c\s[^<>]*?\bt=)["']e["']/g;
const FORMULA_WITHOUT_RESULT =
  /<((?:\w+:)?)c\s([^<>]*)>\s*<\1f\b[^<>]*(?:\/>|>[^<]*<\/\1f>)\s*(<\1v\s*\/>\s*|<\1v><\/\1v>\s*)?<\/\1c>/g;

function unpack(bytes: Uint8Array): Unzipped {
  let total = 0;
  // No part is unpacked past the size that it declares.
  return unzipSync(bytes, {
    filter: ({ name, size, originalSize }) => {
      if (!/\.(xml|rels)$/.test(name)) return false;
      total += Math.max(size, originalSize);
      if (total > LARGEST_UNPACKED_BYTES) throw new UserError(TOO_LARGE);
      return true;
    },
  });
}

/** How many cells read-excel-file will allocate for a sheet: the whole rectangle up to the furthest cell. */
function cellsSpanned(xml: string): number {
  let [rows, columns] = [0, 1];
  for (const [, letters = '', row] of xml.matchAll(FILLED_CELL)) {
    const column = [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0);
    [rows, columns] = [Math.max(rows, Number(row)), Math.max(columns, column)];
  }
  let cells = rows * columns;
  for (const [, row] of xml.matchAll(ROW_NUMBER)) cells = Math.max(cells, Number(row));
  return cells;
}

/** Turns errors and uncalculated formulas into text. They would read as empty cells, which clear a value on import. */
function withErrorsAsText(xml: string): string {
  return xml
    .replace(FORMULA_WITHOUT_RESULT, (cell, prefix: string, attributes: string, emptyResult?: string) => {
      if (emptyResult && /\bt=["']str["']/.test(attributes)) return cell;
      const untyped = attributes.replace(/\bt=["']\w+["']/, '');
      return `<${prefix}c ${untyped} t="str"><${prefix}v>#UNCALCULATED!</${prefix}v></${prefix}c>`;
    })
    .replace(ERROR_CELL, '$1"str"');
}

function vetted(bytes: Uint8Array): Uint8Array {
  const parts = unpack(bytes);
  let cells = 0;
  for (const [name, part] of Object.entries(parts)) {
    const xml = strFromU8(part);
    if (!xml.includes('sheetData')) continue;
    cells += cellsSpanned(xml);
    if (cells > MOST_CELLS) throw new UserError(TOO_LARGE);
    const merged = MERGED_DOWNWARDS.exec(xml)?.[1];
    if (merged)
      throw new UserError(
        `its cells ${merged} are merged, so all but the first would read as empty. Unmerge them, and fill in each.`,
      );
    parts[name] = strToU8(withErrorsAsText(xml));
  }
  return zipSync(parts, { level: 0 });
}

/** A number as Excel shows it: in E notation if it has too many digits. */
function numberText(stored: string): string {
  return Number(stored)
    .toPrecision(DIGITS)
    .replace(/\.0*(?=e|$)|(?<=\.\d*[1-9])0+(?=e|$)/, '')
    .toUpperCase();
}

function rowOf(values: unknown[], index: number): Row {
  return {
    line: index + 1,
    cells: values.map((value) => (value instanceof Date ? (value.toJSON() ?? '') : String(value ?? ''))),
    dateColumns: values.flatMap((value, column) => (value instanceof Date ? [column] : [])),
  };
}

/** Every way to read the workbook: a table for each possible header row of each sheet. */
export async function tablesInWorkbook(bytes: Uint8Array): Promise<Table[]> {
  try {
    const sheets = await readXlsxFile(new Blob([vetted(bytes)]), { parseNumber: numberText });
    return sheets.flatMap(({ sheet, data }) =>
      data.slice(0, HEADER_WITHIN_LINES).map((values, index) => ({
        sheet,
        header: rowOf(values, index),
        rows: () => data.map(rowOf).slice(index + 1),
      })),
    );
  } catch (error) {
    if (error instanceof UserError) throw error;
    throw new UserError('it is damaged, or is an archive but no .xlsx workbook. Save it as .xlsx or as CSV UTF-8.');
  }
}
