import { startBot } from '../app/bot.js';
import { describeAccess, describeDestinations, unknownSettings } from '../app/describe-settings.js';
import { inspectAllSettings } from '../app/external-destinations.js';
import { SECOND } from '../runtime/clock.js';
import { whenAskedToStop } from '../runtime/signals.js';
import { readEnvironment } from '../settings/environment.js';
import { stopAtProblems } from '../settings/reader.js';
import { describeDatabase } from '../store/open.js';

export async function run(): Promise<void> {
  const env = readEnvironment();
  const { settings, problems } = inspectAllSettings(env);
  stopAtProblems(problems);
  const askedToStop = whenAskedToStop();
  const bot = await startBot(settings);
  const { logger } = bot.core;
  // A stray rejection inside a library must not end a plant's alerting.
  process.on('unhandledRejection', (error) => logger.error({ err: error }, 'Unhandled rejection'));
  for (const warning of unknownSettings(env)) logger.warn(warning);
  logger.info(describeAccess(settings));
  logger.info(describeDestinations(settings));
  logger.info({ database: describeDatabase(settings.databaseUrl), zone: settings.zone }, 'aos-bot has started.');
  await askedToStop;
  await bot.stop();
  logger.info('aos-bot has stopped.');
  // A connection that is still being made cannot be closed, and would keep the process until its timeout.
  setTimeout(() => process.exit(), SECOND).unref();
}
