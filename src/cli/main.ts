#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { Command } from 'commander';
import { allSecretsIn } from '../app/external-destinations.js';
import { errorCode, UserError } from '../runtime/errors.js';
import { scrubber } from '../runtime/logger.js';
import { packagePath } from '../runtime/package-path.js';
import { readEnvironment } from '../settings/environment.js';
import { inspectSettings } from '../settings/settings.js';
import { explainStoreError } from '../store/errors.js';

// Left alone, V8 lets a backfill's garbage pile up to several times the live heap before it collects any.
setFlagsFromString('--heap-growing-percent=100');

const { description, version } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8'));
const program = new Command('aos-bot').description(description).version(version).showHelpAfterError();

// Each command is loaded when it runs: a query should not pay for loading Slack's SDK.
program
  .command('run')
  .description('sync on schedule, post to Slack, and answer commands')
  .action(async () => {
    // The running bot also holds Slack's SDK, so it collects garbage sooner. That costs a backfill a third more CPU.
    setFlagsFromString('--heap-growing-percent=30');
    // Otherwise V8's young generation grows to 32 MB in a backfill, and a mostly idle bot never gives that back.
    setFlagsFromString('--semi-space-growth-factor=1');
    await (await import('./run.js')).run();
  });
program
  .command('sync')
  .description('sync once, backfill included; needs no Slack')
  .option('--since <duration>', 'fetch this far back, such as 7d, in place of AOS_BACKFILL')
  .action(async (options) => (await import('./sync.js')).sync(options));
program
  .command('import')
  .description('store saved API responses as history')
  .argument('<files...>')
  .option('--user <id>', 'the user that they belong to, as in AOS_USER_IDS')
  .action(async (files, options) => (await import('./import.js')).importFiles(files, options));
program
  .command('query')
  .description('print a read-only /aos answer, as in: aos-bot query node Pump B')
  .argument('[words...]')
  .option('--json', 'print the data as JSON')
  .option('--page <number>', 'the page, of 1,000 entries each', '1')
  .action(async (words, options) => (await import('./query.js')).query(words, options));
program
  .command('chart')
  .description('write the picture that /aos chart uploads')
  .argument('<words...>', 'NAME [period]')
  .requiredOption('-o, --output <file>', 'the PNG file to write')
  .action(async (words, options) => (await import('./chart.js')).chart(words, options));
program
  .command('export')
  .description('write results as CSV')
  .argument('<words...>', 'NAME [period] [calculations|alerts|predictions|episodes]')
  .option('-o, --output <file>', 'the file to write, in place of standard output')
  .action(async (words, options) => (await import('./export.js')).exportCsv(words, options));
const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];
const assets = program.command('assets').description("the assets' names, areas and priorities, as CSV");
assets
  .command('export')
  .description('write a row for each asset, to fill in')
  .option('-o, --output <file>', 'the file to write, in place of standard output')
  .action(async (options) => (await import('./assets.js')).exportAssets(options));
assets
  .command('import')
  .description("read that file back, or a maintenance system's register; with any bad row, nothing is changed")
  .argument('<file>', 'CSV or .xlsx')
  .option('--dry-run', 'list each change, and make none')
  .option('--skip-unknown', 'pass over assets that have sent no results')
  .option('--column <field=header>', 'read a field from this column, as in name=DESCR; name= leaves it out', repeated)
  .option('--priority <value=level,...>', "the file's scale, as in 5=high,4=high,3=medium,2=low,1=low", repeated)
  .option('--sheet <name>', 'the sheet of a workbook, if several list assets')
  .action(async (file, options) => (await import('./assets.js')).importAssets(file, options));
program
  .command('doctor')
  .description('check the settings, the database, AnalyticsOS, Slack and the other destinations')
  .option('--send-test', 'send a real test to each destination outside Slack, which may page someone')
  .action(async (options) => (await import('./doctor.js')).doctor(options));
program
  .command('backup')
  .description('copy a SQLite database, even while the bot runs')
  .argument('<file>')
  .action(async (file) => (await import('./backup.js')).backup(file));
program
  .command('copy')
  .description('copy a SQLite database into an empty PostgreSQL one')
  .requiredOption('--to <url>', 'the postgres:// URL')
  .action(async (options) => (await import('./copy.js')).copy(options));
program
  .command('demo')
  .description('run the bot on a simulated plant, with a page that stands in for Slack')
  .option('--slack', 'post to your real workspace instead')
  .option('--port <number>', "the page's port; 0 picks a free one")
  .action(async (options) => (await import('../demo/run-demo.js')).runDemo(options));

// EPIPE is no failure: it means that the reader has finished, as when the output is piped into `head`.
process.stdout.on('error', (error) => process.exit(errorCode(error) === 'EPIPE' ? 0 : 1));

try {
  await program.parseAsync();
} catch (error) {
  const message = error instanceof UserError ? error.message : explainStoreError(error);
  let secrets: (string | undefined)[] = [];
  try {
    secrets = allSecretsIn(inspectSettings(readEnvironment()).settings);
  } catch {
    // .env cannot be read, which is the error being reported. There are then no secrets to hide.
  }
  console.error(scrubber(secrets)(message));
  process.exitCode = 1;
}
