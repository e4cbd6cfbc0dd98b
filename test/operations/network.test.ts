import { createHmac } from 'node:crypto';
import { connect } from 'node:net';
import { describe, expect, it } from 'vitest';
import { alert, calculation, prepareRig, startRig, textOf } from '../support/rig.js';
import { serve } from '../support/servers.js';

const firing = { calculations: [calculation('Flow')], alerts: [alert('Flow')] };

describe('HTTP mode', () => {
  const SECRET = 'a-signing-secret';

  async function overHttp() {
    const rig = await startRig({
      env: { SLACK_APP_TOKEN: '', SLACK_SIGNING_SECRET: SECRET, PORT: '0' },
      at: Math.floor(Date.now() / 60_000) * 60_000,
    });
    const url = `${rig.bot.url}/slack/events`;
    rig.slack.useHttp(url, SECRET);
    return { rig, url };
  }

  it('takes commands, clicks and Home, with no socket', async () => {
    const { rig } = await overHttp();
    await rig.evaluate(firing);
    await rig.click(rig.cards()[0], 'Acknowledge');
    expect(textOf(await rig.ask('alerts'))).toContain('Acknowledged by');
    await rig.slack.openHome();
    await expect
      .poll(() => rig.slack.home() && textOf(rig.slack.home()))
      .toContain('Needs acknowledging (0) · open (1)');
    expect(rig.calls('apps.connections.open')).toEqual([]);
  });

  it('refuses a request that is unsigned, wrongly signed, old or huge', async () => {
    const { url } = await overHttp();
    const send = async (secret, ageSeconds, body = '{"type":"url_verification","challenge":"hello"}') => {
      const time = Math.floor(Date.now() / 1000) - ageSeconds;
      const signed = secret && {
        'x-slack-request-timestamp': time,
        'x-slack-signature': `v0=${createHmac('sha256', secret).update(`v0:${time}:${body}`).digest('hex')}`,
      };
      return (await fetch(url, { method: 'POST', body, headers: { 'content-type': 'application/json', ...signed } }))
        .status;
    };
    expect([
      await send(SECRET, 0),
      await send(undefined, 0),
      await send('another', 0),
      await send(SECRET, 600),
      await send(SECRET, 0, ' '.repeat(2 ** 20 + 1)),
    ]).toEqual([200, 401, 401, 401, 413]);
  });
});

describe('a proxy', () => {
  /** Tunnels to the rig's two stand-ins only, and notes the first line of each request that passes. */
  async function proxied(noProxy) {
    const rig = await prepareRig({ env: { AOS_AUTO_CHART: 'true' } });
    const hosts = [rig.slack.origin, rig.api.origin].map((origin) => new URL(origin).host);
    const seen = [];
    const { server, url } = await serve((_request, response) => response.writeHead(405).end());
    server.on('connect', (request, client) => {
      if (!hosts.includes(request.url)) return client.destroy();
      const target = connect(Number(request.url.split(':')[1]), '127.0.0.1', () =>
        client.write('HTTP/1.1 200 OK\r\n\r\n'),
      );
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
    await rig.evaluate(firing);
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

  it('is passed by for a host in NO_PROXY', async () => {
    const seen = await proxied(([, api]) => api);
    expect([seen.includes('chat.postMessage'), seen.includes('eval-manifest')]).toEqual([true, false]);
  });
});
