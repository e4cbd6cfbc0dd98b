import type { Alert, Calculation, Evaluation, Prediction } from '../analyticsos/results.js';
import { ruleKey, wordingOf } from '../episodes/rules.js';
import { groupBy } from '../runtime/collections.js';

/** Small enough that storing one batch does not hold up a command. */
const RECORDS_A_TRANSACTION = 16_000;
/** Storing an alert or a prediction counts as this many calculations. */
const WARNING_WEIGHT = 10;

/** Keeps each node's first calculation, and rejects any repeat that differs. `seen` is reused to save allocations. */
function dropRepeatedNodes(evaluation: Evaluation, seen: Map<string, Calculation>): void {
  seen.clear();
  for (const calculation of evaluation.calculations) {
    const first = seen.get(calculation.node);
    if (!first) seen.set(calculation.node, calculation);
    else if (JSON.stringify(first) !== JSON.stringify(calculation) && evaluation.rejections.length < 100) {
      const reason = 'the node appears twice in one evaluation; the first was kept';
      evaluation.rejections.push({ kind: 'field', node: calculation.node, reason, raw: JSON.stringify(calculation) });
    }
  }
  if (seen.size < evaluation.calculations.length) evaluation.calculations = [...seen.values()];
}

const severity = (record: Alert | Prediction): number =>
  record.kind === 'alert' ? (record.percentage ?? 0) : -(record.range?.likely ?? Number.MAX_SAFE_INTEGER);

/** Keeps one record for each rule in an evaluation: the most severe. Repeats that differ from it are rejected. */
function withoutRepeatedRules<Warning extends Alert | Prediction>(
  { rejections }: Evaluation,
  records: Warning[],
): Warning[] {
  if (records.length < 2) return records;
  return [...groupBy(records, (record) => `${record.node}\0${ruleKey(record)}${wordingOf(record)}`).values()].map(
    (alike) => {
      const [kept, ...rest] = alike.sort((a, b) => severity(b) - severity(a)) as [Warning, ...Warning[]];
      for (const raw of rest.map((record) => JSON.stringify(record))) {
        const reason = 'the rule appears twice in one evaluation; the worse was kept';
        if (raw !== JSON.stringify(kept)) rejections.push({ kind: 'field', node: kept.node, reason, raw });
      }
      return kept;
    },
  );
}

/** The evaluations oldest first, each once. A reply may repeat an evaluation, or split it over several manifests. */
export function deduplicate(evaluations: Evaluation[]): Evaluation[] {
  const merged = new Map<string, Evaluation>();
  for (const evaluation of evaluations) {
    const key = `${evaluation.at}\0${evaluation.user}\0${evaluation.configuration}\0${evaluation.asset}`;
    const first = merged.get(key);
    if (!first) {
      merged.set(key, evaluation);
      continue;
    }
    for (const list of ['calculations', 'alerts', 'predictions', 'rejections'] as const) {
      for (const record of evaluation[list]) (first[list] as unknown[]).push(record);
    }
  }
  const seen = new Map<string, Calculation>();
  for (const evaluation of merged.values()) {
    dropRepeatedNodes(evaluation, seen);
    evaluation.alerts = withoutRepeatedRules(evaluation, evaluation.alerts);
    evaluation.predictions = withoutRepeatedRules(evaluation, evaluation.predictions);
  }
  return [...merged.values()].sort((a, b) => a.at - b.at);
}

/** Splits evaluations into batches of one transaction each. There is always a batch, though it may be empty. */
export function inBatches(evaluations: Evaluation[]): Evaluation[][] {
  const batches: Evaluation[][] = [[]];
  let size = 0;
  for (const evaluation of evaluations) {
    if (size >= RECORDS_A_TRANSACTION) {
      batches.push([]);
      size = 0;
    }
    batches.at(-1)?.push(evaluation);
    size +=
      1 + evaluation.calculations.length + WARNING_WEIGHT * (evaluation.alerts.length + evaluation.predictions.length);
  }
  return batches;
}
