import { UserError } from '../runtime/errors.js';
import { copyDatabase } from '../store/copy.js';
import { standForElection } from '../store/leadership.js';
import { describeDatabase, isPostgresUrl, openDatabase, requireDatabase } from '../store/open.js';
import { formatCount } from '../text/numbers.js';
import { settingsFor, withCore } from './with-core.js';

export async function copy({ to }: { to: string }): Promise<void> {
  const settings = settingsFor();
  if (isPostgresUrl(settings.databaseUrl)) {
    throw new UserError('copy reads a SQLite file: set DATABASE_URL to its path, and give PostgreSQL with --to.');
  }
  if (!isPostgresUrl(to)) {
    throw new UserError('--to must be a postgres:// URL. To copy to a SQLite file, use "aos-bot backup".');
  }
  requireDatabase(settings.databaseUrl);
  await withCore(settings, async ({ db, logger }) => {
    const target = await openDatabase(to);
    try {
      for (const [table, rows] of await copyDatabase(db, target)) {
        console.log(`${formatCount(rows).padStart(12)}  ${table}`);
      }
    } finally {
      await target.destroy();
    }
    console.log(
      `Copied to ${describeDatabase(to)}, and every count matches. Set DATABASE_URL to it, then start the bot.`,
    );
    // The leader's lock can be taken only if no bot is running on the SQLite file.
    const noDuties = { lead: async (): Promise<void> => {}, stepDown: async (): Promise<void> => {} };
    await standForElection(settings.databaseUrl, noDuties, logger).then(
      (election) => election.close(),
      () =>
        console.error(
          'Warning: a bot is still running on the SQLite file. What it posts from now on is not in the copy, and would be posted again. Stop it, and copy afresh.',
        ),
    );
  });
}
