import { attend } from '../cases/attend.js';
import { type Call, type ChatCall, isNews, type Policy } from '../cases/call.js';
import { type Case, endOf, machineKey } from '../cases/case.js';
import { findNews } from '../cases/news.js';
import { isActive, type NamedEpisode, type Raise } from '../episodes/episode.js';
import type { Inquiry } from '../insight/node-state.js';
import { byId, groupBy, idsOf, unique } from '../runtime/collections.js';
import { casesById, openCasesOn, saveCaseChanges } from '../store/cases.js';
import type { Db } from '../store/database.js';
import { destinationsFor } from '../store/destinations.js';
import { episodesOfCases } from '../store/episodes.js';
import { enqueue, type NewMessage, SEND_ORDER, type SendOrder, updateMessages } from '../store/outbox.js';
import { updateWhere } from '../store/rows.js';
import { type CaseDelivery, readDeliveryState } from './delivery-state.js';
import { dispatchEvents } from './external/events.js';
import { redrawEpisodes } from './notifications.js';
import type { ChatState } from './outage.js';
import { updateEpisodes } from './update.js';

/** Loads cases, runs `findNews` and `attend` on them, saves the results, and queues an outbox row for each call. */

/** What the leader knows that is not in the database. */
export interface Conditions {
  chat: ChatState;
  isCatchingUp: boolean;
}

/** A call that is due, with what has been delivered about its case. */
export interface Attended {
  call: Call;
  told: CaseDelivery;
}

export async function readPolicy({ db, settings }: Inquiry, { isCatchingUp }: Conditions): Promise<Policy> {
  const { remindAfterMs, followUpAfterMs, handOff } = settings;
  const paging = (await destinationsFor(db, 'pages')).length > 0 ? handOff : null;
  return { remindAfterMs, followUpAfterMs, paging, isCatchingUp };
}

function sendOrderOf(call: ChatCall): SendOrder {
  if (call.audience === 'person') return SEND_ORDER.state;
  if (call.priority === 'high') return SEND_ORDER.highPriority;
  return isNews(call) ? SEND_ORDER.card : SEND_ORDER.click;
}

/**
 * Queues a row for each call to Slack. A case has at most one unposted row in a channel, so if it has one already, that
 * row is only given the call's priority, if that is more urgent.
 */
async function queueCalls(trx: Db, now: number, attended: Attended[]): Promise<void> {
  const messages: NewMessage[] = [];
  const hurried: { id: number; priority: SendOrder }[] = [];
  for (const { call, told } of attended) {
    if (call.audience === 'pager') continue;
    const [{ channel, caseId }, priority] = [call, sendOrderOf(call)];
    const waiting = told.waiting.find((row) => row.channel === channel);
    if (!waiting) messages.push({ kind: 'call', channel, priority, subject_id: caseId });
    else if (priority < waiting.priority) hurried.push({ id: waiting.id, priority });
  }
  await enqueue(trx, now, messages);
  for (const [priority, own] of groupBy(hurried, (one) => one.priority))
    await updateMessages(trx, idsOf(own), { priority });
}

const hasReturned = (episode: NamedEpisode): boolean =>
  episode.case_ended_at !== null && isActive(episode) && episode.visibility === 'placed';

/**
 * Moves each episode that came back after its case ended into its machine's open case, if any. Returns those cases'
 * IDs.
 */
async function moveReturned(
  trx: Db,
  now: number,
  cases: Map<number, Case>,
  returned: NamedEpisode[],
): Promise<number[]> {
  const open = await openCasesOn(trx, unique(returned.map(({ asset }) => asset)));
  const openFor = new Map(open.map((one) => [machineKey(one), one.id]));
  const moves = await updateEpisodes(trx, now, returned, ({ case_id }) => {
    const caseId = openFor.get(machineKey(cases.get(case_id as number) as Case));
    return caseId === undefined ? undefined : { type: 'move to case', caseId };
  });
  return moves.map(({ episode }) => episode.case_id as number);
}

/** Loads cases and their episodes, along with any cases that returning episodes are moved into. */
async function loadCases(trx: Db, now: number, ids: number[]): Promise<[Map<number, Case>, NamedEpisode[]]> {
  const [cases, episodes] = [await casesById(trx, ids), await episodesOfCases(trx, ids)];
  const returned = episodes.filter(hasReturned);
  const joined = returned.length > 0 ? await moveReturned(trx, now, cases, returned) : [];
  return joined.length > 0 ? loadCases(trx, now, unique([...ids, ...joined])) : [cases, episodes];
}

/** When the case ended, or else when it will end. An ended case stays ended unless one of its episodes comes back. */
function endingOf(theCase: Case, episodes: NamedEpisode[], now: number): { endedAt: number | null; endsAt: number } {
  const endsAt = endOf(theCase, episodes);
  const staysOver = theCase.ended_at !== null && !episodes.some(hasReturned);
  if (staysOver) return { endedAt: theCase.ended_at, endsAt: Infinity };
  return endsAt <= now ? { endedAt: now, endsAt: Infinity } : { endedAt: null, endsAt };
}

/**
 * Attends to these cases, and returns their due calls. A case with a call for the pager stays due until `sendPages`
 * runs.
 */
export async function attendCases(inquiry: Inquiry, conditions: Conditions, ids: number[]): Promise<Attended[]> {
  const { db: trx, now } = inquiry;
  if (ids.length === 0) return [];
  const [cases, stored] = await loadCases(trx, now, ids);
  const toldOf = await readDeliveryState(trx, [...cases.keys()], stored, conditions.chat);
  const policy = await readPolicy(inquiry, conditions);
  const storedOf = groupBy(stored, ({ case_id }) => case_id);
  const found = [...cases.values()].map((theCase) => {
    const episodes = storedOf.get(theCase.id) ?? [];
    const isOver = theCase.ended_at !== null && !episodes.some(hasReturned);
    const news = isOver ? undefined : findNews(theCase, episodes, toldOf(theCase.id, episodes).channels, policy, now);
    return { theCase, episodes, news };
  });
  const raises = new Map<number, Raise>(found.flatMap(({ news }) => [...(news?.raises ?? [])]));
  const changes = await updateEpisodes(trx, now, stored, ({ id }) =>
    raises.has(id) ? { type: 'raise', reason: raises.get(id) as Raise } : undefined,
  );
  const raised = byId(changes.map(({ episode }) => episode));

  const attended: Attended[] = [];
  const saved: { id: number; change: Partial<Case> }[] = [];
  const ended: NamedEpisode[] = [];
  const endedEpisodes: NamedEpisode[] = [];
  const pageIds: number[] = [];
  for (const { theCase, news, ...before } of found) {
    const episodes = before.episodes.map((episode) => raised.get(episode.id) ?? episode);
    const { endedAt, endsAt } = endingOf(theCase, episodes, now);
    const told = toldOf(theCase.id, episodes);
    const { calls, checkAt } = attend({ ...theCase, ended_at: endedAt }, episodes, told, policy, now);
    const isPaging = calls.some(({ audience }) => audience === 'pager');
    const nextAt = Math.min(isPaging ? now : checkAt, endsAt, news?.nextAt ?? Infinity);
    const check_at = nextAt === Infinity ? null : Math.ceil(nextAt);
    saved.push({ id: theCase.id, change: { check_at, ended_at: endedAt, milestones: news?.milestones } });
    attended.push(...calls.map((call) => ({ call, told })));
    pageIds.push(...idsOf(told.pages.filter(({ state }) => state !== 'resolved')));
    const announced = episodes.find(({ visibility }) => visibility === 'placed');
    if (announced && theCase.ended_at === null && endedAt !== null) {
      ended.push({ ...announced, case_ended_at: endedAt });
      endedEpisodes.push(...episodes);
    }
  }
  await saveCaseChanges(trx, saved);
  await updateWhere(trx, 'pages', 'id', unique(pageIds), { check_at: now });
  await queueCalls(trx, now, attended);
  // A card offers Close and a check-back only while its case is open.
  await redrawEpisodes(trx, idsOf(endedEpisodes), SEND_ORDER.routine, now);
  await dispatchEvents(
    trx,
    now,
    ended.map((episode) => ({ type: 'case ended', episode })),
  );
  return attended;
}
