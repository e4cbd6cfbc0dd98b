import { placeDueEpisodes } from '../alarms/place.js';
import { runTimers } from '../alarms/timers.js';
import type { Painter } from '../charts/painter.js';
import type { Delivery, Destination } from '../delivery/destination.js';
import { Editor } from '../delivery/editor.js';
import { attachNextPicture } from '../delivery/pictures.js';
import { Poster } from '../delivery/poster.js';
import { StorageNotice } from '../delivery/storage-notice.js';
import { MINUTE, SECOND } from '../runtime/clock.js';
import { Loop, type Step } from '../runtime/loop.js';
import type { Network } from '../runtime/network.js';
import { cronSchedule } from '../settings/schedule.js';
import { recheckActiveCards } from '../store/cards.js';
import { write } from '../store/database.js';
import { explainStoreError } from '../store/errors.js';
import type { Term } from '../store/leadership.js';
import { rewindTimers } from '../store/rewind.js';
import { pruneSome } from '../sync/retention.js';
import type { Core } from './core.js';
import type { Metrics } from './metrics.js';
import { SyncWatch } from './sync-watch.js';
import { createSyncers } from './syncers.js';

export interface Dependencies {
  network: Network;
  /** The first takes the cards and notices. */
  destinations: [Destination, ...Destination[]];
  painter: Painter;
  metrics: Metrics;
  /** Pings the heartbeat if all is well. */
  heartbeat(): Promise<void>;
  requestTimeoutMs: number | undefined;
}

/** The work that one process at a time does: syncing, timers and delivery. */
export interface Leader {
  loops: Loop[];
  /** Why the database takes no writes; undefined while it does. */
  storageFault(): string | undefined;
  /** Something was queued, or a timer has changed. */
  wake(): void;
  stop(): Promise<void>;
}

const TICK_MS = SECOND;
const WHEN_WOKEN = Number.POSITIVE_INFINITY;

export async function startLeading(core: Core, dependencies: Dependencies, term: Term): Promise<Leader> {
  const { db, clock, settings, logger } = core;
  const { network, destinations, painter, metrics, requestTimeoutMs } = dependencies;
  const loopOf = (name: string, step: Step): Loop =>
    new Loop(clock, step, (error) =>
      logger.error(`${name} failed, and will be tried again. ${explainStoreError(error)}`),
    );

  const wakeSenders = (): void => {
    for (const loop of senders) loop.wake();
  };
  const deliveries = destinations.map(
    (destination): Delivery => ({
      ...core,
      destination,
      mayAct: term.isCurrent,
      wake: wakeSenders,
      onDelivered: (waitedMs) => metrics.deliveryDelay.observe(waitedMs / SECOND),
    }),
  );
  const posting: Loop[] = [];
  const senders: Loop[] = [];
  for (const delivery of deliveries) {
    const [poster, editor] = [new Poster(delivery), new Editor(delivery)];
    // Before anything new is queued, so that it is not held up as being in doubt. The poster tries again if this fails.
    await poster.record().catch(() => {});
    posting.push(loopOf('Posting', () => poster.step()));
    senders.push(
      loopOf('Editing', () => editor.step()),
      loopOf("A card's picture", () => attachNextPicture(delivery, painter)),
    );
  }
  senders.unshift(...posting);

  const [chat] = destinations;
  const watch = new SyncWatch(core);
  const storageNotice = new StorageNotice(deliveries[0] as Delivery, () => watch.storageFault);
  const beating = loopOf('The heartbeat', () => dependencies.heartbeat().then(() => WHEN_WOKEN));
  const syncers = createSyncers(core, network, {
    requestTimeoutMs,
    dispatch: {
      async place(trx, now) {
        if (chat.isReady()) await placeDueEpisodes(trx, chat.routing, now);
      },
      wake() {
        for (const loop of posting) loop.wake();
      },
    },
    observerFor: (user) =>
      watch.observerFor(user, {
        timers: () => timers.wake(),
        heartbeat: () => beating.wake(),
        pruning: () => pruning[0]?.wake(),
      }),
  });

  let last: { now: number; offsetMs: number } | undefined;
  const timers = loopOf('Keeping timers', async () => {
    if (!chat.isReady() || !term.isCurrent()) return TICK_MS;
    const [now, { offsetMs }] = [clock.now(), clock];
    const wasSetBack = last && (offsetMs < last.offsetMs || now < last.now - MINUTE);
    await watch.withProgress((progress) =>
      write(db, async (trx) => {
        if (!last) await recheckActiveCards(trx, now);
        if (wasSetBack) await rewindTimers(trx, now);
        return runTimers({ db: trx, settings, now, zone: settings.zone }, chat.routing, progress);
      }),
    );
    last = { now, offsetMs };
    wakeSenders();
    return TICK_MS;
  });
  const nextSync = cronSchedule(settings.syncCron, settings.zone);
  const scheduling = loopOf('The schedule', async () => {
    for (const syncer of syncers.each.values()) syncer.request();
    // A timer may fire a moment early, which must not make the same turn come round twice.
    return nextSync(clock.now() + 50) - clock.now();
  });
  const { retentionMs } = settings;
  // It starts after the first good sync: until a reply has vouched for the clock, what looks old may not be.
  const pruning =
    retentionMs === undefined
      ? []
      : [loopOf('Pruning', async () => (watch.isCatchingUp() ? TICK_MS : pruneSome(db, clock.now() - retentionMs)))];

  const own = [scheduling, timers, ...senders, loopOf('The notice about storage', () => storageNotice.step())];
  for (const loop of own) loop.wake();
  return {
    loops: [...own, beating, ...pruning, ...[...syncers.each.values()].map(({ loop }) => loop)],
    storageFault: () => watch.storageFault,
    wake() {
      wakeSenders();
      timers.wake();
    },
    async stop() {
      await Promise.all([syncers.stop(), ...[...own, beating, ...pruning].map((loop) => loop.stop())]);
    },
  };
}
