import type { DestinationStream } from 'pino';
import { type Clock, systemClock } from '../runtime/clock.js';
import { CorrectedClock } from '../runtime/corrected-clock.js';
import { createLogger, type Logger, type Scrub, scrubber } from '../runtime/logger.js';
import type { Settings } from '../settings/settings.js';
import type { Db } from '../store/database.js';
import { openDatabase } from '../store/open.js';
import { allSecretsIn } from './external-destinations.js';

/** What every `aos-bot` command that uses the database starts from. */
export interface Core {
  settings: Settings;
  clock: CorrectedClock;
  db: Db;
  logger: Logger;
  scrub: Scrub;
}

export interface CoreOptions {
  clock?: Clock;
  logSink?: DestinationStream;
}

export async function openCore(settings: Settings, { clock = systemClock, logSink }: CoreOptions = {}): Promise<Core> {
  const scrub = scrubber(allSecretsIn(settings));
  return {
    settings,
    clock: new CorrectedClock(clock),
    scrub,
    logger: createLogger(settings.logLevel, scrub, logSink),
    db: await openDatabase(settings.databaseUrl),
  };
}
