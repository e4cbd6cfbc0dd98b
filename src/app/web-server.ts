import { once } from 'node:events';
import { createServer, type IncomingMessage, type RequestListener, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { isSyncCurrent } from '../insight/health.js';
import { SECOND } from '../runtime/clock.js';
import { errorText, UserError } from '../runtime/errors.js';
import { SLACK_EVENTS_PATH } from '../slack/receiver.js';
import type { HealthSnapshot, Metrics } from './metrics.js';

interface WebServer {
  url: string;
  close(): Promise<void>;
}

interface Routes {
  snapshot(): Promise<HealthSnapshot>;
  metrics: Metrics;
  slack: RequestListener | undefined;
}

/** Slack's own requests are a few kilobytes, and Bolt reads a body whole before it checks the signature. */
const LARGEST_REQUEST_BYTES = 2 ** 20;

function reply(response: ServerResponse, status: number, body: object): void {
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
}

function readiness({
  health,
  now,
  isLeader,
  isSlackConnected,
}: HealthSnapshot): { ready: boolean } & Record<string, unknown> {
  const checks = {
    database: health !== null && health.storageFault === undefined,
    slack: isSlackConnected,
    sync: health !== null && isSyncCurrent(health),
  };
  const oldest = Math.min(...(health?.syncs ?? []).map(({ succeeded_at }) => succeeded_at ?? Number.NaN));
  const lastSyncAgeSeconds = Number.isFinite(oldest) ? Math.round((now - oldest) / SECOND) : null;
  return { ready: Object.values(checks).every(Boolean), ...checks, lastSyncAgeSeconds, leader: isLeader };
}

async function route(
  { snapshot, metrics, slack }: Routes,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const path = request.url?.split('?')[0];
  if (slack && path === SLACK_EVENTS_PATH && request.method === 'POST') {
    if (Number(request.headers['content-length']) > LARGEST_REQUEST_BYTES) {
      return reply(response, 413, { error: 'too large' });
    }
    const { socket } = request;
    const limit = socket.bytesRead + LARGEST_REQUEST_BYTES;
    slack(request, response);
    request.on('data', () => socket.bytesRead > limit && socket.destroy());
  } else if (path === '/healthz') {
    reply(response, 200, { alive: true });
  } else if (path === '/readyz') {
    const state = readiness(await snapshot());
    reply(response, state.ready ? 200 : 503, state);
  } else if (path === '/metrics') {
    const text = await metrics.text(await snapshot());
    response.writeHead(200, { 'content-type': metrics.contentType }).end(text);
  } else {
    reply(response, 404, { error: 'not found' });
  }
}

export async function startWebServer(host: string, port: number, routes: Routes): Promise<WebServer> {
  const server = createServer((request, response) => {
    route(routes, request, response).catch(() => response.destroy());
  });
  await once(server.listen(port, host), 'listening').catch((error: unknown) => {
    throw new UserError(`Cannot listen on ${host}:${port}: ${errorText(error)}. Change PORT or HOST.`);
  });
  return {
    url: `http://${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`,
    async close() {
      server.close();
      server.closeAllConnections();
    },
  };
}
