import { type Expression, type SelectQueryBuilder, sql } from 'kysely';
import type { EpisodeChange } from '../episodes/draft.js';
import { ALL_CLEAR_PROVISIONAL_MS } from '../episodes/endings.js';
import {
  byUrgency,
  type Detail,
  type Episode,
  type EpisodeKind,
  type EpisodeOnNode,
  type NamedEpisode,
  ruleSetOf,
} from '../episodes/episode.js';
import { DAY, type Period } from '../runtime/clock.js';
import { groupBy, idsOf, unique } from '../runtime/collections.js';
import { type Db, isAmong, type Tables } from './database.js';
import { insertRows } from './dialects/bulk.js';
import { asList, type Bind, isListed, prepared } from './prepared.js';
import { labelsOf, readRegister } from './register.js';
import { nextId, updateWhere } from './rows.js';
import type { EpisodeRow } from './tables/alarms.table.js';

type FromCase = Pick<NamedEpisode, 'owner' | 'case_opened_at' | 'case_ended_at'>;
type NamedRow = EpisodeRow & FromCase & { name: string; asset: string; user: string };
type Query = SelectQueryBuilder<Tables, 'episodes' | 'nodes', NamedRow>;

/** Selects episodes, each with its node's name, asset and user, and its case's owner and times. */
function named(db: Db): Query {
  // A cross join fixes SQLite's join order, so that it does not start by scanning the nodes.
  return db
    .selectFrom('episodes')
    .crossJoin('nodes')
    .leftJoin(
      (eb) =>
        eb
          .selectFrom('cases')
          .select(['id as case_key', 'owner', 'opened_at as case_opened_at', 'ended_at as case_ended_at'])
          .as('c'),
      (join) => join.onRef('c.case_key', '=', 'episodes.case_id'),
    )
    .whereRef('nodes.id', '=', 'episodes.node_id')
    .selectAll('episodes')
    .select([
      'nodes.name',
      'nodes.asset',
      'nodes.user_id as user',
      'c.owner',
      'c.case_opened_at',
      'c.case_ended_at',
    ]) as unknown as Query;
}

function fromRow({ first_soonest, first_likely, first_latest, ...row }: NamedRow): EpisodeOnNode & FromCase {
  const hasRange = first_soonest !== null && first_likely !== null && first_latest !== null;
  const { source_id, first_at, last_at, sightings, cleared_at } = row;
  const detail = JSON.parse(row.detail);
  return {
    ...row,
    detail,
    first_range: hasRange ? { soonest: first_soonest, likely: first_likely, latest: first_latest } : null,
    spells: row.spells
      ? JSON.parse(row.spells)
      : [{ source_id, first_at, last_at, sightings, clean: [], cleared_at, detail }],
    gap: row.gap && JSON.parse(row.gap),
    lapsed_ack: row.lapsed_ack && JSON.parse(row.lapsed_ack),
  };
}

function toRow(episode: Episode): EpisodeRow {
  const { owner: _owner, case_opened_at: _opened, case_ended_at: _ended, ...onNode } = episode as NamedEpisode;
  const { name: _name, asset: _asset, user: _user, ...own } = onNode;
  const { assetName: _assetName, area: _area, priority: _priority, reading: _reading, first_range, ...row } = own;
  return {
    ...row,
    detail: JSON.stringify(row.detail),
    spells: JSON.stringify(row.spells),
    gap: row.gap && JSON.stringify(row.gap),
    lapsed_ack: row.lapsed_ack && JSON.stringify(row.lapsed_ack),
    first_soonest: first_range?.soonest ?? null,
    first_likely: first_range?.likely ?? null,
    first_latest: first_range?.latest ?? null,
  };
}

/** Adds each episode's asset name, area and priority. */
async function withRegister(db: Db, episodes: (EpisodeOnNode & FromCase)[]): Promise<NamedEpisode[]> {
  if (episodes.length === 0) return [];
  const register = await readRegister(db);
  return episodes.map((episode) => {
    const { node_id, name, asset, detail } = episode;
    const labels = labelsOf(register, asset);

    const ofAsset = register.assets.get(asset)?.priority ?? null;
    return Object.assign(episode, labels, {
      priority: register.prioritise({ id: node_id, name, asset, ...labels }, ruleSetOf(detail), ofAsset),
    });
  });
}

async function read(db: Db, query: Query): Promise<NamedEpisode[]> {
  return withRegister(db, (await query.execute()).map(fromRow));
}

type Narrowing<Values> = (all: Query, bind: Bind<Values>) => Query;

/** A prepared query for episodes without asset names and priorities, which judging evidence does not need. */
function bareRead<Values = void>(
  narrow: Narrowing<Values>,
): (db: Db, values: Values) => Promise<(EpisodeOnNode & FromCase)[]> {
  const run = prepared((db, bind: Bind<Values>) => narrow(named(db), bind));
  return async (db, values) => (await run(db, values)).map(fromRow);
}

function preparedRead<Values = void>(narrow: Narrowing<Values>): (db: Db, values: Values) => Promise<NamedEpisode[]> {
  const run = bareRead(narrow);
  return async (db, values) => withRegister(db, await run(db, values));
}

/**
 * Replaces the new episodes' temporary IDs with real ones, oldest first, inserts them, and updates the changed columns
 * of the other episodes. Only `alarms/update.ts` calls this.
 */
export async function saveChanges(trx: Db, changes: EpisodeChange[]): Promise<void> {
  const added = changes
    .flatMap(({ before, episode }) => (before ? [] : episode))
    .sort((a, b) => a.first_at - b.first_at);
  const firstId = added.length > 0 ? await nextId(trx, 'episodes') : 0;
  const ids = new Map(added.map(({ node_id, id }, index) => [`${node_id} ${id}`, firstId + index]));
  for (const { episode } of changes) {
    const numbered = (id: number): number => ids.get(`${episode.node_id} ${id}`) ?? id;
    episode.id = numbered(episode.id);
    episode.successor_id &&= numbered(episode.successor_id);
  }
  await insertRows(trx, 'episodes', added.map(toRow));
  const updates = changes.flatMap(({ before, episode }) => {
    if (!before) return [];
    const old = toRow(before);
    const changed = Object.entries(toRow(episode)).filter(
      ([column, value]) => old[column as keyof EpisodeRow] !== value,
    );
    return changed.length > 0 ? { id: episode.id, columns: Object.fromEntries(changed) } : [];
  });
  // Save identical changes together, so that a flood of a thousand episodes takes only a few statements.
  for (const alike of groupBy(updates, ({ columns }) => JSON.stringify(columns)).values()) {
    await updateWhere(trx, 'episodes', 'id', idsOf(alike), alike[0]?.columns ?? {});
  }
}

const withIds = preparedRead((all, bind: Bind<{ ids: string }>) =>
  all.where(isListed('episodes.id', bind('ids'))).orderBy('episodes.id'),
);

export function episodesById(db: Db, ids: Iterable<number>): Promise<NamedEpisode[]> {
  return withIds(db, { ids: asList(ids) });
}

const withId = preparedRead((all, bind: Bind<{ id: number }>) => all.where('episodes.id', '=', bind('id')));

export async function findEpisode(db: Db, id: number): Promise<NamedEpisode | undefined> {
  return (await withId(db, { id }))[0];
}

export const activeEpisodes = preparedRead((all) => all.where('cleared_at', 'is', null));

const inCases = preparedRead((all, bind: Bind<{ ids: string }>) =>
  all.where(isListed('case_id', bind('ids'))).orderBy('episodes.id'),
);

/** The episodes of these cases, in order of ID. */
export async function episodesOfCases(db: Db, caseIds: number[]): Promise<NamedEpisode[]> {
  return caseIds.length === 0 ? [] : inCases(db, { ids: asList(caseIds) });
}

export function episodesOfOpenCases(db: Db): Promise<NamedEpisode[]> {
  return read(db, named(db).where('case_id', 'in', db.selectFrom('cases').select('id').where('ended_at', 'is', null)));
}

export interface ThresholdRecord {
  forecasts: number;
  cameTrue: number;
}

const recordBefore = prepared((db, bind: Bind<Pick<Episode, 'node_id' | 'rule_key' | 'first_at'>>) =>
  db
    .selectFrom('episodes')
    // Each return of a chattering forecast counts as a forecast. Several withdrawn forecasts may share one crossing.
    .select([
      sql<number>`count(*) + coalesce(sum(returns), 0)`.as('forecasts'),
      sql<number>`count(distinct crossed_at)`.as('cameTrue'),
    ])
    .where('node_id', '=', bind('node_id'))
    .where('first_at', '<', bind('first_at'))
    .where('rule_key', '=', bind('rule_key')),
);

/** How the earlier forecasts of a prediction's threshold turned out. */
export async function thresholdRecord(db: Db, forecast: Episode): Promise<ThresholdRecord> {
  return (await recordBefore(db, forecast))[0] as ThresholdRecord;
}

const activeOn = preparedRead((all, bind: Bind<{ nodes: string }>) =>
  all.where('cleared_at', 'is', null).where(isListed('node_id', bind('nodes'))),
);

export function activeEpisodesOn(db: Db, nodeIds: number[]): Promise<NamedEpisode[]> {
  return activeOn(db, { nodes: asList(nodeIds) });
}

/** Whether the same rule on the same node has an episode that began after this one. */
export async function hasLaterEpisode(db: Db, { node_id, rule_key, first_at }: Episode): Promise<boolean> {
  const later = db
    .selectFrom('episodes')
    .select('id')
    .where('node_id', '=', node_id)
    .where('rule_key', '=', rule_key)
    .where('first_at', '>', first_at);
  return (await later.limit(1).executeTakeFirst()) !== undefined;
}

/** The rule sets of all alerts so far, and the names of all thresholds. */
export async function knownRuleSets(db: Db): Promise<string[]> {
  const newest = db
    .selectFrom('episodes')
    .select(({ fn }) => fn.max('id').as('id'))
    .groupBy('rule_key');
  const rows = await db.selectFrom('episodes').select('detail').where('id', 'in', newest).execute();
  const details = rows.map((row): Detail => JSON.parse(row.detail));
  return unique(details.flatMap((detail) => ruleSetOf(detail) ?? []));
}

const mayBeStale = preparedRead((all, bind: Bind<{ nodes: string; sources: string }>) =>
  all
    .where('cleared_at', 'is', null)
    .where(({ or, eb }) =>
      or([
        eb('stale_since', 'is not', null),
        isListed('episodes.node_id', bind('nodes')),
        isListed('episodes.source_id', bind('sources')),
      ]),
    ),
);

/** The active episodes that are marked as having no fresh data, are on these nodes, or show these sources' figures. */
export function episodesThatMayBeStale(db: Db, nodeIds: number[], sourceIds: number[]): Promise<NamedEpisode[]> {
  return mayBeStale(db, { nodes: asList(nodeIds), sources: asList(sourceIds) });
}

export const episodesWithGap = preparedRead((all) => all.where('gap', 'is not', null));

const onAssetsOf = bareRead((all, bind: Bind<Period & { sources: string; dayBefore: number }>) =>
  all
    .where(({ or, eb }) =>
      or([
        eb('cleared_at', 'is', null),
        eb('cleared_at', '>=', bind('dayBefore')),
        eb('first_latest', '>=', bind('from')),
      ]),
    )
    // A chattering forecast can still come true after its first range, so it is kept until a day after it cleared.
    .where(sql<boolean>`(coalesce(cleared_at + 0, ${bind('from')}) >= ${bind('from')} or first_latest + 0 >= ${bind('from')}
      or (kind = 'prediction' and returns > 0))`)
    // Adding zero stops the query planner from using an index here, so it uses those for the first three conditions.
    .where(({ or, eb }) => or([eb('cleared_at', 'is', null), eb(eb('first_at', '+', 0), '<=', bind('to'))]))
    .where('nodes.asset', 'in', ({ selectFrom }) =>
      selectFrom('sources')
        .select('sources.asset')
        .where(isListed('sources.id', bind('sources'))),
    ),
);

/** The existing episodes on the sources' assets that results from this period could change. */
export function episodesAffectedBy(
  db: Db,
  sourceIds: Iterable<number>,
  { from, to }: Period,
): Promise<EpisodeOnNode[]> {
  return onAssetsOf(db, { sources: asList(sourceIds), from, to, dayBefore: from - DAY });
}

const onNodesSince = bareRead((all, bind: Bind<{ nodes: string; since: number; greenSince: number }>) =>
  all
    .where(isListed('node_id', bind('nodes')))
    .where(({ or, eb }) =>
      or([
        eb('cleared_at', 'is', null),
        eb('cleared_at', '>=', bind('since')),
        eb('first_latest', '>=', bind('since')),
        eb('ended_as', '=', 'outlasted'),
        eb('all_clear_at', '>=', bind('greenSince')),
      ]),
    )
    .orderBy('episodes.id'),
);

/**
 * The episodes on these nodes that `transition` needs: those that are active, those that cleared or whose first
 * forecast range ended after `since`, and those that may yet gain or lose their all-clear.
 */
export function episodesForTransition(
  db: Db,
  nodeIds: Iterable<number>,
  since: number,
  now: number,
): Promise<EpisodeOnNode[]> {
  return onNodesSince(db, { nodes: asList(nodeIds), since, greenSince: now - ALL_CLEAR_PROVISIONAL_MS });
}

/** The episodes that are active, or that have cleared but still need acknowledging. Most urgent first. */
export async function openEpisodes(db: Db): Promise<NamedEpisode[]> {
  const unseen = await read(db, named(db).where('visibility', 'in', ['placed', 'due']).where('acked_at', 'is', null));
  const active = await activeEpisodes(db);
  return [...active, ...unseen.filter(({ cleared_at }) => cleared_at !== null)].sort(byUrgency);
}

export const episodesAwaitingCards = preparedRead((all) => all.where('visibility', '=', 'due'));

export const activeEpisodesHeldForStop = preparedRead((all) =>
  all.where('cleared_at', 'is', null).where('visibility', '=', 'held for stop'),
);

/** The episodes under a shelf, whether they are active or have ended. */
export async function episodesOnShelf(db: Db, shelfId: number): Promise<NamedEpisode[]> {
  return read(db, named(db).where('shelf_id', '=', shelfId));
}

function overlapping(all: Query, from: number | Expression<number>, to: number | Expression<number>): Query {
  return all
    .where('first_at', '<=', to)
    .where(({ or, eb }) => or([eb('cleared_at', 'is', null), eb('cleared_at', '>=', from)]))
    .orderBy('first_at')
    .orderBy('episodes.id');
}

const overlappingOn = preparedRead((all, bind: Bind<Period & { nodes: string }>) =>
  overlapping(all, bind('from'), bind('to')).where(isListed('node_id', bind('nodes'))),
);

/** The episodes that overlap a period, oldest first. */
export function episodesDuring(db: Db, from: number, to: number, nodeIds?: Iterable<number>): Promise<NamedEpisode[]> {
  return nodeIds ? overlappingOn(db, { from, to, nodes: asList(nodeIds) }) : read(db, overlapping(named(db), from, to));
}

/** The episodes that are over, and that cleared, were closed by hand or were announced since `from`. Newest first. */
export function episodesEndedSince(db: Db, from: number): Promise<NamedEpisode[]> {
  return read(
    db,
    named(db)
      .where('cleared_at', 'is not', null)
      .where(({ or, eb }) =>
        or([eb('cleared_at', '>=', from), eb('closed_at', '>=', from), eb('announced_at', '>', from)]),
      )
      .orderBy('first_at', 'desc')
      .orderBy('episodes.id', 'desc'),
  );
}

const linking = prepared((db, bind: Bind<{ node_id: number; id: number; crossedSince: number }>) =>
  db
    .selectFrom('episodes')
    .select('id')
    .where('node_id', '=', bind('node_id'))
    .where(({ or, eb }) => or([eb('successor_id', '=', bind('id')), eb('crossed_at', '>', bind('crossedSince'))])),
);

/**
 * The IDs of the episodes whose cards may link to this episode's card: those that it succeeded and, for an alert, the
 * node's forecasts that came true in the last two days.
 */
export async function episodesLinkingTo(db: Db, { id, node_id, kind }: Episode, now: number): Promise<number[]> {
  return idsOf(
    await linking(db, { node_id, id, crossedSince: kind === 'alert' ? now - 2 * DAY : Number.MAX_SAFE_INTEGER }),
  );
}

/** The episodes that are over and need no acknowledging, newest first. */
export function pastEpisodes(
  db: Db,
  kind: EpisodeKind,
  { nodeIds, period }: { nodeIds?: number[]; period?: Period },
  slice: { offset: number; limit: number },
): Promise<NamedEpisode[]> {
  let past = named(db)
    .where('kind', '=', kind)
    .where('cleared_at', 'is not', null)
    .where(({ or, eb }) => or([eb('acked_at', 'is not', null), eb('visibility', 'not in', ['placed', 'due'])]))
    .orderBy('first_at', 'desc')
    .orderBy('episodes.id', 'desc')
    .limit(slice.limit)
    .offset(slice.offset);
  if (period) past = past.where('first_at', '<=', period.to).where('cleared_at', '>=', period.from);
  return read(db, nodeIds ? past.where(isAmong('node_id', nodeIds)) : past);
}
