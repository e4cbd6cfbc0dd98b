import type { NamedEpisode } from '../episodes/episode.js';
import { urgency } from '../episodes/episode.js';
import { staleAfter } from '../episodes/freshness.js';
import { groupBy, idsOf } from '../runtime/collections.js';
import type { Settings } from '../settings/settings.js';
import type { Db } from '../store/database.js';
import { openEpisodes } from '../store/episodes.js';
import { type LatestValue, latestValues } from '../store/nodes.js';
import type { Node } from '../store/tables/results.table.js';
import type { Viewpoint } from '../text/times.js';

/** What answering a question needs: the database, and nothing that reaches outside. */
export interface Inquiry extends Viewpoint {
  db: Db;
  settings: Settings;
  /** Why the database takes no writes. Only the running bot can know, since it could not be stored. */
  storageFault?: string;
}

export interface NodeState {
  node: Node;
  latest: LatestValue | undefined;
  /** One for each source that reports the node. */
  series: LatestValue[];
  isOld: boolean;
  open: NamedEpisode[];
}

const NO_TROUBLE = 100;
const byName = new Intl.Collator('en', { numeric: true }).compare;

/** Those in trouble first, then those with old data, then by name. */
export async function nodeStates({ db, settings, now }: Inquiry, nodes: Node[]): Promise<NodeState[]> {
  const values = groupBy(await latestValues(db, idsOf(nodes)), (value) => value.node_id);
  const episodes = groupBy(await openEpisodes(db), (episode) => episode.node_id);
  const states = nodes.map((node) => {
    const series = values.get(node.id) ?? [];
    const latest = series[0];
    const isOld = latest !== undefined && now - latest.at > staleAfter(latest.interval_ms, settings.staleAfterMs);
    return { node, latest, series, isOld, open: episodes.get(node.id) ?? [] };
  });
  const rank = ({ open: [worst], isOld }: NodeState): number => (worst ? urgency(worst) : NO_TROUBLE - Number(isOld));
  return states.sort(
    (a, b) => rank(a) - rank(b) || byName(a.node.name, b.node.name) || byName(a.node.asset, b.node.asset),
  );
}

/** A period ends now, or at the node's last result if it has gone quiet. */
export function periodEnd({ latest, isOld }: NodeState, now: number): number {
  return latest && isOld ? latest.at : Math.max(now, latest?.at ?? 0);
}
