import { plural } from '../text/numbers.js';
import type { Row } from '../text/table.js';
import { cleanCell } from './asset-cells.js';
import type { Columns } from './asset-columns.js';

/** Checks that each row's cells line up with the header. */

const RULER = /^([-=+:| ]*|```\w*)$/;

/** Leaves out empty rows, and the ruled lines and repeated headers of a printed list. */
export function rowsWithContent(header: Row, rows: Row[]): Row[] {
  const isHeader = ({ cells }: Row): boolean => header.cells.every((cell, column) => cell === cells[column]);
  const isBlank = ({ cells }: Row): boolean => {
    const text = cleanCell(cells.join(''));
    return text === '' || (text.length >= 3 && RULER.test(text));
  };
  return rows.filter((row) => row.hasOpenQuote || !(isBlank(row) || isHeader(row)));
}

/**
 * Returns a function that says why a row is malformed, if it is. A footer such as "120 records" counts as a short row.
 * A file that is cut off at the end of a row, or inside an unquoted last cell, cannot be detected.
 */
export function shapeChecker(
  rows: Row[],
  { labels, read }: Columns,
  isKnown: (asset: string) => boolean,
): (row: Row) => string | undefined {
  const assetColumn = read.get('asset') ?? 0;
  const lastRead = Math.max(...read.values());
  const fewest = labels.findLastIndex(Boolean) + 1;
  // Some exports end every row with a separator, but not the header.
  const narrowest = rows.reduce(
    (least, { cells: { length } }) => (length >= fewest ? Math.min(least, length) : least),
    Infinity,
  );
  const most = Math.max(labels.length, narrowest);

  /**
   * Whether a stray quote, closed by a later one such as an inch mark, has joined whole rows into this one. A quoted
   * note that runs over several lines is allowed.
   */
  const swallowsRow = ({ cells, joinedLines: [first = [], ...later] = [] }: Row): boolean => {
    const holdsAsset = later.some((line) => line.length > 1 && isKnown(cleanCell(line[assetColumn] ?? '')));
    const reachesField = cells.slice(0, lastRead + 1).some((cell) => cell.includes('\n'));
    return holdsAsset || (reachesField && first.length >= fewest && later.some((line) => line.length >= fewest));
  };

  return (row) => {
    const { line, cells, joinedLines } = row;
    if (row.hasOpenQuote) return 'a quotation mark is never closed; close it, or remove it';
    if (joinedLines && swallowsRow(row))
      return `a quotation mark is not closed until line ${line + joinedLines.length - 1}, so it takes in another row; close it, or remove it`;
    if (cells.length < fewest)
      return `it stops short, with ${plural(cells.length, 'cell')} under ${fewest} headers; complete it, or remove it`;
    if (cells.length > most || cells.some((cell, column) => column > assetColumn && !labels[column] && cleanCell(cell)))
      return 'it has a cell under no header; put quotes around a value that holds the separator';
    return undefined;
  };
}
