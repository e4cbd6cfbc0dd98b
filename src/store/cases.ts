import { sql } from 'kysely';
import { type Case, hasWorkOrder, type Machine } from '../cases/case.js';
import type { Episode } from '../episodes/episode.js';
import type { Period } from '../runtime/clock.js';
import { byId, groupBy, idsOf } from '../runtime/collections.js';
import { type Db, isAmong } from './database.js';
import { insertRows } from './dialects/bulk.js';
import { asList, type Bind, isListed, prepared } from './prepared.js';
import { updateWhere } from './rows.js';
import type { CaseRow } from './tables/cases.table.js';

const fromRow = (row: CaseRow): Case => ({ ...row, milestones: JSON.parse(row.milestones) });

const listed = prepared((db, bind: Bind<{ ids: string }>) =>
  db
    .selectFrom('cases')
    .selectAll()
    .where(isListed('id', bind('ids')))
    .orderBy('id'),
);

export async function casesById(db: Db, ids: number[]): Promise<Map<number, Case>> {
  return byId(ids.length === 0 ? [] : (await listed(db, { ids: asList(ids) })).map(fromRow));
}

export const caseIdsOf = (episodes: Episode[]): number[] => [
  ...new Set(episodes.flatMap(({ case_id }) => case_id ?? [])),
];

export function casesOf(db: Db, episodes: Episode[]): Promise<Map<number, Case>> {
  return casesById(db, caseIdsOf(episodes));
}

export async function caseOf(db: Db, episode: Episode): Promise<Case | undefined> {
  return (await casesOf(db, [episode])).get(episode.case_id ?? 0);
}

const due = prepared((db, bind: Bind<{ now: number }>) =>
  db.selectFrom('cases').select('id').where('check_at', '<=', bind('now')),
);

export async function dueCaseIds(db: Db, now: number): Promise<number[]> {
  return idsOf(await due(db, { now }));
}

const openOnAssets = prepared((db, bind: Bind<{ assets: string }>) =>
  db
    .selectFrom('cases')
    .selectAll()
    .where('ended_at', 'is', null)
    .where(sql<boolean>`asset in (select key from json_each(${bind('assets')}))`)
    .orderBy('id'),
);

/** The open cases on these assets, oldest first. */
export async function openCasesOn(db: Db, assets: string[]): Promise<Case[]> {
  return (await openOnAssets(db, { assets: asList(assets) })).map(fromRow);
}

const lastOnAssets = prepared((db, bind: Bind<{ assets: string }>) =>
  db
    .selectFrom('cases')
    .select(({ fn }) => ['user_id', 'asset', 'node_id', fn.max('id').as('id')])
    .where(sql<boolean>`asset in (select key from json_each(${bind('assets')}))`)
    .groupBy(['user_id', 'asset', 'node_id']),
);

/** The newest case of each machine on these assets. */
export function lastCasesOn(db: Db, assets: string[]): Promise<(Machine & { id: number })[]> {
  return lastOnAssets(db, { assets: asList(assets) });
}

const waitingOnStops = prepared((db) =>
  db
    .selectFrom('cases')
    .selectAll()
    .where('ended_at', 'is', null)
    .where(
      sql<boolean>`(stopped_at is not null or
        exists (select 1 from episodes as e where e.case_id = cases.id and e.ended_as = 'stopped'))`,
    )
    .orderBy('id'),
);

/**
 * The open cases with an episode that ended as its machine stopped, or whose countdown to ending is paused by a stop.
 */
export async function casesWaitingOnStops(db: Db): Promise<Case[]> {
  return (await waitingOnStops(db)).map(fromRow);
}

/** True if an episode that is not a repeat was announced after the case's finding was recorded. */
const IS_FINDING_OUTDATED = sql<boolean>`exists (select 1 from episodes as e
  where e.case_id = cases.id and e.is_repeat = 0 and e.announced_at > cases.found_at)`;

/**
 * A person's cases, newest first: those that are open or whose fault is not yet fixed, and those that ended after
 * `endedSince` with no finding or an outdated one.
 */
export async function casesOwnedBy(db: Db, owner: string, endedSince: number): Promise<Case[]> {
  const rows = await db
    .selectFrom('cases')
    .selectAll()
    .where('owner', '=', owner)
    .where(({ or, and, eb }) =>
      or([
        eb('ended_at', 'is', null),
        eb('outcome', '=', 'fault_not_fixed'),
        and([or([eb('outcome', 'is', null), IS_FINDING_OUTDATED]), eb('ended_at', '>=', endedSince)]),
      ]),
    )
    .orderBy('id', 'desc')
    .execute();
  return rows.map(fromRow);
}

const HAS_WORK_ORDER = sql<boolean>`(ordered_at is not null or order_number is not null)`;

/** The cases whose fault is not yet fixed, or that are open with a work order and no finding. */
export async function casesAwaitingRepair(db: Db): Promise<Case[]> {
  const rows = await db
    .selectFrom('cases')
    .selectAll()
    .where(
      sql<boolean>`(outcome = 'fault_not_fixed' or
        (outcome is null and ended_at is null and ${HAS_WORK_ORDER}))`,
    )
    .orderBy('id')
    .execute();
  return rows.map(fromRow);
}

/** The open cases that being quiet does not end for now: their machine is stopped, or a check-back is still to come. */
export async function casesOnHold(db: Db, now: number): Promise<Case[]> {
  const rows = await db
    .selectFrom('cases')
    .selectAll()
    .where('ended_at', 'is', null)
    .where(({ or, eb }) => or([eb('stopped_at', 'is not', null), eb('later_until', '>', now)]))
    .orderBy('id')
    .execute();
  return rows.map(fromRow);
}

/** The cases whose finding was recorded in the period, or ever. Newest first. */
export async function casesWithFindings(db: Db, period: Period | undefined): Promise<Case[]> {
  const rows = await db
    .selectFrom('cases')
    .selectAll()
    .where('found_at', '>=', period?.from ?? 0)
    .where('found_at', '<=', period?.to ?? Number.MAX_SAFE_INTEGER)
    .orderBy('found_at', 'desc')
    .orderBy('id', 'desc')
    .execute();
  return rows.map(fromRow);
}

/** The cases with a work order, newest first. With a period, only those that were open during it. */
export async function casesWithWorkOrders(db: Db, isOpenOnly: boolean, period: Period | undefined): Promise<Case[]> {
  const all = isOpenOnly
    ? await casesAwaitingRepair(db)
    : (await db.selectFrom('cases').selectAll().where(HAS_WORK_ORDER).orderBy('id').execute()).map(fromRow);
  const isDuring = ({ opened_at, ended_at }: Case): boolean =>
    !period || (opened_at <= period.to && (ended_at ?? Infinity) >= period.from);
  return all.filter((one) => hasWorkOrder(one) && isDuring(one)).reverse();
}

const foundBefore = prepared((db, bind: Bind<Pick<Case, 'user_id' | 'asset' | 'id'> & { node: number; at: number }>) =>
  db
    .selectFrom('cases as c')
    .innerJoin('episodes as e', 'e.case_id', 'c.id')
    .selectAll('c')
    .select('e.first_at')
    .where('c.asset', '=', bind('asset'))
    .where('c.user_id', '=', bind('user_id'))
    .where('c.id', '!=', bind('id'))
    .where('c.outcome', 'is not', null)
    .where('e.first_at', '<', bind('at'))
    .where(({ or, eb }) => or([eb('c.node_id', 'is', null), eb('c.node_id', '=', bind('node'))]))
    .orderBy(sql`case when e.node_id = ${bind('node')} then 0 else 1 end`)
    .orderBy('e.first_at', 'desc')
    .limit(1),
);

/**
 * The machine's latest earlier case that has a finding, with when its episode began. A case with an episode on the same
 * node is preferred.
 */
export async function lastFoundBefore(
  db: Db,
  { user, asset, case_id, node_id, first_at }: Episode & { user: string; asset: string },
): Promise<(Case & { first_at: number }) | undefined> {
  const [row] = await foundBefore(db, { user_id: user, asset, id: case_id ?? 0, node: node_id, at: first_at });
  return row && { ...fromRow(row), first_at: row.first_at };
}

export type NewCase = Machine & Pick<Case, 'id' | 'opened_at' | 'ended_at' | 'previous_id'>;

/**
 * Adds cases. An episode from history may already have a case under its ID: that case is reopened without its owner,
 * and keeps whatever else was recorded on it.
 */
export function addCases(trx: Db, cases: NewCase[]): Promise<void> {
  const takeUp = 'node_id = excluded.node_id, opened_at = excluded.opened_at, ended_at = null, owner = null';
  return insertRows(trx, 'cases', cases as CaseRow[], `on conflict (id) do update set ${takeUp}`);
}

export function updateCases(trx: Db, ids: number[], { milestones, ...change }: Partial<Case>): Promise<void> {
  return updateWhere(trx, 'cases', 'id', ids, { ...change, milestones: milestones && JSON.stringify(milestones) });
}

/** Saves identical changes together, so that a flood of a thousand cases takes only a few statements. */
export async function saveCaseChanges(trx: Db, changes: { id: number; change: Partial<Case> }[]): Promise<void> {
  for (const alike of groupBy(changes, ({ change }) => JSON.stringify(change)).values()) {
    await updateCases(trx, idsOf(alike), alike[0]?.change ?? {});
  }
}

/** Makes these cases due, so that `attendCases` decides again whom to interrupt. */
export async function recheckCases(trx: Db, ids: number[], now: number): Promise<void> {
  if (ids.length > 0) await trx.updateTable('cases').set({ check_at: now }).where(isAmong('id', ids)).execute();
}

/**
 * Makes every open case due. Call it after a change to the settings, the priorities, the subscriptions or the shift.
 */
export async function recheckOpenCases(trx: Db, now: number): Promise<void> {
  await trx.updateTable('cases').set({ check_at: now }).where('ended_at', 'is', null).execute();
}
