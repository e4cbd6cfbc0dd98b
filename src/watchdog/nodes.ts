import { replyToNotice, returnToNotices, reviseNotice, sharedNotice } from '../alarms/notices.js';
import { isMissingNode, staleAfter } from '../episodes/freshness.js';
import { isNodeShelved } from '../episodes/shelving.js';
import { groupBy, idsOf, unique } from '../runtime/collections.js';
import { median, stepsBetween } from '../runtime/statistics.js';
import type { Db } from '../store/database.js';
import { latestValues } from '../store/nodes.js';
import { openNotices } from '../store/notices.js';
import { standingShelves } from '../store/shelves.js';
import {
  addSilentNodes,
  type LeftOutNode,
  leftOutNodes,
  recentMedianTimes,
  type SilentNode,
  setNodeInterval,
  silentNodes,
  updateSilentNodes,
} from '../store/silent-nodes.js';
import type { Source } from '../store/tables/results.table.js';
import type { WatchdogContext } from './context.js';

/** How many of a node's latest medians are used to work out its own interval. */
const MEDIANS_FOR_INTERVAL = 12;

/**
 * Whether the source has sent evaluations without the node's median for long enough to count as stale. A node that
 * comes less often than its source is judged by its own interval. `isKnown` means that it is already marked silent.
 */
async function isLeftOut(
  { trx, settings, sources, states }: WatchdogContext,
  value: LeftOutNode,
  isKnown: boolean,
): Promise<boolean> {
  const { last_at, interval_ms, sync_user } = sources.get(value.source_id) as Source;
  // Ignore a node whose last median came from an import or is older than the synced history: it may no longer exist.
  if (sync_user === null || value.at < (states.get(sync_user)?.history_from ?? Infinity)) return false;
  const isOverdue = (own: number | null): boolean =>
    (last_at ?? 0) - value.at > staleAfter(interval_ms && Math.max(interval_ms, own ?? 0), settings.staleAfterMs);
  if (!isOverdue(value.interval_ms)) return false;
  if (isKnown) return true;
  const own = Math.round(median(stepsBetween(await recentMedianTimes(trx, value, MEDIANS_FOR_INTERVAL))) ?? 0);
  if (own !== value.interval_ms) await setNodeInterval(trx, value, own);
  return isOverdue(own);
}

/** Redraws the notices that list these nodes, and resolves each notice that has no missing node left. */
async function reviseNotices(trx: Db, now: number, nodes: SilentNode[], areBack: boolean): Promise<void> {
  if (nodes.length === 0) return;
  const missing = (await silentNodes(trx)).filter(isMissingNode);
  for (const notice of await openNotices(trx, 'nodes')) {
    const own = nodes.filter(({ notice_id }) => notice_id === notice.id);
    if (own.length === 0) continue;
    await reviseNotice(
      trx,
      now,
      notice,
      missing.some(({ notice_id }) => notice_id === notice.id) ? {} : { resolved_at: now },
    );
    if (areBack) await replyToNotice(trx, now, notice, { type: 'nodes recovered', nodes: own });
  }
}

/**
 * Records which nodes have gone silent or recovered, and updates their notices. A node is silent when no source has a
 * fresh median for it, although a source that used to send one is still reporting. The notice for a shelved node waits
 * until the shelf ends.
 */
export async function watchNodes(watch: WatchdogContext): Promise<void> {
  const { trx, now, channel, sources, settings } = watch;
  const ever = await silentNodes(trx);
  const known = ever.filter(({ recovered_at }) => recovered_at === null);
  const knownIds = new Set(idsOf(known));
  const isReporting = (id: number): boolean =>
    sources.get(id)?.silent_after === null && sources.get(id)?.sync_user !== null;
  const leftOut = new Set<string>();
  const suspects: number[] = [];
  for (const value of await leftOutNodes(trx)) {
    if (!isReporting(value.source_id) || !(await isLeftOut(watch, value, knownIds.has(value.node_id)))) continue;
    leftOut.add(`${value.node_id} ${value.source_id}`);
    suspects.push(value.node_id);
  }
  if (suspects.length + known.length === 0) return;
  const series = groupBy(await latestValues(trx, [...suspects, ...knownIds]), ({ node_id }) => node_id);
  const lastValueAt = (id: number): number => series.get(id)?.[0]?.at ?? 0;
  const hasValues = (id: number): boolean =>
    series.get(id)?.some(({ source_id }) => isReporting(source_id) && !leftOut.has(`${id} ${source_id}`)) ?? false;

  const back = known.filter(({ id }) => hasValues(id));
  await updateSilentNodes(trx, idsOf(back), { recovered_at: now });
  await reviseNotices(trx, now, back, true);
  const gone = unique(suspects).filter((id) => !knownIds.has(id) && !hasValues(id));
  const shelves = await standingShelves(trx);
  const before = ever.filter((node) => gone.includes(node.id) && !isNodeShelved(shelves, node));
  const intervalOf = (id: number): number | null =>
    sources.get(series.get(id)?.[0]?.source_id ?? 0)?.interval_ms ?? null;
  const news = await returnToNotices(trx, now, before, ({ id }) => staleAfter(intervalOf(id), settings.staleAfterMs));
  const noticeOf = new Map(before.filter((node) => !news.includes(node)).map(({ id, notice_id }) => [id, notice_id]));
  await addSilentNodes(
    trx,
    gone.map((node_id) => ({
      node_id,
      silent_after: lastValueAt(node_id),
      notice_id: noticeOf.get(node_id) ?? null,
      dismissed_at: null,
      recovered_at: null,
    })),
  );
  const untold = (await silentNodes(trx)).filter(
    (node) => isMissingNode(node) && node.notice_id === null && !isNodeShelved(shelves, node),
  );
  if (untold.length > 0)
    await updateSilentNodes(trx, idsOf(untold), { notice_id: (await sharedNotice(trx, now, channel, 'nodes')).id });
}

/** Treats silent nodes as removed from the plant, until they have a value again. */
export async function dismissNodes(trx: Db, now: number, nodes: SilentNode[]): Promise<void> {
  await updateSilentNodes(trx, idsOf(nodes), { dismissed_at: now });
  await reviseNotices(trx, now, nodes, false);
}
