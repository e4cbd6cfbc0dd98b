import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { told } from '../support/answers.js';
import { scratchFolder } from '../support/databases.js';
import { every } from '../support/passing-time.js';
import { terminal } from '../support/processes.js';
import { BY_OWN_INTERVAL, firing } from '../support/pump-and-fan.js';
import { alert, DAY, MINUTE, manifest, prepareRig, SECOND, START, startRig, textOf } from '../support/rig.js';
import { SAVED_JSON, SAVED_MANIFESTS, saved } from '../support/saved-files.js';
import { runCli } from '../support/stored-history.js';

describe('aos-bot import and query', () => {
  it('need no credentials; a second import changes nothing, and a bad file stops no other', async () => {
    const { folder, run, json } = await terminal();
    const good = saved(SAVED_JSON, folder);
    const first = await run(['import', saved('<html>', folder, 'page.json'), 'missing.json', good]);
    expect(first).toMatchObject({ code: 1, stdout: expect.stringContaining('3 calculations, 3 alert records') });
    expect(first.stderr).toMatch(/page\.json: it is an HTML.*missing\.json: there is no such file/s);
    const before = await json('status');
    expect(await run(['import', good])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('0 new evaluations'),
    });
    expect(await json('status')).toEqual(before);
    expect(before).toMatchObject({ calculations: 3, episodes: 1, waitingForSlack: 0 });
    expect((await run(['query', 'node', 'Pump', 'B'])).stdout).toContain('82 °C (10–90 %: 80 to 84)');
    expect((await json('node', 'Pump B')).nodes).toMatchObject([{ latest: { p50: 82, units: '°C' } }]);
    expect(await run(['query', 'shelve', 'Pump B', '4h'])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('read-only'),
    });
  });

  it('name a database that is not there', async () => {
    const { run } = await terminal({ DATABASE_URL: 'typo.sqlite' });
    expect(await run(['query', 'nodes'])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('There is no database at typo.sqlite'),
    });
  });

  it('imported history is silent until a sync confirms that it is still active', async () => {
    const rig = await prepareRig();
    const { folder, run } = await terminal({ DATABASE_URL: rig.env.DATABASE_URL });
    await run(['import', saved(SAVED_JSON, folder)]);
    await rig.start();
    await rig.pass(MINUTE);
    expect(rig.posts()).toEqual([]);
    rig.api.add(SAVED_MANIFESTS);
    await rig.pass(31 * MINUTE);
    await rig.evaluate({ alerts: [alert('Pump B Wärme')] });
    expect(rig.cards().map(textOf)).toEqual([expect.stringContaining('4 evaluations')]);
  });
});

describe('an imported alert', () => {
  async function withImport(manifests, rig) {
    const file = join(scratchFolder(), 'saved.json');
    writeFileSync(file, JSON.stringify(manifests));
    expect((await runCli(rig, 'import', file)).code).toBe(0);
    return rig;
  }
  const yearOld = every(MINUTE, START - 365 * DAY, START - 365 * DAY + 5 * MINUTE, () => firing());

  it("a year old and acknowledged does not silence today's", async () => {
    const rig = await withImport(yearOld, await startRig());
    await rig.click(await rig.ask('alerts'), 'Acknowledge');
    await rig.evaluate(firing());
    expect(rig.episodeCards().map(textOf)).toEqual([
      expect.stringMatching(/Needs acknowledging.*since Jun 10, 9:01 AM CDT · 1 eval/s),
    ]);
    expect(await told(rig, 'alerts')).toContain('1 open');
  });

  it('a year old is not posted when another rule on its source fires, nor is its node called silent', async () => {
    const rig = await withImport(yearOld, await startRig({ env: BY_OWN_INTERVAL }));
    await rig.repeat(8, { calculations: [{ node: 'Flow', result_50: 1 }], alerts: [alert('Flow')] });
    expect(rig.posts().map(textOf)).toEqual([expect.stringContaining('Alert · Flow')]);
  });

  it("a year old does not stretch today's episode back", async () => {
    const rig = await startRig();
    await rig.repeat(3, firing());
    await withImport(yearOld, rig);
    await rig.evaluate(firing());
    expect(rig.posts().map(textOf)).toEqual([expect.stringContaining('since Jun 10, 9:01 AM CDT · 4 evaluations')]);
  });

  it('is posted, unacknowledged, once a sync serves it as current', async () => {
    const rig = await startRig();
    const current = [manifest(START + 30 * SECOND, firing())];
    await withImport(current, rig);
    await rig.click(await rig.ask('alerts'), 'Acknowledge');
    expect(rig.cards()).toEqual([]);
    rig.api.add(current);
    await rig.evaluate({ asset: 'Other' });
    expect(rig.episodeCards().map(textOf)).toEqual([expect.stringContaining('Needs acknowledging')]);
  });
});
