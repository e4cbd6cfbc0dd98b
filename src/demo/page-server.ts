import type { IncomingMessage } from 'node:http';
import { listenOnLoopback, readFields, send, sendJson } from './loopback.js';
import type { Act } from './page/protocol.js';
import { perform } from './page-server/acts.js';
import { servePageFile, serveUpload } from './page-server/files.js';
import { LiveFeed } from './page-server/live-feed.js';
import { PERSONAS } from './page-server/personas.js';
import { snapshotFor } from './page-server/snapshot.js';
import type { Scenario } from './plant.js';
import type { SlackStandIn } from './slack/stand-in.js';

interface DemoPageOptions {
  slack: SlackStandIn;
  scenarios: Scenario[];
  port?: number;
}

interface DemoPage {
  url: string;
  close(): Promise<void>;
}

const UPLOADS_PATH = '/files/';

/** Binding to loopback does not stop another site from sending a browser here, by a form or by DNS rebinding. */
function isFromThisPage({ headers: { host = '', origin } }: IncomingMessage): boolean {
  return /^(127\.0\.0\.1|localhost)(:\d+)?$/.test(host) && (origin === undefined || origin === `http://${host}`);
}

/** Serves a Slack-like page on which a person can watch the stand-in and act in it. */
export async function startDemoPage({ slack, scenarios, port = 0 }: DemoPageOptions): Promise<DemoPage> {
  for (const { id, name, team } of PERSONAS) slack.users.set(id, { displayName: name, team });
  const feed = new LiveFeed((user) => snapshotFor(user, slack, scenarios));
  const http = await listenOnLoopback(port, async (request, response, { pathname, searchParams }) => {
    if (!isFromThisPage(request)) return send(response, 403, 'text/plain', 'The demo answers only its own page.');
    response.setHeader('content-security-policy', "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'");
    response.setHeader('x-content-type-options', 'nosniff');
    response.setHeader('cache-control', 'no-store');

    if (pathname.startsWith(UPLOADS_PATH)) return serveUpload(response, slack, pathname.slice(UPLOADS_PATH.length));
    const route = `${request.method} ${pathname}`;
    if (route !== 'GET /events' && route !== 'POST /act') return servePageFile(response, pathname);

    const persona = PERSONAS.find(({ id }) => id === searchParams.get('user'));
    if (!persona) return sendJson(response, 400, { problem: 'There is no such person.' });
    if (route === 'GET /events') return feed.add(response, persona.id);
    const act = (await readFields(request)) as Act;
    const outcome = await perform(act, persona, slack, scenarios).catch((error: Error) => ({ problem: error.message }));
    sendJson(response, 200, outcome);
  });
  slack.events.on('change', feed.refresh);
  return {
    url: `${http.origin}/`,
    close() {
      slack.events.off('change', feed.refresh);
      return http.close();
    },
  };
}
