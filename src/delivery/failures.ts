import { dropMessages, leaveChannel, reportChannel } from '../alarms/fall-back.js';
import { SECOND } from '../runtime/clock.js';
import { backOff } from '../runtime/loop.js';
import { write } from '../store/database.js';
import { explainStoreError } from '../store/errors.js';
import { SEND_ORDER, unpostedColumns, updateMessages, type WaitingMessage } from '../store/outbox.js';
import { findRow } from '../store/rows.js';
import type { OutboxRow } from '../store/tables/delivery.table.js';
import { contentOf } from './content.js';
import { type ChatMessage, type Delivery, LOOK_UP_DELAY_MS, PLAINEST, type Refusal } from './destination.js';

/** What happens to a post or an edit that Slack refused. */

const LONGEST_RETRY_MS = 30 * SECOND;
/**
 * After this many tries, an unexplained refusal is treated as a fault of the channel, and an edit is sent only after a
 * check of its channel.
 */
export const TRIES_BEFORE_SUSPECTING_CHANNEL = 3;
/** After this many refused edits, the message is treated as deleted, unless its channel is being abandoned. */
const MOST_EDITS = 2 * TRIES_BEFORE_SUSPECTING_CHANNEL;
/**
 * The same limit while Slack reports errors of its own: about an hour of tries. It is high because the message probably
 * still exists, and a new post would double it.
 */
const MOST_EDITS_DURING_SLACK_ERRORS = 120;

export const NOT_ALLOWED: Refusal = {
  kind: 'channel',
  code: 'not_allowed',
  advice: 'The channel is not in AOS_ALLOWED_CHANNELS.',
  waitMs: 0,
};

/** Runs `prepare`. If it throws, postpones the row and rethrows, so that one bad row does not block the outbox. */
export async function postponeOnError<T>(
  { db, clock, scrub }: Delivery,
  row: OutboxRow,
  prepare: () => Promise<T>,
): Promise<T> {
  try {
    return await prepare();
  } catch (error) {
    const delay = { due_at: clock.now() + backOff(row.attempts + 1, LONGEST_RETRY_MS), attempts: row.attempts + 1 };
    await write(db, (trx) => updateMessages(trx, [row.id], { ...delay, error: scrub(explainStoreError(error)) }));
    throw error;
  }
}

/** Builds the message for a row from the current data, or postpones the row and throws. */
export async function prepareOrPostpone(delivery: Delivery, row: WaitingMessage): Promise<ChatMessage> {
  const { db, clock, settings } = delivery;
  const { channel, delivery_id: deliveryId, plainness, parent_dropped, parent_ts, broadcast } = row;
  const inquiry = { db, settings, now: clock.now(), zone: settings.zone };
  return {
    channel,
    thread: parent_dropped ? null : parent_ts,
    toChannel: broadcast === 1,
    deliveryId,
    content: await postponeOnError(delivery, row, () => contentOf(inquiry, row)),
    plainness,
  };
}

/**
 * The kind of refusal to act on. It differs from the reported kind when retries have stopped being useful: an edit's
 * message is then treated as `gone`, or an unexplained refusal as a fault of the `channel`.
 */
function effectiveKind(
  { ts, attempts, plainness, channel }: OutboxRow,
  refusal: Refusal,
  defaultChannel: string,
): Refusal['kind'] {
  const { kind, code } = refusal;
  const isUnexplained = kind === 'unknown' || (kind === 'payload' && plainness >= PLAINEST);
  const isOutOfTries = attempts + 1 >= TRIES_BEFORE_SUSPECTING_CHANNEL;
  // For an edit that Slack answered with an error. A rate limit or no answer never makes a message count as gone.
  if (ts !== null && kind !== 'later' && code !== 'no_answer') {
    const willLeaveChannel = channel !== defaultChannel && (kind === 'channel' || kind === 'unknown');
    if (kind === 'payload' && isUnexplained) return 'gone';
    if (!willLeaveChannel && attempts + 1 >= (kind === 'unclear' ? MOST_EDITS_DURING_SLACK_ERRORS : MOST_EDITS))
      return 'gone';
    if (!willLeaveChannel && kind === 'unknown') return kind;
  }
  if (!isUnexplained) return kind;
  return isOutOfTries ? 'channel' : 'unknown';
}

/**
 * Records a refused post or edit, and decides what happens next:
 * - `channel`: opens a notice, and moves the messages to the default channel. In the default channel, retries.
 * - `payload`: retries at once with a plainer layout.
 * - `gone`, for an edit: posts the message anew if `shouldRepost`, but only once.
 * - `unclear`, for a post: marks the row as in doubt, so that it is looked up before it is posted again.
 * - Otherwise retries, after the wait that Slack asked for (`later`) or a back-off.
 */
export function recordFailure(
  delivery: Delivery,
  row: OutboxRow,
  refusal: Refusal,
  shouldRepost: boolean,
): Promise<void> {
  const { db, clock, logger, scrub } = delivery;
  const { routing } = delivery.destination;
  const advice = scrub(refusal.advice);
  const kind = effectiveKind(row, refusal, routing.defaultChannel);
  logger[kind === 'channel' || kind === 'setup' ? 'error' : 'warn']({ channel: row.channel, message: row.id }, advice);
  return write(db, async (trx) => {
    const now = clock.now();
    const isPost = row.ts === null;
    // Another replica may have posted the message meanwhile.
    if ((await findRow(trx, 'outbox', row.id))?.ts !== row.ts) return;
    if (kind === 'channel') {
      await reportChannel(trx, routing, row.channel, advice, now);
      if (row.channel !== routing.defaultChannel) return leaveChannel(trx, routing, row, advice, now);
    } else if (kind === 'payload') {
      return updateMessages(trx, [row.id], { plainness: row.plainness + 1 });
    } else if (kind === 'gone') {
      // For a post, `gone` means that its thread is gone. A reply meant for the channel too is posted there instead.
      if (isPost && row.broadcast) return updateMessages(trx, [row.id], { parent_id: null, broadcast: 0 });
      // A question for the owner also moves to the channel. If it were dropped, its case would queue it again.
      if (isPost && row.kind === 'call' && !row.reposted) return updateMessages(trx, [row.id], { reposted: 1 });
      if (isPost && row.kind === 'fixed') return dropMessages(trx, [row.id]);
      if (!isPost && (!shouldRepost || row.reposted)) return dropMessages(trx, [row.id]);
      if (!isPost)
        return updateMessages(trx, [row.id], { ...unpostedColumns(now), priority: SEND_ORDER.card, reposted: 1 });
    }
    const isUnclear = kind === 'unclear' && isPost;
    const waitMs =
      kind === 'later'
        ? refusal.waitMs
        : Math.max(backOff(row.attempts + 1, LONGEST_RETRY_MS), isUnclear ? LOOK_UP_DELAY_MS : 0);
    await updateMessages(trx, [row.id], {
      attempts: row.attempts + 1,
      due_at: now + waitMs,
      error: advice,
      in_doubt: isUnclear ? 1 : row.in_doubt,
    });
  });
}
