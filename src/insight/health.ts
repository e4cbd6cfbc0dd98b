import { isFailing, isMissingNode, isMissingSource } from '../episodes/freshness.js';
import { MINUTE } from '../runtime/clock.js';
import { cronSchedule } from '../settings/schedule.js';
import type { Settings } from '../settings/settings.js';
import { type DestinationHealth, readDestinationHealth } from '../store/destinations.js';
import { type Backlog, readBacklog } from '../store/outbox.js';
import { type RejectionSummary, summariseRejections } from '../store/rejections.js';
import { type SilentNode, silentNodes } from '../store/silent-nodes.js';
import { allSources } from '../store/sources.js';
import { allSyncStates, pendingRefetches } from '../store/sync-state.js';
import type { Source } from '../store/tables/results.table.js';
import type { Refetch, SyncState } from '../store/tables/sync.table.js';
import type { Inquiry } from './node-state.js';
import { readStopped } from './stops.js';

export interface Health {
  syncs: SyncState[];
  /** The syncs that keep failing, have never succeeded, or have not succeeded for three scheduled runs. */
  overdue: SyncState[];
  sources: Source[];
  silent: Source[];
  silentNodes: SilentNode[];
  /** The minutes that the API has failed to serve more than once. */
  setAside: Refetch[];
  storageFault: string | undefined;
  backlog: Backlog;
  destinations: DestinationHealth[];
  rejected: RejectionSummary;
  stopped: Awaited<ReturnType<typeof readStopped>>;
}

const TIME_FOR_A_SYNC_MS = MINUTE;
/** Delivery counts as stuck after this long. Rate limits alone never delay a card or an edit so much. */
const STUCK_AFTER_MS = 2 * MINUTE;

/** The users to sync. With no user IDs set, '' stands for the client's only user. */
export function usersOf(settings: Settings): string[] {
  const { userIds } = settings.analyticsOs;
  return userIds.length > 0 ? userIds : [''];
}

export async function readHealth({ db, settings, now, storageFault }: Inquiry): Promise<Health> {
  const states = await allSyncStates(db);
  // Leave out users who are no longer in the settings. If none match, as when a command runs without them, keep all.
  const current = states.filter(({ user_id }) => usersOf(settings).includes(user_id));
  const syncs = current.length > 0 ? current : states;
  const nextSync = cronSchedule(settings.syncCron, settings.zone);
  const isOverdue = ({ succeeded_at, failures }: SyncState): boolean =>
    succeeded_at === null ||
    isFailing({ failures }) ||
    now > nextSync(nextSync(nextSync(succeeded_at))) + TIME_FOR_A_SYNC_MS;
  const sources = await allSources(db);
  return {
    syncs,
    overdue: syncs.filter(isOverdue),
    sources,
    silent: sources.filter(isMissingSource),
    silentNodes: (await silentNodes(db)).filter(isMissingNode),
    setAside: (await pendingRefetches(db)).filter(({ reason, looks }) => reason === 'set aside' && looks > 0),
    storageFault,
    backlog: await readBacklog(db),
    destinations: await readDestinationHealth(db),
    rejected: await summariseRejections(db),
    stopped: await readStopped(db),
  };
}

export function isSyncCurrent({ syncs, overdue, storageFault }: Health): boolean {
  return syncs.length > 0 && overdue.length === 0 && storageFault === undefined;
}

export function isDeliveryFlowing({ backlog }: Health, now: number): boolean {
  return backlog.error === null && now - (backlog.oldestSince ?? now) < STUCK_AFTER_MS;
}
