import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Command, InvalidArgumentError, Option } from 'commander';
import { createDatabase, type DatabaseName } from './databases.js';
import { LOG_FILE } from './fleet.js';
import { runChaos } from './run.js';
import { FULL, SHORT } from './sizes.js';
import { hasPassed, summarise } from './summary.js';

const DATABASES: DatabaseName[] = ['sqlite', 'postgres'];

function readSeed(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

const options = new Command('npm run chaos --')
  .description('Runs the built bot under kills and faults, then checks that nothing was lost or doubled.')
  .option('--seed <number>', 'fixes the plant and the choices of faults, though not their timing', readSeed, 1)
  .option('--short', 'a few episodes and kills, for CI', false)
  .addOption(new Option('--database <name>', 'where to run').choices([...DATABASES, 'both']).default('both'))
  .parse()
  .opts<{ seed: number; short: boolean; database: DatabaseName | 'both' }>();

// An interrupted run still stops its bots and its cluster.
const interrupted = new AbortController();
for (const name of ['SIGINT', 'SIGTERM']) process.on(name, () => interrupted.abort(new Error('Interrupted.')));

async function runOn(name: DatabaseName): Promise<boolean> {
  const { seed, short } = options;
  const folder = mkdtempSync(join(tmpdir(), 'aos-bot-chaos-'));
  const database = await createDatabase(name, folder);
  console.log(`${database.title}: ${short ? 'short' : 'full'} run, seed ${seed}`);
  let isPass = false;
  try {
    const outcome = await runChaos({ seed, size: short ? SHORT : FULL, database, folder, signal: interrupted.signal });
    console.log(summarise(outcome));
    isPass = hasPassed(outcome);
  } catch (error) {
    console.error('  FAILED:', error);
  } finally {
    database.remove();
  }
  if (isPass) rmSync(folder, { recursive: true, force: true });
  else console.log(`  The bot's log is in ${join(folder, LOG_FILE)}`);
  return isPass;
}

for (const name of options.database === 'both' ? DATABASES : [options.database]) {
  if (interrupted.signal.aborted || !(await runOn(name))) process.exitCode = 1;
}
