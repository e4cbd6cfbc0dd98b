import { withoutControlCharacters } from '../analyticsos/fields.js';
import type { AssetRow } from '../store/tables/register.table.js';
import { clip } from '../text/clip.js';

/** What one cell of a file of assets may hold. */

export type Field = keyof AssetRow;

export const LONGEST_LABEL = 60;
const LONGEST_LINK = 1000;
/** Matches the apostrophe that an export puts before text that a spreadsheet would run as a formula. */
export const FORMULA_GUARD = /^'(?='*[=+\-@\t\r\uff1d\uff0b\uff0d\uff20])/;
/** Exports write ="0071" to keep the zeros. */
const TEXT_FORMULA = /^="([^"]*)"$/;
const ROUNDED_NUMBER = /^\d([.,]\d+)?E\+\d+$/i;

const NOT_VALUES = [
  // In every language, most of a spreadsheet's errors have this shape: #REF!, #NAME?, #¡VALOR!, #ДЕЛ/0!
  /^#[¡¿]?\p{L}[\p{L}\d/_. ]*[!?]$/u,
  // #N/A and its translations, which mostly do not end in ! or ?.
  /^#(\p{L}[/.]\p{L}\.?|NA|NV|YOK|BRAK|HIÁNYZIK|NENÍ_K_DISPOZICI|NEDOSTUPNÝ)$/iu,
  /^#(GETTING_DATA|ERROR|DELETED|REF|VALUE|NAME|NUM|NULL|DIV\/0)$/i,
  // A column that was too narrow, and LibreOffice's numbered errors.
  /^(#{2,}|(Err|Fehler): ?\d{3})$/,
  // What databases and scripts write for a missing value.
  /^([(<[]?null[)>\]]?|\\N|n\/a|<na>|undefined|\[object Object\])$/i,
  /^(NaN|nan)$/,
  // A formula in place of its result.
  /^=[A-Z][A-Z.]+\(.*\)$/,
];

/** Cleans a cell's text: control characters, extra spaces, and the wrappers that exports add around a value. */
export function cleanCell(cell: string): string {
  return withoutControlCharacters(cell)
    .replace(/[\s\u200b\ufeff]+/g, ' ')
    .trim()
    .replace(TEXT_FORMULA, '$1')
    .trim()
    .replace(FORMULA_GUARD, '')
    .normalize('NFC');
}

/** The problem to report if a spreadsheet or an export has corrupted the cell. Undefined if it looks intact. */
export function damageTo(field: Field, text: string): string | undefined {
  if (NOT_VALUES.some((pattern) => pattern.test(text)))
    return `the ${field} "${clip(text, 30)}" is an error or a placeholder; type the value, or empty the cell`;
  if ((field === 'asset' || field === 'maintenance_id') && ROUNDED_NUMBER.test(text))
    return `the ${field} ${clip(text, 30)} has been rounded by the spreadsheet; format that column as text, and type it again`;
  return undefined;
}

/** The problem to report if the value is too long, or is not a valid link. */
export function problemWith(field: Field, text: string): string | undefined {
  if (field === 'link' && !(/^https?:\/\/\S+$/i.test(text) && URL.canParse(text)))
    return `the link "${clip(text, 40)}" is not a full https:// address`;
  const most = field === 'link' ? LONGEST_LINK : LONGEST_LABEL;
  if (text.length > most)
    return `the ${field} is longer than ${most} characters; shorten it, or leave the column out with --column ${field}=`;
  return undefined;
}
