import type { KnownBlock } from '@slack/types';
import { isColliding } from '../../episodes/freshness.js';
import { shortAsset } from '../../insight/episode-words.js';
import { type Health, isSyncCurrent } from '../../insight/health.js';
import { clockError, collisionLine, nodeName, sourceName } from '../../insight/notice-words.js';
import type { SyncState } from '../../store/tables/sync.table.js';
import { clip, listSome } from '../../text/clip.js';
import { formatAge } from '../../text/durations.js';
import { plural } from '../../text/numbers.js';
import { formatTime, type Viewpoint } from '../../text/times.js';
import { paragraph } from './blocks.js';

const USERS_LISTED = 5;

function syncLine(state: SyncState, isOverdue: boolean, view: Viewpoint): string {
  const whose = state.user_id ? ` for user ${shortAsset(state.user_id)}` : '';
  const last =
    state.succeeded_at === null
      ? 'none has succeeded yet'
      : `the last good one was ${formatAge(state.succeeded_at, view.now)}`;
  if (state.error) return `⚠️ Sync is failing${whose} (${state.failures} in a row; ${last}): ${clip(state.error, 300)}`;
  if (isOverdue || state.succeeded_at === null) {
    return `⚠️ Sync is not up to date${whose}: ${last}. The plant's state is unknown.`;
  }
  return `✅ Last sync${whose}: ${formatAge(state.succeeded_at, view.now)}`;
}

/** Lines that say whether the bot's data is current and its notifications are getting through, warnings first. */
export function healthLines(health: Health, view: Viewpoint): string[] {
  const { syncs, overdue, silent, silentNodes, setAside, storageFault, backlog, rejected } = health;
  const lines = syncs.map((state) => syncLine(state, overdue.includes(state) || storageFault !== undefined, view));
  const warningsFirst = (a: string, b: string): number => Number(a.startsWith('✅')) - Number(b.startsWith('✅'));
  const shown = lines.sort(warningsFirst).slice(0, USERS_LISTED);
  if (storageFault)
    shown.unshift(`⚠️ Results cannot be stored, so no new alert can be posted. ${clip(storageFault, 300)}`);
  const offsetMs = syncs.find(({ clock_offset_ms }) => clock_offset_ms !== 0)?.clock_offset_ms;
  if (offsetMs) shown.push(`⚠️ ${clockError(offsetMs)}, so the bot is going by that one.`);
  if (syncs.length === 0) shown.push('⚠️ No sync has run yet, so this is stored history only.');
  if (silent.length > 0) {
    shown.push(`⚠️ ${plural(silent.length, 'source is', 'sources are')} silent: ${listSome(silent.map(sourceName), 5)}`);
  }
  if (silentNodes.length > 0) {
    shown.push(
      `⚠️ ${plural(silentNodes.length, 'node has', 'nodes have')} no values: ${listSome(silentNodes.map(nodeName), 5)}`,
    );
  }
  const colliding = health.sources.filter(isColliding);
  if (colliding.length > 0) shown.push(`⚠️ ${clip(collisionLine(colliding), 700)}`);
  if (setAside.length > 0) {
    const times = listSome(
      setAside.map(({ from_at }) => formatTime(from_at, view)),
      3,
    );
    shown.push(`⚠️ AnalyticsOS cannot serve ${plural(setAside.length, 'minute')}, which may hold alerts: ${times}`);
  }
  if (backlog.error) {
    const since = backlog.oldestSince === null ? '' : ` since ${formatTime(backlog.oldestSince, view)}`;
    shown.push(
      `⚠️ ${plural(backlog.depth, 'message is', 'messages are')} waiting for Slack${since}: ${clip(backlog.error, 300)}`,
    );
  }
  for (const { label, error } of health.destinations) {
    if (error) shown.push(`⚠️ ${label} is failing: ${clip(error, 300)}`);
  }
  if (rejected.count > 0) shown.push(`⚠️ ${plural(rejected.count, 'record')} rejected and set aside`);
  return shown.sort(warningsFirst);
}

/**
 * A warning to show beside a list when data is stale or missing, so that a short list is not taken for a healthy plant.
 */
export function dataWarning(health: Health, view: Viewpoint): KnownBlock[] {
  const isWhole = health.silent.length + health.silentNodes.length + health.setAside.length === 0;
  return isSyncCurrent(health) && isWhole ? [] : [paragraph(...healthLines(health, view).slice(0, 4))];
}
