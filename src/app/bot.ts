import { Painter } from '../charts/painter.js';
import type { Replacements } from '../destinations/setup.js';
import { readHealth } from '../insight/health.js';
import { MINUTE } from '../runtime/clock.js';
import { openNetwork } from '../runtime/network.js';
import type { Settings } from '../settings/settings.js';
import { Access } from '../slack/access.js';
import { SlackDestination } from '../slack/destination.js';
import { openReceiver, type Receiver } from '../slack/receiver.js';
import { createWebClient } from '../slack/web-client.js';
import { Workspace } from '../slack/workspace.js';
import type { Term } from '../store/election.js';
import { standForElection } from '../store/leadership.js';
import { type Core, type CoreOptions, openCore } from './core.js';
import { pingIfHealthy } from './heartbeat.js';
import { type Leader, type LeaderDependencies, startLeading } from './leader.js';
import { type HealthSnapshot, Metrics } from './metrics.js';
import { startWebServer } from './web-server.js';

interface BotOptions extends CoreOptions, Replacements {
  requestTimeoutMs?: number;
  socketPingTimeoutMs?: number;
}

export interface Bot {
  core: Core;
  /** Where /healthz, /readyz and /metrics are, if PORT is set. */
  url: string | undefined;
  /** The work in progress, for harnesses to wait on. When there is none, only the clock or a request can start more. */
  workUnderWay(): Promise<unknown>[];
  stop(): Promise<void>;
}

const UPLOAD_TIMEOUT_MS = 2 * MINUTE;

/** The composition root. It does not wait for Slack: results are synced and queued while Slack is down. */
export async function startBot(settings: Settings, options: BotOptions = {}): Promise<Bot> {
  const core = await openCore(settings, options);
  const { db, clock, logger } = core;
  const network = openNetwork(settings.proxy);
  const painter = new Painter();
  const metrics = new Metrics(settings.port !== undefined);
  const uploading = createWebClient(settings.slack, network, logger, UPLOAD_TIMEOUT_MS);
  let leader: Leader | undefined;
  let receiver: Receiver | undefined;
  const wake = (): void => leader?.wake();
  const storageFault = (): string | undefined => leader?.storageFault();
  const workspace = new Workspace(createWebClient(settings.slack, network, logger), settings, {
    db,
    clock,
    logger,
    onReady: wake,
  });

  const snapshot = async (): Promise<HealthSnapshot> => {
    const now = clock.now();
    const health = await readHealth({ db, settings, now, zone: settings.zone, storageFault: storageFault() }).catch(
      () => null,
    );
    return { health, now, isLeader: leader !== undefined, isSlackConnected: receiver?.isConnected() ?? false };
  };
  const heartbeat = async (): Promise<void> => {
    if (settings.heartbeatUrl) await pingIfHealthy(settings.heartbeatUrl, network, await snapshot());
  };
  const dependencies: LeaderDependencies = {
    network,
    chat: new SlackDestination(workspace, uploading, clock, settings.zone),
    replacements: options,
    painter,
    metrics,
    heartbeat,
    requestTimeoutMs: options.requestTimeoutMs,
  };
  const candidate = {
    async lead(term: Term): Promise<void> {
      leader = await startLeading(core, dependencies, term);
    },
    async stepDown(): Promise<void> {
      await leader?.stop();
      leader = undefined;
    },
  };

  // These run in reverse order, so that nothing is closed while something else still uses it.
  const closers: (() => Promise<unknown>)[] = [
    () => db.destroy(),
    () => network.close(),
    () => painter.close(),
    () => workspace.loop.stop(),
  ];
  const stop = async (): Promise<void> => {
    for (const close of closers.splice(0).reverse()) await close();
  };
  try {
    const election = await standForElection(settings.databaseUrl, candidate, logger);
    closers.push(() => election.close());
    workspace.loop.wake();
    const onAnswered = (command: string, seconds: number): void => metrics.commandTime.observe({ command }, seconds);
    const context = {
      ...core,
      workspace,
      access: new Access(settings.slack, workspace, clock.own),
      painter,
      uploading,
      wake,
      onAnswered,
      storageFault,
    };
    receiver = openReceiver(context, network, options.socketPingTimeoutMs);
    closers.push(receiver.stop);
    const server =
      settings.port === undefined
        ? undefined
        : await startWebServer(settings.host, settings.port, { snapshot, metrics, slack: receiver.requestListener });
    if (server) {
      closers.push(server.close);
      logger.info({ port: Number(new URL(server.url).port) }, `Listening on ${server.url}`);
    }
    const { underWay } = receiver;
    const workUnderWay = (): Promise<unknown>[] => [
      ...[workspace.loop, ...(leader?.loops ?? [])].flatMap(({ running }) => running ?? []),
      ...underWay,
    ];
    return { core, url: server?.url, workUnderWay, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
