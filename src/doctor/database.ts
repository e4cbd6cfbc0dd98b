import { isColliding } from '../episodes/freshness.js';
import { type PriorityRule, ruleSetMatcher } from '../episodes/priority.js';
import { collisionLine } from '../insight/notice-words.js';
import { type CheckResult, fault, note, ok } from '../runtime/check-result.js';
import { errorText } from '../runtime/errors.js';
import { checkSqliteFile } from '../store/backup.js';
import { type Db, write } from '../store/database.js';
import { knownRuleSets } from '../store/episodes.js';
import { explainStoreError } from '../store/errors.js';
import { allNodes } from '../store/nodes.js';
import { describeDatabase, isPostgresUrl, openDatabase } from '../store/open.js';
import { readBacklog } from '../store/outbox.js';
import { type Register, readRegister } from '../store/register.js';
import { allSources } from '../store/sources.js';
import { matcher } from '../text/names.js';
import { plural } from '../text/numbers.js';

/** The register, less the assets and priority rules that match no stored node. Before any results, all are kept. */
async function registerInUse(db: Db): Promise<Register> {
  const [register, nodes, ruleSets] = [await readRegister(db), await allNodes(db), await knownRuleSets(db)];
  if (nodes.length === 0) return register;
  const assets = new Set(nodes.map(({ asset }) => asset));
  const isInUse = (rule: PriorityRule): boolean =>
    (rule.rule_set === null || ruleSets.some(ruleSetMatcher(rule.rule_set))) &&
    nodes.some(rule.node_ids ? ({ id }) => rule.node_ids?.includes(id) : matcher(rule));
  return {
    ...register,
    assets: new Map([...register.assets].filter(([, { asset }]) => assets.has(asset))),
    priorities: register.priorities.filter(isInUse),
  };
}

/** Checks the database. Also returns the register, which the check of the external destinations needs. */
export async function examineDatabase(url: string): Promise<{ checks: CheckResult[]; register?: Register }> {
  const db = await openDatabase(url).catch((error: unknown) => errorText(error));
  if (typeof db === 'string') return { checks: [fault(db)] };
  try {
    const [damage] = isPostgresUrl(url) ? [] : checkSqliteFile(url);
    if (damage)
      return { checks: [fault(`${url} is damaged (${damage}). Restore a backup, as docs/operations.md describes.`)] };
    const { depth, error } = await write(db, readBacklog);
    const stuck = error ? [note(`${plural(depth, 'message')} waiting for Slack: ${error}`)] : [];
    const colliding = (await allSources(db)).filter(isColliding);
    const collisions = colliding.length > 0 ? [fault(collisionLine(colliding))] : [];
    const opens = ok(`${describeDatabase(url)} opens, has this version's format, and takes a write lock.`);
    return { checks: [opens, ...stuck, ...collisions], register: await registerInUse(db) };
  } catch (error) {
    return { checks: [fault(explainStoreError(error))] };
  } finally {
    await db.destroy();
  }
}
