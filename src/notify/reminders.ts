import { isEscalated, nextReminder } from '../episodes/reminders.js';
import { SECOND } from '../runtime/clock.js';
import { groupBy } from '../runtime/collections.js';
import { RAISED_BECAUSE } from '../slack/messages/thread.js';
import { cardsToCheck, updateCards } from '../store/cards.js';
import type { Db } from '../store/database.js';
import { episodesById } from '../store/episodes.js';
import type { Card } from '../store/tables/delivery.table.js';
import type { Viewpoint } from '../text/times.js';
import { isSettled, type Raise, raise } from './raise.js';
import { idsIn } from './routing.js';

const RECHECK_UNPOSTED_MS = 10 * SECOND;

/** Raises what is due, and notes on each card when to look at it next. */
export async function sendReminders(trx: Db, view: Viewpoint, remindAfterMs: number): Promise<void> {
  const { now } = view;
  const cards = await cardsToCheck(trx, now);
  if (cards.length === 0) return;
  const episodes = new Map(
    (
      await episodesById(
        trx,
        cards.map((card) => card.episode_id),
      )
    ).map((episode) => [episode.id, episode]),
  );
  const raises: Raise[] = [];
  const changes: [number, Partial<Card>][] = [];
  for (const card of cards) {
    const episode = episodes.get(card.episode_id);
    const reminder = episode && nextReminder(episode, card, remindAfterMs, now);
    if (!episode || !reminder || reminder.at > now) {
      changes.push([card.id, { check_at: reminder?.at ?? null }]);
    } else if (!isSettled(card)) {
      changes.push([card.id, { check_at: now + RECHECK_UNPOSTED_MS }]);
    } else {
      const escalatesTo = isEscalated(episode, card, now) ? idsIn(card.escalate) : [];
      const isNear = reminder.reason === 'window nears';
      const reason = escalatesTo.length > 0 && !isNear ? 'escalation' : reminder.reason;
      const because = RAISED_BECAUSE[reason](now - (episode.raised_at ?? card.placed_at));
      raises.push({ card, episode, because, mentions: idsIn(card.notify, ...escalatesTo), isUrgent: isNear });
      changes.push([
        card.id,
        { check_at: now, reminded_at: now, reminders: card.reminders + 1, warned_near: isNear ? 1 : card.warned_near },
      ]);
    }
  }
  for (const same of groupBy(changes, ([, change]) => JSON.stringify(change)).values()) {
    await updateCards(
      trx,
      same.map(([id]) => id),
      same[0]?.[1] ?? {},
    );
  }
  await raise(trx, view, raises);
}
