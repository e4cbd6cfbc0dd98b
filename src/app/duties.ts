import type { WebClient } from '@slack/web-api';
import type { Painter } from '../charts/painter.js';
import type { Delivery } from '../notify/delivery.js';
import { Editor } from '../notify/editor.js';
import { keepHouse } from '../notify/housekeeping.js';
import { placeDueEpisodes } from '../notify/place.js';
import { Poster } from '../notify/poster.js';
import { SETTLE_MS } from '../notify/setbacks.js';
import { uploadNextPicture } from '../notify/uploader.js';
import { MINUTE, SECOND } from '../runtime/clock.js';
import { Loop, type Step } from '../runtime/loop.js';
import type { Network } from '../runtime/network.js';
import type { Workspace } from '../slack/workspace.js';
import { write } from '../store/database.js';
import { explainStoreError } from '../store/errors.js';
import type { Term } from '../store/leadership.js';
import { doubtUnposted } from '../store/outbox.js';
import { pruneSome } from '../sync/retention.js';
import { cronSchedule } from '../sync/schedule.js';
import type { Core } from './core.js';
import type { Metrics } from './metrics.js';
import { createSyncers } from './syncers.js';

export interface Staff {
  network: Network;
  workspace: Workspace;
  painter: Painter;
  uploading: WebClient;
  metrics: Metrics;
  /** Pings the heartbeat if all is well. */
  heartbeat(): Promise<void>;
  requestTimeoutMs: number | undefined;
}

/** The work that one process at a time does: syncing, timers and delivery. */
export interface Duties {
  loops: Loop[];
  /** Something was queued, or a timer has changed. */
  wake(): void;
  stop(): Promise<void>;
}

const TICK_MS = SECOND;
/** After a start, timers wait for the first sync, but no longer than this. */
const LONGEST_CATCH_UP_WAIT_MS = 2 * MINUTE;
const WHEN_WOKEN = Number.POSITIVE_INFINITY;

export async function takeUpDuties(core: Core, staff: Staff, term: Term): Promise<Duties> {
  const { db, clock, settings, logger, scrub } = core;
  const { network, workspace, painter, uploading, metrics } = staff;
  const loopOf = (name: string, step: Step): Loop =>
    new Loop(clock, step, (error) =>
      logger.error(`${name} failed, and will be tried again. ${explainStoreError(error)}`),
    );
  await write(db, (trx) => doubtUnposted(trx, clock.now() + SETTLE_MS));

  const wakeSenders = (): void => {
    for (const loop of [posting, editing, picturing]) loop.wake();
  };
  const delivery: Delivery = {
    db,
    clock,
    logger,
    scrub,
    workspace,
    zone: settings.zone,
    mayAct: term.isCurrent,
    wake: wakeSenders,
    onDelivered: (waitedMs) => metrics.deliveryDelay.observe(waitedMs / SECOND),
  };
  const [poster, editor] = [new Poster(delivery), new Editor(delivery)];
  const posting = loopOf('Posting', () => poster.step());
  const editing = loopOf('Editing', () => editor.step());
  const picturing = loopOf("A card's picture", () => uploadNextPicture(delivery, settings, painter, uploading));

  let hasSynced = false;
  const caughtUp = new Set<string>();
  const waitsUntil = clock.now() + LONGEST_CATCH_UP_WAIT_MS;
  const housekeeping = loopOf('Keeping timers', async () => {
    if (!workspace.isSettled || !term.isCurrent()) return TICK_MS;
    const progress = { hasSynced, isCatchingUp: caughtUp.size < syncers.each.size && clock.now() < waitsUntil };
    hasSynced = false;
    await write(db, (trx) =>
      keepHouse({ db: trx, settings, now: clock.now(), zone: settings.zone }, workspace, progress),
    );
    wakeSenders();
    return TICK_MS;
  });
  const beating = loopOf('The heartbeat', () => staff.heartbeat().then(() => WHEN_WOKEN));

  const syncers = createSyncers(core, network, {
    requestTimeoutMs: staff.requestTimeoutMs,
    dispatch: {
      async place(trx, now) {
        if (workspace.isSettled) await placeDueEpisodes(trx, workspace, now);
      },
      wake: () => posting.wake(),
    },
    observerFor: (user) => ({
      stored({ rejected }) {
        hasSynced ||= rejected > 0;
      },
      finished(error) {
        hasSynced = true;
        caughtUp.add(user);
        if (error === null) beating.wake();
      },
    }),
  });
  const nextSync = cronSchedule(settings.syncCron, settings.zone);
  const scheduling = loopOf('The schedule', async () => {
    for (const syncer of syncers.each.values()) syncer.request();
    // A timer may fire a moment early, which must not make the same turn come round twice.
    return nextSync(clock.now() + 50) - clock.now();
  });
  const { retentionMs } = settings;
  const pruning = retentionMs === undefined ? [] : [loopOf('Pruning', () => pruneSome(db, clock.now() - retentionMs))];

  const own = [scheduling, housekeeping, posting, editing, picturing, beating, ...pruning];
  for (const loop of own) if (loop !== beating) loop.wake();
  return {
    loops: [...own, ...[...syncers.each.values()].map(({ loop }) => loop)],
    wake() {
      wakeSenders();
      housekeeping.wake();
    },
    async stop() {
      await Promise.all([syncers.stop(), ...own.map((loop) => loop.stop())]);
    },
  };
}
