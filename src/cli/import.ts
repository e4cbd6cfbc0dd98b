import { collisionAdvice } from '../analyticsos/collisions.js';
import { readSavedFile } from '../analyticsos/saved-file.js';
import { UserError } from '../runtime/errors.js';
import { Ingester } from '../sync/ingest.js';
import { describeCounts } from '../sync/ingest-counts.js';
import { settingsFor, withCore } from './with-core.js';

/** Imports saved API responses. A file that cannot be read is reported, and the other files are still imported. */
export async function importFiles(paths: string[], { user }: { user?: string }): Promise<void> {
  const settings = settingsFor();
  const { userIds, assetField } = settings.analyticsOs;
  // Nodes belong to a user, so imported history joins the synced results only if it has the same user.
  const owner = user ?? (userIds.length === 1 ? userIds[0] : undefined) ?? '';
  await withCore(settings, async ({ db, clock }) => {
    const ingester = new Ingester(db, clock, settings);
    for (const path of paths) {
      try {
        const results = await readSavedFile(path, { user: owner, assetField });
        const counts = await ingester.ingest(results, { origin: 'import', syncUser: null }, 'oldest first');
        const [unreadable] = results.rejections;
        if (unreadable && results.evaluations.length === 0) {
          throw new UserError(
            `Cannot import ${path}: no manifest in it can be read. In the first, ${unreadable.reason}.`,
          );
        }
        console.log(`${path}: ${describeCounts(counts)}`);
        if (results.missing)
          console.log(`${path} is only a part of its reply: ${results.missing}. Import the rest too.`);
        for (const { source, fields } of results.collisions)
          console.log(`${path}: ${source.asset}: ${collisionAdvice(fields)}`);
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        console.error(error.message);
        process.exitCode = 1;
      }
    }
  });
}
