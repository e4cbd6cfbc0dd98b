import { groupBy, unique } from '../runtime/collections.js';
import { UserError } from '../runtime/errors.js';
import { clip, listSome } from '../text/clip.js';
import { squash } from '../text/names.js';
import type { Row, Table } from '../text/table.js';
import { cleanCell, type Field } from './asset-cells.js';
import { isCode } from './asset-priorities.js';

/** Finds the header of a file of assets, and decides which column holds which field. */

/** The bot's own headers. Like `USUAL_HEADERS`, they are matched without case, spaces or punctuation. */
const OWN_HEADERS: Record<Field, RegExp> = {
  asset: /^((external)?asset(id)?|id)$/,
  name: /^(asset|display)?name$/,
  area: /^area$/,
  priority: /^priority$/,
  maintenance_id: /^(maintenance(system)?|cmms|eam)id$/,
  link: /^(link|url)$/,
  running_node: /^running(node|signal)$/,
  running_when: /^running(when|limit)$/,
};
export const FIELDS = Object.keys(OWN_HEADERS) as Field[];

/** Maintenance systems' headers, the best fit first. The best fit in a file is read, and a tie is refused. */
const USUAL_HEADERS: Record<Field, RegExp[]> = {
  asset: [
    /^(asset|equipment|equip|machine)(num|number|no|nr|code|id|tag)$|^(equipment|equnr|eqnum|objcode|strcode)$/,
    /^(code|tag|tag(number|no|id)|barcode|technicalobject)$/,
  ],
  name: [
    /^(equipment|machine|str)name$/,
    /^(asset|equipment|object)desc(r|ription)?$|^(eqktx|objdesc|descriptionoftechnicalobject|technicalobjectdescription)$/,
    /^(short)?desc(r|ription)?$|^(bezeichnung|bezeichnungdestechnischenobjekts)$/,
  ],
  area: [
    /^(location(name|description)|descriptionoffunctionallocation|pltxt)$/,
    /^(asset)?location(code|id)?$/,
    /^func(t|tional)?loc(ation)?$|^(tplnr|technischerplatz|techplatz|technplatz)$/,
  ],
  priority: [
    /^(asset|equipment|obj)?criticality(code|rating|class)?$|^(asset|equipment)priority$/,
    /^abc(ind|indic|indicator|kz|kennz|kennzeichen)?$/,
  ],
  maintenance_id: [],
  link: [/^(asset|equipment)(link|url)$/],
  running_node: [],
  running_when: [],
};

/** From --column: the header for a field, or '' to leave the field out. */
export type StatedColumns = Partial<Record<Field, string>>;

export interface Columns {
  /** Each column's header. Duplicates are numbered, as in "Description (2)". */
  labels: string[];
  /** The column to read for each field. */
  read: Map<Field, number>;
  /** The columns that are not read, with the field that each looks like. */
  leftOut: { label: string; field?: Field }[];
}

export function readStatedColumns(flags: string[]): StatedColumns {
  const stated: StatedColumns = {};
  for (const flag of flags) {
    const [, name = '', header = ''] = /^([^=]*)=(.*)$/s.exec(flag) ?? [];
    const field = FIELDS.find((one) => squash(one) === squash(name));
    if (!field)
      throw new UserError(`--column takes FIELD=HEADER, such as name=DESCR. The fields are ${FIELDS.join(', ')}.`);
    if (field in stated) throw new UserError(`--column is given twice for ${field}. Keep one.`);
    if (field === 'asset' && cleanCell(header) === '') throw new UserError('--column asset= needs a header after it.');
    stated[field] = cleanCell(header);
  }
  return stated;
}

/** The flag, quoted for a shell where it has to be. */
export function columnFlag(field: Field, label: string): string {
  return /^[\w.-]*$/.test(label) ? `--column ${field}=${label}` : `--column "${field}=${label}"`;
}

export const isOwnHeader = (field: Field, header: string): boolean => OWN_HEADERS[field].test(squash(header));

/** 0 for the bot's own header, more for a worse fit, and -1 for none. */
function rankOf(field: Field, header: string): number {
  const squashed = squash(header);
  return [OWN_HEADERS[field], ...USUAL_HEADERS[field]].findIndex((pattern) => pattern.test(squashed));
}

const fieldLike = (header: string): Field | undefined => FIELDS.find((field) => rankOf(field, header) >= 0);
/** Whether any field but the asset has one of the bot's own headers. */
const hasOwnLabels = (headers: string[]): boolean =>
  FIELDS.some((field) => field !== 'asset' && headers.some((header) => isOwnHeader(field, header)));

function labelsOf({ cells }: Row): string[] {
  const labels = cells.map(cleanCell);
  for (const [label, columns] of groupBy(labels.keys(), (column) => labels[column])) {
    if (label === '' || columns.length === 1) continue;
    for (const [index, column] of columns.entries()) labels[column] = `${label} (${index + 1})`;
  }
  return labels;
}

function columnHeaded(wanted: string, labels: string[]): number | undefined {
  if (labels.includes(wanted)) return labels.indexOf(wanted);
  const [column, another] = [...labels.keys()].filter((at) => squash(labels[at] ?? '') === squash(wanted));
  return another === undefined ? column : undefined;
}

const listLabels = (labels: string[]): string =>
  listSome(
    labels.filter(Boolean).map((label) => clip(label, 40)),
    40,
  );

/** The first table whose header names the asset and one more field. The bot's own headers are tried first. */
function tableWithHeader(tables: Table[], stated: StatedColumns): Table | undefined {
  const isOwn = ({ header: { cells } }: Table): boolean =>
    cells.some((cell) => isOwnHeader('asset', cell)) && hasOwnLabels(cells);
  const isUsual = ({ header }: Table): boolean => {
    const [labels, alike] = [labelsOf(header), header.cells.map(fieldLike)];
    const found = FIELDS.filter((field) =>
      stated[field] ? columnHeaded(stated[field], labels) !== undefined : alike.includes(field),
    );
    return found.includes('asset') && found.length > 1 && labels.length > 1;
  };
  return tables.find(isOwn) ?? tables.find(isUsual);
}

function noHeader(tables: Table[]): UserError {
  const filled = ({ header }: Table): number => header.cells.filter((cell) => cell.trim() !== '').length;
  const [widest] = tables.toSorted((a, b) => filled(b) - filled(a));
  const unclosed = tables.find(({ header }) => header.hasOpenQuote);
  const sentences = [
    `it has no header row that names the asset and at least one of ${FIELDS.slice(1).join(', ')}.`,
    widest && filled(widest) > 0 && `Line ${widest.header.line} has: ${listLabels(labelsOf(widest.header))}.`,
    unclosed && `A quotation mark on line ${unclosed.header.line} is never closed.`,
    'Name the columns, as in --column asset=HEADER --column name=HEADER.',
    '"aos-bot assets export" writes a file to start from.',
  ];
  return new UserError(sentences.filter(Boolean).join(' '));
}

export function findTable(all: Table[], stated: StatedColumns, sheet: string | undefined): Table {
  const tables = all.filter((table) => sheet === undefined || table.sheet?.toLowerCase() === sheet.toLowerCase());
  const sheetsOf = (some: Table[]): string => listLabels(unique(some.map((table) => table.sheet ?? '')));
  if (sheet !== undefined && tables.length === 0)
    throw new UserError(`it has no sheet "${sheet}" with rows. Its sheets: ${sheetsOf(all) || 'none'}.`);
  const found = [...groupBy(tables, (table) => table.sheet).values()].flatMap(
    (ofSheet) => tableWithHeader(ofSheet, stated) ?? [],
  );
  if (found.length > 1)
    throw new UserError(`several of its sheets list assets: ${sheetsOf(found)}. Choose one with --sheet NAME.`);
  if (!found[0]) throw noHeader(tables);
  return found[0];
}

/**
 * The columns that could hold the vendor's asset ID. An export often has several IDs, such as ASSETNUM and ASSETID, so
 * the one that holds known assets is chosen. If several do and they differ, all are returned, and the caller refuses
 * the file.
 */
function assetColumns(headers: string[], rows: Row[], isKnown: (asset: string) => boolean): number[] {
  const candidates = [...headers.keys()].filter((column) => fieldLike(headers[column] ?? '') === 'asset');
  const filled = rows.filter(({ cells }) => cells.some((cell) => cell.trim() !== ''));
  const contents = candidates.map((column) => {
    const ids = filled.map(({ cells }) => cleanCell(cells[column] ?? ''));
    const known = ids.map((id) => (isKnown(id) ? id : ''));
    return { column, known, isOwn: isOwnHeader('asset', headers[column] ?? '') };
  });
  const [own, anotherOwn] = contents.filter(({ isOwn }) => isOwn);
  if (own && !anotherOwn && hasOwnLabels(headers) && own.known.every(Boolean)) return [own.column];
  const holding = contents.filter(({ known }) => known.some(Boolean));
  if (holding.length === 0) return own ? [own.column] : candidates.slice(0, 1);
  return [...groupBy(holding, ({ known }) => known.join('\n')).values()].flatMap(([first]) => first?.column ?? []);
}

/** Whether the asset and another field have the bot's own headers, and the file does not look like a register. */
function isWrittenForBot(headers: string[], rows: Row[], assetColumn: number): boolean {
  if (!isOwnHeader('asset', headers[assetColumn] ?? '') || !hasOwnLabels(headers)) return false;
  if (headers.some((header) => isOwnHeader('name', header))) return true;
  // A register may be headed "Asset, Description, Priority" too, but its priorities are codes such as 1 or A.
  const priorityColumn = headers.findIndex((header) => isOwnHeader('priority', header));
  return !rows.some(({ cells }) => isCode(cleanCell(cells[priorityColumn] ?? '')));
}

export function chooseColumns(
  header: Row,
  rows: Row[],
  stated: StatedColumns,
  isKnown: (asset: string) => boolean,
): Columns {
  const [headers, labels] = [header.cells, labelsOf(header)];
  const read = new Map<Field, number>();
  const choose = (field: Field, columns: number[]): void => {
    const flags = columns.map((column) => columnFlag(field, clip(labels[column] ?? '', 60)));
    if (columns.length > 1)
      throw new UserError(
        `its header, on line ${header.line}, has two columns for ${field}. Choose with one of: ${listSome(flags, 5)}.`,
      );
    if (columns[0] !== undefined) read.set(field, columns[0]);
  };

  for (const field of FIELDS) {
    if (!stated[field]) continue;
    const column = columnHeaded(stated[field], labels);
    if (column === undefined)
      throw new UserError(
        `--column names "${stated[field]}", which is not one of its columns. They are: ${listLabels(labels)}.`,
      );
    read.set(field, column);
  }
  if (!read.has('asset')) choose('asset', assetColumns(headers, rows, isKnown));

  // In a file written for the bot, a column such as "location" is somebody's note. It is read only with --column.
  const isOwnFile = isWrittenForBot(headers, rows, read.get('asset') ?? -1);
  const taken = new Set(read.values());
  for (const field of FIELDS.filter((one) => one !== 'asset' && stated[one] === undefined)) {
    const byRank = groupBy(headers.keys(), (column) => (taken.has(column) ? -1 : rankOf(field, headers[column] ?? '')));
    const best = isOwnFile ? 0 : Math.min(...[...byRank.keys()].filter((rank) => rank >= 0));
    choose(field, byRank.get(best) ?? []);
  }

  const used = new Set(read.values());
  const leftOut = labels.flatMap((label, column) =>
    label === '' || used.has(column) ? [] : [{ label, field: fieldLike(headers[column] ?? '') }],
  );
  return { labels, read, leftOut };
}
