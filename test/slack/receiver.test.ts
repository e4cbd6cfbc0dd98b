import { createHmac } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { firing } from '../support/pump-and-fan.js';
import { startRig, textOf } from '../support/rig.js';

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
    await rig.evaluate(firing('Pump B', 'Flow'));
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

it.each(['warning', 'refresh_requested'])('no click is lost while the socket is refreshed (%s)', async (reason) => {
  const rig = await startRig();
  await rig.evaluate(firing());
  let release;
  const until = new Promise((resolve) => {
    release = resolve;
  });
  rig.slack.fail('apps.connections.open', { kind: 'status', status: 503 });
  rig.slack.fail('apps.connections.open', { kind: 'hold', until });
  const closeOld = rig.slack.refreshSockets(reason);
  await expect.poll(() => rig.calls('apps.connections.open')).toHaveLength(3);
  await rig.click(rig.cards()[0], 'Acknowledge');
  release();
  await rig.slack.whenConnected(2);
  closeOld();
  await rig.fill(rig.cards()[0], 'Note', { note: 'Through the new socket' });
  expect(textOf(rig.cards()[0])).toMatch(/Acknowledged by.*Through the new socket/s);
  expect([rig.slack.sockets, rig.calls('apps.connections.open').length]).toEqual([1, 3]);
});
