import type { Alert, Prediction } from '../analyticsos/results.js';
import { ruleOf } from '../episodes/episode.js';
import { ruleKey, wordedKey, wordingOf } from '../episodes/rules.js';
import { groupBy } from '../runtime/collections.js';
import type { IdentifiedEvaluation } from './catalog.js';
import type { Db } from './database.js';
import { insertRows } from './dialects/bulk.js';
import { prepared } from './prepared.js';

export type RuleKeys = Map<Alert | Prediction, string>;

const wordedRules = prepared((db) => db.selectFrom('worded_rules').selectAll());

async function latestWording(trx: Db, node_id: number, rule_key: string): Promise<string | undefined> {
  const episode = await trx
    .selectFrom('episodes')
    .select('detail')
    .where('node_id', '=', node_id)
    .where('rule_key', '=', rule_key)
    .orderBy('first_at', 'desc')
    .limit(1)
    .executeTakeFirst();
  return episode && wordingOf(JSON.parse(episode.detail));
}

/**
 * Gives each record its rule's key. Rewording a rule keeps its key. But two wordings in one evaluation are two rules:
 * the wording that is already known keeps the key, and the other permanently gets a key that includes its wording.
 */
export async function identifyRules(trx: Db, evaluations: IdentifiedEvaluation[]): Promise<RuleKeys> {
  const keys: RuleKeys = new Map();
  const newest = new Map<string, Alert | Prediction>();
  let worded: Set<string> | undefined;
  for (const { evaluation, nodeIds } of evaluations) {
    if (evaluation.alerts.length + evaluation.predictions.length === 0) continue;
    worded ??= new Set((await wordedRules(trx)).map(ruleOf));
    const records = [...evaluation.alerts, ...evaluation.predictions].map((record) => {
      const node_id = nodeIds.get(record.node) as number;
      const isWorded = worded?.size && worded.has(ruleOf({ node_id, rule_key: wordedKey(record) }));
      return { record, node_id, rule_key: isWorded ? wordedKey(record) : ruleKey(record) };
    });
    for (const [rule, alike] of groupBy(records, ruleOf)) {
      let keeper = alike[0] as (typeof alike)[number];
      const { node_id, rule_key } = keeper;
      if (alike.length > 1) {
        const before = newest.get(rule);
        const known = before ? wordingOf(before) : await latestWording(trx, node_id, rule_key);
        keeper = alike.find(({ record }) => wordingOf(record) === known) ?? keeper;
      }
      newest.set(rule, keeper.record);
      keys.set(keeper.record, rule_key);
      for (const { record } of alike.filter((one) => one !== keeper)) {
        const own = { node_id, rule_key: wordedKey(record) };
        keys.set(record, own.rule_key);
        worded.add(ruleOf(own));
        await insertRows(trx, 'worded_rules', [own]);
      }
    }
  }
  return keys;
}
