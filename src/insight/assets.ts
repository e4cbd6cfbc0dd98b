import {
  crossingsAhead,
  isActive,
  isActiveUnsuppressed,
  isAhead,
  isHeldForStop,
  type NamedEpisode,
  wantsAcknowledging,
} from '../episodes/episode.js';
import { isMissingSource, staleAfter } from '../episodes/freshness.js';
import { rankOf } from '../episodes/priority.js';
import { groupBy } from '../runtime/collections.js';
import type { SilentNode } from '../store/silent-nodes.js';
import type { Source } from '../store/tables/results.table.js';
import { type AssetLabels, assetKey, assetLabel, compareNames } from '../text/names.js';
import type { Health } from './health.js';
import type { Inquiry } from './node-state.js';

/** Worst first. A machine whose data has stopped is `unknown`, never `normal`. */
export const ASSET_STATES = [
  'alarm',
  'forecast',
  'unknown',
  'stopped',
  'starting',
  'shelved',
  'cleared',
  'normal',
  'retired',
] as const;

export interface AssetState extends AssetLabels {
  asset: string;
  user: string;
  state: (typeof ASSET_STATES)[number];
  /** Most pressing first. */
  open: NamedEpisode[];
  nextCrossing: NamedEpisode | undefined;
  /** The time of the last result from the source that has been stale longest. Null while all sources are fresh. */
  staleSince: number | null;
  silentNodes: number;
  /** Set while fresh data shows that the machine is stopped. Its `state` may still be `alarm`. */
  stopped: { wasInAlarm: boolean } | undefined;
}

const keyOf = ({ user_id, asset }: Source | SilentNode): string => assetKey({ user: user_id, asset });

function stateOf(
  open: NamedEpisode[],
  lacksData: boolean,
  isStopped: boolean,
  isRetired: boolean,
): AssetState['state'] {
  const live = open.filter(isActiveUnsuppressed);
  if (live.length > 0) return live.every(isAhead) ? 'forecast' : 'alarm';
  if (lacksData) return 'unknown';
  if (isStopped) return 'stopped';
  if (open.some(isHeldForStop)) return 'starting';
  if (open.length > 0) return open.some(isActive) ? 'shelved' : 'cleared';
  return isRetired ? 'retired' : 'normal';
}

/** Sort keys. Priority comes before state, so a forecast of higher priority is listed before an alarm of lower. */
function rankingOf({ state, open }: AssetState): number[] {
  const isInTrouble = state === 'alarm' || state === 'forecast';
  const priority = isInTrouble && open[0] ? rankOf(open[0].priority) : 3;
  return [priority, ASSET_STATES.indexOf(state), Number(!open.some(wantsAcknowledging))];
}

export function assetStates({ settings, now }: Inquiry, health: Health, open: NamedEpisode[]): AssetState[] {
  const episodesOn = groupBy(open, assetKey);
  const silentOn = groupBy(health.silentNodes, keyOf);
  const checkedAt = new Map(
    health.syncs.filter((one) => !health.overdue.includes(one)).map((one) => [one.user_id, one.succeeded_at]),
  );
  // A source's age is measured at its last successful sync. If there is no current sync, it is measured now.
  const isStale = (source: Source): boolean => {
    const judgedAt = source.sync_user === null || health.storageFault ? undefined : checkedAt.get(source.sync_user);
    const isOld = (judgedAt ?? now) - (source.heard_at ?? 0) > staleAfter(source.interval_ms, settings.staleAfterMs);
    return isOld || isMissingSource(source) || (source.sync_user !== null && judgedAt === undefined);
  };
  const states = [...groupBy(health.sources, keyOf)].map(([key, all]): AssetState => {
    const { asset, assetName, area, user_id: user } = all[0] as (typeof all)[number];
    // If a machine has synced sources, ignore its imported ones, which would always look stale.
    const synced = all.filter(({ sync_user }) => sync_user !== null);
    const sources = (synced.length > 0 ? synced : all).filter(({ dismissed_at }) => dismissed_at === null);
    const times = sources.filter(isStale).map(({ last_at }) => last_at ?? 0);
    const [own, silentNodes] = [episodesOn.get(key) ?? [], silentOn.get(key)?.length ?? 0];
    const stopped = times.length === 0 ? health.stopped.get(key) : undefined;
    return {
      asset,
      assetName,
      area,
      user,
      state: stateOf(own, times.length + silentNodes > 0, stopped !== undefined, sources.length === 0),
      open: own,
      nextCrossing: crossingsAhead(own.filter((one) => !isHeldForStop(one)))[0],
      staleSince: times.length > 0 ? Math.min(...times) : null,
      silentNodes,
      stopped,
    };
  });
  const rankings = new Map(states.map((one) => [one, rankingOf(one)]));
  const compare = (a: number[] = [], b: number[] = []): number =>
    a.map((rank, index) => rank - (b[index] ?? 0)).find(Boolean) ?? 0;
  return states.sort((a, b) => compare(rankings.get(a), rankings.get(b)) || compareNames(assetLabel(a), assetLabel(b)));
}
