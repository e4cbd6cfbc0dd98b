import type { Evaluation } from '../analyticsos/results.js';
import { ruleKey, wordedKey } from '../episodes/rules.js';
import type { Period } from '../runtime/clock.js';
import { groupBy } from '../runtime/collections.js';
import { type Db, isAmong } from './database.js';
import { evaluationsBetween } from './evaluations.js';
import { allSources, sourceKey, sourcesByKey } from './sources.js';

/** Compares a probe's reply with what is stored, and writes nothing. */

interface StoredWarning {
  evaluation_id: number | null;
  /** The node's name. */
  name: string | null;
  /** The rule's key; or, for a rejected record, its kind. */
  rule_key: string;
}

async function warningsIn(db: Db, ids: number[]): Promise<Map<number | null, StoredWarning[]>> {
  if (ids.length === 0) return new Map();
  const stored = (table: 'alerts' | 'predictions'): Promise<StoredWarning[]> =>
    db
      .selectFrom(`${table} as r` as 'alerts as r')
      .crossJoin('nodes')
      .whereRef('nodes.id', '=', 'r.node_id')
      .select(['r.evaluation_id', 'nodes.name', 'r.rule_key'])
      .where(isAmong('r.evaluation_id', ids))
      .execute();
  const rejected = await db
    .selectFrom('rejected_records')
    .select(['evaluation_id', 'node as name', 'kind as rule_key'])
    .where(isAmong('evaluation_id', ids))
    .execute();
  const all = [...(await stored('alerts')), ...(await stored('predictions')), ...rejected];
  return groupBy(all, ({ evaluation_id }) => evaluation_id);
}

const unreadableIn = ({ rejections }: Evaluation): Evaluation['rejections'] =>
  rejections.filter(({ kind }) => kind === 'alert' || kind === 'prediction');

/** Whether each of the evaluation's warnings, readable or not, has its own row among `rows`. */
function hasAllOf(evaluation: Evaluation, rows: StoredWarning[]): boolean {
  const left = new Set(rows.map(({ name, rule_key }) => `${name}\0${rule_key}`));
  return (
    unreadableIn(evaluation).every(({ node, kind }) => left.has(`${node}\0${kind}`)) &&
    [...evaluation.alerts, ...evaluation.predictions].every(
      (record) =>
        (left.size > 1 && left.delete(`${record.node}\0${wordedKey(record)}`)) ||
        left.delete(`${record.node}\0${ruleKey(record)}`) ||
        left.delete(`${record.node}\0${wordedKey(record)}`),
    )
  );
}

/**
 * The evaluations that are not stored, or have a warning that is not, except in periods that AOS_RETENTION has pruned.
 * `evaluations` must be oldest first, without duplicates.
 */
export async function findUnstored(db: Db, evaluations: Evaluation[]): Promise<Evaluation[]> {
  const [first, last] = [evaluations[0], evaluations.at(-1)];
  if (!first || !last) return [];
  const sources = sourcesByKey(await allSources(db));
  const period: Period = { from: first.at, to: last.at };
  const ids = new Map(
    (await evaluationsBetween(db, period)).map(({ id, source_id, at }) => [`${source_id} ${at}`, id]),
  );
  const placed = evaluations.flatMap((evaluation) => {
    const source = sources.get(sourceKey(evaluation));
    const hasWarnings = evaluation.alerts.length + evaluation.predictions.length + unreadableIn(evaluation).length > 0;
    if (evaluation.at <= (source?.pruned_to ?? 0)) return [];
    const id = ids.get(`${source?.id} ${evaluation.at}`);
    return id === undefined || hasWarnings ? { evaluation, id } : [];
  });
  const warnings = await warningsIn(
    db,
    placed.flatMap(({ id }) => id ?? []),
  );
  return placed.flatMap(({ evaluation, id }) =>
    id !== undefined && hasAllOf(evaluation, warnings.get(id) ?? []) ? [] : evaluation,
  );
}
