import { randomUUID } from 'node:crypto';
import type { Change, Transition } from '../../episodes/draft.js';
import { type Episode, isActive, type NamedEpisode } from '../../episodes/episode.js';
import type { Db } from '../../store/database.js';
import { destinationsFor } from '../../store/destinations.js';
import { enqueue, SEND_ORDER } from '../../store/outbox.js';
import { saveReceipts } from '../../store/receipts.js';
import type { Notice, OutboxRow } from '../../store/tables/delivery.table.js';
import type { DestinationRow, Page } from '../../store/tables/hand-off.table.js';
import { aboutOf, type Tracked } from './receipts.js';

/** An `update` is about a page that is still ringing. */
export type PageStep = 'trigger' | 'update' | 'acknowledge' | 'resolve';

/**
 * What a destination besides Slack is told, as plain data. Each keeps how things stood when it happened, since it is
 * never edited. These wait in the outbox as JSON, so a later release must still be able to read them.
 */
export type ExternalEvent =
  | { type: 'episode'; event: EpisodeNews; episode: Episode; user?: string; note?: string }
  | { type: 'case ended'; episode: Episode }
  | { type: 'notice'; event: 'opened' | 'updated' | 'resolved'; notice: Notice }
  | { type: 'work order'; episode: Episode; user: string; note?: string }
  /** `episodes` are the most pressing of `count`. A `repeat` is a trigger again, for a pager that may have lost the first. */
  | { type: 'page'; step: PageStep | 'repeat'; page: Page; episodes: Episode[]; count: number };

export type EpisodeNews =
  Transition | 'assigned' | 'priority changed' | 'noted' | 'finding recorded' | 'work order recorded';

/** A repeat only renews the figures, at every evaluation. The others come before anyone has been told. */
const NO_NEWS: Transition[] = ['repeated', 'opened', 'held', 'released'];

/** As it waits for one destination. For one with recipients, each has a row, and all have the same `id`. */
export type Addressed = ExternalEvent & { id?: string; recipient?: string };

export const dispatchIn = ({ payload }: OutboxRow): Addressed => JSON.parse(payload ?? '');

/** What has a receipt: a page's first message, and a work order. */
export function trackedBy(dispatch: ExternalEvent): Tracked | undefined {
  if (dispatch.type === 'work order') return { caseId: dispatch.episode.case_id };
  return dispatch.type === 'page' && dispatch.step === 'trigger' ? { page: dispatch.page } : undefined;
}

function orderKeyOf(dispatch: ExternalEvent): string {
  if (dispatch.type === 'page') return dispatch.page.thread;
  if (dispatch.type === 'notice') return `notice ${dispatch.notice.id}`;
  return `${dispatch.type === 'work order' ? 'order ' : ''}episode ${dispatch.episode.id}`;
}

export async function dispatch(
  trx: Db,
  now: number,
  destinations: DestinationRow[],
  dispatches: ExternalEvent[],
): Promise<void> {
  const addressed = dispatches.flatMap((one) =>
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
    const tracked = trackedBy(one);
    return tracked
      ? {
          about: aboutOf(tracked),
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

/** For whatever follows all that happens. */
export async function dispatchEvents(trx: Db, now: number, dispatches: ExternalEvent[]): Promise<void> {
  if (dispatches.length > 0) await dispatch(trx, now, await destinationsFor(trx, 'events'), dispatches);
}

/** A shelf that comes or goes over what has already ended is no news. */
export function dispatchChanges(trx: Db, now: number, changes: Change[]): Promise<void> {
  const dispatches = changes
    .filter(({ episode }) => episode.visibility === 'placed')
    .filter(({ episode, transitions }) => isActive(episode) || transitions.some((one) => one !== 'shelved'))
    .flatMap(({ episode, transitions }) => {
      // Leaving a shelf is also a change of shelf.
      const named = transitions.map((one) => (one === 'shelved' && episode.shelf_id === null ? 'unshelved' : one));
      // One that was replaced, outlasted or stopped is no all-clear.
      const overruled = episode.ended_as === 'stopped' ? ['cleared', 'replaced', 'outlasted'] : ['cleared'];
      const untold: string[] = episode.ended_as === null ? NO_NEWS : [...NO_NEWS, ...overruled];
      return [...new Set(named)].flatMap((event): ExternalEvent[] =>
        untold.includes(event) ? [] : [{ type: 'episode', event, episode }],
      );
    });
  return dispatchEvents(trx, now, dispatches);
}

export function dispatchNews(
  trx: Db,
  now: number,
  news: { event: EpisodeNews; episode: NamedEpisode; user?: string; note?: string },
): Promise<void> {
  return dispatchEvents(trx, now, [{ type: 'episode', ...news }]);
}
