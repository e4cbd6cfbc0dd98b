import { writeFile } from 'node:fs/promises';
import { relabelAssets } from '../alarms/actions/register.js';
import { readStatedColumns } from '../insight/asset-columns.js';
import { readAssetFile, writeAssetFile } from '../insight/asset-file.js';
import { readStatedScale } from '../insight/asset-priorities.js';
import type { Inquiry } from '../insight/node-state.js';
import { unique } from '../runtime/collections.js';
import { errorText, fileProblem, UserError } from '../runtime/errors.js';
import { type Db, rehearse, write } from '../store/database.js';
import { logEvents } from '../store/events.js';
import { allNodes } from '../store/nodes.js';
import { assetRow, readRegister } from '../store/register.js';
import { allSources } from '../store/sources.js';
import { plural } from '../text/numbers.js';
import { readSpreadsheet } from '../text/spreadsheet.js';
import { assetFinder, type ImportPlan, planImport } from './asset-changes.js';
import { changeLines, summaryLines, whyNotImportable } from './asset-report.js';
import { withInquiry } from './with-core.js';

interface ImportOptions {
  column?: string[];
  priority?: string[];
  sheet?: string;
  skipUnknown?: boolean;
  dryRun?: boolean;
}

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

/** Runs `read`, and turns any error into a UserError that names the file. */
async function withFileErrors<T>(path: string, read: () => T | Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (error) {
    throw new UserError(`Cannot import ${path}: ${fileProblem(error)}`);
  }
}

/**
 * Saves the changes. Returns a sentence for each side effect of the new labels, such as a changed priority or route.
 */
async function apply(inquiry: Inquiry, { changes }: ImportPlan): Promise<string[]> {
  const { db: trx, now } = inquiry;
  if (changes.length === 0) return [];
  const rows = changes.map(({ after }) => after);
  await logEvents(trx, { at: now, action: 'imported assets', user: null, detail: `${rows.length} changed` }, [null]);
  return relabelAssets({ ...inquiry, user: null }, rows);
}

export async function importAssets(path: string, options: ImportOptions = {}): Promise<void> {
  const { sheet, skipUnknown = false, dryRun = false } = options;
  const [columns, scale] = [readStatedColumns(options.column ?? []), readStatedScale(options.priority ?? [])];
  const { tables, isEncodingGuessed } = await withFileErrors(path, () => readSpreadsheet(path));
  let lines: string[] = [];
  await withInquiry(async (inquiry) => {
    const { db } = inquiry;
    const ids = await assetIds(db);
    const find = assetFinder(ids);
    const isKnown = (asset: string): boolean => find(asset).length > 0;
    // Parse the file outside the transaction, so that a large file does not hold up a running bot.
    const file = await withFileErrors(path, () => readAssetFile(tables, { columns, scale, sheet, isKnown }));
    await (dryRun ? rehearse : write)(db, async (trx: Db) => {
      const plan = planImport(file, await readRegister(trx), ids, await allNodes(trx));
      const reason = whyNotImportable(path, file, plan, ids, skipUnknown);
      if (reason) throw new UserError(reason);
      const summary = summaryLines(path, file, plan, {
        isEncodingGuessed,
        effects: await apply({ ...inquiry, db: trx }, plan),
      });
      lines = dryRun
        ? ['Without --dry-run, this would happen:', ...changeLines(plan), ...summary, 'Dry run: nothing was changed.']
        : summary;
    });
  });
  console.log(lines.join('\n'));
}
