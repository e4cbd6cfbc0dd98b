import { randomUUID } from 'node:crypto';
import type { EpisodeChange, Transition } from '../../episodes/draft.js';
import { type Episode, isActive, type NamedEpisode } from '../../episodes/episode.js';
import type { Db } from '../../store/database.js';
import { destinationsFor } from '../../store/destinations.js';
import { enqueue, SEND_ORDER } from '../../store/outbox.js';
import { saveReceipts } from '../../store/receipts.js';
import type { Notice, OutboxRow } from '../../store/tables/delivery.table.js';
import type { DestinationRow, Page } from '../../store/tables/hand-off.table.js';
import { aboutOf, type ReceiptSubject } from './receipts.js';

/** What a destination is told about a page. An `update` is news on a page that is still ringing. */
export type PageStep = 'trigger' | 'update' | 'acknowledge' | 'resolve';

/**
 * What an external destination is told, as plain data. An event is never edited, so it holds the state at the time that
 * it happened. Events wait in the outbox as JSON, so a later release must still be able to read them.
 */
export type ExternalEvent =
  | { type: 'episode'; event: EpisodeNews; episode: Episode; user?: string; note?: string }
  | { type: 'case ended'; episode: Episode }
  | { type: 'notice'; event: 'opened' | 'updated' | 'resolved'; notice: Notice }
  | { type: 'work order'; episode: Episode; user: string; note?: string }
  /** `episodes` are the most urgent of `count`. A `repeat` is the trigger again, for a pager that may have lost it. */
  | { type: 'page'; step: PageStep | 'repeat'; page: Page; episodes: Episode[]; count: number };

export type EpisodeNews =
  Transition | 'assigned' | 'priority changed' | 'noted' | 'finding recorded' | 'work order recorded';

/** Transitions that are not sent: `repeated` only renews the figures, and the others come before the announcement. */
const NO_NEWS: Transition[] = ['repeated', 'opened', 'held', 'released'];

/** An event as stored in an outbox row. With recipients, each has its own row, and all those rows share an `id`. */
type AddressedEvent = ExternalEvent & { id?: string; recipient?: string };

export const externalEventIn = ({ payload }: OutboxRow): AddressedEvent => JSON.parse(payload ?? '');

/** The page or work order whose receipt this event affects. Only a page's trigger and a work order have receipts. */
export function receiptSubjectOf(event: ExternalEvent): ReceiptSubject | undefined {
  if (event.type === 'work order') return { caseId: event.episode.case_id };
  return event.type === 'page' && event.step === 'trigger' ? { page: event.page } : undefined;
}

/** Events with the same key are sent in order. A work order has its own key, so it waits for nothing else. */
function orderKeyOf(event: ExternalEvent): string {
  if (event.type === 'page') return event.page.thread;
  if (event.type === 'notice') return `notice ${event.notice.id}`;
  return `${event.type === 'work order' ? 'order ' : ''}episode ${event.episode.id}`;
}

/** Queues events for these destinations: one outbox row for each recipient, with a receipt where the event has one. */
export async function dispatch(
  trx: Db,
  now: number,
  destinations: DestinationRow[],
  events: ExternalEvent[],
): Promise<void> {
  const addressed = events.flatMap((one) =>
    destinations.flatMap((destination) => {
      const id = destination.recipients.length > 0 ? randomUUID() : undefined;
      const recipients = id ? destination.recipients : [undefined];
      return recipients.map((recipient) => ({ one, destination, id, recipient }));
    }),
  );
  const messages = addressed.map(({ one, destination, id, recipient }) => ({
    destination: destination.name,
    kind: 'fixed' as const,
    channel: [orderKeyOf(one), recipient].filter(Boolean).join(' '),
    // A person is waiting for a work order's number.
    priority: one.type === 'work order' ? SEND_ORDER.click : SEND_ORDER.state,
    payload: JSON.stringify({ id, ...one, recipient }, (key, value) => (key === 'reading' ? undefined : value)),
  }));
  if (messages.length > 0) await enqueue(trx, now, messages);
  const receipts = addressed.flatMap(({ one, destination: { name, label }, recipient = '' }) => {
    const subject = receiptSubjectOf(one);
    return subject
      ? {
          about: aboutOf(subject),
          destination: name,
          label,
          recipient,
          state: 'waiting' as const,
          at: now,
          detail: null,
        }
      : [];
  });
  if (receipts.length > 0) await saveReceipts(trx, receipts);
}

/** Queues events for every destination with the `events` role, such as the webhook. */
export async function dispatchEvents(trx: Db, now: number, events: ExternalEvent[]): Promise<void> {
  if (events.length > 0) await dispatch(trx, now, await destinationsFor(trx, 'events'), events);
}

/** Queues an event for each transition of an announced episode, except a change of shelf on one that has ended. */
export function dispatchChanges(trx: Db, now: number, changes: EpisodeChange[]): Promise<void> {
  const events = changes
    .filter(({ episode }) => episode.visibility === 'placed')
    .filter(({ episode, transitions }) => isActive(episode) || transitions.some((one) => one !== 'shelved'))
    .flatMap(({ episode, transitions }) => {
      // `shelved` stands for any change of shelf, so leaving the last shelf is sent as `unshelved`.
      const named = transitions.map((one) => (one === 'shelved' && episode.shelf_id === null ? 'unshelved' : one));
      // An episode that was replaced, outlasted or stopped is not back to normal, so `cleared` is not sent for it.
      const overruled = episode.ended_as === 'stopped' ? ['cleared', 'replaced', 'outlasted'] : ['cleared'];
      const untold: string[] = episode.ended_as === null ? NO_NEWS : [...NO_NEWS, ...overruled];
      return [...new Set(named)].flatMap((event): ExternalEvent[] =>
        untold.includes(event) ? [] : [{ type: 'episode', event, episode }],
      );
    });
  return dispatchEvents(trx, now, events);
}

export function dispatchNews(
  trx: Db,
  now: number,
  news: { event: EpisodeNews; episode: NamedEpisode; user?: string; note?: string },
): Promise<void> {
  return dispatchEvents(trx, now, [{ type: 'episode', ...news }]);
}
