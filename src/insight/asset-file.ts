import { parse } from 'csv-parse/sync';
import { stringify } from 'csv-stringify/sync';
import { withoutControlCharacters } from '../analyticsos/fields.js';
import { PRIORITIES } from '../episodes/priority.js';
import { UserError } from '../runtime/errors.js';
import type { AssetRow } from '../store/tables/register.table.js';
import { clip } from '../text/clip.js';
import { squash } from '../text/names.js';

/** The CSV of assets' names, as written by the bot and as spreadsheets save it again. */

type Column = keyof AssetRow;

const HEADERS: Record<Column, RegExp> = {
  asset: /^((external)?asset(id)?|id)$/,
  name: /^(asset|display)?name$/,
  area: /^area$/,
  priority: /^priority$/,
  maintenance_id: /^(maintenance(system)?|cmms|eam)id$/,
  link: /^(link|url)$/,
};
const COLUMNS = Object.keys(HEADERS) as Column[];
export const LONGEST_LABEL = 60;
const LONGEST_LINK = 1000;
const DELIMITERS = [',', ';', '\t', '|'];
const HEADER_WITHIN_LINES = 30;
const FORMULA_GUARD = /^'(?='*[=+\-@\t\r\uff1d\uff0b\uff0d\uff20])/;

export function writeAssetFile(rows: AssetRow[]): string {
  // A name that starts with the guard itself gets another, so that reading takes off only ours.
  const cells = rows.map((row) => COLUMNS.map((column) => row[column]?.replace(FORMULA_GUARD, "''") ?? ''));
  return stringify([COLUMNS, ...cells], { bom: true, record_delimiter: 'windows', escape_formulas: true });
}

export interface AssetLine {
  line: number;
  /** Only the columns that the file has. An empty cell is null. */
  values: Partial<AssetRow> & { asset: string };
}

export interface AssetFile {
  lines: AssetLine[];
  problems: [line: number, problem: string][];
  ignoredColumns: string[];
}

const tidy = (cell: string): string =>
  withoutControlCharacters(cell)
    .replace(/[\s\u200b\ufeff]+/g, ' ')
    .trim()
    .replace(FORMULA_GUARD, '')
    .normalize('NFC');
const columnOf = (cell: string): Column | undefined => COLUMNS.find((column) => HEADERS[column].test(squash(cell)));

/** A title, a date or Excel's "sep=" line may come first. */
function findHeader(lines: string[]): { index: number; delimiter: string } {
  for (const [index, line] of lines.slice(0, HEADER_WITHIN_LINES).entries()) {
    for (const delimiter of DELIMITERS) {
      const columns = line.split(delimiter).map(columnOf);
      if (columns.includes('asset') && columns.some((column) => column && column !== 'asset'))
        return { index, delimiter };
    }
  }
  throw new UserError(
    `it has no header row. That needs "asset" and at least one of ${COLUMNS.slice(1).join(', ')}. "aos-bot assets export" writes a file to start from.`,
  );
}

function problemWith(column: Column, text: string): string | undefined {
  if (column === 'priority' && !PRIORITIES.some((one) => one === text.toLowerCase()))
    return `the priority "${clip(text, 30)}" is not high, medium or low`;
  if (column === 'link' && !(/^https?:\/\/\S+$/i.test(text) && URL.canParse(text)))
    return `the link "${clip(text, 40)}" is not a full https:// address`;
  if (column === 'maintenance_id' && /^\d([.,]\d+)?E\+\d+$/.test(text))
    return `the maintenance_id ${text} has been rounded by the spreadsheet; format that column as text, and type it again`;
  const most = column === 'link' ? LONGEST_LINK : column === 'asset' ? Infinity : LONGEST_LABEL;
  return text.length > most ? `the ${column} is longer than ${most} characters` : undefined;
}

interface Row {
  line: number;
  cells: string[];
}

/** From the header on. A quote that is never closed spoils its own line, and the rest is read without it. */
function rowsIn(lines: string[], from: number, delimiter: string, problems: AssetFile['problems']): Row[] {
  const rows: Row[] = [];
  for (let next = from; next < lines.length; ) {
    const start = next;
    const on_record = (cells: string[], { lines: read }: { lines: number }): null => {
      rows.push({ line: next + 1, cells });
      next = start + read;
      return null;
    };
    try {
      const options = { delimiter, relax_column_count: true, relax_quotes: true, ltrim: delimiter !== '\t', on_record };
      parse(lines.slice(start).join('\n'), options);
      break;
    } catch {
      problems.push([++next, 'a quotation mark is never closed']);
    }
  }
  return rows;
}

export function readAssetFile(text: string): AssetFile {
  const all = text.split(/\r\n?|\n/);
  const { index, delimiter } = findHeader(all);
  const problems: AssetFile['problems'] = [];
  const [header = { line: index + 1, cells: [] }, ...rows] = rowsIn(all, index, delimiter, problems);
  const columns = header.cells.map(columnOf);
  const twice = columns.find((column, at) => column && columns.indexOf(column) < at);
  if (twice) throw new UserError(`its header, on line ${header.line}, has two columns for ${twice}. Remove one.`);
  const lines = rows.flatMap(({ line, cells: raw }): AssetLine[] => {
    const cells = raw.map(tidy);
    if (cells.every((cell) => cell === '')) return [];
    const found = columns.flatMap((column, at) => (column ? [[column, cells[at] ?? ''] as const] : []));
    const values = Object.fromEntries(
      found.map(([column, cell]) => [column, (column === 'priority' ? cell.toLowerCase() : cell) || null]),
    );
    const own = [
      ...found.map(([column, cell]) => cell !== '' && problemWith(column, cell)),
      !values.asset && 'it has no asset',
      cells.some((cell, at) => cell !== '' && tidy(header.cells[at] ?? '') === '' && at > columns.indexOf('asset')) &&
        'it has a cell under no header; put quotes around a value that holds the separator',
    ];
    for (const problem of own) if (problem) problems.push([line, problem]);
    return values.asset ? [{ line, values: values as AssetLine['values'] }] : [];
  });
  return { lines, problems, ignoredColumns: header.cells.map(tidy).filter((cell, at) => cell && !columns[at]) };
}
