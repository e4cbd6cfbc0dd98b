import { copyFileSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import Sqlite from 'better-sqlite3';
import { describe, expect, it } from 'vitest';
import { freshSqlitePath } from '../support/databases.js';
import { PATIENTLY, terminal, terminalWithServices, withholdNextPost } from '../support/processes.js';
import { ALERTS, alert, calculation, manifest, textOf } from '../support/rig.js';

const firing = () => manifest(Date.now(), { calculations: [calculation('Flow')], alerts: [alert('Flow')] });

describe('aos-bot run', () => {
  it('syncs at once, posts, and stops cleanly on SIGTERM, even with a request hanging', async () => {
    const { api, slack, start } = await terminalWithServices({ AOS_SYNC_CRON: '0 0 1 1 *' });
    api.add([firing()]);
    api.fail({ kind: 'hold', until: new Promise(() => {}) }, { when: () => api.requests.length === 2 });
    const bot = start(['run']);
    await expect
      .poll(() => [slack.messages(ALERTS).length, slack.sockets, api.requests.length], PATIENTLY)
      .toEqual([1, 1, 2]);
    expect(await bot.kill('SIGTERM')).toMatchObject({ code: 0, stderr: expect.stringContaining('has stopped') });
    expect(bot.output()).not.toContain('"error"');
  });

  it('stops cleanly when the SIGTERM goes to npm start', async () => {
    const { folder, start } = await terminalWithServices();
    // A folder of its own, since npm starts in the package's, where a developer may keep a real .env.
    copyFileSync('package.json', join(folder, 'package.json'));
    symlinkSync(resolve('dist'), join(folder, 'dist'));
    const npm = start(['start'], { HOME: folder, npm_config_update_notifier: 'false' }, ['npm']);
    await npm.says(/Connected to Slack/);
    expect(await npm.kill('SIGTERM')).toMatchObject({ code: 0, stderr: expect.stringContaining('has stopped') });
  });

  it('killed after Slack stored a post but before it answered, it leaves one card and no lock', async () => {
    const { api, slack, start } = await terminalWithServices();
    api.add([firing()]);
    withholdNextPost(slack);
    const first = start(['run']);
    await expect.poll(() => slack.messages(ALERTS), PATIENTLY).toHaveLength(1);
    await first.kill('SIGKILL');
    api.add([firing()]);
    start(['run']);
    await expect
      .poll(() => slack.messages(ALERTS).map(textOf), PATIENTLY)
      .toEqual([expect.stringContaining('2 evaluations')]);
  });
});

it('aos-bot demo --slack posts the simulated plant to the workspace in the settings, and touches nothing else', async () => {
  const { api, slack, folder, start } = await terminalWithServices({ DATABASE_URL: 'real.sqlite' });
  const demo = start(['demo', '--slack']);
  await expect
    .poll(() => slack.messages(ALERTS).map(textOf).join(), PATIENTLY)
    .toMatch(/Alert · Pump B.*Motor Temperature on Motor A will rise|will rise.*Alert · Pump B/s);
  expect((await demo.kill('SIGTERM')).code).toBe(0);
  expect([api.requests, api.tokensIssued, readdirSync(folder)]).toEqual([[], 0, []]);
});

it('aos-bot demo --slack keeps guests out if the settings do', async () => {
  const { slack, start } = await terminalWithServices({ AOS_ALLOW_GUESTS: 'false' });
  slack.users.set('U0GUEST', { guest: 'single-channel' });
  start(['demo', '--slack']);
  await expect.poll(() => slack.sockets, PATIENTLY).toBe(1);
  const command = await slack.command('alerts', { user: 'U0GUEST' });
  expect(textOf(await command.firstReply())).toContain('Guests may not use this bot');
});

describe('aos-bot on SQLite', () => {
  async function imported() {
    const path = freshSqlitePath();
    const shell = await terminal({ DATABASE_URL: path });
    writeFileSync(join(shell.folder, 'one.json'), JSON.stringify(firing()));
    await shell.run(['import', 'one.json']);
    return { path, ...shell };
  }

  it('refuses a second run, lets the other commands work beside the first, and restores from a backup', async () => {
    const path = freshSqlitePath();
    const { api, slack, folder, start, run, json } = await terminalWithServices({ DATABASE_URL: path });
    api.add([firing()]);
    const bot = start(['run']);
    await expect.poll(() => [slack.messages(ALERTS).length, slack.sockets], PATIENTLY).toEqual([1, 1]);
    const [card] = slack.messages(ALERTS);
    await slack.click(card, 'Acknowledge');
    await expect.poll(() => slack.thread(ALERTS, card.ts), PATIENTLY).toHaveLength(1);
    expect(await run(['run'])).toMatchObject({ code: 1, stderr: expect.stringContaining('already running') });
    writeFileSync(
      join(folder, 'old.json'),
      JSON.stringify(manifest(Date.now() - 1e9, { calculations: [calculation('Old')] })),
    );
    for (const args of [
      ['import', 'old.json'],
      ['sync'],
      ['doctor'],
      ['export', 'Flow'],
      ['backup', 'safe/copy.sqlite'],
    ]) {
      expect(await run(args), args[0]).toMatchObject({ code: 0 });
    }
    expect((await run(['backup', 'safe/copy.sqlite'])).stderr).toContain('already exists');
    await bot.kill('SIGKILL');

    // The restore, as docs/operations.md gives it.
    for (const ending of ['', '-wal', '-shm']) rmSync(path + ending, { force: true });
    copyFileSync(join(folder, 'safe/copy.sqlite'), path);
    api.add([firing()]);
    start(['run']);
    await expect
      .poll(() => slack.messages(ALERTS).map(textOf), PATIENTLY)
      .toEqual([expect.stringMatching(/Acknowledged by.*2 evaluations/s)]);
    expect(await json('status')).toMatchObject({ calculations: 3 });
  });

  it.each([
    ['its header', 0],
    ['its pages', 4096],
  ])('gives a clear error for a file damaged in %s', async (_part, from) => {
    const { path, run } = await imported();
    writeFileSync(path, readFileSync(path).fill('x', from));
    expect(await run(['query', 'nodes'])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('Restore a backup'),
    });
    expect((await run(['doctor'])).stdout).toMatch(/Database\n {2}FAULT.*damaged/);
  });

  it('refuses a database from a newer version, and leaves it untouched', async () => {
    const { path, run } = await imported();
    const file = new Sqlite(path);
    file.exec(
      "insert into kysely_migration values ('9999-from-the-future', '2099-01-01'); pragma journal_mode = delete",
    );
    file.close();
    const before = readFileSync(path);
    expect(await run(['import', 'one.json'])).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/newer version.*Upgrade aos-bot/),
    });
    expect(readFileSync(path).equals(before)).toBe(true);
  });
});
