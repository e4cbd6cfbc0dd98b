import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { DAY, HOUR } from '../../src/runtime/clock.js';
import { packagePath } from '../../src/runtime/package-path.js';
import { freshSqlitePath } from '../support/databases.js';
import { PATIENTLY, terminalWithServices } from '../support/processes.js';
import { calculation, manifest } from '../support/records.js';
import { serve } from '../support/servers.js';

const NO_SLACK = { SLACK_BOT_TOKEN: '', SLACK_APP_TOKEN: '', AOS_CHANNEL: '' };
const MAIN = packagePath('dist', 'src', 'cli', 'main.js');

function hourly(days, nodes = 1) {
  const newest = Date.now() - HOUR / 2;
  const calculations = Array.from({ length: nodes }, (_, index) => calculation(`Node ${index}`));
  return Array.from({ length: days * 24 }, (_, index) => manifest(newest - index * HOUR, { calculations }));
}

let zipped;
function bomb() {
  zipped ??= gzipSync(Buffer.alloc(200 * 2 ** 20, ' '));
  return zipped;
}

it('needs no Slack, goes back as far as --since says, and fetches that period again when asked', async () => {
  const { api, slack, run } = await terminalWithServices(NO_SLACK);
  api.add(hourly(10));
  expect(await run(['sync', '--since', '7d'])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('168 calculations'),
  });
  api.add([manifest(Date.now() - 3 * DAY, { calculations: [calculation('Late')] })]);
  expect((await run(['sync'])).stdout).toContain(' 0 calculations');
  expect((await run(['sync', '--since', '8d'])).stdout).toContain('25 calculations');
  expect((await run(['sync', '--since', 'soon'])).stderr).toContain('--since: "soon" is not a duration');
  expect(slack.calls).toEqual([]);
});

it('resumes after kill -9, with each result stored once', async () => {
  const { api, start, run, json } = await terminalWithServices({ ...NO_SLACK, AOS_BACKFILL: '30d' });
  api.add(hourly(30));
  const stuckBefore = Date.now() - 5 * DAY;
  api.fail({ kind: 'hold', until: new Promise(() => {}) }, { when: ({ to }) => to < stuckBefore });
  const first = start(['sync']);
  await expect.poll(() => api.requests.at(-1)?.to, PATIENTLY).toBeLessThan(stuckBefore);
  await first.kill('SIGKILL');
  expect((await json('status')).calculations).toBeLessThan(720);
  expect((await run(['sync'])).code).toBe(0);
  expect(await json('status')).toMatchObject({ calculations: 720, evaluations: 720 });
});

it("stores the other users' results when one fails, and exits non-zero", async () => {
  const { api, run } = await terminalWithServices({ ...NO_SLACK, AOS_USER_IDS: 'north,south' });
  api.add(hourly(1), 'south');
  api.fail({ kind: 'status', status: 403 }, { times: Infinity, when: ({ user }) => user === 'north' });
  expect(await run(['sync'])).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('2 calculations'),
    stderr: expect.stringMatching(/for user north.*403/),
  });
});

it('on a full disk gives a clear error, and goes on from the same place once there is room', async () => {
  const { api, run, json } = await terminalWithServices({
    ...NO_SLACK,
    AOS_BACKFILL: '10d',
    DATABASE_URL: freshSqlitePath(),
  });
  api.add(hourly(10, 200));
  // A limit on file size fails writes as a full disk does.
  const limited = ['bash', '-c', 'trap "" XFSZ; ulimit -f 1500; exec "$@"', 'bash', process.execPath, MAIN];
  expect(await run(['sync'], {}, limited)).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/could not be stored.*disk.*full/),
  });
  expect((await json('status')).calculations).toBeLessThan(48_000);
  expect((await run(['sync'])).code).toBe(0);
  expect((await json('status')).calculations).toBe(48_000);
});

it.each([
  [
    'a body with no end',
    (response) => {
      const pump = () => {
        while (response.write(Buffer.alloc(2 ** 20, ' ')));
      };
      response.on('drain', pump);
      pump();
    },
    'over 32 MB',
  ],
  [
    'a small body that unzips to 200 MB',
    (response) => response.setHeader('content-encoding', 'gzip').end(bomb()),
    'over 32 MB',
  ],
  [
    'ten million empty objects',
    (response) => response.end(`[${'{},'.repeat(10_000_000)}{}]`),
    'over 1,000,000 objects',
  ],
])('refuses %s under a 512 MB heap', async (_name, answer, refusal) => {
  const { url } = await serve((_request, response) => answer(response));
  const { run } = await terminalWithServices({ ...NO_SLACK, AOS_API_URL: url });
  expect(await run(['sync'], {}, [process.execPath, '--max-old-space-size=512', MAIN])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(refusal),
  });
});
