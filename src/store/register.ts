import { randomUUID } from 'node:crypto';
import { type Prioritiser, type PriorityRule, prioritiser } from '../episodes/priority.js';
import type { AssetLabels } from '../text/names.js';
import { type Db, isAmong } from './database.js';
import { insertRows } from './dialects/bulk.js';
import { prepared } from './prepared.js';
import { addRows, updateRow } from './rows.js';
import type { AssetRow } from './tables/register.table.js';

/** What people have entered about the plant: its assets' names, areas and running signals, and its priorities. */
export interface Register {
  /** Changes with every write. */
  token: string;
  assets: Map<string, AssetRow>;
  priorities: PriorityRule[];
  prioritise: Prioritiser;
}

const EMPTY: Register = { token: '', assets: new Map(), priorities: [], prioritise: prioritiser([]) };
const UNSET = {
  name: null,
  area: null,
  priority: null,
  maintenance_id: null,
  link: null,
  running_node: null,
  running_when: null,
};

const version = prepared((db) => db.selectFrom('register_version').select('token'));
/** The register last read, cached because every card needs it. Tokens are random, so one cache serves any database. */
let last = EMPTY;

export async function readRegister(db: Db): Promise<Register> {
  const token = (await version(db))[0]?.token;
  if (token === undefined) return EMPTY;
  if (token === last.token) return last;
  const assets = await db.selectFrom('assets').selectAll().execute();
  const rows = await db.selectFrom('priorities').selectAll().execute();
  const priorities = rows.map((row) => ({
    ...row,
    node_ids: JSON.parse(row.node_ids ?? 'null'),
    formerly: JSON.parse(row.formerly ?? 'null'),
  }));
  last = {
    token,
    assets: new Map(assets.map((row) => [row.asset, row])),
    priorities,
    prioritise: prioritiser(priorities),
  };
  return last;
}

export function labelsOf({ assets }: Register, asset: string): AssetLabels {
  const { name, area } = assets.get(asset) ?? {};
  return { assetName: name ?? undefined, area: area ?? undefined };
}

/** The rows, each with its asset's name and area. */
export async function labelled<Row extends { asset: string }>(db: Db, rows: Row[]): Promise<(Row & AssetLabels)[]> {
  const register = rows.length > 0 ? await readRegister(db) : EMPTY;
  return register === EMPTY ? rows : rows.map((row) => ({ ...row, ...labelsOf(register, row.asset) }));
}

/** Gives the register a new token, so that every process reads it again. */
async function renewToken(trx: Db): Promise<void> {
  await trx.deleteFrom('register_version').execute();
  await insertRows(trx, 'register_version', [{ token: randomUUID() }]);
}

export function assetRow({ assets }: Register, asset: string): AssetRow {
  return assets.get(asset) ?? { asset, ...UNSET };
}

export async function saveAssets(trx: Db, rows: AssetRow[]): Promise<void> {
  const replace = Object.keys(UNSET).map((column) => `${column} = excluded.${column}`);
  await insertRows(trx, 'assets', rows, `on conflict (asset) do update set ${replace}`);
  await renewToken(trx);
}

const asJson = (value: object | null | undefined): string | null => (value ? JSON.stringify(value) : null);

export async function replacePriorities(trx: Db, ids: number[], rules: Omit<PriorityRule, 'id'>[]): Promise<void> {
  await trx.deleteFrom('priorities').where(isAmong('id', ids)).execute();
  const rows = rules.map((rule) => ({ ...rule, node_ids: asJson(rule.node_ids), formerly: asJson(rule.formerly) }));
  await addRows(trx, 'priorities', rows);
  await renewToken(trx);
}

export async function savePattern(trx: Db, { id, pattern, fit, formerly }: PriorityRule): Promise<void> {
  await updateRow(trx, 'priorities', id, { pattern, fit, formerly: asJson(formerly) });
  await renewToken(trx);
}
