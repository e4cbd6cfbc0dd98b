import { readFile, stat, writeFile } from 'node:fs/promises';
import iconv from 'iconv-lite';
import { nameClashes, relabelAssets } from '../alarms/register.js';
import { type AssetFile, readAssetFile, writeAssetFile } from '../insight/asset-file.js';
import { unique } from '../runtime/collections.js';
import { errorText, fileProblem, UserError } from '../runtime/errors.js';
import { type Db, write } from '../store/database.js';
import { logEvents } from '../store/events.js';
import { assetRow, readRegister } from '../store/register.js';
import { allSources } from '../store/sources.js';
import type { AssetRow } from '../store/tables/register.table.js';
import { clip, listSome } from '../text/clip.js';
import { decodeText } from '../text/decode.js';
import { plural } from '../text/numbers.js';
import { withInquiry } from './with-core.js';

const LARGEST_FILE_BYTES = 16 * 2 ** 20;
const WORKBOOK_MARKS = ['504b0304', 'd0cf11e0'];

const assetIds = async (db: Db): Promise<string[]> => unique((await allSources(db)).map(({ asset }) => asset));

export async function exportAssets({ output }: { output?: string }): Promise<void> {
  const rows = await withInquiry(async ({ db }) => {
    const register = await readRegister(db);
    return (await assetIds(db)).map((asset) => assetRow(register, asset));
  });
  if (output === undefined) return void process.stdout.write(writeAssetFile(rows));
  await writeFile(output, writeAssetFile(rows)).catch((error: unknown) => {
    throw new UserError(`Cannot write ${output}: ${errorText(error)}`);
  });
  console.log(`Wrote ${output}: ${plural(rows.length, 'asset')}.`);
}

/** Excel's plain "CSV" is in the Windows code page, which a file does not name. The western one is assumed, and said. */
async function readSpreadsheet(path: string): Promise<AssetFile & { isGuessed: boolean }> {
  if ((await stat(path)).size > LARGEST_FILE_BYTES)
    throw new UserError('it is over 16 MB, which no list of assets is.');
  const bytes = await readFile(path);
  if (WORKBOOK_MARKS.includes(bytes.toString('hex', 0, 4)))
    throw new UserError('it is a workbook or an archive. Save it as CSV UTF-8.');
  let text: string | undefined;
  try {
    text = decodeText(bytes);
  } catch (error) {
    if (bytes.includes(0) || bytes.toString('hex', 0, 3) === 'efbbbf') throw error;
  }
  const guessed = text ?? iconv.decode(bytes, 'windows-1252');
  if (text === undefined && /[ÂÃ][\u0080-\u00bf]/u.test(guessed))
    throw new UserError(
      'it mixes UTF-8 with another encoding. Retype the names that look wrong, and save it as CSV UTF-8.',
    );
  // Western text has few accents in a row. Cyrillic, Greek or Japanese, read this way, is nothing else.
  if (text === undefined && /\P{ASCII}{4}|\ufffd/u.test(guessed))
    throw new UserError('it is in a code page other than Windows-1252. Save it as CSV UTF-8.');
  return { ...readAssetFile(guessed), isGuessed: text === undefined };
}

/** The rows that the file would change. Whatever is wrong with it is added to its problems. */
async function changesIn(trx: Db, { lines, problems }: AssetFile): Promise<AssetRow[]> {
  const [register, ids] = [await readRegister(trx), await assetIds(trx)];
  const plainly = (id: string): string => id.normalize('NFC').replace(/\s+/g, ' ');
  const known = new Map(ids.map((id) => [plainly(id), id]));
  const lineOf = new Map<string, number>();
  const rows = lines.flatMap(({ line, values }) => {
    const asset = known.get(values.asset);
    const like = ids.find((id) => id.toLowerCase().replace(/^0+/, '') === values.asset.toLowerCase());
    if (asset === undefined)
      problems.push([
        line,
        `no results have come from "${clip(values.asset, 60)}"${like ? `; did you mean ${like}?` : ''}`,
      ]);
    else if (lineOf.has(asset)) problems.push([line, `${asset} is on line ${lineOf.get(asset)} too`]);
    else {
      lineOf.set(asset, line);
      return { ...assetRow(register, asset), ...values, asset };
    }
    return [];
  });
  for (const [asset, problem] of nameClashes(rows, [...register.assets.values()], ids))
    problems.push([lineOf.get(asset) ?? 0, problem]);
  return rows.filter((row) => JSON.stringify(row) !== JSON.stringify(assetRow(register, row.asset)));
}

export async function importAssets(path: string): Promise<void> {
  const file = await readSpreadsheet(path).catch((error: unknown) => {
    throw new UserError(`Cannot import ${path}: ${fileProblem(error)}`);
  });
  const { changed, stranded } = await withInquiry(({ db, now }) =>
    write(db, async (trx) => {
      const changed = await changesIn(trx, file);
      const problems = file.problems.sort(([a], [b]) => a - b).map(([line, problem]) => `  line ${line}: ${problem}`);
      if (problems.length > 0)
        throw new UserError(`Nothing was changed. Fix these in ${path}, and import it again:\n${problems.join('\n')}`);
      if (changed.length === 0) return { changed, stranded: [] };
      await logEvents(trx, { at: now, action: 'imported assets', user: null, detail: `${changed.length} changed` }, [
        null,
      ]);
      return { changed, stranded: await relabelAssets(trx, now, changed) };
    }),
  );
  const accented = unique(changed.flatMap(({ name, area }) => [name ?? '', area ?? ''])).filter((label) =>
    /\P{ASCII}/u.test(label),
  );
  const lines = [
    `${path}: ${plural(file.lines.length, 'asset')} read, ${changed.length} changed.`,
    file.isGuessed &&
      accented.length > 0 &&
      `It was read as Windows-1252. If these look wrong, save it as CSV UTF-8: ${listSome(accented, 5)}.`,
    file.ignoredColumns.length > 0 && `Columns left out: ${listSome(file.ignoredColumns, 10)}.`,
    stranded.length > 0 && `These subscriptions no longer match anything: ${listSome(stranded, 10)}.`,
  ];
  console.log(lines.filter(Boolean).join('\n'));
}
