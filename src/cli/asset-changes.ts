import { nameClashes } from '../alarms/actions/register.js';
import { FIELDS } from '../insight/asset-columns.js';
import { type AssetFile, type LineProblem, LONGEST_LABEL } from '../insight/asset-file.js';
import { nodesCalled } from '../insight/stops.js';
import { groupBy, unique } from '../runtime/collections.js';
import { assetRow, type Register } from '../store/register.js';
import type { AssetRow } from '../store/tables/register.table.js';
import type { Node } from '../store/tables/results.table.js';
import { clip, listSome } from '../text/clip.js';
import { squash } from '../text/names.js';

/** What a file of assets would do to the register. */

export interface UnknownAsset {
  line: number;
  /** '' if the row has none. */
  asset: string;
  /** A known ID that differs only in punctuation. */
  like?: string;
}

export interface ImportPlan {
  /** How many assets of the file have sent results. */
  known: number;
  changes: { before: AssetRow; after: AssetRow }[];
  problems: LineProblem[];
  unknown: UnknownAsset[];
  /** IDs that the file spells in another case, or with other leading zeros, each with the known ID that it matched. */
  respelt: { written: string; asset: string }[];
  /** Assets whose name came from a description, and was shortened or had the asset's ID added. */
  refitted: AssetRow[];
}

const normalised = (id: string): string => id.normalize('NFC').replace(/\s+/g, ' ');
/**
 * Also ignores case and leading zeros: Maximo stores IDs in capitals, SAP pads numbers, and spreadsheets unpad them.
 */
const looseKey = (id: string): string =>
  normalised(id)
    .toLowerCase()
    .replace(/^0+(?=\d+$)/, '');

/**
 * Returns a function that finds the known IDs that a cell may mean: the exact match, or else all that differ only in
 * case or leading zeros.
 */
export function assetFinder(ids: string[]): (written: string) => string[] {
  const [exact, loose] = [groupBy(ids, normalised), groupBy(ids, looseKey)];
  return (written) => exact.get(written)?.slice(-1) ?? loose.get(looseKey(written)) ?? [];
}

/** Cuts descriptions to the length of a name. Where several assets in an area would share a name, adds their IDs. */
function withFittedNames(rows: AssetRow[], register: Register): AssetRow[] {
  const keyOf = ({ name, area }: AssetRow): string => `${squash(name ?? '')}\0${squash(area ?? '')}`;
  const cut = rows.map((row) => ({ ...row, name: row.name && clip(row.name, LONGEST_LABEL) }));
  const all = new Map([...register.assets, ...cut.map((row) => [row.asset, row] as const)]);
  const namesakes = groupBy(all.values(), keyOf);
  return cut.map((row) => {
    const suffix = ` (${row.asset})`;
    const room = LONGEST_LABEL - suffix.length;
    const isShared = (namesakes.get(keyOf(row))?.length ?? 0) > 1;
    return row.name && isShared && room > 1 ? { ...row, name: clip(row.name, room) + suffix } : row;
  });
}

/** Returns the row with its running node spelt as in the results, or a string that says what is wrong. */
function withRunningNode(row: AssetRow, nodes: Node[]): AssetRow | string {
  const { running_node, running_when } = row;
  if (running_node === null && running_when === null) return row;
  if (running_node === null || running_when === null)
    return 'it has only one of running_node and running_when; give both, or neither';
  const names = nodesCalled(running_node, nodes);
  if (names.length === 1) return { ...row, running_node: names[0] as string };
  const choices = listSome(names.length > 0 ? names : unique(nodes.map(({ name }) => name)), 8);
  return `the running_node "${clip(running_node, 60)}" is not one node of ${row.asset}; write one of: ${choices}`;
}

export function planImport(file: AssetFile, register: Register, ids: string[], nodes: Node[]): ImportPlan {
  const plan: ImportPlan = {
    known: 0,
    changes: [],
    problems: [...file.problems],
    unknown: [],
    respelt: [],
    refitted: [],
  };
  const find = assetFinder(ids);
  const alike = new Map(ids.map((id) => [squash(id), id]));
  const inFile = new Set(file.lines.map(({ values }) => values.asset));
  const nodesOf = groupBy(nodes, ({ asset }) => asset);
  const lineOf = new Map<string, number>();
  const written: AssetRow[] = [];
  for (const { line, values } of file.lines) {
    // If a file has both 71 and 0071, they are two machines.
    const found = find(values.asset).filter((id) => normalised(id) === values.asset || !inFile.has(normalised(id)));
    const [asset] = found;
    if (asset === undefined) plan.unknown.push({ line, asset: values.asset, like: alike.get(squash(values.asset)) });
    else if (found.length > 1)
      plan.problems.push([line, `"${clip(values.asset, 60)}" could be any of ${listSome(found, 5)}; write it exactly`]);
    else if (lineOf.has(asset)) plan.problems.push([line, `${asset} is on line ${lineOf.get(asset)} too; keep one`]);
    else {
      lineOf.set(asset, line);
      const row = withRunningNode({ ...assetRow(register, asset), ...values, asset }, nodesOf.get(asset) ?? []);
      if (typeof row === 'string') plan.problems.push([line, row]);
      else written.push(row);
      if (normalised(asset) !== values.asset) plan.respelt.push({ written: values.asset, asset });
    }
  }

  const rows = file.hasDescriptions ? withFittedNames(written, register) : written;
  for (const [asset, clash] of nameClashes(rows, [...register.assets.values()], ids))
    plan.problems.push([lineOf.get(asset) ?? 0, `${clash}; give this one another name`]);
  plan.known = rows.length;
  plan.refitted = rows.filter(({ name }, index) => name !== written[index]?.name);
  plan.changes = rows
    .map((after) => ({ before: assetRow(register, after.asset), after }))
    .filter(({ before, after }) => FIELDS.some((field) => before[field] !== after[field]));
  return plan;
}
