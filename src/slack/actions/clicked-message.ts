import { cardsShownBy } from '../../store/cards.js';
import { type Db, write } from '../../store/database.js';
import { episodesById } from '../../store/episodes.js';
import { findByDeliveryId, findPosted, markChanged, SEND_ORDER } from '../../store/outbox.js';
import type { Click } from './click.js';
import { staleButton } from './values.js';

/** The parts of a button's value that refer to a database row by its ID. */
interface RowReferences {
  episode?: number;
  episodes?: [id: number, round: number][];
  /** When each of those episodes was opened. Buttons from the first release lack it. */
  opened?: number[];
  /** The ID of a group card. */
  gathering?: number;
  notice?: number;
  /** A command, which may hold IDs, as in `episode 12` or `chart id:3`. */
  text?: string;
}

export async function requireSameEpisodes(db: Db, ids: number[], opened: number[]): Promise<void> {
  const episodes = await episodesById(db, ids);
  if (episodes.some(({ id, opened_at }) => opened_at !== opened[ids.indexOf(id)])) throw staleButton();
}

/**
 * Throws if a button is out of date. A database restored from a backup reuses the IDs given out since the backup, so an
 * old button could act on the wrong row. A button is accepted if its episodes' opening times match, or, lacking those,
 * if it is on a shared answer or on a message that this database sent.
 */
export async function requireCurrentButton(
  { context: { db }, visitor, message }: Click,
  value: RowReferences,
): Promise<void> {
  const ids = value.episodes?.map(([id]) => id) ?? (value.episode === undefined ? [] : [value.episode]);
  if (value.opened) return requireSameEpisodes(db, ids, value.opened);
  const refersToRows =
    ids.length > 0 ||
    (value.gathering ?? value.notice) !== undefined ||
    /:\d|^(episode|flood) \d/.test(value.text ?? '');
  if (!refersToRows || !message || visitor.channel === undefined) return;
  const row =
    (await findPosted(db, visitor.channel, message.ts)) ??
    (message.deliveryId === undefined ? undefined : await findByDeliveryId(db, message.deliveryId));
  if (!row && !message.isSharedAnswer) throw staleButton();
  const shown = row?.kind === 'card' ? (await cardsShownBy(db, row.id)).map((card) => card.episode_id) : ids;
  const others = ids.filter((id) => !shown.includes(id));
  if (others.length > 0 && (await episodesById(db, others)).length > 0) throw staleButton();
}

/** Queues an edit of the clicked message. That clears the choice in its menu, so the option can be chosen again. */
export async function resetMenu({ context, visitor, message }: Click): Promise<void> {
  const row = message && (await findPosted(context.db, visitor.channel ?? '', message.ts));
  if (row) await write(context.db, (trx) => markChanged(trx, [row.id], SEND_ORDER.routine, context.clock.now()));
}
