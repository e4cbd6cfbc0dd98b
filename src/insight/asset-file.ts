import { stringify } from 'csv-stringify/sync';
import type { Priority } from '../episodes/priority.js';
import { formatRunningLimit, readRunningLimit } from '../episodes/stops.js';
import { UserError } from '../runtime/errors.js';
import type { AssetRow } from '../store/tables/register.table.js';
import { clip } from '../text/clip.js';
import { type Row, type Table, tablesInText } from '../text/table.js';
import { cleanCell, damageTo, type Field, FORMULA_GUARD, problemWith } from './asset-cells.js';
import { type Columns, chooseColumns, FIELDS, findTable, isOwnHeader, type StatedColumns } from './asset-columns.js';
import { doubtAboutScale, isCode, priorityOf, type StatedScale, unreadPriority } from './asset-priorities.js';
import { rowsWithContent, shapeChecker } from './asset-rows.js';

/** Reads and writes the file of assets. The bot, a spreadsheet or a maintenance system may have saved it. */

export { LONGEST_LABEL } from './asset-cells.js';

export function writeAssetFile(rows: AssetRow[]): string {
  // A value that already starts with a formula guard gets a second apostrophe, since reading removes one.
  const cells = rows.map((row) => FIELDS.map((field) => row[field]?.replace(FORMULA_GUARD, "''") ?? ''));
  return stringify([FIELDS, ...cells], { bom: true, record_delimiter: 'windows', escape_formulas: true });
}

export type LineProblem = [line: number, problem: string];

interface AssetLine {
  line: number;
  /** Only the fields that the file has. An empty cell is null, and a missing asset is ''. */
  values: Partial<AssetRow> & { asset: string };
}

export interface AssetFile {
  sheet?: string;
  columns: Columns;
  /** The names come from a column such as Description, so they may be too long or not unique. */
  hasDescriptions: boolean;
  lines: AssetLine[];
  problems: LineProblem[];
  /** How each value in the priority column was read. */
  scale: Map<string, Priority | null>;
}

interface ReadOptions {
  columns?: StatedColumns;
  scale?: StatedScale;
  sheet?: string;
  /** Whether an asset has sent results. The other cells of an unknown asset are not read, so they cannot be faults. */
  isKnown?: (asset: string) => boolean;
}

export function readAssetFile(source: string | Table[], options: ReadOptions = {}): AssetFile {
  const { columns: statedColumns = {}, scale: statedScale = new Map(), isKnown } = options;
  const table = findTable(typeof source === 'string' ? tablesInText(source) : source, statedColumns, options.sheet);
  const rows = rowsWithContent(table.header, table.rows());
  const columns = chooseColumns(table.header, rows, statedColumns, isKnown ?? (() => true));
  if (columns.read.size < 2)
    throw new UserError('no column is left to read but the asset. Name one, as in --column name=HEADER.');
  const nameHeader = columns.labels[columns.read.get('name') ?? -1];
  const hasDescriptions = nameHeader !== undefined && !isOwnHeader('name', nameHeader);
  const file: AssetFile = { sheet: table.sheet, columns, hasDescriptions, lines: [], problems: [], scale: new Map() };
  const textOf = (row: Row, field: Field): string => cleanCell(row.cells[columns.read.get(field) ?? -1] ?? '');

  const checkShape = shapeChecker(rows, columns, isKnown ?? (() => false));
  const soundRows = rows.filter((row) => {
    const problem = checkShape(row);
    if (problem) file.problems.push([row.line, problem]);
    return !problem;
  });

  // Unknown assets' rows count here, since the few known assets may not use every value of the scale.
  const priorities = soundRows.map((row) => ({ line: row.line, text: textOf(row, 'priority') }));
  const doubt = statedScale.size === 0 ? doubtAboutScale(priorities) : undefined;
  if (doubt) file.problems.push(doubt);

  /** Null for an empty cell, and undefined for a cell that cannot be read. */
  const valueIn = (row: Row, field: Field): string | null | undefined => {
    const refuse = (problem: string): undefined => void file.problems.push([row.line, problem]);
    const text = textOf(row, field);
    if (text === '') return null;
    if (row.dateColumns?.includes(columns.read.get(field) ?? -1))
      return refuse(`the ${field} has been made a date; format that column as text, and type it again`);
    if (field === 'priority') {
      if (doubt && isCode(text)) return undefined;
      const priority = priorityOf(text, statedScale);
      if (priority === undefined) return refuse(damageTo(field, text) ?? unreadPriority(text));
      file.scale.set(text, priority);
      return priority;
    }
    if (field === 'running_when') {
      const limit = readRunningLimit(text);
      if (limit) return formatRunningLimit(limit);
      return refuse(
        `the running_when "${clip(text, 30)}" is no limit; write it like "above 5" or "below 0.5", with no units`,
      );
    }
    const isAnyLength = field === 'asset' || field === 'running_node' || (field === 'name' && hasDescriptions);
    const problem = damageTo(field, text) ?? (isAnyLength ? undefined : problemWith(field, text));
    return problem ? refuse(problem) : text;
  };

  const fields = [...columns.read.keys()].filter((field) => field !== 'asset');
  for (const row of soundRows) {
    const asset = valueIn(row, 'asset');
    if (asset === undefined) continue;
    const isWanted = asset !== null && (isKnown?.(asset) ?? true);
    const entries = isWanted ? fields.map((field) => [field, valueIn(row, field)]) : [];
    const values = Object.fromEntries(entries.filter(([, value]) => value !== undefined));
    file.lines.push({ line: row.line, values: { asset: asset ?? '', ...values } });
  }
  return file;
}
