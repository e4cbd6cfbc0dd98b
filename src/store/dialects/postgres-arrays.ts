/** Encodes one column as a PostgreSQL array parameter. `cells` holds concatenated rows of `width` values each. */

type Cell = string | number | null;

const FLOAT8 = 701;
const HEADER_BYTES = 20;

/**
 * The column as a `float8[]` in PostgreSQL's binary format, which avoids printing and parsing digits. Undefined if the
 * column has a string, or only nulls. The header is: dimensions, whether there are nulls, the element type, the length
 * and the first index.
 */
export function numberArray(cells: Cell[], column: number, width: number): Buffer | undefined {
  const rows = cells.length / width;
  const buffer = Buffer.allocUnsafe(HEADER_BYTES + 12 * rows);
  const view = new DataView(buffer.buffer, buffer.byteOffset, buffer.length);
  let [offset, nulls] = [HEADER_BYTES, 0];
  for (let index = column; index < cells.length; index += width) {
    const cell = cells[index] ?? null;
    if (typeof cell === 'string') return undefined;
    view.setInt32(offset, cell === null ? -1 : 8);
    if (cell === null) nulls++;
    else view.setFloat64(offset + 4, cell);
    offset += cell === null ? 4 : 12;
  }
  for (const [index, word] of [1, Number(nulls > 0), FLOAT8, rows, 1].entries()) view.setInt32(4 * index, word);
  return nulls < rows ? buffer.subarray(0, offset) : undefined;
}

export function textArray(cells: Cell[], column: number, width: number): string {
  const items: (string | number)[] = [];
  for (let index = column; index < cells.length; index += width) {
    const cell = cells[index] ?? null;
    items.push(typeof cell === 'string' ? `"${cell.replace(/["\\]/g, '\\$&')}"` : (cell ?? 'null'));
  }
  return `{${items.join()}}`;
}
