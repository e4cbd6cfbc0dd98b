import type { Core } from '../app/core.js';
import { createSyncers } from '../app/syncers.js';
import { usersOf } from '../insight/health.js';
import { UserError } from '../runtime/errors.js';
import { openNetwork } from '../runtime/network.js';
import { duration } from '../settings/values.js';
import { write } from '../store/database.js';
import { addRefetches, findSyncState } from '../store/sync-state.js';
import { addCounts, describeCounts, emptyCounts } from '../sync/ingest-counts.js';
import { backfillShare } from '../sync/windows.js';
import { plural } from '../text/numbers.js';
import { readOption } from './options.js';
import { settingsFor, withCore } from './with-core.js';

const CLEAR_LINE = '\r\x1b[K';

/** Schedules a refetch of what is already stored for the last `sinceMs`, so that --since also repairs that period. */
function refetchSince({ db, clock, settings }: Core, sinceMs: number): Promise<void> {
  return write(db, async (trx) => {
    for (const user_id of usersOf(settings)) {
      const state = await findSyncState(trx, user_id);
      if (!state) continue;
      const from_at = Math.max(clock.now() - sinceMs, state.history_from);
      await addRefetches(trx, user_id, [{ reason: 'asked', from_at, to_at: state.checked_to, due_at: clock.now() }]);
    }
  });
}

async function syncOnce(core: Core, sinceMs: number | undefined): Promise<void> {
  if (sinceMs !== undefined) await refetchSince(core, sinceMs);
  const network = openNetwork(core.settings.proxy);
  const total = emptyCounts();
  const failures = new Map<string, string>();
  const busy = new Set(usersOf(core.settings));
  const showProgress = (text: string): unknown => process.stderr.isTTY && process.stderr.write(`${CLEAR_LINE}${text}`);
  let finish = (): void => {};
  const syncers = createSyncers(
    { ...core, logger: core.logger.child({}, { level: core.logger.isLevelEnabled('debug') ? 'debug' : 'silent' }) },
    network,
    {
      backfillMs: sinceMs,
      observerFor: (user) => ({
        stored(counts, window, state) {
          addCounts(total, counts);
          const share = backfillShare({ ...state, history_from: Math.min(state.history_from, window.from) });
          showProgress(
            `${Math.floor(100 * share)} % · at ${new Date(window.from).toISOString().slice(0, 16)}Z · ${plural(total.calculations, 'calculation')}`,
          );
        },
        finished: (error) => error !== null && failures.set(user, error),
        catchUpFailed: (error) => failures.set(user, error),
        setAside: (error) => failures.set(user, `${error} One minute is set aside, and will be asked for again.`),
        idle: () => busy.delete(user) && busy.size === 0 && finish(),
      }),
    },
  );
  await new Promise<void>((resolve) => {
    finish = resolve;
    for (const syncer of syncers.each.values()) syncer.request();
  });
  await syncers.stop();
  await network.close();
  showProgress('');
  console.log(`Stored ${describeCounts(total)}`);
  const lines = [...failures].map(([user, error]) => `Sync failed${user && ` for user ${user}`}: ${error}`);
  if (lines.length > 0) {
    throw new UserError(`${lines.join('\n')}\nWhat was stored is kept, and the next sync goes on from there.`);
  }
}

export async function sync({ since }: { since?: string }): Promise<void> {
  const sinceMs = since === undefined ? undefined : readOption('--since:', duration, since);
  await withCore(settingsFor('analyticsos'), (core) => syncOnce(core, sinceMs));
}
