import type { NamedEpisode } from '../episodes/episode.js';
import { urgency } from '../episodes/episode.js';
import { staleAfter } from '../episodes/freshness.js';
import { groupBy, idsOf } from '../runtime/collections.js';
import type { Settings } from '../settings/settings.js';
import type { Db } from '../store/database.js';
import { openEpisodes } from '../store/episodes.js';
import { byName, type LatestValue, latestValues, nodesWithOldValues } from '../store/nodes.js';
import { sourceIntervals } from '../store/sources.js';
import type { Node } from '../store/tables/results.table.js';
import type { Viewpoint } from '../text/times.js';

/** What is needed to answer a question. It gives access to the database, and to no outside service. */
export interface Inquiry extends Viewpoint {
  db: Db;
  settings: Settings;
  /** Why the database takes no writes. Only the running bot knows this, since the fault cannot be stored. */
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

/** The rank of a node with no open episode. It is above every value of `urgency`, so such nodes sort last. */
const NO_TROUBLE = 100;
/** Up to this many nodes, their latest values are read. For more, one query finds the old ones in the whole plant. */
const FEW_NODES = 100;

/** Caches each list of nodes sorted by name. The whole plant's list is reused, so it is sorted only once. */
const sorted = new WeakMap<Node[], Node[]>();

function isOld({ settings, now }: Inquiry, latest: LatestValue | undefined): boolean {
  return latest !== undefined && now - latest.at > staleAfter(latest.interval_ms, settings.staleAfterMs);
}

/** The state of each node, in the order given. */
export async function nodeStates(inquiry: Inquiry, nodes: Node[], open?: NamedEpisode[]): Promise<NodeState[]> {
  const values = groupBy(await latestValues(inquiry.db, idsOf(nodes)), (value) => value.node_id);
  const episodes = groupBy(open ?? (await openEpisodes(inquiry.db)), (episode) => episode.node_id);
  return nodes.map((node) => {
    const series = values.get(node.id) ?? [];
    return { node, latest: series[0], series, isOld: isOld(inquiry, series[0]), open: episodes.get(node.id) ?? [] };
  });
}

async function oldAmong(inquiry: Inquiry, nodes: Node[]): Promise<Set<number>> {
  const { db, settings, now } = inquiry;
  if (nodes.length <= FEW_NODES) {
    const states = await nodeStates(inquiry, nodes, []);
    return new Set(states.flatMap((state) => (state.isOld ? state.node.id : [])));
  }
  const sources = await sourceIntervals(db);
  const limits = sources.map(
    ({ id, interval_ms }) => [id, Math.ceil(now - staleAfter(interval_ms, settings.staleAfterMs))] as const,
  );
  return new Set(await nodesWithOldValues(db, new Map(limits)));
}

/** Nodes in trouble first, then those with old data, then by name. It is cheap enough for a whole plant. */
export async function worstFirst(inquiry: Inquiry, nodes: Node[], open: NamedEpisode[]): Promise<Node[]> {
  const named = sorted.get(nodes) ?? nodes.toSorted(byName);
  sorted.set(nodes, named);
  const worst = new Map(open.toReversed().map((episode) => [episode.node_id, urgency(episode)]));
  const old = await oldAmong(inquiry, nodes);
  const ranks = groupBy(named, ({ id }) => worst.get(id) ?? NO_TROUBLE - Number(old.has(id)));
  return ([] as Node[]).concat(...[...ranks].sort(([a], [b]) => a - b).map(([, some]) => some));
}

/** A period ends now, or at the node's last result if it has gone quiet. */
export function periodEnd({ latest, isOld }: NodeState, now: number): number {
  return latest && isOld ? latest.at : Math.max(now, latest?.at ?? 0);
}
