import { isColliding } from '../episodes/freshness.js';
import { collisionLine } from '../insight/notice-words.js';
import { errorText } from '../runtime/errors.js';
import { checkSqliteFile } from '../store/backup.js';
import { write } from '../store/database.js';
import { explainStoreError } from '../store/errors.js';
import { describeDatabase, isPostgresUrl, openDatabase } from '../store/open.js';
import { readBacklog } from '../store/outbox.js';
import { allSources } from '../store/sources.js';
import { plural } from '../text/numbers.js';
import { type Finding, fault, note, ok } from './finding.js';

export async function examineDatabase(url: string): Promise<Finding[]> {
  const db = await openDatabase(url).catch((error: unknown) => errorText(error));
  if (typeof db === 'string') return [fault(db)];
  try {
    const [damage] = isPostgresUrl(url) ? [] : checkSqliteFile(url);
    if (damage) return [fault(`${url} is damaged (${damage}). Restore a backup, as docs/operations.md describes.`)];
    const { depth, error } = await write(db, readBacklog);
    const stuck = error ? [note(`${plural(depth, 'message')} waiting for Slack: ${error}`)] : [];
    const colliding = (await allSources(db)).filter(isColliding);
    const mixed = colliding.length > 0 ? [fault(collisionLine(colliding))] : [];
    return [
      ok(`${describeDatabase(url)} opens, has this version's format, and takes a write lock.`),
      ...stuck,
      ...mixed,
    ];
  } catch (error) {
    return [fault(explainStoreError(error))];
  } finally {
    await db.destroy();
  }
}
