import { describe, expect, it } from 'vitest';
import { told } from '../support/answers.js';
import { always } from '../support/faults.js';
import { withAlerts } from '../support/pump-and-fan.js';
import { DAY, HOUR, MINUTE, prepareRig, SECOND, startRig, textOf } from '../support/rig.js';
import { IN_ALARM, NORMAL } from '../support/worked-example.js';

describe('the token', () => {
  it('is kept until shortly before it ends, and renewed once on a 401', async () => {
    const rig = await prepareRig();
    rig.api.tokenLifetimeSeconds = 600;
    await rig.start();
    await rig.repeat(8, NORMAL);
    expect(rig.api.tokensIssued).toBe(1);
    await rig.repeat(2, NORMAL);
    expect([rig.api.tokensIssued, rig.api.requests.filter(({ status }) => status === 401).length]).toEqual([2, 0]);
    rig.api.expireTokens();
    await rig.evaluate(IN_ALARM);
    expect([rig.api.tokensIssued, rig.episodeCards().length]).toEqual([3, 1]);
  });

  it('is not renewed in a loop when a fresh one is refused too', async () => {
    const rig = await startRig();
    rig.api.fail({ kind: 'status', status: 401 }, always);
    await rig.pass(MINUTE + 30 * SECOND);
    expect(rig.api.tokensIssued).toBe(2);
    expect(textOf(await rig.ask('status'))).toContain('It refused a fresh token. Check AOS_AUDIENCE.');
  });

  it('and the other secrets stay out of logs and messages, even when a server echoes them', async () => {
    const rig = await startRig({ env: { LOG_LEVEL: 'trace' } });
    const secrets = [rig.api.clientSecret, rig.slack.botToken, rig.slack.appToken];
    rig.api.fail(
      { kind: 'body', body: JSON.stringify(Object.fromEntries(secrets.map((secret) => [secret, 1]))) },
      always,
    );
    await rig.pass(4 * MINUTE, SECOND);
    const said = [
      ...rig.logs,
      ...[...rig.posts(), await rig.ask('status')].map((message) => JSON.stringify(message)),
    ].join();
    expect(said).toContain('[hidden]');
    for (const secret of secrets) expect(said).not.toContain(secret);
  });

  it.each(['', 'north,south,east'])(
    'is renewed only a few times a day if the API refuses every one (users: "%s")',
    async (users) => {
      const rig = await startRig({ env: { AOS_USER_IDS: users } });
      const heal = rig.api.fail({ kind: 'status', status: 401 }, always);
      await rig.pass(HOUR);
      expect(rig.api.tokensIssued).toBeLessThanOrEqual(6);
      const before = rig.api.tokensIssued;
      await rig.pass(DAY, 10 * MINUTE);
      expect(30 * (rig.api.tokensIssued - before)).toBeLessThan(1000);
      expect(await told(rig, 'status')).toContain('Check AOS_AUDIENCE');
      heal();
      await rig.pass(MINUTE);
      expect(await told(rig, 'status')).not.toContain('failing');
    },
  );

  it('is renewed only six times an hour if each works just once', async () => {
    const rig = await startRig();
    for (let minute = 0; minute < 59; minute++) {
      rig.api.expireTokens();
      await rig.pass(MINUTE, MINUTE);
    }
    expect(rig.api.tokensIssued).toBe(6);
    await rig.repeat(3, withAlerts({}));
    expect(rig.episodeCards()).toHaveLength(1);
  });

  it("that is refused has the token service's explanation shown, clipped and without the secret", async () => {
    const rig = await startRig({ env: { AOS_AUDIENCE: 'https://staging.invalid/' } });
    expect(await told(rig, 'status')).toContain('Service not enabled within domain: https://staging.invalid/');
    const error_description = `Not granted.\u001b[31m\n${'x'.repeat(265)}${rig.api.clientSecret}${'y'.repeat(5000)}`;
    rig.api.failToken({ kind: 'status', status: 403, body: { error: 'access_denied', error_description } }, always);
    await rig.pass(4 * MINUTE);
    const said = JSON.stringify([rig.logs, rig.posts()]);
    expect(said).toContain('access_denied: Not granted. xxx');
    expect(said).not.toMatch(/stand-in-s|xstand|yyy|u001b/);
  });
});
