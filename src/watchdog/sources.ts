import { redrawSilences, replyToNotice, returnToNotices, reviseNotice, sharedNotice } from '../alarms/notices.js';
import { updateEpisodes } from '../alarms/update.js';
import { isActive } from '../episodes/episode.js';
import { isMissingSource, staleAfter } from '../episodes/freshness.js';
import { isNodeShelved } from '../episodes/shelving.js';
import { usersOf } from '../insight/health.js';
import { machineOf } from '../insight/notices.js';
import { HOUR } from '../runtime/clock.js';
import { idsOf } from '../runtime/collections.js';
import type { Db } from '../store/database.js';
import { activeEpisodes } from '../store/episodes.js';
import { nodesOfSource } from '../store/nodes.js';
import { openNotices } from '../store/notices.js';
import { updateWhere } from '../store/rows.js';
import { standingShelves } from '../store/shelves.js';
import { allSources, sourcesInNotice } from '../store/sources.js';
import type { Source } from '../store/tables/results.table.js';
import type { WatchdogContext } from './context.js';

/** The longest delay that may be normal for a source: one in the wrong time zone can run this far behind. */
const LONGEST_USUAL_DELAY_MS = 15 * HOUR;

/**
 * Whether a source has sent nothing for too long. This is measured at its user's last good sync, so that the bot's own
 * downtime or a failing API does not make a source count as silent.
 */
export function isQuiet(
  { sync_user, heard_at, interval_ms }: Source,
  { states, settings, now }: WatchdogContext,
): boolean {
  if (sync_user === null || heard_at === null) return false;
  const state = states.get(sync_user);
  const judgedAt = usersOf(settings).includes(sync_user) ? state?.succeeded_at : now;
  const isBackfilling = state !== undefined && state.history_from > state.history_target;
  if (judgedAt == null || (interval_ms === null && isBackfilling)) return false;
  return judgedAt - heard_at > staleAfter(interval_ms, settings.staleAfterMs);
}

/**
 * Whether a newly found source may only be publishing late. History does not show a source's delay, so it gets two of
 * its intervals to send something new. Setting AOS_STALE_AFTER turns this allowance off.
 */
function mayRunLate({ found_at, heard_at, interval_ms }: Source, { now, settings }: WatchdogContext): boolean {
  if (settings.staleAfterMs !== undefined || found_at === null || heard_at === null || interval_ms === null)
    return false;
  return (
    heard_at <= found_at &&
    found_at - heard_at <= LONGEST_USUAL_DELAY_MS &&
    now - found_at <= Math.max(2 * interval_ms, staleAfter(0, undefined))
  );
}

/** Changes the sources both in the database and in memory. */
async function changeSources(trx: Db, sources: Source[], columns: Partial<Source>): Promise<void> {
  await updateWhere(trx, 'sources', 'id', idsOf(sources), columns);
  for (const source of sources) Object.assign(source, columns);
}

/** Redraws the notices that list these sources, and resolves each notice that has no missing source left. */
async function reviseNotices(trx: Db, now: number, sources: Source[], areBack: boolean): Promise<void> {
  for (const notice of sources.length > 0 ? await openNotices(trx, 'silence') : []) {
    const own = sources.filter(({ notice_id }) => notice_id === notice.id);
    if (own.length === 0) continue;
    const isOver = !(await sourcesInNotice(trx, notice.id)).some(isMissingSource);
    await reviseNotice(trx, now, notice, isOver ? { resolved_at: now } : {});
    if (areBack) await replyToNotice(trx, now, notice, { type: 'sources recovered', sources: own });
  }
}

/**
 * A notice of silence depends on its machines' other sources. Redraws each notice for which such a source is in
 * `changed`, or was found after the notice was last updated.
 */
async function redrawSiblings(trx: Db, now: number, sources: Source[], changed: Source[]): Promise<void> {
  const missing = sources.filter(isMissingSource);
  if (missing.length === 0) return;
  await redrawSilences(trx, now, ({ id, updated_at }) => {
    const machines = new Set(missing.filter(({ notice_id }) => notice_id === id).map(machineOf));
    const others = sources.filter((one) => one.notice_id !== id && machines.has(machineOf(one)));
    return others.some((one) => idsOf(changed).includes(one.id) || (one.found_at ?? 0) > updated_at);
  });
}

/**
 * Leaves out the sources whose nodes are all shelved. A shelved machine may be switched off, so its silence is
 * announced only once the shelf has ended.
 */
export async function unshelvedSources(trx: Db, sources: Source[]): Promise<Source[]> {
  const shelves = sources.length > 0 ? await standingShelves(trx) : [];
  const found: Source[] = [];
  for (const source of sources) {
    const nodes = shelves.length > 0 ? await nodesOfSource(trx, source) : [];
    if (nodes.length === 0 || !nodes.every((node) => isNodeShelved(shelves, node))) found.push(source);
  }
  return found;
}

/** Records which sources have gone silent or recovered, and updates their notices. */
export async function watchSources(watch: WatchdogContext): Promise<void> {
  const { trx, now, channel, settings } = watch;
  const sources = [...watch.sources.values()];
  const back = sources.filter(({ silent_after, last_at }) => silent_after !== null && last_at !== silent_after);
  await changeSources(trx, back, { silent_after: null, dismissed_at: null, recovered_at: now });
  await reviseNotices(trx, now, back, true);
  const gone = sources.filter((one) => one.silent_after === null && isQuiet(one, watch) && !mayRunLate(one, watch));
  for (const source of gone) await changeSources(trx, [source], { silent_after: source.last_at });
  const toAnnounce = await unshelvedSources(trx, gone);
  const news = await returnToNotices(trx, now, toAnnounce, (one) => staleAfter(one.interval_ms, settings.staleAfterMs));
  await changeSources(trx, [...news, ...gone.filter((one) => !toAnnounce.includes(one))], { notice_id: null });
  const untold = await unshelvedSources(
    trx,
    sources.filter((source) => isMissingSource(source) && source.notice_id === null),
  );
  if (untold.length > 0)
    await changeSources(trx, untold, { notice_id: (await sharedNotice(trx, now, channel, 'silence')).id });
  await redrawSiblings(trx, now, sources, [...back, ...gone, ...untold]);
}

/** Treats silent sources as retired. An episode that they share with another source is left to that other source. */
export async function dismissSources(trx: Db, now: number, sources: Source[]): Promise<void> {
  await changeSources(trx, sources, { dismissed_at: now });
  await reviseNotices(trx, now, sources, false);
  await redrawSiblings(trx, now, await allSources(trx), sources);
  for (const { id: sourceId } of sources) {
    await updateEpisodes(trx, now, await activeEpisodes(trx), ({ spells }) =>
      spells.some((spell) => spell.source_id === sourceId && isActive(spell))
        ? { type: 'source retired', sourceId }
        : undefined,
    );
  }
}
