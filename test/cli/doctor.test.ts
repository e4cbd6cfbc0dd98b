import { expect, it } from 'vitest';
import { terminalWithServices } from '../support/processes.js';
import { alert, calculation, manifest } from '../support/records.js';

it('passes a sound setup, saying what it recognised and what it did not know', async () => {
  const { api, slack, run } = await terminalWithServices({ AOS_CHANNEL: '#plant-alerts' });
  api.add([
    manifest(Date.now() - 7_200_000, { calculations: [calculation('Flow')], alerts: [alert()], site: 'North' }),
  ]);
  const { code, stdout } = await run(['doctor']);
  expect(stdout).toMatch(
    /1 evaluation, 1 calculation, 1 alert, 0 predictions.*Unknown manifest fields.*site.*member of #plant-alerts.*No faults/s,
  );
  expect([code, slack.allMessages()]).toEqual([0, []]);
});

it('names each fault with its fix, and exits non-zero', async () => {
  const { api, slack, run } = await terminalWithServices({ AOS_CHANNEL: 'C0OFFICE', SLACK_APP_TOKEN: 'xapp-wrong' });
  api.add([manifest(Date.now(), { calculations: [calculation('Flow', 1, { result_50: 'n/a' })] })]);
  slack.scopes = slack.scopes.filter((scope) => scope !== 'channels:history');
  const { code, stdout } = await run(['doctor']);
  expect(code).toBe(1);
  expect(stdout.match(/FAULT.*/g)).toEqual([
    expect.stringContaining('calculation of Flow: result_50 is not a number'),
    expect.stringMatching(/channels:history.*reinstall/),
    expect.stringContaining('/invite @aos-bot'),
    expect.stringMatching(/SLACK_APP_TOKEN.*connections:write/),
  ]);
});

it('reports refused credentials without showing them', async () => {
  const { run } = await terminalWithServices({
    AOS_CLIENT_SECRET: 'not-the-secret',
    SLACK_BOT_TOKEN: 'xoxb-not-the-token',
  });
  const { stdout, stderr } = await run(['doctor']);
  expect(stdout).toMatch(/FAULT No token.*AOS_CLIENT_SECRET.*FAULT SLACK_BOT_TOKEN: Slack refused the token/s);
  expect(stdout + stderr).not.toContain('not-the-');
});
