import { setTimeout as sleep } from 'node:timers/promises';
import { textOf } from '../../src/demo/slack/read-blocks.js';
import { LARGE_SIZE, spanOf } from './backfill.js';
import type { Bench } from './bench.js';
import { ensure, type Figure, rank, short } from './figures.js';

const COMMANDS_PER_SECOND = 20;
const SECONDS = 20;
const QUESTIONS = ['node Pump B', 'alerts', 'node Pump C Flow Rate 1', 'predictions'];
const CHARTS = ['chart Pump B Flow Rate 1', 'chart Pump B Vibration'];

/**
 * Measures how soon Slack's commands are acked while a backfill runs throughout. It sends 20 commands a second for 20
 * seconds, whether or not earlier ones have been answered, and one command a second draws a chart.
 */
export async function measureAcks(bench: Bench): Promise<Figure[]> {
  const { slack, stop } = await bench.startBot({
    DATABASE_URL: await bench.newDatabase(),
    AOS_BACKFILL: spanOf(3 * LARGE_SIZE),
  });
  const status = async (): Promise<string> => textOf(await (await slack.command('status')).firstReply());
  while (!/Newest result/.test(await status())) await sleep(500);
  const [acks, answers, charts]: [number[], number[], number[]] = [[], [], []];
  const ask = async (index: number): Promise<void> => {
    const isChart = index % COMMANDS_PER_SECOND === 0;
    const text = (
      isChart ? CHARTS[(index / COMMANDS_PER_SECOND) % CHARTS.length] : QUESTIONS[index % QUESTIONS.length]
    ) as string;
    const sentAt = performance.now();
    const interaction = await slack.command(text, { user: `U${index}` });
    acks.push(performance.now() - sentAt);
    const answer = textOf(await interaction.firstReply());
    (isChart ? charts : answers).push(performance.now() - sentAt);
    ensure(!answer.startsWith('⚠️'), `"${text}" was answered with: ${answer}`);
  };
  const asked: Promise<void>[] = [];
  const startedAt = performance.now();
  for (let index = 0; index < COMMANDS_PER_SECOND * SECONDS; index++) {
    await sleep(Math.max(0, startedAt + (index * 1000) / COMMANDS_PER_SECOND - performance.now()));
    asked.push(ask(index));
  }
  await Promise.all(asked);
  ensure(/Backfill/.test(await status()), 'The backfill ended before the commands did.');
  await stop();
  const spread = (times: number[]): string => `median ${short(rank(times, 0.5))} ms, of ${times.length}`;
  return [
    {
      what: 'Ack during a backfill and charts, p99',
      value: rank(acks, 0.99),
      unit: ' ms',
      target: { atMost: 100 },
      basis: spread(acks),
    },
    { what: 'The slowest of those acks', value: rank(acks, 1), unit: ' ms', target: { atMost: 3000 }, basis: '' },
    { what: 'Time to the answer meanwhile, p99', value: rank(answers, 0.99), unit: ' ms', basis: spread(answers) },
    {
      what: 'Time to an uploaded chart meanwhile, slowest',
      value: rank(charts, 1),
      unit: ' ms',
      basis: spread(charts),
    },
  ];
}
