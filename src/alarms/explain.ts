import { decide } from '../cases/attend.js';
import { isPlanned, type Planned, type Withheld } from '../cases/call.js';
import type { Case } from '../cases/case.js';
import { isStoppedBy, outlook } from '../cases/outlook.js';
import { wantedPageState } from '../cases/paging.js';
import { isActive, type NamedEpisode } from '../episodes/episode.js';
import { type Shelf, shelfCovers } from '../episodes/shelving.js';
import type { Inquiry } from '../insight/node-state.js';
import { idsOf, unique } from '../runtime/collections.js';
import { type CallMessage, callsOfCases, type StoredCall } from '../store/calls.js';
import { destinationsFor } from '../store/destinations.js';
import { episodesOfCases } from '../store/episodes.js';
import { eventsOn } from '../store/events.js';
import { aboutOrder, aboutPage, receiptsAbout } from '../store/receipts.js';
import { unendedShelves } from '../store/shelves.js';
import type { Action, LogEvent } from '../store/tables/alarms.table.js';
import type { ReceiptRow } from '../store/tables/hand-off.table.js';
import { readPolicy } from './attend-cases.js';
import { readDeliveryState } from './delivery-state.js';

/**
 * The data for `/aos why`: who was told about a case, who was not and why, and who will be. It decides nothing itself.
 */
export interface Explanation {
  theCase: Case;
  episodes: NamedEpisode[];
  calls: StoredCall[];
  /** The log's lines about pages, work orders, acknowledgements, closes, owners, stops and check-backs. */
  events: LogEvent[];
  withheld: Withheld[];
  /** Posts that Slack has refused so far. */
  stuck: CallMessage[];
  receipts: ReceiptRow[];
  next: Planned[];
  /** The pager's receipt for a page that this case keeps open, and when that page will end by itself. */
  ringing?: { receipt: ReceiptRow; until: number };
  shelves: Shelf[];
}

const ACTIONS: Action[] = [
  'paged',
  'could not page',
  'sent a work order for',
  'could not send a work order for',
  'acknowledged',
  'undid an acknowledgement',
  'closed',
  'undid a close',
  'assigned',
  'held',
  'released',
  'stopped while in alarm',
  'set a check-back for',
  'cancelled the check-back for',
];
/** Any replica can answer `/aos why`, but only the leader knows these conditions, so assume that all is well. */
const CONDITIONS = { chat: { downSince: undefined, isTrying: true }, isCatchingUp: false };

export async function explainCase(inquiry: Inquiry, theCase: Case): Promise<Explanation> {
  const { db, now } = inquiry;
  const episodes = await episodesOfCases(db, [theCase.id]);
  const told = (await readDeliveryState(db, [theCase.id], episodes, CONDITIONS.chat))(theCase.id, episodes);
  const policy = await readPolicy(inquiry, CONDITIONS);
  const pages = unique(idsOf(told.pages.filter(({ state }) => state === 'open')));
  const receipts = await receiptsAbout(db, ...pages.map(aboutPage), aboutOrder(theCase.id));
  const pagers = (await destinationsFor(db, 'incidents')).map(({ name }) => name);
  const receipt = receipts.find(({ destination }) => pagers.includes(destination));
  const { state, until } = wantedPageState(episodes, now);
  const shelfIds = episodes.filter(isActive).map(({ shelf_id }) => shelf_id);
  const isToCome = ({ repeats, starts_at }: Shelf): boolean =>
    !!repeats || (starts_at !== null && theCase.ended_at === null);
  const isRelevant = (shelf: Shelf): boolean =>
    shelfIds.includes(shelf.id) || (isToCome(shelf) && episodes.some((episode) => shelfCovers(shelf, episode)));
  const shelves = (await unendedShelves(db)).filter(isRelevant);
  const next = outlook(theCase, episodes, told, policy, now);
  return {
    theCase,
    episodes,
    calls: (await callsOfCases(db, [theCase.id])).filter(({ is_delivered }) => is_delivered),
    events: await eventsOn(db, idsOf(episodes), ACTIONS),
    withheld: decide(theCase, episodes, told, policy, now).filter((one): one is Withheld => !isPlanned(one)),
    stuck: told.waiting.filter(({ error }) => error !== null),
    receipts,
    ringing: receipt && state === 'open' ? { receipt, until } : undefined,
    shelves,
    next: next.filter((planned) => !shelves.some((shelf) => isStoppedBy(shelf, planned))),
  };
}
