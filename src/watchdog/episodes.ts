import { updateEpisodes } from '../alarms/update.js';
import { isActive, type Spell } from '../episodes/episode.js';
import { isFailing, longGap, staleAfter } from '../episodes/freshness.js';
import { idsOf, unique } from '../runtime/collections.js';
import { stepsBetween } from '../runtime/statistics.js';
import { episodesThatMayBeStale, episodesWithGap } from '../store/episodes.js';
import { readMarks, ruleAtSource } from '../store/marks.js';
import { latestValues } from '../store/nodes.js';
import { leftOutNodes } from '../store/silent-nodes.js';
import type { Source } from '../store/tables/results.table.js';
import type { WatchdogContext } from './context.js';
import { isQuiet } from './sources.js';

/**
 * Marks active episodes as having no fresh data, or removes the mark. An episode has no fresh data when each source
 * that still holds it is failing to sync, is silent, or is sending evaluations without the episode's node.
 */
export async function markStaleEpisodes(watch: WatchdogContext): Promise<void> {
  const { trx, now, settings, sources, states } = watch;
  const isTroubled = (source: Source): boolean =>
    (source.sync_user !== null && isFailing(states.get(source.sync_user))) || isQuiet(source, watch);
  const leftOut = (await leftOutNodes(trx)).map(({ node_id }) => node_id);
  const episodes = await episodesThatMayBeStale(trx, leftOut, idsOf([...sources.values()].filter(isTroubled)));
  if (episodes.length === 0) return;
  const values = await latestValues(trx, unique(episodes.map(({ node_id }) => node_id)));
  const medianAt = new Map(values.map(({ node_id, source_id, at }) => [`${node_id} ${source_id}`, at]));
  const staleSince = (nodeId: number, { source_id, last_at }: Spell): number | null => {
    const source = sources.get(source_id) as Source;
    const lastSeenAt = Math.max(last_at, medianAt.get(`${nodeId} ${source_id}`) ?? source.last_at ?? 0);
    const isLeftOut = (source.last_at ?? 0) - lastSeenAt > staleAfter(source.interval_ms, settings.staleAfterMs);
    return isLeftOut || isTroubled(source) ? lastSeenAt : null;
  };
  await updateEpisodes(trx, now, episodes, ({ node_id, spells, stale_since }) => {
    const times = spells.filter(isActive).map((spell) => staleSince(node_id, spell));
    const since = times.includes(null) ? null : Math.max(...(times as number[]));
    return (since === null) === (stale_since === null) ? undefined : { type: 'freshness', staleSince: since };
  });
}

/**
 * Tells each episode that was reported again after a long gap whether evaluations have since filled that gap. A source
 * that returns often uploads its backlog, so a gap ends an acknowledgement only after the period has been refetched.
 */
export async function checkGaps({ trx, now, sources }: WatchdogContext): Promise<void> {
  const episodes = await episodesWithGap(trx);
  const filled = new Set<number>();
  for (const episode of episodes) {
    const { source_id, from, to } = episode.gap as NonNullable<typeof episode.gap>;
    const rule = ruleAtSource(episode, source_id, await latestValues(trx, [episode.node_id]));
    const times = [from, ...(await readMarks(trx, rule, from, to - 1)).map(({ at }) => at), to];
    const longest = longGap(sources.get(source_id)?.interval_ms ?? null);
    if (times.length > 2 && stepsBetween(times).every((step) => step <= longest)) filled.add(episode.id);
  }
  await updateEpisodes(trx, now, episodes, ({ id }) => ({ type: 'gap checked', isFilled: filled.has(id) }));
}
