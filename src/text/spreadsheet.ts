import { readFile, stat } from 'node:fs/promises';
import iconv from 'iconv-lite';
import { UserError } from '../runtime/errors.js';
import { decodeText } from './decode.js';
import { type Table, tablesInText } from './table.js';

const LARGEST_FILE_BYTES = 16 * 2 ** 20;
const ZIP_MARK = '504b0304';
const OLD_OFFICE_MARK = 'd0cf11e0';
/** Some maintenance systems download a web page under the name .xls. */
const MARKUP = /^\s*(<(\?xml|!doctype|html|meta|table)\b|MIME-Version:)/i;

interface Spreadsheet {
  tables: Table[];
  isEncodingGuessed: boolean;
}

/** Excel's plain "CSV" is in the Windows code page, which the file does not name. Windows-1252 is assumed. */
function decode(bytes: Buffer): { text: string; isEncodingGuessed: boolean } {
  try {
    return { text: decodeText(bytes), isEncodingGuessed: false };
  } catch (error) {
    if (bytes.includes(0) || bytes.toString('hex', 0, 3) === 'efbbbf') throw error;
  }
  const text = iconv.decode(bytes, 'windows-1252');
  if (/[ÂÃ][\u0080-\u00bf]/u.test(text))
    throw new UserError(
      'it mixes UTF-8 with another encoding. Retype the names that look wrong, and save it as CSV UTF-8.',
    );
  // Western text has few accented letters in a row. Cyrillic, Greek or Japanese read as Windows-1252 has many.
  if (/\P{ASCII}{4}|\ufffd/u.test(text))
    throw new UserError('it is in a code page other than Windows-1252. Save it as CSV UTF-8.');
  return { text, isEncodingGuessed: true };
}

/** Delimited text or an .xlsx workbook, told apart by content. */
export async function readSpreadsheet(path: string): Promise<Spreadsheet> {
  if ((await stat(path)).size > LARGEST_FILE_BYTES)
    throw new UserError('it is over 16 MB. Export fewer columns or rows.');
  const bytes = await readFile(path);
  const mark = bytes.toString('hex', 0, 4);
  if (mark === OLD_OFFICE_MARK)
    throw new UserError('it is an old .xls workbook, or has a password. Save it as .xlsx with none, or as CSV UTF-8.');
  if (mark === ZIP_MARK) {
    const { tablesInWorkbook } = await import('./workbook.js');
    return { tables: await tablesInWorkbook(bytes), isEncodingGuessed: false };
  }
  const { text, isEncodingGuessed } = decode(bytes);
  if (MARKUP.test(text))
    throw new UserError('it is a web page or XML. Open it in a spreadsheet, and save it as .xlsx or as CSV UTF-8.');
  return { tables: tablesInText(text), isEncodingGuessed };
}
