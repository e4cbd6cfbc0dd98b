import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { packagePath } from '../../src/runtime/package-path.js';
import type { Environment } from '../../src/settings/environment.js';
import { startProduct } from '../support/product.js';
import type { Bench } from './bench.js';
import { ensure, type Figure, rank, short } from './figures.js';
import { CALCULATIONS_A_STEP, STEP_MS } from './plant.js';

/**
 * Measures a backfill's rate, peak memory and database size, by running the whole `aos-bot sync` process: the median of
 * 3 runs at the base size, and one run at the large size. Its rate is compared with bare-loop.js, which writes to
 * SQLite and is the baseline for both databases.
 *
 * PostgreSQL's size has no target. It adds a header to each row and a separate index for the key, where SQLite stores
 * the rows in the key's own tree.
 */

/** The two database sizes, in calculations. */
const BASE_SIZE = 1_000_000;
export const LARGE_SIZE = 10_000_000;
const ROUNDS = 3;
const MB = 1e6;
const REPORT_MEMORY = 'data:text/javascript,process.on("exit",()=>console.log("peak",process.resourceUsage().maxRSS))';

/** The duration, as a setting, in which the plant produces this many calculations. */
export const spanOf = (calculations: number): string => `${((calculations / CALCULATIONS_A_STEP) * STEP_MS) / 1000}s`;

interface Run {
  rows: number;
  rowsASecond: number;
  peakBytes: number;
}

/** The whole process is timed, start-up included. */
async function timed({ env, folder }: Bench, script: string, args: string[], more: Environment): Promise<Run> {
  const startedAt = performance.now();
  const { code, stdout, stderr } = await startProduct(args, { ...env, ...more }, folder, [
    process.execPath,
    '--import',
    REPORT_MEMORY,
    script,
  ]).ended;
  const seconds = (performance.now() - startedAt) / 1000;
  ensure(code === 0, `${script} failed: ${stderr}`);
  const rows = Number(stdout.match(/([\d,]+) calculations/)?.[1]?.replaceAll(',', ''));
  return { rows, rowsASecond: rows / seconds, peakBytes: Number(stdout.match(/peak (\d+)/)?.[1]) * 1024 };
}

export function backfill(bench: Bench, url: string, since: string, more: Environment = {}): Promise<Run> {
  return timed(bench, packagePath('dist', 'src', 'cli', 'main.js'), ['sync', '--since', since], {
    DATABASE_URL: url,
    ...more,
  });
}

async function bareLoop(bench: Bench): Promise<Run> {
  const requests = join(bench.folder, 'requests.json');
  const file = join(bench.folder, 'bare.sqlite');
  writeFileSync(requests, JSON.stringify((await bench.takeRequests()).filter(({ includes }) => includes.cdf)));
  rmSync(file, { force: true });
  return timed(bench, fileURLToPath(new URL('bare-loop.js', import.meta.url)), [requests], { DATABASE_URL: file });
}

/** Also returns the two databases that it filled, for the measurements that follow. */
export async function measureBackfill(bench: Bench): Promise<{ figures: Figure[]; base: string; large: string }> {
  const [ours, bare]: [Run[], Run[]] = [[], []];
  let base = '';
  for (let round = 0; round < ROUNDS; round++) {
    base = await bench.newDatabase();
    await bench.takeRequests();
    ours.push(await backfill(bench, base, spanOf(BASE_SIZE)));
    bare.push(await bareLoop(bench));
    ensure(ours[round]?.rows === bare[round]?.rows, 'The bot and the bare loop stored different numbers of rows.');
    await bench.settle(base);
  }
  const large = await bench.newDatabase();
  const big = await backfill(bench, large, spanOf(LARGE_SIZE));
  ensure(big.rows > 0.99 * LARGE_SIZE, 'The large backfill is short of rows.');
  await bench.settle(large);
  const middle = (runs: Run[], key: keyof Run): number =>
    rank(
      runs.map((run) => run[key]),
      0.5,
    );
  const [rate, bareRate, peak] = [middle(ours, 'rowsASecond'), middle(bare, 'rowsASecond'), middle(ours, 'peakBytes')];
  const bytes = await bench.sizeOf(large);
  const figures: Figure[] = [
    {
      what: 'Backfill rate against the bare loop',
      value: rate / bareRate,
      unit: '×',
      target: { atLeast: 0.7 },
      basis: `${short(rate)} against ${short(bareRate)} rows a second`,
    },
    {
      what: 'Backfill time a row, large against base',
      value: rate / big.rowsASecond,
      unit: '×',
      target: { atMost: 1.3 },
      basis: `${short(big.rowsASecond)} rows a second when large`,
    },
    {
      what: 'Peak memory in a backfill',
      value: Math.max(big.peakBytes, ...ours.map((run) => run.peakBytes)) / MB,
      unit: ' MB',
      target: { atMost: 250 },
      basis: 'resident, the highest of any run',
    },
    {
      what: 'Peak memory, large against base',
      value: big.peakBytes / peak,
      unit: '×',
      target: { atMost: 1.3 },
      basis: `${short(big.peakBytes / MB)} MB against ${short(peak / MB)} MB`,
    },
    {
      what: 'Database size a calculation',
      value: bytes / big.rows,
      unit: ' bytes',
      target: bench.kind === 'sqlite' ? { atMost: 120 } : undefined,
      basis: `${short(bytes / MB)} MB when large`,
    },
  ];
  return { figures, base, large };
}
