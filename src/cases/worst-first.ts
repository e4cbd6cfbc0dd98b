import { isActive, isAhead, type NamedEpisode, rangeOf, ruleOf, wantsAcknowledging } from '../episodes/episode.js';
import { rankOf } from '../episodes/priority.js';
import { groupBy } from '../runtime/collections.js';

/**
 * The order of rules and nodes on a card. AnalyticsOS gives no severity, so the worse of two rules is decided by:
 * 1. active, then shelved, then ended;
 * 2. the higher priority;
 * 3. an alert, then a forecast that came true, then other forecasts, soonest first;
 * 4. the range that is further from normal or, with no known direction, narrower;
 * 5. the rule that fires at the larger share of samples;
 * 6. the later start.
 * Nodes are ordered by 1 to 3 of their worst rules, and then by how many alert rules have fired on them.
 */

/** One rule's episodes in a case. `episode` is the one to show: the active one, or else the latest. */
export interface RuleEntry {
  episode: NamedEpisode;
  all: NamedEpisode[];
}

/** One node's rules, worst first. The worst is always listed, and the rest only if active or unacknowledged. */
export type NodeEntry = [RuleEntry, ...RuleEntry[]];

const stateRank = (episode: NamedEpisode): number => (isActive(episode) ? Number(episode.shelf_id !== null) : 2);

function kindRank(episode: NamedEpisode): number {
  if (episode.kind === 'alert') return 0;
  return isAhead(episode) || (!isActive(episode) && episode.crossed_at === null) ? 2 : 1;
}

function byState(a: NamedEpisode, b: NamedEpisode): number {
  const soonest = (one: NamedEpisode): number => (isAhead(one) ? (rangeOf(one)?.soonest ?? 0) : 0);
  return (
    stateRank(a) - stateRank(b) ||
    rankOf(a.priority) - rankOf(b.priority) ||
    kindRank(a) - kindRank(b) ||
    soonest(a) - soonest(b)
  );
}

/** Orders two alerts on one node by their ranges, and then by the share at which they fire. The worse is first. */
function byRange(a: NamedEpisode, b: NamedEpisode): number {
  if (a.detail.kind !== 'alert' || b.detail.kind !== 'alert') return 0;
  const [aDirection, bDirection] = [a.reading?.direction, b.reading?.direction];
  const startsHigher = Math.sign((a.detail.low ?? -Infinity) - (b.detail.low ?? -Infinity)) || 0;
  const endsLower = Math.sign((b.detail.high ?? Infinity) - (a.detail.high ?? Infinity)) || 0;
  const direction = aDirection && bDirection && aDirection !== bDirection ? null : (aDirection ?? bDirection);
  const further = direction ? (direction === 'high' ? startsHigher : endsLower) : startsHigher + endsLower;
  return -further || (b.detail.rulePercentage ?? 0) - (a.detail.rulePercentage ?? 0);
}

export function ruleEntries(episodes: NamedEpisode[]): RuleEntry[] {
  return [...groupBy(episodes, ruleOf).values()].flatMap((own) => {
    const sorted = own.toSorted((a, b) => a.first_at - b.first_at);
    const episode = sorted.findLast(isActive) ?? (sorted.at(-1) as NamedEpisode);
    // Two sources can each have an active episode of one rule. Each gets an entry, since each has its own advice.
    const apart = sorted.filter((one) => one !== episode && isActive(one));
    const all = sorted.filter((one) => !apart.includes(one));
    return [{ episode, all }, ...apart.map((one) => ({ episode: one, all: [one] }))];
  });
}

export function nodeEntries(episodes: NamedEpisode[]): NodeEntry[] {
  const nodes = [...groupBy(ruleEntries(episodes), ({ episode }) => episode.node_id).values()].map((rules) => {
    rules.sort(({ episode: a }, { episode: b }) => byState(a, b) || byRange(a, b) || b.first_at - a.first_at);
    const [worst, ...rest] = rules as NodeEntry;
    const shown = rest.filter(({ episode, all }) => isActive(episode) || all.some(wantsAcknowledging));
    // A node on which more alert rules have fired is likely to be at a worse tier.
    const tiers = rules.filter(({ episode }) => episode.kind === 'alert').length;
    return { entry: [worst, ...shown] as NodeEntry, tiers };
  });
  return nodes
    .sort((a, b) => byState(a.entry[0].episode, b.entry[0].episode) || b.tiers - a.tiers)
    .map(({ entry }) => entry);
}

/** The case's worst episode, which its headline describes. */
export function worstOf(episodes: NamedEpisode[]): NamedEpisode {
  return nodeEntries(episodes)[0]?.[0].episode as NamedEpisode;
}
