import type { SourceName } from '../analyticsos/results.js';
import { byId } from '../runtime/collections.js';
import { CLOCK_TOLERANCE_MS } from '../runtime/corrected-clock.js';
import type { Db } from './database.js';
import { asList, type Bind, isListed, prepared } from './prepared.js';
import { labelled } from './register.js';
import type { Source } from './tables/results.table.js';

export function sourceKey({ user, configuration, asset }: SourceName): string {
  return `${user}\0${configuration}\0${asset}`;
}

export function sourcesByKey(sources: Source[]): Map<string, Source> {
  return new Map(
    sources.map((one) => [
      sourceKey({ user: one.user_id, configuration: one.configuration_id, asset: one.asset }),
      one,
    ]),
  );
}

const everySource = prepared((db) => db.selectFrom('sources').selectAll().orderBy('asset').orderBy('id'));

export async function allSources(db: Db): Promise<Source[]> {
  return labelled(db, await everySource(db));
}

export const sourceIntervals: (db: Db) => Promise<Pick<Source, 'id' | 'interval_ms'>[]> = prepared((db) =>
  db.selectFrom('sources').select(['id', 'interval_ms']),
);

const listedSources = prepared((db, bind: Bind<{ ids: string }>) =>
  db
    .selectFrom('sources')
    .selectAll()
    .where(isListed('id', bind('ids'))),
);

export async function sourcesById(db: Db, ids: Iterable<number>): Promise<Map<number, Source>> {
  return byId(await listedSources(db, { ids: asList(ids) }));
}

const syncedBy = prepared((db, bind: Bind<{ user: string }>) =>
  db.selectFrom('sources').selectAll().where('sync_user', '=', bind('user')),
);

export function sourcesSyncedBy(db: Db, user: string): Promise<Source[]> {
  return syncedBy(db, { user });
}

export const sourcesWithFastClocks = prepared((db, bind: Bind<{ user: string }>) =>
  db.selectFrom('sources').selectAll().where('sync_user', '=', bind('user')).where('ahead_ms', '>', CLOCK_TOLERANCE_MS),
);

export async function sourcesInNotice(db: Db, noticeId: number): Promise<Source[]> {
  return (await allSources(db)).filter(({ notice_id }) => notice_id === noticeId);
}
