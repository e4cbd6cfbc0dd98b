import type { Calculation } from '../analyticsos/results.js';
import type { Catalog } from './catalog.js';
import type { Db } from './database.js';
import { insertFlat, type Value } from './dialects/bulk.js';
import type { StoredEvaluation } from './evaluations.js';
import { RollupBatch } from './rollups.js';
import { updateRow } from './rows.js';

const DISTRIBUTION = ['p10', 'p30', 'p50', 'p70', 'p90', 'min', 'max'];
const CALCULATIONS = {
  table: 'calculations',
  columns: ['evaluation_id', 'node_id', 'units_id', ...DISTRIBUTION],
} as const;
const LATEST_VALUES = {
  table: 'latest_values',
  columns: ['node_id', 'source_id', 'at', 'units_id', ...DISTRIBUTION],
  onConflict: `on conflict (node_id, source_id) do update set ${['at', 'units_id', ...DISTRIBUTION].map((column) => `${column} = excluded.${column}`)}
    where excluded.at > latest_values.at`,
} as const;

/**
 * The calculations of a known evaluation that are not stored yet, since AnalyticsOS may serve it again with more. Also
 * updates the evaluation's `calculation_count`.
 */
async function missingCalculations(trx: Db, stored: StoredEvaluation): Promise<Calculation[]> {
  const { id, evaluation, nodeIds, known } = stored;
  if (known?.calculation_count === evaluation.calculations.length || evaluation.calculations.length === 0) return [];
  const rows = await trx.selectFrom('calculations').select('node_id').where('evaluation_id', '=', id).execute();
  const present = new Set(rows.map((row) => row.node_id));
  const missing = evaluation.calculations.filter(({ node }) => !present.has(nodeIds.get(node) as number));
  if (missing.length > 0) await updateRow(trx, 'evaluations', id, { calculation_count: present.size + missing.length });
  return missing;
}

async function storeLatestValues(trx: Db, catalog: Catalog, added: [StoredEvaluation, Calculation[]][]): Promise<void> {
  const values: Value[] = [];
  for (const [{ sourceId, nodeIds, evaluation }, calculations] of added.toReversed()) {
    const latestAt = catalog.latestAt.get(sourceId) ?? new Map<number, number>();
    catalog.latestAt.set(sourceId, latestAt);
    for (const { node, units, p10, p30, p50, p70, p90, min, max } of calculations) {
      const nodeId = nodeIds.get(node) as number;
      if (p50 === null || evaluation.at <= (latestAt.get(nodeId) ?? 0)) continue;
      latestAt.set(nodeId, evaluation.at);
      values.push(nodeId, sourceId, evaluation.at, catalog.unitsId(units), p10, p30, p50, p70, p90, min, max);
    }
  }
  await insertFlat(trx, LATEST_VALUES, values);
}

/** Stores the new calculations, with their rollups and latest values. Returns how many each evaluation gained. */
export async function storeCalculations(
  trx: Db,
  catalog: Catalog,
  evaluations: StoredEvaluation[],
  misdated: Set<StoredEvaluation>,
): Promise<Map<StoredEvaluation, number>> {
  const added: [StoredEvaluation, Calculation[]][] = [];
  for (const stored of evaluations) {
    const calculations = stored.known ? await missingCalculations(trx, stored) : stored.evaluation.calculations;
    if (calculations.length > 0) added.push([stored, calculations]);
  }
  const values: Value[] = [];
  const rollups = new RollupBatch();
  for (const [{ id, nodeIds, evaluation }, calculations] of added) {
    for (const calculation of calculations) {
      const { node, units, p10, p30, p50, p70, p90, min, max } = calculation;
      const nodeId = nodeIds.get(node) as number;
      const unitsId = catalog.unitsId(units);
      values.push(id, nodeId, unitsId, p10, p30, p50, p70, p90, min, max);
      rollups.add(evaluation.at, nodeId, unitsId, calculation);
    }
  }
  await insertFlat(trx, CALCULATIONS, values);
  await rollups.store(trx);
  await storeLatestValues(
    trx,
    catalog,
    added.filter(([stored]) => !misdated.has(stored)),
  );
  return new Map(added.map(([stored, calculations]) => [stored, calculations.length]));
}
