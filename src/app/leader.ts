import type { Conditions } from '../alarms/attend-cases.js';
import type { Painter } from '../charts/painter.js';
import type { ChatDestination, Delivery } from '../delivery/destination.js';
import { destinationRows } from '../delivery/destination-rows.js';
import { Editor } from '../delivery/editor.js';
import { ExternalSender } from '../delivery/external-sender.js';
import { ExternalStorageNotice } from '../delivery/external-storage-notice.js';
import { IncidentKeeper } from '../delivery/incident-keeper.js';
import { attachNextPicture } from '../delivery/pictures.js';
import { Poster } from '../delivery/poster.js';
import { StorageNotice } from '../delivery/storage-notice.js';
import type { Replacements } from '../destinations/setup.js';
import { MINUTE, SECOND } from '../runtime/clock.js';
import { Loop, type LoopStep } from '../runtime/loop.js';
import type { Network } from '../runtime/network.js';
import { cronSchedule } from '../settings/schedule.js';
import { recheckOpenCases } from '../store/cases.js';
import { type Db, write } from '../store/database.js';
import type { Term } from '../store/election.js';
import { explainStoreError } from '../store/errors.js';
import { rewindAfterLeap, rewindTimers } from '../store/rewind.js';
import { pruneSome } from '../sync/retention.js';
import { setUpDestinations } from '../watchdog/destinations.js';
import type { Core } from './core.js';
import { openExternalDestinations } from './external-destinations.js';
import type { Metrics } from './metrics.js';
import { SyncWatch } from './sync-watch.js';
import { createSyncers } from './syncers.js';
import { queueNews, runTimers } from './timers.js';

export interface LeaderDependencies {
  network: Network;
  chat: ChatDestination;
  replacements: Replacements;
  painter: Painter;
  metrics: Metrics;
  /** Pings the heartbeat if all is well. */
  heartbeat(): Promise<void>;
  requestTimeoutMs: number | undefined;
}

/** The work that one process at a time does: syncing, timers and delivery. */
export interface Leader {
  loops: Loop[];
  /** Why the database is refusing writes. Undefined while it accepts them. */
  storageFault(): string | undefined;
  /** Call when a message has been queued, or a timer has changed. */
  wake(): void;
  stop(): Promise<void>;
}

const TICK_MS = SECOND;
/** The longest that a sync pauses to let the poster send a new card. */
const HEAD_START_MS = 20;
/** As a loop's wait: sleep until woken. */
const WHEN_WOKEN = Number.POSITIVE_INFINITY;

export async function startLeading(core: Core, dependencies: LeaderDependencies, term: Term): Promise<Leader> {
  const { db, clock, settings, logger } = core;
  const { network, chat, painter, metrics, requestTimeoutMs } = dependencies;
  const loopOf = (name: string, step: LoopStep): Loop =>
    new Loop(clock, step, (error) =>
      logger.error(`${name} failed, and will be tried again. ${explainStoreError(error)}`),
    );

  const wakeSenders = (): void => {
    for (const loop of senders) loop.wake();
  };
  const watch = new SyncWatch(core);
  const conditions = (): Conditions => ({
    chat: { downSince: chat.downSince(), isTrying: chat.isReady() },
    isCatchingUp: watch.isCatchingUp(),
  });
  const delivery: Delivery = {
    ...core,
    destination: chat,
    conditions,
    mayAct: term.isCurrent,
    wake: wakeSenders,
    onDelivered: (waitedMs) => metrics.deliveryDelay.observe(waitedMs / SECOND),
  };
  const [poster, editor, stopping] = [new Poster(delivery), new Editor(delivery), new AbortController()];
  // Note the posts that an earlier leader may have sent before any more are queued, so that new posts are not delayed
  // by a look-up. If this fails, the poster tries again.
  await poster.flushPendingWrite().catch(() => {});
  const { replacements } = dependencies;
  const external = await openExternalDestinations({ settings, network, clock, signal: stopping.signal, replacements });
  const setUp = (trx: Db): Promise<void> => setUpDestinations(trx, clock.now(), destinationRows(external.destinations));
  // Destinations must also be set up before anything is queued. If this fails, the timers loop tries again.
  await write(db, setUp).catch(() => {});
  const posting = loopOf('Posting', () => poster.step());
  const senders = [
    posting,
    loopOf('Editing', () => editor.step()),
    loopOf("A card's picture", () => attachNextPicture(delivery, painter)),
  ];
  const externalLoops = external.destinations.map((destination) => {
    const sender = new ExternalSender(delivery, destination);
    return loopOf(`Sending to ${destination.name}`, () => sender.step());
  });
  for (const pager of external.destinations.filter(({ roles }) => roles.includes('incidents'))) {
    const keeper = new IncidentKeeper(delivery, pager);
    externalLoops.push(loopOf(`Checking ${pager.label}'s incidents`, () => keeper.step()));
  }
  const canPage = external.destinations.some(({ roles }) => roles.includes('pages'));

  const storageNotice = new StorageNotice(delivery, () => watch.storageFault);
  for (const destination of external.destinations) {
    const handOff = new ExternalStorageNotice(delivery, destination, storageNotice);
    externalLoops.push(loopOf(`Telling ${destination.name} about storage`, () => handOff.step()));
  }
  const heartbeatLoop = loopOf('The heartbeat', () => dependencies.heartbeat().then(() => WHEN_WOKEN));
  const syncers = createSyncers(core, network, {
    requestTimeoutMs,
    newsQueue: {
      async enqueue(trx, now) {
        if (chat.isReady())
          await queueNews({ db: trx, settings, now, zone: settings.zone }, chat.routing, conditions());
      },
      wake() {
        posting.wake();
        return new Promise((resolve) => {
          const cancel = clock.after(HEAD_START_MS, resolve);
          void Promise.resolve(posting.running).then(cancel).then(resolve);
        });
      },
    },
    observerFor: (user) =>
      watch.observerFor(user, {
        timers: () => timers.wake(),
        heartbeat: () => heartbeatLoop.wake(),
        pruning: () => pruning[0]?.wake(),
      }),
  });

  let last: { now: number; offsetMs: number; mayHaveLeapt: boolean } | undefined;
  const timers = loopOf('Keeping timers', async () => {
    const chatState = conditions().chat;
    // If Slack has been down since the start, its channels are unknown, but people must still be paged.
    const canRoute = chatState.isTrying || (canPage && chatState.downSince !== undefined);
    if (!canRoute || !term.isCurrent()) return TICK_MS;
    const [now, { offsetMs, isConfirmed }] = [clock.now(), clock];
    const wasSetBack = last !== undefined && (offsetMs < last.offsetMs || now < last.now - MINUTE);
    // A new leader cannot know whether the last one's clock was ahead.
    const mayHaveLeapt = !last || last.mayHaveLeapt || wasSetBack;
    await watch.withProgress((progress) =>
      write(db, async (trx) => {
        if (!last) await setUp(trx).then(() => recheckOpenCases(trx, now));
        if (wasSetBack) await rewindTimers(trx, now);
        if (mayHaveLeapt && isConfirmed) await rewindAfterLeap(trx, { now, zone: settings.zone });
        return runTimers({ db: trx, settings, now, zone: settings.zone }, chat.routing, progress, chatState);
      }),
    );
    last = { now, offsetMs, mayHaveLeapt: mayHaveLeapt && !isConfirmed };
    wakeSenders();
    return TICK_MS;
  });
  const nextSync = cronSchedule(settings.syncCron, settings.zone);
  const scheduling = loopOf('The schedule', async () => {
    for (const syncer of syncers.each.values()) syncer.request();
    // Add 50 ms because a timer may fire slightly early, which would otherwise run the same scheduled sync twice.
    return nextSync(clock.now() + 50) - clock.now();
  });
  const { retentionMs } = settings;
  // Pruning is first woken by a good sync, which checks the clock. A wrong clock could make recent results seem old.
  const pruning =
    retentionMs === undefined
      ? []
      : [loopOf('Pruning', async () => (watch.isCatchingUp() ? TICK_MS : pruneSome(db, clock.now() - retentionMs)))];

  const startedAtOnce = [
    scheduling,
    timers,
    ...senders,
    ...externalLoops,
    loopOf('The notice about storage', () => storageNotice.step()),
  ];
  for (const loop of startedAtOnce) loop.wake();
  return {
    loops: [...startedAtOnce, heartbeatLoop, ...pruning, ...[...syncers.each.values()].map(({ loop }) => loop)],
    storageFault: () => watch.storageFault,
    wake() {
      wakeSenders();
      timers.wake();
    },
    async stop() {
      stopping.abort();
      await Promise.all([syncers.stop(), ...[...startedAtOnce, heartbeatLoop, ...pruning].map((loop) => loop.stop())]);
    },
  };
}
