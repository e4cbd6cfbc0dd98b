import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { describe, expect, it, onTestFinished } from 'vitest';
import { loopbackServers } from '../../src/demo/loopback.js';
import { startHandOff } from '../support/destinations.js';
import { firing } from '../support/pump-and-fan.js';
import { MINUTE, prepareRig } from '../support/rig.js';
import { serve, serveProxy } from '../support/servers.js';

describe('a proxy', () => {
  /** Tunnels to the rig's two stand-ins only, and notes the first line of each request that passes. */
  async function proxied(noProxy) {
    const rig = await prepareRig({ env: { AOS_AUTO_CHART: 'true' } });
    const seen = [];
    const { url, hosts } = await serveProxy([rig.slack, rig.api], (client, target) => {
      client.on('data', (data) =>
        seen.push(data.toString('latin1').match(/^(?:GET|POST) \/[\w./-]*|upgrade: websocket/gim)),
      );
      for (const [from, to] of [
        [client, target],
        [target, client],
      ])
        from.on('error', () => to.destroy()).pipe(to);
    });
    await rig.start({ HTTPS_PROXY: url, NO_PROXY: noProxy(hosts) });
    await rig.evaluate(firing('Pump B', 'Flow'));
    await rig.ask('help');
    expect(rig.thread(rig.cards()[0])[0].files[0].bytes.subarray(1, 4).toString()).toBe('PNG');
    return seen.join();
  }

  it('carries Slack, its socket, its uploads and AnalyticsOS', async () => {
    const seen = await proxied(() => '');
    for (const part of [
      /oauth\/token/,
      /eval-manifest/,
      /connections\.open/,
      /websocket/i,
      /chat\.postMessage/,
      /completeUpload/,
    ])
      expect(seen).toMatch(part);
  });

  it('is not used for a host in NO_PROXY', async () => {
    const seen = await proxied(([, api]) => api);
    expect([seen.includes('chat.postMessage'), seen.includes('eval-manifest')]).toEqual([true, false]);
  });

  it('carries PagerDuty, email and the webhook, unless NO_PROXY says not to', async () => {
    const tunnelled = new Set();
    const proxy = createServer().on('connect', ({ url }, socket) => {
      const port = Number(url.split(':')[1]);
      const onward = connect(port, '127.0.0.1', () => socket.write('HTTP/1.1 200 OK\r\n\r\n'));
      tunnelled.add(port);
      socket
        .on('error', () => {})
        .pipe(onward.on('error', () => {}))
        .pipe(socket);
    });
    await once(proxy.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void proxy.close());
    const { rig, pager, hook, mail } = await startHandOff({
      AOS_PAGE_AFTER: '1s',
      HTTPS_PROXY: `127.0.0.1:${proxy.address().port}`,
    });
    await rig.evaluate(firing());
    expect([...tunnelled]).toEqual(
      expect.arrayContaining([mail.port, ...[pager.origin, hook.url].map((url) => Number(new URL(url).port))]),
    );
    tunnelled.clear();
    await rig.restart({ NO_PROXY: `example.com, 127.0.0.1:${mail.port}` });
    await rig.click(rig.cards()[0], 'Acknowledge');
    expect([mail.mails.length, tunnelled.has(mail.port)]).toEqual([2, false]);
  });
});

it('every request says that it is from aos-bot', async () => {
  const heartbeat = await serve((_request, response) => response.end());
  const { rig, pager, hook } = await startHandOff({ AOS_PAGE_AFTER: '1s', AOS_HEARTBEAT_URL: heartbeat.url });
  const origins = [rig.api.origin, pager.origin, new URL(hook.url).origin];
  const agents = new Map();
  for (const server of [heartbeat.server, ...origins.map((origin) => loopbackServers.get(origin))])
    server.on('request', ({ url, headers }) => agents.set(url.split('?')[0], headers['user-agent']));
  await rig.restart();
  await rig.evaluate(firing());
  await rig.pass(MINUTE);
  const paths = ['/', new URL(rig.api.tokenUrl).pathname, '/v2/enqueue', '/incidents', '/hooks/plant'];
  expect([...agents.keys()]).toEqual(expect.arrayContaining([...paths, expect.stringContaining('eval-manifest')]));
  expect([...new Set(agents.values())]).toEqual([expect.stringMatching(/^aos-bot\/\d+\.\d+\.\d+/)]);
});
