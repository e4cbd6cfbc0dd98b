import { execFileSync } from 'node:child_process';
import { appendFileSync, chmodSync, chownSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { onPostgres, startPostgresCluster } from '../../bench/support/postgres-cluster.js';
import { openDatabase } from '../../src/store/open.js';
import { freshPostgresUrl, freshSqlitePath, POSTGRES_URL } from '../support/databases.js';
import { terminal } from '../support/processes.js';
import { alert, calculation, prediction, START, startRig, textOf } from '../support/rig.js';

it.runIf(POSTGRES_URL)('each way in which PostgreSQL refuses is named, with a fix that works', async () => {
  const cluster = await startPostgresCluster({ durable: false });
  onTestFinished(cluster.remove);
  for (const statement of ['create user bot', 'create database plant']) await onPostgres(cluster.url, statement);
  const url = cluster.url.replace('postgres@', 'bot@').replace(/postgres$/, 'plant');
  const { run } = await terminal({ DATABASE_URL: url });
  const said = async (query) => (await run(['query', 'status'], { DATABASE_URL: url + query })).stderr;
  expect(await said('?sslmode=verify-full')).toMatch(/no TLS.*sslmode=disable/);

  const [key, certificate] = ['server.key', 'server.crt'].map((name) => join(cluster.data, name));
  const subject = ['-subj', '/CN=localhost', '-addext', 'subjectAltName=IP:127.0.0.1,DNS:localhost'];
  execFileSync(
    'openssl',
    ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-keyout', key, '-out', certificate, ...subject],
    { stdio: 'ignore' },
  );
  chmodSync(key, 0o600);
  chownSync(key, statSync(cluster.data).uid, statSync(cluster.data).gid);
  appendFileSync(join(cluster.data, 'postgresql.conf'), 'ssl = on\n');
  writeFileSync(join(cluster.data, 'pg_hba.conf'), 'hostssl all all 127.0.0.1/32 trust\n');
  cluster.halt();
  expect(await said('')).toContain('Nothing answers at that address');
  cluster.start();
  expect(await said('')).toMatch(/without TLS.*sslmode=verify-full/);
  expect(await said('?sslmode=verify-full')).toMatch(/self-signed.*sslrootcert=.*sslmode=no-verify/);
  const [grant] = (await said('?sslmode=no-verify')).match(/GRANT .*? TO the_user;/);
  await onPostgres(`${url.replace('bot@', 'postgres@')}?sslmode=no-verify`, grant.replace('the_user', 'bot'));
  expect(await said(`?sslmode=verify-full&sslrootcert=${certificate}`)).toBe('');
});

describe.runIf(POSTGRES_URL)('two replicas on PostgreSQL', () => {
  it('eight processes that open an empty PostgreSQL database at once migrate it once', async () => {
    const url = await freshPostgresUrl();
    const opened = await Promise.all(Array.from({ length: 8 }, () => openDatabase(url)));
    await Promise.all(opened.map((db) => db.destroy()));
    expect(await onPostgres(url, 'select name from kysely_migration order by name')).toEqual([
      { name: '0001-first-format' },
      { name: '0002-evidence-by-source' },
      { name: '0003-probes-and-names' },
      { name: '0004-names-and-priorities' },
      { name: '0005-hand-off' },
      { name: '0006-cases' },
      { name: '0007-undo-and-former-names' },
      { name: '0008-receipts' },
      { name: '0009-rhythms' },
    ]);
  });
});

it.runIf(POSTGRES_URL)(
  'aos-bot copy moves SQLite to PostgreSQL, where the cards and acknowledgements carry on',
  async () => {
    const rig = await startRig({ env: { DATABASE_URL: freshSqlitePath() } });
    const calculations = Array.from({ length: 3000 }, (_, index) => calculation(`Node ${index}`, index / 7));
    const content = { calculations, alerts: [alert('Node 1')], predictions: [prediction('Node 2', START + 1e7)] };
    await rig.repeat(2, content);
    await rig.click(rig.cards()[0], 'Acknowledge');
    const before = await rig.query('select * from cdf_results order by result_50, timestamp_evaluation_end');
    await rig.stop();

    const target = await freshPostgresUrl();
    const { run } = await terminal({ DATABASE_URL: rig.env.DATABASE_URL });
    expect(await run(['copy', '--to', target])).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/6,000 {2}calculations.*every count matches/s),
      stderr: '',
    });
    expect(await run(['copy', '--to', target])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('not empty'),
    });

    await rig.restart({ DATABASE_URL: target });
    expect(await rig.query('select * from cdf_results order by result_50, timestamp_evaluation_end')).toEqual(before);
    await rig.evaluate({ ...content, alerts: [alert('Node 1'), alert('Node 3')] });
    expect(rig.posts().map(textOf)).toEqual([
      expect.stringMatching(/^(?=.*Alert · Node 1)(?=.*Prediction · Node 2)(?=.*Alert · Node 3)/s),
      expect.stringMatching(/^🔴 Alert · Node 3.*\[Acknowledge\]/s),
    ]);
    expect(textOf(await rig.ask('episode 1'))).toMatch(/Acknowledged by.*3 evaluations/s);
  },
);
