import { readdirSync, readFileSync } from 'node:fs';
import Sqlite from 'better-sqlite3';
import { Kysely, Migrator } from 'kysely';
import { describe, expect, it } from 'vitest';
import { migrations } from '../../migrations/index.js';
import { insertRows } from '../../src/store/dialects/bulk.js';
import { postgresDialect } from '../../src/store/dialects/postgres.js';
import { sqliteDialect } from '../../src/store/dialects/sqlite.js';
import { freshSqlitePath, POSTGRES_URL } from '../support/databases.js';
import { ALERTS, alert, calculation, MINUTE, prepareRig, SECOND, START, textOf } from '../support/rig.js';
import { clientFor } from '../support/stand-in-clients.js';

// Each dump was written by the bot in one released format. Never change a dump, or what is expected of it.

function restore(format, path) {
  const file = new Sqlite(path);
  file.exec(readFileSync(`test/store/formats/${format}.sql`, 'utf8'));
  return file;
}

async function migratedTo(format, dialect) {
  const db = new Kysely({ dialect });
  const { error } = await new Migrator({ db, provider: { getMigrations: async () => migrations } }).migrateTo(format);
  expect(error).toBeUndefined();
  return db;
}

/** On PostgreSQL, the dump's rows go into that format's own tables. */
async function load(format, url) {
  const file = restore(format, POSTGRES_URL ? ':memory:' : url);
  if (POSTGRES_URL) {
    const db = await migratedTo(format, postgresDialect(url));
    const tables = file.prepare("select name from sqlite_master where type = 'table' and name not like 'kysely%'");
    for (const table of tables.pluck().all()) await insertRows(db, table, file.prepare(`select * from ${table}`).all());
    await db.destroy();
  }
  file.close();
}

it('there is a dump of every format, and no migration has been edited since its dump', async () => {
  expect(readdirSync('test/store/formats')).toEqual(Object.keys(migrations).map((format) => `${format}.sql`));
  const schemaOf = (file) => file.prepare('select sql from sqlite_master order by name').pluck().all();
  for (const format of Object.keys(migrations)) {
    const path = freshSqlitePath();
    await (await migratedTo(format, sqliteDialect(path))).destroy();
    const [migrated, dumped] = [new Sqlite(path), restore(format, ':memory:')];
    expect(schemaOf(migrated)).toEqual(schemaOf(dumped));
    for (const file of [migrated, dumped]) file.close();
  }
});

describe('a database in the first format', () => {
  /** The buttons on the messages that it had posted, by the second at which each was posted. */
  const POSTED = [
    [
      60,
      {
        Undo: ['undo', { episode: 1, ackedAt: 1781100065000 }],
        History: ['ask', { text: 'node id:1', page: 0 }],
        Note: ['note', { episode: 1 }],
      },
    ],
    [
      61,
      {
        Acknowledge: ['acknowledge', { episodes: [[2, 0]] }],
        Chart: ['ask:2', { text: 'chart episode:2', page: 0 }],
        Shelve: ['shelve', { episode: 2 }],
        Close: ['close', { episode: 2 }],
      },
    ],
    [
      128,
      {
        List: ['ask', { text: 'flood 1', page: 0 }],
        All: ['acknowledge_gathering', { gathering: 1, through: 1, shownAt: 1781100128000 }],
      },
    ],
  ];

  async function opened() {
    const rig = await prepareRig({ isMigrated: false });
    await load('0001-first-format', rig.env.DATABASE_URL);
    for (const [second, buttons] of POSTED) {
      rig.clock.time = START + second * SECOND;
      const elements = Object.entries(buttons).map(([text, [action_id, value]]) => ({
        type: 'button',
        text: { type: 'plain_text', text },
        action_id,
        value: JSON.stringify(value),
      }));
      await clientFor(rig.slack).chat.postMessage({
        channel: ALERTS,
        text: 'A card',
        blocks: [{ type: 'actions', elements }],
      });
    }
    const asPosted = rig.posts().map((message) => ({ ...message }));
    rig.clock.time = START + 2.5 * MINUTE;
    await rig.start();
    return { rig, asPosted };
  }

  it('opens whole, and its episodes carry on on their cards', async () => {
    const { rig } = await opened();
    const views = ['cdf_results', 'mofn_alerts', 'predictivethreshold_result_data', 'predictive_threshold_cdf_result'];
    expect(await Promise.all(views.map((view) => rig.count(view)))).toEqual([4, 11, 2, 8]);
    expect(textOf(await rig.ask('status'))).toMatch(
      /Stored: 4 calculations, 11 alert records and 2 prediction records.*11 in all, 11 active, 10 to acknowledge.*Rejected records: 1/s,
    );
    expect(textOf(await rig.ask('log'))).toMatch(/shelved.*set the digest.*subscribed.*WO-4471.*acknowledged/s);
    expect(textOf(await rig.ask('subscriptions'))).toMatch(/Motor.*<#C0PUMPS>.*<@U0ENGINEER>/s);
    expect(textOf(await rig.ask('shelved'))).toContain('bearing swap');
    await rig.evaluate({ calculations: [calculation('Pump B Discharge Pressure')], alerts: [alert()] });
    expect(rig.posts()).toHaveLength(3);
    expect(textOf(rig.posts()[0])).toMatch(/Acknowledged by <@U0OPERATOR>.*WO-4471.*3 evaluations/s);
  });

  it('still answers the buttons that it had posted', async () => {
    const {
      rig,
      asPosted: [alertCard, predictionCard, flood],
    } = await opened();
    await rig.click(alertCard, 'Undo');
    expect(textOf(await rig.click(alertCard, 'History'))).toContain('50 PSI');
    await rig.fill(alertCard, 'Note', { note: 'Seal ordered' });
    await rig.click(predictionCard, 'Acknowledge');
    expect(textOf(await rig.click(predictionCard, 'Chart'))).toContain("card's thread");
    await rig.fill(predictionCard, 'Shelve', { duration: '1h', reason: 'Testing' });
    await rig.fill(predictionCard, 'Close', { reason: 'Retired' });
    expect(textOf(await rig.click(flood, 'List'))).toContain('Fan 8');
    expect(textOf(await rig.click(flood, 'All'))).toContain('You acknowledged 1 episode');
    expect(rig.posts().slice(0, 2).map(textOf)).toEqual([
      expect.stringMatching(/Needs acknowledging.*Seal ordered/s),
      expect.stringMatching(/Closed by.*Retired.*Shelved by/s),
    ]);
  });
});

it('a database in the second format opens whole, and posts nothing again', async () => {
  const rig = await prepareRig({ isMigrated: false, at: START + 5.5 * MINUTE, env: { AOS_STALE_AFTER: '2m' } });
  await load('0002-evidence-by-source', rig.env.DATABASE_URL);
  await rig.start();
  expect(await Promise.all(['cdf_results', 'mofn_alerts'].map((view) => rig.count(view)))).toEqual([15, 15]);
  expect(textOf(await rig.ask('status'))).toMatch(/1 node has no values: Flow.*3 in all, 3 active, 2 to acknowledge/s);
  expect(textOf(await rig.ask('shelved'))).toContain('bearing swap');
  expect(textOf(await rig.ask('episode 1'))).toMatch(/Acknowledged by.*10 evaluations/s);
  expect(textOf(await rig.ask('episode 2'))).toContain('Call the supervisor');
  await rig.pass(5 * SECOND);
  expect(rig.posts()).toEqual([]);
});

it('a database in the third format opens whole, and still knows its channel, its people and its sources', async () => {
  const rig = await prepareRig({ isMigrated: false, at: START + 3.5 * MINUTE, env: { AOS_CHANNEL: '#plant-alerts' } });
  rig.slack.channels.get(ALERTS).name = 'renamed';
  await load('0003-probes-and-names', rig.env.DATABASE_URL);
  await rig.start();
  expect(textOf(await rig.ask('status'))).toMatch(/AOS_ASSET_FIELD=unit.*Stored: 6 calculations, 3 alert records/s);
  await rig.pass(5 * SECOND);
  expect(rig.posts()).toEqual([]);
  await rig.evaluate({ asset: 'Fan', alerts: [alert('Flow')] });
  expect(rig.posts().map(textOf)).toEqual([expect.stringContaining('Fan')]);
});

it('a database in the fourth format opens whole, with its names, priorities, shared cards and planned shelf', async () => {
  const rig = await prepareRig({ isMigrated: false, at: START + 3.5 * MINUTE });
  await load('0004-names-and-priorities', rig.env.DATABASE_URL);
  await rig.start();
  expect(textOf(await rig.ask('assets'))).toContain('Motor B · 5 alerts, 5 high priority');
  expect(textOf(await rig.ask('flood 1'))).toContain('More on Motor B · 2 episodes');
  expect(textOf(await rig.ask('shelved'))).toContain('Motor B from Jun 11, 6:00 AM CDT');
  expect(textOf(await rig.ask('subscriptions'))).toContain('of high priority');
  await rig.pass(5 * SECOND);
  expect(rig.posts()).toEqual([]);
});

it('a database in the fifth format opens whole, with its owners, findings, work orders and pages', async () => {
  const rig = await prepareRig({ isMigrated: false, at: START + 5 * MINUTE });
  await load('0005-hand-off', rig.env.DATABASE_URL);
  await rig.start();
  expect(textOf(await rig.ask('episode 1'))).toMatch(
    /Owner: <@U0BEN>.*paged by PagerDuty.*WO-4471.*fault not yet fixed/s,
  );
  await rig.pass(5 * SECOND);
  expect(rig.posts()).toEqual([]);
});

it('a database in the sixth format opens whole, with its cases, and posts only the news that was waiting', async () => {
  const rig = await prepareRig({ isMigrated: false, at: START + 5 * MINUTE });
  await load('0006-cases', rig.env.DATABASE_URL);
  await rig.start();
  const cases = 'select external_asset_id, episodes, owner, work_order, outcome from case_findings order by 1';
  expect(await rig.query(cases)).toEqual([
    { external_asset_id: 'Fan 1', episodes: 1, owner: null, work_order: null, outcome: 'fault_fixed' },
    { external_asset_id: 'Pump B', episodes: 4, owner: 'U0BEN', work_order: 'WO-4471', outcome: null },
  ]);
  expect(textOf(await rig.ask('episode 1'))).toMatch(/Acknowledged by <@U0ANA>.*paged by PagerDuty.*WO-4471/s);
  await rig.pass(15 * SECOND);
  expect(rig.posts().map(textOf)).toEqual([expect.stringMatching(/Seal on Pump B.*Replace the seal/s)]);
});

it('a database in the seventh format opens whole, with its former names, its exceptions and its Undo', async () => {
  const rig = await prepareRig({ isMigrated: false, at: START + 5 * MINUTE });
  await load('0007-undo-and-former-names', rig.env.DATABASE_URL);
  await rig.start();
  expect(textOf(await rig.ask('priority Booster'))).toContain('Booster is of high priority');
  expect(textOf(await rig.ask('subscriptions'))).toContain('Feed Pump (6 nodes)');
  expect(textOf(await rig.ask('shelved'))).toMatch(/the whole plant except Fan 1 until Jun 10, 5:00 PM/);
  const [{ token }] = await rig.query("select token from undos where step like '%shelvings%'");
  const value = JSON.stringify({ token });
  await rig.click(await rig.ask('priority Fan 1 low'), 'Undo', { value });
  expect(textOf(await rig.ask('shelved'))).toContain('Nothing is shelved');
});

it('a database in the eighth format opens whole, with what is known of its page', async () => {
  const rig = await prepareRig({ isMigrated: false, at: START + 5 * MINUTE });
  await load('0008-receipts', rig.env.DATABASE_URL);
  await rig.start();
  expect(textOf(await rig.ask('episode 1'))).toMatch(/paged by PagerDuty and email.*accepted/s);
  expect(textOf(await rig.ask('why Pump B'))).toContain('accepted by email, for oncall@plant.example');
  await rig.pass(5 * SECOND);
  expect(rig.posts()).toEqual([]);
});

it('a database in the ninth format opens whole, with its stop, repeating shelf, check-back and shift', async () => {
  const rig = await prepareRig({ isMigrated: false, at: START + 5 * MINUTE });
  await load('0009-rhythms', rig.env.DATABASE_URL);
  await rig.start();
  expect(textOf(await rig.ask('digest'))).toMatch(
    /On shift: <@U0OPERATOR>.*Stopped while in alarm.*Jul 1, 8:00 AM CDT: waiting for the bearing.*1 held.*every Saturday/s,
  );
  await rig.pass(5 * SECOND);
  expect(rig.posts()).toEqual([]);
});
