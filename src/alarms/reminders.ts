import type { NamedEpisode } from '../episodes/episode.js';
import { nextFollowUp } from '../episodes/follow-ups.js';
import { isEscalated, nextReminder } from '../episodes/reminders.js';
import { SECOND } from '../runtime/clock.js';
import { byId, groupBy, idsOf } from '../runtime/collections.js';
import type { Settings } from '../settings/settings.js';
import { cardsToCheck, type PlacedCard, updateCards } from '../store/cards.js';
import type { Db } from '../store/database.js';
import { episodesById } from '../store/episodes.js';
import type { Card } from '../store/tables/delivery.table.js';
import { sendFollowUps } from './follow-ups.js';
import { isWaiting, type Raising, raise } from './raise.js';
import { idsIn, type RoutedCard, withCurrentMentions } from './routing.js';

const RECHECK_UNPOSTED_MS = 10 * SECOND;

/** Sends the reminders and follow-ups that are due, and notes on each card when to look at it next. */
export async function sendReminders(trx: Db, now: number, { remindAfterMs, followUpAfterMs }: Settings): Promise<void> {
  const due = await cardsToCheck(trx, { now });
  if (due.length === 0) return;
  const episodes = await episodesById(
    trx,
    due.map((card) => card.episode_id),
  );
  const episodeOf = byId(episodes);
  const raisings: Raising[] = [];
  const followUps: { card: PlacedCard; episode: NamedEpisode }[] = [];
  const changeFor = (card: RoutedCard): Partial<Card> => {
    const episode = episodeOf.get(card.episode_id);
    if (!episode || card.hasMoved) return { check_at: null };
    const reminder = nextReminder(episode, card, remindAfterMs, now);
    const at = reminder?.at ?? nextFollowUp(episode, card.followed_up_at, followUpAfterMs);
    if (at === null || at > now) return { check_at: at };
    if (isWaiting(card)) return { check_at: now + RECHECK_UNPOSTED_MS };
    if (!reminder) {
      followUps.push({ card, episode });
      return { check_at: now, followed_up_at: now };
    }
    const escalatesTo = isEscalated(episode, card, now) ? idsIn(card.escalate) : [];
    const isNear = reminder.reason === 'window nears';
    const reason = escalatesTo.length > 0 && !isNear ? 'escalation' : reminder.reason;
    const ms = now - (episode.raised_at ?? card.placed_at);
    raisings.push({ card, episode, reason, ms, mentions: idsIn(card.notify, ...escalatesTo) });
    return {
      check_at: now,
      reminded_at: now,
      reminders: card.reminders + 1,
      warned_near: isNear ? 1 : card.warned_near,
    };
  };
  const changes = (await withCurrentMentions(trx, due, episodes)).map((card) => {
    const { id, notify, escalate, escalate_after_ms } = card;
    return { id, change: { notify, escalate, escalate_after_ms, ...changeFor(card) } };
  });
  for (const alike of groupBy(changes, ({ change }) => JSON.stringify(change)).values()) {
    await updateCards(trx, idsOf(alike), alike[0]?.change ?? {});
  }
  await raise(trx, now, raisings);
  await sendFollowUps(trx, now, followUps);
}
