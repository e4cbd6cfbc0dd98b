/** The rows of delimited text, read in time that is linear in the text however its quotes are broken. */

export interface Row {
  line: number;
  cells: string[];
  /** The row has a quote that is never closed. `cells` is then empty. */
  hasOpenQuote?: boolean;
  /** If quotes join several lines into this row: each of those lines, split as if it had no quotes. */
  joinedLines?: string[][];
  /** The columns in which a workbook holds a date. */
  dateColumns?: number[];
}

/** One way to read a file: with this row as its header. */
export interface Table {
  sheet?: string;
  header: Row;
  rows(): Row[];
}

/** How far down the header may be. A title, a date or Excel's "sep=" line may come first. */
export const HEADER_WITHIN_LINES = 30;
const DELIMITERS = [',', ';', '\t', '|'];

interface Cell {
  value: string;
  /** Where the delimiter or line break that follows it is. */
  end: number;
}

function endOfCell(text: string, from: number, delimiter: string): number {
  let at = from;
  while (at < text.length && text[at] !== delimiter && text[at] !== '\n') at++;
  return at;
}

function closingQuote(text: string, opening: number): number {
  let at = text.indexOf('"', opening + 1);
  while (at >= 0 && text[at + 1] === '"') at = text.indexOf('"', at + 2);
  return at;
}

/** Undefined if the cell opens a quote and does not close it. */
function cellAt(text: string, from: number, delimiter: string): Cell | undefined {
  const plainEnd = endOfCell(text, from, delimiter);
  const plain = text.slice(from, plainEnd).trimStart();
  if (!plain.startsWith('"')) return { value: plain, end: plainEnd };
  const opening = plainEnd - plain.length;
  const closing = closingQuote(text, opening);
  if (closing < 0) return undefined;
  const end = endOfCell(text, closing, delimiter);
  const quoted = text.slice(opening + 1, closing).replaceAll('""', '"');
  const rest = text.slice(closing + 1, end);
  if (rest.trim() === '') return { value: quoted, end };
  // Text follows the closing quote. That is a name such as "Old" pump, unless the quotes span a line break or end at a
  // delimiter. Then the first quote was never closed, and the second opens another cell.
  return quoted.includes('\n') || quoted.trimEnd().endsWith(delimiter)
    ? undefined
    : { value: `"${quoted}"${rest}`, end };
}

/** A quote that is never closed spoils its own row, and reading goes on at the next line. */
function* rowsFrom(text: string, start: number, firstLine: number, delimiter: string): Generator<Row> {
  for (let at = start, line = firstLine; at < text.length; at++) {
    const [rowStart, cells] = [at, [] as string[]];
    let cell = cellAt(text, at, delimiter);
    while (cell) {
      cells.push(cell.value);
      if (text[cell.end] !== delimiter) break;
      at = cell.end + 1;
      cell = cellAt(text, at, delimiter);
    }
    at = cell?.end ?? endOfCell(text, at, '\n');
    const lines = text.slice(rowStart, at).split('\n');
    if (!cell) yield { line, cells: [], hasOpenQuote: true };
    else if (lines.length === 1) yield { line, cells };
    else yield { line, cells, joinedLines: lines.map((one) => one.split(delimiter)) };
    line += lines.length;
  }
}

/** Every way to read the text: a table for each possible header line and each delimiter. */
export function tablesInText(raw: string): Table[] {
  const text = raw.replace(/\r\n?/g, '\n');
  let next = 0;
  return text.split('\n', HEADER_WITHIN_LINES).flatMap((own, index) => {
    const [start, line] = [next, index + 1];
    next += own.length + 1;
    return DELIMITERS.map((delimiter) => {
      const [header = { line, cells: [] }] = rowsFrom(text, start, line, delimiter);
      return { header, rows: () => [...rowsFrom(text, start, line, delimiter)].slice(1) };
    });
  });
}
