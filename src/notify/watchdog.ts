import { FAILURES_BEFORE_NOTICE, isMissing, staleAfter } from '../episodes/freshness.js';
import { DAY, MINUTE } from '../runtime/clock.js';
import { groupBy, idsOf, unique } from '../runtime/collections.js';
import { moreSyncsFailing, someSyncsRecovered, sourcesRecovered, syncRecovered } from '../slack/messages/notices.js';
import type { Db } from '../store/database.js';
import { activeEpisodes, updateEpisodes } from '../store/episodes.js';
import { latestValues } from '../store/nodes.js';
import { openNotices } from '../store/notices.js';
import { PRIORITY } from '../store/outbox.js';
import { takeUnnoticedRejections } from '../store/rejections.js';
import { updateRow } from '../store/rows.js';
import { allSources, sourcesInNotice } from '../store/sources.js';
import { allSyncStates } from '../store/sync-state.js';
import type { Notice } from '../store/tables/delivery.table.js';
import type { Source } from '../store/tables/results.table.js';
import type { SyncState } from '../store/tables/sync.table.js';
import { followUp, openNotice, reviseNotice } from './notices.js';
import { redrawEpisodes } from './posts.js';

export interface Watch {
  now: number;
  channel: string;
  users: string[];
  staleAfterMs: number | undefined;
}

/** Sources that share a gateway pass their limits minutes apart, and belong in one notice. */
const TOGETHER_MS = 15 * MINUTE;
const REJECTIONS_FORGOTTEN_MS = DAY;

const isFailing = (state: SyncState | undefined): boolean => (state?.failures ?? 0) >= FAILURES_BEFORE_NOTICE;

/** One notice for all the users who fail together, since the cause is nearly always shared. */
async function watchSyncs(trx: Db, { now, channel }: Watch, states: SyncState[]): Promise<void> {
  const failing = states.filter(isFailing);
  const [notice] = await openNotices(trx, 'sync');
  const about = {
    subject: failing.map(({ user_id }) => user_id).join(', '),
    cause: unique(failing.map(({ error }) => error)).join(' '),
  };
  if (failing.length === 0) {
    if (!notice) return;
    await reviseNotice(trx, now, notice, { resolved_at: now });
    await followUp(trx, now, notice, syncRecovered(notice, now));
  } else if (!notice) {
    const since = Math.min(...failing.map(({ failing_since }) => failing_since ?? now));
    await openNotice(trx, now, channel, { kind: 'sync', ...about }, since);
  } else if (notice.subject !== about.subject || notice.cause !== about.cause) {
    await reviseNotice(trx, now, notice, about);
    // An edit notifies nobody, so a user who recovers, or who fails well after the others, gets a post.
    const wasFailing = ({ user_id }: SyncState): boolean => notice.subject.split(', ').includes(user_id);
    const back = states.filter((state) => wasFailing(state) && !isFailing(state));
    const joined = failing.filter((state) => !wasFailing(state));
    if (back.length > 0) await followUp(trx, now, notice, someSyncsRecovered(back, failing));
    if (joined.length > 0 && now - notice.opened_at > TOGETHER_MS) {
      await followUp(trx, now, notice, moreSyncsFailing(joined));
    }
  }
}

/** Judged at the last good sync, not now: the bot's own downtime or a failing API is no fault of a source. */
function isSilent(source: Source, state: SyncState | undefined, { users, now, staleAfterMs }: Watch): boolean {
  if (source.sync_user === null || source.heard_at === null) return false;
  const judgedAt = users.includes(source.sync_user) ? state?.succeeded_at : now;
  const isBackfilling = state !== undefined && state.history_from > state.history_target;
  if (judgedAt == null || (source.interval_ms === null && isBackfilling)) return false;
  return judgedAt - source.heard_at > staleAfter(source.interval_ms, staleAfterMs);
}

/** Redraws a silence notice, and resolves it once none of its sources is missing. */
export async function reviseSilenceNotice(trx: Db, now: number, notice: Notice, back: Source[]): Promise<void> {
  const isOver = !(await sourcesInNotice(trx, notice.id)).some(isMissing);
  await reviseNotice(trx, now, notice, isOver ? { resolved_at: now } : {});
  if (back.length > 0) await followUp(trx, now, notice, sourcesRecovered(back));
}

async function watchSources(trx: Db, watch: Watch, sources: Source[], states: Map<string, SyncState>): Promise<void> {
  const { now, channel } = watch;
  const notices = await openNotices(trx, 'silence');
  const back = sources.filter(({ silent_after, last_at }) => silent_after !== null && (last_at ?? 0) > silent_after);
  for (const source of back) {
    Object.assign(source, { silent_after: null, dismissed_at: null });
    await updateRow(trx, 'sources', source.id, { silent_after: null, dismissed_at: null });
  }
  for (const notice of notices) {
    const own = back.filter(({ notice_id }) => notice_id === notice.id);
    if (own.length > 0) await reviseSilenceNotice(trx, now, notice, own);
  }
  const gone = sources.filter(
    (source) => source.silent_after === null && isSilent(source, states.get(source.sync_user ?? ''), watch),
  );
  if (gone.length === 0) return;
  const recent = (await openNotices(trx, 'silence')).findLast(({ opened_at }) => now - opened_at <= TOGETHER_MS);
  const notice = recent ?? (await openNotice(trx, now, channel, { kind: 'silence', subject: '', cause: '' }));
  for (const source of gone) {
    source.silent_after = source.last_at;
    await updateRow(trx, 'sources', source.id, { silent_after: source.last_at, notice_id: notice.id });
  }
  if (recent) await reviseNotice(trx, now, recent);
}

/** A card has no fresh data when its sync fails, its source is silent, or the source goes on without its node. */
async function markStaleCards(trx: Db, watch: Watch, sources: Source[], states: Map<string, SyncState>): Promise<void> {
  const episodes = await activeEpisodes(trx);
  if (episodes.length === 0) return;
  const byId = new Map(sources.map((source) => [source.id, source]));
  const values = await latestValues(trx, unique(episodes.map(({ node_id }) => node_id)));
  const calculatedAt = new Map(values.map(({ node_id, source_id, at }) => [`${node_id} ${source_id}`, at]));
  const verdicts = episodes.flatMap(({ id, node_id, source_id, last_at, stale_since }) => {
    const source = byId.get(source_id) as Source;
    const heardOf = Math.max(last_at, calculatedAt.get(`${node_id} ${source_id}`) ?? source.last_at ?? 0);
    const isLeftOut = (source.last_at ?? 0) - heardOf > staleAfter(source.interval_ms, watch.staleAfterMs);
    const isStale =
      isLeftOut ||
      source.silent_after !== null ||
      (source.sync_user !== null && isFailing(states.get(source.sync_user)));
    return isStale === (stale_since !== null) ? [] : [{ id, since: isStale ? heardOf : null }];
  });
  for (const [stale_since, own] of groupBy(verdicts, ({ since }) => since)) {
    await updateEpisodes(trx, idsOf(own), { stale_since });
  }
  await redrawEpisodes(trx, idsOf(verdicts), PRIORITY.state, watch.now);
}

/** While unreadable records keep coming they are counted on one notice. Only a new kind of record gets another. */
async function watchRejections(trx: Db, { now, channel }: Watch): Promise<void> {
  const fresh = await takeUnnoticedRejections(trx);
  if (fresh.length === 0) return;
  const [notice] = await openNotices(trx, 'rejected');
  const known = notice && now - notice.updated_at < REJECTIONS_FORGOTTEN_MS ? notice.subject.split(' ') : [];
  if (notice && fresh.every(({ kind }) => known.includes(kind))) {
    return reviseNotice(trx, now, notice, {}, PRIORITY.routine);
  }
  if (notice) await updateRow(trx, 'notices', notice.id, { resolved_at: now });
  const subject = unique([...known, ...fresh.map(({ kind }) => kind)]).join(' ');
  await openNotice(
    trx,
    now,
    channel,
    { kind: 'rejected', subject, cause: '' },
    Math.min(...fresh.map(({ since }) => since)),
  );
}

/** Says when the bot cannot vouch for the plant, and when it can again. */
export async function keepWatch(trx: Db, watch: Watch): Promise<void> {
  const current = (await allSyncStates(trx)).filter(({ user_id }) => watch.users.includes(user_id));
  const states = new Map(current.map((state) => [state.user_id, state]));
  const sources = await allSources(trx);
  await watchSyncs(trx, watch, current);
  await watchSources(trx, watch, sources, states);
  await markStaleCards(trx, watch, sources, states);
  await watchRejections(trx, watch);
}
