import { isActive, isHeldForStop, rangeOf, wantsAcknowledging } from '../../episodes/episode.js';
import { ASSET_STATES, type AssetState } from '../../insight/assets.js';
import { assetOf, shortAsset } from '../../insight/episode-words.js';
import { clip } from '../../text/clip.js';
import { formatDuration } from '../../text/durations.js';
import { formatCount, plural } from '../../text/numbers.js';
import type { Viewpoint } from '../../text/times.js';
import { bold, type Line } from './blocks.js';

/** For each state: its label on an asset's line, and the words that follow a count of assets in that state. */
const WORDS: Record<AssetState['state'], [string, string]> = {
  alarm: ['🔴 Alarm', 'in alarm'],
  forecast: ['🟠 Forecast', 'with a forecast'],
  unknown: ['⚠️ Unknown', 'unknown'],
  stopped: ['⏸️ Stopped', 'stopped'],
  starting: ['▶️ Starting', 'starting'],
  shelved: ['💤 Shelved', 'shelved'],
  cleared: ['🔔 Cleared', 'cleared but not acknowledged'],
  normal: ['✅ Normal', 'normal'],
  retired: ['⚫ Retired', 'retired'],
};

export function tallyOfAssets(assets: AssetState[]): string {
  const counts = ASSET_STATES.map(
    (state) => [assets.filter((one) => one.state === state).length, WORDS[state][1]] as const,
  );
  return counts.flatMap(([count, words]) => (count > 0 ? `${formatCount(count)} ${words}` : [])).join(', ');
}

function whatIsOpen({ open }: AssetState): string {
  const active = open.filter((one) => isActive(one) && !isHeldForStop(one));
  const counts = [
    [active.filter(({ kind }) => kind === 'alert').length, 'alert', 'alerts'],
    [active.filter(({ kind }) => kind === 'prediction').length, 'forecast', 'forecasts'],
    [active.filter(({ priority }) => priority === 'high').length, 'high priority', 'high priority'],
    [open.filter((one) => wantsAcknowledging(one) && one.shelf_id === null).length, 'to acknowledge', 'to acknowledge'],
    [open.filter(isHeldForStop).length, 'held', 'held'],
  ] as const;
  return counts.flatMap(([count, one, several]) => (count > 0 ? plural(count, one, several) : [])).join(', ');
}

function crossing({ nextCrossing }: AssetState, now: number): string | undefined {
  const likely = nextCrossing && rangeOf(nextCrossing)?.likely;
  if (!nextCrossing || likely === undefined) return undefined;
  return `${clip(nextCrossing.name, 40)} ${likely > now ? `crosses in ${formatDuration(likely - now)}` : 'is due to cross'}`;
}

function freshness({ state, staleSince, silentNodes }: AssetState, now: number): string | undefined {
  if (staleSince !== null) return `no fresh data for ${formatDuration(Math.max(0, now - staleSince))}`;
  if (silentNodes > 0) return `${plural(silentNodes, 'node has', 'nodes have')} no values`;
  return state === 'retired' ? undefined : 'fresh data';
}

function standstill({ state, stopped }: AssetState): string | undefined {
  if (stopped?.wasInAlarm) return 'stopped while in alarm';
  return stopped && state !== 'stopped' ? 'stopped' : undefined;
}

export function assetLine(asset: AssetState, { now }: Viewpoint): Line {
  const where = [asset.area, asset.user && `user ${shortAsset(asset.user)}`].filter(Boolean).join(', ');
  const facts = [standstill(asset), whatIsOpen(asset), crossing(asset, now), freshness(asset, now)].filter(Boolean);
  return [
    `${WORDS[asset.state][0]} · `,
    bold(assetOf(asset)),
    where ? ` (${where})` : '',
    ...facts.map((fact) => ` · ${fact}`),
  ];
}
