import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { textOf } from '../../src/demo/slack/read-blocks.js';
import { LARGE_SIZE, spanOf } from './backfill.js';
import type { Bench } from './bench.js';
import { ensure, type Figure, short } from './figures.js';

const REST_MS = 60_000;

function megabytes(pid: number, file: string, field: string): number {
  const kilobytes = readFileSync(`/proc/${pid}/${file}`, 'utf8').match(new RegExp(`^${field}:\\s+(\\d+)`, 'm'))?.[1];
  return (Number(kilobytes ?? 0) * 1024) / 1e6;
}

/** The bot's resident size, and what its drawing process adds to that: the pages that the two do not share. */
function withChildren(pid: number): number {
  const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean).map(Number);
  const own = (child: number): number => {
    try {
      return megabytes(child, 'smaps_rollup', 'Private_Clean') + megabytes(child, 'smaps_rollup', 'Private_Dirty');
    } catch {
      return 0;
    }
  };
  return children.reduce((sum, child) => sum + own(child), megabytes(pid, 'status', 'VmRSS'));
}

/**
 * Measures the resident memory of `aos-bot run`, without PostgreSQL's server. The bot backfills the large database a
 * tenth further back, draws a chart during that and another after it, and then rests for a minute. The peak includes
 * the memory that the drawing process does not share with the bot.
 */
export async function measureMemory(bench: Bench, large: string): Promise<Figure[]> {
  const { slack, product, stop } = await bench.startBot({
    DATABASE_URL: large,
    AOS_BACKFILL: spanOf(1.1 * LARGE_SIZE),
  });
  const pid = product.child.pid as number;
  let together = 0;
  const sampling = setInterval(() => {
    together = Math.max(together, withChildren(pid));
  }, 20);
  const ask = async (text: string): Promise<string> => textOf(await (await slack.command(text)).firstReply());
  const chart = async (): Promise<void> =>
    ensure(/^The chart/.test(await ask('chart Pump B 7d')), 'No chart was drawn.');
  await sleep(2000);
  await chart();
  ensure(/Backfill/.test(await ask('status')), 'The backfill ended before the chart was drawn.');
  while (/Backfill/.test(await ask('status'))) await sleep(1000);
  await chart();
  await sleep(REST_MS);
  clearInterval(sampling);
  const [atRest, peak] = [withChildren(pid), megabytes(pid, 'status', 'VmHWM')];
  await stop();
  return [
    { what: 'Memory of `run` at rest after a chart', value: atRest, unit: ' MB', target: { atMost: 150 }, basis: '' },
    {
      what: 'Peak memory of `run` at the large size, with its drawing process',
      value: Math.max(together, peak),
      unit: ' MB',
      target: { atMost: 250 },
      basis: `${short(peak)} MB without it`,
    },
  ];
}
