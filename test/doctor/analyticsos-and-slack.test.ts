import { expect, it } from 'vitest';
import { terminal, terminalWithServices } from '../support/processes.js';
import { alert, calculation, manifest, prediction, prepareRig } from '../support/rig.js';
import { serveProxy } from '../support/servers.js';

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

it('outlines the reply without its values, and says what each part was taken for', async () => {
  const { api, run } = await terminalWithServices();
  const secret = { asset: null, asset_instance: { external_id: 'kiln_9', by_line: { 'Kiln 9': 7 } } };
  const predictions = { predictive_thresholds: [prediction('Kiln Shell', Date.now())] };
  api.add([manifest(Date.now() - 1000, { ...secret, calculations: [calculation('Kiln Shell', 321)], predictions })]);
  api.rewrite = (results) => ({ count: results.length, next: null, results });
  const { code, stdout } = await run(['doctor']);
  const outline = stdout.split('bug report:')[1].split('\nSlack')[0];
  for (const line of [
    /count: number +← paging/,
    /\[each\]: object +← a manifest/,
    /timestamp_evaluation_end: number +← the time/,
    /external_id: string +← the asset/,
    /cdf_results: list +← calculations/,
    /predictive_thresholds: list +← predictions/,
    /result_50: number/,
  ])
    expect(outline).toMatch(line);
  expect(outline).not.toMatch(/kiln|321|PSI|model/i);
  expect(code).toBe(0);
});

it('outlines a reply that it cannot read, too', async () => {
  const { api, run } = await terminalWithServices();
  api.rewrite = () => ({ evaluations: [{ ended: 5, outputs: {} }] });
  expect((await run(['doctor'])).stdout).toMatch(
    /FAULT.*holds no evaluation manifests.*evaluations: list.*ended: number/s,
  );
});

it('names the field that would part two machines, and a setting that matches nothing', async () => {
  const { api, run } = await terminalWithServices({ AOS_ASSET_FIELD: 'unit.tga' });
  const at = Date.now() - 1000;
  api.add([1, 2].map((tag) => manifest(at, { asset: null, unit: { tag }, calculations: [calculation('Flow', tag)] })));
  expect((await run(['doctor'])).stdout.match(/FAULT.*/g)).toEqual([
    expect.stringContaining('AOS_ASSET_FIELD=unit.tag'),
    expect.stringContaining('No manifest has a value at unit.tga'),
  ]);
});

it("reports a clock that differs from both services'", async () => {
  const { env } = await prepareRig({ at: Date.now() + 20 * 60_000 + 4000 });
  const { code, stdout } = await (await terminal(env)).run(['doctor']);
  expect(stdout).toMatch(/FAULT This machine's clock is (19|20) min.* behind AnalyticsOS's.*FAULT .* behind Slack's/s);
  expect(code).toBe(1);
});

it('passes an app that lacks an optional scope, and says what a reinstall would add', async () => {
  const { slack, run } = await terminalWithServices();
  const allScopes = slack.scopes;
  slack.scopes = allScopes.filter((scope) => scope !== 'users:read');
  expect((await run(['doctor'])).stdout).toMatch(/note .*reinstalling it would add: users:read.*No faults/s);
  expect((await run(['doctor'], { AOS_ALLOW_GUESTS: 'false' })).stdout).toMatch(/FAULT Missing scopes: users:read/);

  slack.scopes = allScopes.filter((scope) => scope !== 'app_mentions:read');
  expect((await run(['doctor'])).stdout).toMatch(/reinstalling it would add: app_mentions:read.*thread.*No faults/s);
});

it('finds that a proxy refuses WebSocket upgrades', async () => {
  const { slack, api, run } = await terminalWithServices();
  const { url } = await serveProxy([slack, api], (client, target) => {
    client.on('data', (data) =>
      /upgrade: websocket/i.test(data)
        ? client.end('HTTP/1.1 403 Forbidden\r\ncontent-length: 0\r\n\r\n')
        : target.write(data),
    );
    client.on('error', () => {}).on('close', () => target.destroy());
    target.on('error', () => {}).pipe(client);
  });
  expect((await run(['doctor'], { HTTPS_PROXY: url })).stdout.match(/FAULT.*/g)).toEqual([
    expect.stringMatching(/socket .* did not open.*allow WebSocket upgrades to wss-primary.slack.com/),
  ]);
});
