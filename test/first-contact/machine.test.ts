import { execFileSync } from 'node:child_process';
import { appendFileSync, chmodSync, chownSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { GlobalFonts } from '@napi-rs/canvas';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { onPostgres, startPostgresCluster } from '../../bench/support/postgres-cluster.js';
import { drawPicture } from '../../src/charts/draw/draw-picture.js';
import { cronSchedule } from '../../src/settings/schedule.js';
import { NameIndex } from '../../src/text/name-index.js';
import { matchNames } from '../../src/text/names.js';
import { POSTGRES_URL } from '../support/databases.js';
import { terminal, terminalWithServices } from '../support/processes.js';
import { calculation, HOUR, MINUTE, START, startRig, told } from '../untidy/plant.js';

it.runIf(POSTGRES_URL)('failure 58: each way in which PostgreSQL refuses is named, with a fix that works', async () => {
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

describe('failure 61', () => {
  it('a sync in the hour that clocks skip runs as they go forward, and then as usual', async () => {
    const at = Date.UTC(2026, 2, 8, 6);
    const rig = await startRig({ at, env: { AOS_TIMEZONE: 'America/New_York', AOS_SYNC_CRON: '30 2 * * *' } });
    await rig.pass(25 * HOUR, 30 * MINUTE);
    expect([...new Set(rig.api.requests.map((request) => request.at - at))]).toEqual([0, HOUR, 24.5 * HOUR]);
  });

  it.each([
    ['Europe/Berlin', '15 2 * * 0', '2026-03-23T00:00Z', '2026-03-29T01:00Z'],
    ['Europe/Berlin', '15 2 * * 1', '2026-03-28T00:00Z', '2026-03-30T00:15Z'],
    ['Australia/Lord_Howe', '10 2 4 10 *', '2026-01-01T00:00Z', '2026-10-03T15:30Z'],
    ['America/Santiago', '0 0 * * *', '2026-09-05T12:00Z', '2026-09-06T04:00Z'],
  ])('in %s, "%s" after %s is at %s', (zone, expression, after, expected) => {
    expect(new Date(cronSchedule(expression, zone)(Date.parse(after)))).toEqual(new Date(expected));
  });

  it.each(['\r', '\r\n', '\n\r'])('a .env whose lines end in %j is read', async (ending) => {
    const { folder, run } = await terminalWithServices();
    writeFileSync(
      join(folder, '.env'),
      ['# Ours', 'AOS_TIMEZONE=Asia/Tokyo', 'AOS_CHANNEL=#pump-crew', ''].join(ending),
    );
    expect((await run(['doctor'], { AOS_TIMEZONE: '', AOS_CHANNEL: '' })).stdout).toMatch(
      /Asia\/Tokyo.*member of #pump-crew/s,
    );
  });
});

describe('failure 62: a name in a script without spaces', () => {
  it('is found by a part of it, though not by half a number', async () => {
    const rig = await startRig();
    const names = [
      '风机轴承温度',
      '1号泵出口压力',
      '11号泵出口压力',
      'ポンプ吐出圧力',
      '펌프베어링온도',
      'อุณหภูมิแบริ่ง',
      'A相电流',
    ];
    await rig.evaluate({ calculations: names.map((name) => calculation(name)) });
    for (const [typed, name] of [
      ['轴承温度', 0],
      ['风机 温度', 0],
      ['1号泵', 1],
      ['吐出', 3],
      ['베어링', 4],
      ['แบริ่ง', 5],
      ['电流', 6],
    ]) {
      expect(await told(rig, `nodes ${typed}`)).toMatch(new RegExp(`^1 node\n${names[name]} `));
    }
  });

  it.runIf(GlobalFonts.families.some(({ family }) => /WenQuanYi|CJK|PingFang|YaHei/.test(family)))(
    'is drawn with a system font',
    () => {
      const panel = {
        units: 'F',
        from: START - HOUR,
        to: START,
        samples: [],
        alarmRanges: [],
        thresholds: [],
        marks: [],
        cone: null,
        forecasts: [],
      };
      const drawn = (name) => drawPicture({ title: name, zone: 'UTC', notes: [], panels: [{ ...panel, name }] });
      // Without glyphs, both would be the same row of boxes.
      expect(drawn('轴承温度').equals(drawn('出口压力'))).toBe(false);
    },
  );
});

it('the index of names finds what looking at every node would', () => {
  const text = fc.array(fc.constantFrom('Pump', 'pum', 'B', '1', '11', '1-1', 'Flow', '轴承', '风机轴承', '%', '_'), {
    minLength: 1,
    maxLength: 4,
  });
  const spelled = fc.tuple(text, fc.constantFrom(' ', '', '_')).map(([words, joint]) => words.join(joint));
  fc.assert(
    fc.property(fc.array(fc.record({ name: spelled, asset: spelled })), spelled, (nodes, typed) => {
      expect(new NameIndex(nodes).match(typed)).toEqual(matchNames(typed, nodes));
    }),
    { seed: 62, numRuns: 2000 },
  );
});
