import type { SelectQueryBuilder } from 'kysely';
import { byUrgency, type Episode, type EpisodeKind, type NamedEpisode } from '../episodes/episode.js';
import { DAY } from '../runtime/clock.js';
import { type Db, isAmong, type Tables } from './database.js';
import type { Value } from './dialects/bulk.js';
import { asList, isListed, prepared } from './prepared.js';
import { addRows, updateRow, updateWhere } from './rows.js';
import type { EpisodeRow } from './tables/alarms.table.js';

type NamedRow = EpisodeRow & { name: string; asset: string; user: string };
type Query = SelectQueryBuilder<Tables, 'episodes' | 'nodes', NamedRow>;

function named(db: Db): Query {
  // A cross join keeps SQLite from starting at the nodes.
  return db
    .selectFrom('episodes')
    .crossJoin('nodes')
    .whereRef('nodes.id', '=', 'episodes.node_id')
    .selectAll('episodes')
    .select(['nodes.name', 'nodes.asset', 'nodes.user_id as user']);
}

function fromRow({ first_soonest, first_likely, first_latest, ...row }: NamedRow): NamedEpisode {
  const hasRange = first_soonest !== null && first_likely !== null && first_latest !== null;
  const first_range = hasRange ? { soonest: first_soonest, likely: first_likely, latest: first_latest } : null;
  return { ...row, detail: JSON.parse(row.detail), first_range };
}

function toRow(episode: Episode): Omit<EpisodeRow, 'id'> {
  const { id: _id, name: _name, asset: _asset, user: _user, first_range, ...row } = episode as NamedEpisode;
  return {
    ...row,
    detail: JSON.stringify(row.detail),
    first_soonest: first_range?.soonest ?? null,
    first_likely: first_range?.likely ?? null,
    first_latest: first_range?.latest ?? null,
  };
}

async function read(query: Query): Promise<NamedEpisode[]> {
  return (await query.execute()).map(fromRow);
}

function preparedRead<Args extends Value[]>(
  narrow: (all: Query, ...args: Args) => Query,
): (db: Db, ...args: Args) => Promise<NamedEpisode[]> {
  const run = prepared((db, ...args: Args) => narrow(named(db), ...args));
  return async (db, ...args) => (await run(db, ...args)).map(fromRow);
}

/** Gives each episode its ID. */
export async function addEpisodes(trx: Db, episodes: Episode[]): Promise<void> {
  const rows = await addRows(trx, 'episodes', episodes.map(toRow));
  for (const [index, row] of rows.entries()) (episodes[index] as Episode).id = row.id;
}

export async function saveEpisode(trx: Db, episode: Episode): Promise<void> {
  await updateRow(trx, 'episodes', episode.id, toRow(episode));
}

export function updateEpisodes(
  trx: Db,
  ids: number[],
  change: Partial<Omit<Episode, 'detail' | 'first_range'>>,
): Promise<void> {
  return updateWhere(trx, 'episodes', 'id', ids, change);
}

export function episodesById(db: Db, ids: Iterable<number>): Promise<NamedEpisode[]> {
  return read(named(db).where(isAmong('episodes.id', ids)).orderBy('episodes.id'));
}

const withId = preparedRead((all, id: number) => all.where('episodes.id', '=', id));

export async function findEpisode(db: Db, id: number): Promise<NamedEpisode | undefined> {
  return (await withId(db, id))[0];
}

const allActive = preparedRead((all) => all.where('cleared_at', 'is', null));
const activeFrom = preparedRead((all, sources: string) =>
  all.where('cleared_at', 'is', null).where(isListed('source_id', sources)),
);

export function activeEpisodes(db: Db, sourceIds?: Iterable<number>): Promise<NamedEpisode[]> {
  return sourceIds ? activeFrom(db, asList(sourceIds)) : allActive(db);
}

/** Active, or cleared and still wanting acknowledgement; most pressing first. */
export async function openEpisodes(db: Db): Promise<NamedEpisode[]> {
  const unseen = await read(named(db).where('visibility', 'in', ['placed', 'due']).where('acked_at', 'is', null));
  const active = await activeEpisodes(db);
  return [...active, ...unseen.filter(({ cleared_at }) => cleared_at !== null)].sort(byUrgency);
}

export const episodesAwaitingCards = preparedRead((all) => all.where('visibility', '=', 'due'));

/** Those under a shelf, whether they are active or came and went beneath it. */
export async function episodesOnShelf(db: Db, shelfId: number): Promise<NamedEpisode[]> {
  return read(named(db).where('shelf_id', '=', shelfId));
}

/** Those that overlap a period, oldest first. */
function overlapping(all: Query, from: number, to: number): Query {
  return all
    .where('first_at', '<=', to)
    .where(({ or, eb }) => or([eb('cleared_at', 'is', null), eb('cleared_at', '>=', from)]))
    .orderBy('first_at')
    .orderBy('episodes.id');
}

const overlappingOn = preparedRead((all, from: number, to: number, nodes: string) =>
  overlapping(all, from, to).where(isListed('node_id', nodes)),
);

/** Those that overlap a period, oldest first. */
export function episodesDuring(db: Db, from: number, to: number, nodeIds?: Iterable<number>): Promise<NamedEpisode[]> {
  return nodeIds ? overlappingOn(db, from, to, asList(nodeIds)) : read(overlapping(named(db), from, to));
}

/** Those that are over, and that cleared, were closed by hand or were first heard of since `from`. Newest first. */
export function episodesEndedSince(db: Db, from: number): Promise<NamedEpisode[]> {
  return read(
    named(db)
      .where('cleared_at', 'is not', null)
      .where(({ or, eb }) =>
        or([eb('cleared_at', '>=', from), eb('closed_at', '>=', from), eb('announced_at', '>', from)]),
      )
      .orderBy('first_at', 'desc')
      .orderBy('episodes.id', 'desc'),
  );
}

/** Predictions that have not come true, and for which a crossing after `from` would still count. */
export const predictionsAwaitingCrossing = preparedRead((all, from: number, to: number) =>
  all
    .where(({ or, eb }) =>
      or([eb('cleared_at', 'is', null), eb('cleared_at', '>=', from), eb('first_latest', '>=', from)]),
    )
    // Adding zero keeps the planner on the three narrow conditions above.
    .where(({ eb }) => eb(eb('first_at', '+', 0), '<', to))
    .where('told_likely', 'is not', null)
    .where('crossed_at', 'is', null),
);

/** The announced predictions on these nodes that came true in the last two days. */
export async function crossedPredictionsOn(db: Db, nodeIds: number[], now: number): Promise<number[]> {
  const rows = await db
    .selectFrom('episodes')
    .select(['id', 'visibility'])
    .where(isAmong('node_id', nodeIds))
    .where('crossed_at', '>', now - 2 * DAY)
    .execute();
  return rows.filter(({ visibility }) => visibility === 'placed').map(({ id }) => id);
}

/** Newest first, leaving out those that are open. */
export function pastEpisodes(
  db: Db,
  kind: EpisodeKind,
  nodeIds: number[] | undefined,
  page: { offset: number; limit: number },
): Promise<NamedEpisode[]> {
  const past = named(db)
    .where('kind', '=', kind)
    .where('cleared_at', 'is not', null)
    .where(({ or, eb }) => or([eb('acked_at', 'is not', null), eb('visibility', 'not in', ['placed', 'due'])]))
    .orderBy('first_at', 'desc')
    .orderBy('episodes.id', 'desc')
    .limit(page.limit)
    .offset(page.offset);
  return read(nodeIds ? past.where(isAmong('node_id', nodeIds)) : past);
}
