import { isDeepStrictEqual } from 'node:util';
import { machineKey } from '../../cases/case.js';
import { isActive, type NamedEpisode } from '../../episodes/episode.js';
import { isSameScope, type Priority, type PriorityRule } from '../../episodes/priority.js';
import { shelfFor } from '../../episodes/shelving.js';
import { byId, idsOf } from '../../runtime/collections.js';
import { UserError } from '../../runtime/errors.js';
import { caseOf, openCasesOn } from '../../store/cases.js';
import { episodesById, hasLaterEpisode } from '../../store/episodes.js';
import { logEvents } from '../../store/events.js';
import { assetRow, type Register, readRegister, replacePriorities, saveAssets } from '../../store/register.js';
import { findShelf, standingShelves } from '../../store/shelves.js';
import type { Routing } from '../routing.js';
import { updateEpisodes } from '../update.js';
import { type Actor, changeCase, recordAction } from './episodes.js';
import { changeRegister } from './register.js';
import type { Changer } from './rerouting.js';
import { endShelf, restoreShelf, type Shelving } from './shelves.js';

/** Undoes a shelf, a priority or a close, but only if nothing has changed it since. */

/** What an Undo button needs. It is stored as JSON in the `undos` table. */
export type UndoStep =
  | { type: 'shelf'; shelvings: Shelving[] }
  | {
      type: 'priority';
      added: PriorityRule[];
      removed: PriorityRule[];
      assets: { asset: string; before: Priority | null; after: Priority | null }[];
    }
  | {
      type: 'close';
      at: number;
      /** Each episode that the close ended or acknowledged, with the sources that were still reporting it. */
      episodes: { id: number; sourceIds: number[]; wasAcknowledged: boolean; wasSilent: boolean }[];
    };

type Undoer = Changer & Actor;

const changedSince = (what: string): UserError => new UserError(`${what} has changed since, so nothing was undone.`);

export function priorityStep(before: Register, after: Register): UndoStep {
  const onlyIn = (one: Register, other: Register): PriorityRule[] =>
    one.priorities.filter((rule) => !other.priorities.some((own) => isDeepStrictEqual(own, rule)));
  const assets = [...after.assets.values()]
    .map(({ asset, priority }) => ({ asset, before: assetRow(before, asset).priority, after: priority }))
    .filter((one) => one.before !== one.after);
  return { type: 'priority', added: onlyIn(after, before), removed: onlyIn(before, after), assets };
}

/** The undo step for a close. `episodes` are all those of the closed cases, as they were before the close. */
export function closeStep(at: number, episodes: NamedEpisode[]): UndoStep {
  const open = episodes.filter(
    (episode) => isActive(episode) || episode.acked_at === null || episode.id === episode.case_id,
  );
  return {
    type: 'close',
    at,
    episodes: open.map(({ id, spells, acked_at, visibility }) => ({
      id,
      sourceIds: spells.filter(isActive).map(({ source_id }) => source_id),
      wasAcknowledged: acked_at !== null,
      wasSilent: visibility === 'silent',
    })),
  };
}

async function undoShelves(undoer: Undoer, routing: Routing, shelvings: Shelving[]): Promise<void> {
  const { db: trx, now, user } = undoer;
  for (const { shelf, replaced } of shelvings) {
    const current = await findShelf(trx, shelf.id);
    const starts_at = current?.starts_at === null && (shelf.starts_at ?? 0) <= now ? null : shelf.starts_at;
    const times = shelf.repeats ? { starts_at: current?.starts_at, until: current?.until } : { starts_at };
    if (!current || !isDeepStrictEqual(current, { ...shelf, ...times })) throw changedSince('That shelf');
    if (replaced && (replaced.repeats || replaced.until > now)) await restoreShelf(trx, routing, undoer, replaced);
    else await endShelf(trx, routing, now, current, user);
  }
}

async function undoPriority(
  undoer: Undoer,
  { added, removed, assets }: UndoStep & { type: 'priority' },
): Promise<void> {
  const { db: trx, now, user } = undoer;
  const register = await readRegister(trx);
  const current = register.priorities.filter((rule) => [...added, ...removed].some((own) => isSameScope(own, rule)));
  const currentOf = (rule: PriorityRule): PriorityRule | undefined => current.find((own) => isSameScope(own, rule));
  const isSame =
    current.length === added.length &&
    added.every((rule) => currentOf(rule)?.priority === rule.priority) &&
    assets.every(({ asset, after }) => assetRow(register, asset).priority === after);
  if (!isSame) throw changedSince('That priority');
  // Keep the current `formerly`, since a machine may have been renamed after the change.
  const restored = removed.map((rule) => ({ ...rule, formerly: currentOf(rule)?.formerly ?? rule.formerly }));
  await changeRegister(undoer, [], async () => {
    await replacePriorities(trx, idsOf(current), restored);
    await saveAssets(
      trx,
      assets.map(({ asset, before }) => ({ ...assetRow(register, asset), priority: before })),
    );
  });
  const subjects = [
    ...(added.length > 0 ? added : removed),
    ...assets.map(({ asset }) => ({ pattern: asset, fit: 'phrase' as const })),
  ];
  await logEvents(trx, { at: now, action: 'set the priority of', user, detail: 'back to what it was' }, subjects);
}

async function undoClose(undoer: Undoer, step: UndoStep & { type: 'close' }): Promise<void> {
  const { db: trx, now } = undoer;
  const before = byId(step.episodes);
  const episodes = await episodesById(trx, before.keys());
  const closed = episodes.filter(({ closed_at }) => closed_at === step.at);
  for (const episode of closed) {
    if (await hasLaterEpisode(trx, episode))
      throw new UserError(
        `AnalyticsOS has reported episode ${episode.id} again since, so it is open under a new number. Nothing was undone.`,
      );
  }
  for (const episode of episodes) {
    const theCase = await caseOf(trx, episode);
    if (theCase?.closed_at !== step.at) continue;
    const isNewOwner = theCase.owned_at === step.at;
    // If the machine has a new case by now, this case stays over, and its active episodes move to the new one.
    const open = await openCasesOn(trx, [theCase.asset]);
    const hasNewCase = open.some((one) => one.id !== theCase.id && machineKey(one) === machineKey(theCase));
    await changeCase(trx, now, episode, {
      closed_at: null,
      ...(!hasNewCase && { ended_at: null }),
      ...(isNewOwner && { owner: null, owned_at: null }),
    });
  }
  const shelves = await standingShelves(trx);
  await updateEpisodes(trx, now, await episodesById(trx, before.keys()), (episode) => {
    const old = before.get(episode.id);
    if (old && episode.closed_at === step.at)
      return { type: 'undo close', ...old, shelfId: shelfFor(shelves, episode) };
    return old?.wasAcknowledged === false && episode.acked_at === step.at ? { type: 'undo' } : undefined;
  });
  await recordAction(trx, undoer, 'undid a close', closed.length > 0 ? closed : episodes.slice(0, 1));
}

/** Carries out an undo step, and returns what to tell the person. */
export async function undo(undoer: Undoer, routing: Routing, step: UndoStep): Promise<string> {
  if (step.type === 'shelf') {
    await undoShelves(undoer, routing, step.shelvings);
    return step.shelvings.some(({ replaced }) => replaced) ? 'The shelf is as it was before.' : 'The shelf is gone.';
  }
  if (step.type === 'priority') {
    await undoPriority(undoer, step);
    return 'The priority is as it was before.';
  }
  await undoClose(undoer, step);
  return 'It is open again.';
}
