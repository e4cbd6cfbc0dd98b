import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { unknownSettings } from '../../src/app/describe-settings.js';
import { inspectAllSettings } from '../../src/app/external-destinations.js';
import { SCOPES } from '../../src/doctor/slack.js';
import { parseEnvFile } from '../../src/settings/env-file.js';
import { inspectSettings, readSettings } from '../../src/settings/settings.js';
import { COMMANDS } from '../../src/slack/commands/table.js';
import { terminal, terminalWithServices } from '../support/processes.js';

it('reports every problem together, by name, and quotes no secret', async () => {
  const { run } = await terminal({
    SLACK_BOT_TOKEN: 'hunter2',
    AOS_CHANNEL: ' ',
    AOS_TIMEZONE: 'Mars/Base',
    AOS_SYNC_CRON: 'often',
    AOS_BACKFILL: '30',
    AOS_CLEAR_AFTER: '0',
    AOS_WEBHOOK_SECRET: 'hunter2',
  });
  const { code, stderr } = await run(['run']);
  expect(code).toBe(1);
  expect(stderr.match(/(?<=^ {2})\w+/gm).sort()).toEqual(
    'AOS_AUDIENCE AOS_BACKFILL AOS_CHANNEL AOS_CLEAR_AFTER AOS_CLIENT_ID AOS_CLIENT_SECRET AOS_SYNC_CRON AOS_TIMEZONE AOS_TOKEN_URL AOS_WEBHOOK_SECRET AOS_WEBHOOK_URL SLACK_APP_TOKEN SLACK_BOT_TOKEN'.split(
      ' ',
    ),
  );
  expect(stderr).not.toContain('hunter2');
});

it('takes an empty value as unset', () => {
  expect(readSettings({ AOS_CLEAR_AFTER: '', DATABASE_URL: ' ', AOS_USER_IDS: '' }, [])).toMatchObject({
    clearAfter: 3,
    databaseUrl: 'data/aos.sqlite',
    syncCron: '* * * * *',
    backfillMs: 30 * 86_400_000,
    analyticsOs: { userIds: [], apiUrl: 'https://cloud.analyticsos.com' },
  });
});

it('refuses a list of operators that is only commas, from the environment too', () => {
  const { problems } = inspectSettings({ AOS_OPERATORS: ' , ' });
  expect(problems.find(({ name }) => name === 'AOS_OPERATORS')?.advice).toMatch(/lists nothing/);
});

it('knows every name in .env.example, and points a near miss to the real one', () => {
  const example = parseEnvFile(readFileSync('.env.example', 'utf8').replace(/^# (?=[A-Z_]+=)/gm, ''));
  expect(Object.keys(example)).toContain('AOS_PAGERDUTY_API_URL');
  expect(unknownSettings({ ...example, AOS_OPERATOR: 'U1', aos_timezone: 'UTC', PATH: '/bin' })).toEqual([
    expect.stringMatching(/^AOS_OPERATOR is not a setting.*AOS_OPERATORS\?/),
    expect.stringMatching(/^aos_timezone is not a setting.*AOS_TIMEZONE\?/),
  ]);
});

it('says in doctor and at the start who may use the bot, what is on, and what is ignored', async () => {
  const { folder, run, start } = await terminalWithServices();
  writeFileSync(join(folder, '.env'), ' \nAOS_OPERATORS=U0ANA\nAOS_PAGERDUTY_KEY=abc\n');
  const expected = [/only U0ANA may change anything/, /PagerDuty off/, /AOS_PAGERDUTY_KEY is not a setting/];
  const { stdout } = await run(['doctor']);
  const bot = start(['run'], { LOG_LEVEL: 'info' });
  for (const words of expected) {
    expect(stdout).toMatch(words);
    await bot.says(words);
  }
});

it('has every setting in .env.example and the docs, and every command in the docs', () => {
  const read = new Set();
  inspectAllSettings(new Proxy({}, { get: (_target, name) => read.add(String(name).toUpperCase()) && 'set' }));
  expect(read).toContain('AOS_PAGERDUTY_API_URL');
  expect(read.size).toBeGreaterThan(25);
  for (const name of read) {
    expect(readFileSync('.env.example', 'utf8')).toContain(`${name}=`);
    expect(readFileSync('docs/settings.md', 'utf8')).toContain(`\`${name}\``);
  }
  for (const { name } of COMMANDS) expect(readFileSync('docs/commands.md', 'utf8')).toContain(`/aos ${name}`);
});

it('asks in manifest.yml for the scopes that doctor checks, and no others', () => {
  expect(parse(readFileSync('manifest.yml', 'utf8')).oauth_config.scopes.bot).toEqual(Object.keys(SCOPES));
});
