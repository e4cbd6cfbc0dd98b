import { describe, expect, it } from 'vitest';
import { always } from '../support/faults.js';
import { PATIENTLY } from '../support/processes.js';
import { firing } from '../support/pump-and-fan.js';
import { alert, MINUTE, SECOND, startRig, textOf } from '../support/rig.js';
import { serve } from '../support/servers.js';

async function readiness(rig) {
  const response = await fetch(`${rig.bot.url}/readyz`);
  return { status: response.status, ...(await response.json()) };
}

describe('/healthz and /readyz', () => {
  it('are on loopback, and /readyz says which of database, Slack and sync is at fault', async () => {
    const rig = await startRig({ env: { PORT: '0' } });
    expect(rig.bot.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
    await expect.poll(() => readiness(rig)).toMatchObject({ status: 200, ready: true, lastSyncAgeSeconds: 0 });
    rig.api.fail({ kind: 'status', status: 500 }, always);
    await rig.pass(5 * MINUTE, 5 * SECOND);
    expect(await readiness(rig)).toMatchObject({
      status: 503,
      database: true,
      slack: true,
      sync: false,
      lastSyncAgeSeconds: 300,
    });
    await rig.query('alter table sync_state rename to misplaced');
    expect(await readiness(rig)).toMatchObject({ status: 503, database: false });
    expect([(await fetch(`${rig.bot.url}/healthz`)).status, (await fetch(`${rig.bot.url}/other`)).status]).toEqual([
      200, 404,
    ]);
  });

  it('a socket that goes quiet is replaced, through failed attempts, and the bot is not ready meanwhile', async () => {
    const rig = await startRig({ env: { PORT: '0' }, socketPingTimeoutMs: 1000 });
    const heal = rig.slack.fail('apps.connections.open', { kind: 'status', status: 503 }, always);
    rig.slack.silenceSockets();
    await expect.poll(() => rig.calls('apps.connections.open').length, PATIENTLY).toBeGreaterThan(2);
    expect(await readiness(rig)).toMatchObject({ status: 503, slack: false });
    heal();
    await expect.poll(() => readiness(rig), PATIENTLY).toMatchObject({ status: 200 });
    expect(textOf(await rig.ask('help'))).toContain('/aos node');
  });
});

it('/metrics has sync lag, rejected records, the outbox, delivery delay and command time', async () => {
  const rig = await startRig({ env: { PORT: '0' } });
  await rig.evaluate(firing('Pump B', 'Flow'));
  rig.slack.fail('chat.postMessage', { kind: 'status', status: 429, retryAfter: 600 });
  await rig.evaluate({ alerts: [alert('Second'), 'nonsense'] });
  await rig.pass(25 * SECOND);
  await rig.ask('alerts');
  const lines = (await (await fetch(`${rig.bot.url}/metrics`)).text()).split('\n');
  expect(lines).toEqual(
    expect.arrayContaining([
      ...[
        'aos_sync_lag_seconds{user=""} 30',
        'aos_rejected_records 1',
        'aos_outbox_depth 2',
        'aos_outbox_oldest_age_seconds 30',
      ],
      ...[
        'aos_delivery_delay_seconds_count 1',
        'aos_command_duration_seconds_count{command="alerts"} 1',
        'aos_leader 1',
      ],
    ]),
  );
});

it('the heartbeat is pinged only while syncing and delivery are both healthy', async () => {
  let pings = 0;
  const { url } = await serve((_request, response) => response.end(String(++pings)));
  const rig = await startRig({ env: { AOS_HEARTBEAT_URL: `${url}/ping` } });
  const pingsIn = async (minutes) => {
    const before = pings;
    await rig.pass(minutes * MINUTE, 5 * SECOND);
    return pings - before;
  };
  expect(await pingsIn(3)).toBe(3);
  const healSync = rig.api.fail({ kind: 'status', status: 500 }, always);
  expect(await pingsIn(2)).toBe(0);
  healSync();
  expect(await pingsIn(3)).toBeGreaterThanOrEqual(3);
  const healSlack = rig.slack.fail('chat.postMessage', { kind: 'error', error: 'not_in_channel' }, always);
  await rig.evaluate(firing('Pump B', 'Flow'));
  expect(await pingsIn(3)).toBe(0);
  healSlack();
  expect(await pingsIn(3)).toBe(3);
});
