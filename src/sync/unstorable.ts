import { LONGEST_KEPT_JSON } from '../analyticsos/limits.js';
import type { Alert, Calculation, Evaluation, Prediction, Rejection, Results } from '../analyticsos/results.js';
import { errorText } from '../runtime/errors.js';
import { isDataFault } from '../store/errors.js';
import { clip } from '../text/clip.js';

type ResultRecord = Calculation | Alert | Prediction;

/** Finds, by bisection, the items that the database refuses even on their own. Maps each to the reason. */
async function findRefused<Item>(items: Item[], attempt: (some: Item[]) => Promise<void>): Promise<Map<Item, string>> {
  try {
    await attempt(items);
    return new Map();
  } catch (error) {
    if (!isDataFault(error)) throw error;
    const reason = `the database could not store it (${clip(errorText(error), 200)}); it is tried again whenever it is fetched`;
    if (items.length <= 1) return new Map(items.map((item) => [item, reason]));
    const half = items.length >> 1;
    return new Map([
      ...(await findRefused(items.slice(0, half), attempt)),
      ...(await findRefused(items.slice(half), attempt)),
    ]);
  }
}

function withOnly(evaluation: Evaluation, records: ResultRecord[]): Evaluation {
  const kept = new Set(records);
  const only = <Kind extends ResultRecord>(list: Kind[]): Kind[] => list.filter((record) => kept.has(record));
  const { calculations, alerts, predictions } = evaluation;
  return { ...evaluation, calculations: only(calculations), alerts: only(alerts), predictions: only(predictions) };
}

/**
 * Turns what the database refuses into rejections, so that one record cannot hold up all that come after it. `attempt`
 * must store the evaluations and roll back.
 */
export async function withoutUnstorable(
  batch: Evaluation[],
  attempt: (some: Evaluation[]) => Promise<void>,
): Promise<Pick<Results, 'evaluations' | 'rejections'>> {
  const refusedEvaluations = await findRefused(batch, attempt);
  const raw = (value: object): string => clip(JSON.stringify(value), LONGEST_KEPT_JSON);
  const [evaluations, rejections]: [Evaluation[], Rejection[]] = [[], []];
  for (const evaluation of batch) {
    if (!refusedEvaluations.has(evaluation)) {
      evaluations.push(evaluation);
      continue;
    }
    const [reasonWithoutRecords] = (await findRefused([withOnly(evaluation, [])], attempt)).values();
    if (reasonWithoutRecords) {
      rejections.push({ kind: 'manifest', node: null, reason: reasonWithoutRecords, raw: raw(evaluation) });
      continue;
    }
    const records = [...evaluation.calculations, ...evaluation.alerts, ...evaluation.predictions];
    const refused = await findRefused(records, (some) => attempt([withOnly(evaluation, some)]));
    const setAside = [...refused].map(([record, reason]): Rejection => {
      return { kind: 'kind' in record ? record.kind : 'calculation', node: record.node, reason, raw: raw(record) };
    });
    const rest = withOnly(
      evaluation,
      records.filter((record) => !refused.has(record)),
    );
    evaluations.push({ ...rest, rejections: [...evaluation.rejections, ...setAside] });
  }
  return { evaluations, rejections };
}
