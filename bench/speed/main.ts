import { availableParallelism, cpus, totalmem } from 'node:os';
import { Command, Option } from 'commander';
import { MINUTE } from '../../src/runtime/clock.js';
import { measureAcks } from './acks.js';
import { measureAlertLatency } from './alert-latency.js';
import { measureBackfill } from './backfill.js';
import { type Bench, type DatabaseKind, openBench } from './bench.js';
import { type Figure, isMet, tableRow } from './figures.js';
import { measureIdleCost } from './idle.js';
import { measureMemory } from './memory.js';
import { measureEmptySync, measureLongHistory, measureManyNodes, measureQuestions } from './questions.js';
import { measureSyncCost } from './sync-cost.js';

/**
 * `npm run bench`: prints a table of figures for each database, and exits non-zero if one misses its target. The parts:
 * - size: backfills (backfill.ts), then questions (questions.ts) and memory (memory.ts) on the databases they filled;
 * - nodes: listing nodes and correcting a name, with 10,000 nodes against 1,000 (questions.ts);
 * - cost: a day's requests and bytes, and the wait for a late upload (sync-cost.ts);
 * - acks, latency and idle: see acks.ts, alert-latency.ts and idle.ts.
 */

const LONGEST_RUN_MS = 30 * MINUTE;
const PARTS = ['size', 'nodes', 'cost', 'acks', 'latency', 'idle'];

const options = new Command('bench')
  .addOption(new Option('--database <kind>').choices(['sqlite', 'postgres', 'both']).default('both'))
  .addOption(new Option('--only <part>').choices(PARTS))
  .parse()
  .opts<{ database: DatabaseKind | 'both'; only?: string }>();

async function* measure(bench: Bench): AsyncGenerator<Figure[]> {
  const wants = (part: string): boolean => (options.only ?? part) === part;
  if (wants('size')) {
    const { figures, base, large } = await measureBackfill(bench);
    yield figures;
    yield await measureQuestions(bench, base, large);
    yield await measureEmptySync(bench, base, large);
    yield await measureLongHistory(bench, large);
    yield await measureMemory(bench, large);
  }
  if (wants('nodes')) yield await measureManyNodes(bench);
  // What is asked for does not depend on the database.
  if (wants('cost') && bench.kind === 'sqlite') yield await measureSyncCost(bench);
  if (wants('acks')) yield await measureAcks(bench);
  if (wants('latency')) yield await measureAlertLatency(bench);
  if (wants('idle')) yield await measureIdleCost(bench);
}

console.log(
  `${cpus()[0]?.model}, ${availableParallelism()} cores, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}`,
);
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));
for (const kind of options.database === 'both' ? (['sqlite', 'postgres'] as const) : [options.database]) {
  const bench = await openBench(kind);
  process.on('exit', bench.close);
  const deadline = setTimeout(() => {
    console.error('The benchmark ran out of time.');
    process.exit(1);
  }, LONGEST_RUN_MS);
  console.log(`\n${kind}\n\n| What | Target | Measured | From |\n|---|---|---|---|`);
  for await (const figures of measure(bench)) {
    console.log(figures.map(tableRow).join('\n'));
    if (!figures.every(isMet)) process.exitCode = 1;
  }
  clearTimeout(deadline);
  bench.close();
}
