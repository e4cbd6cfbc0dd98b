import type { WebClient } from '@slack/web-api';
import { MINUTE, SECOND } from '../runtime/clock.js';
import { idsOf } from '../runtime/collections.js';
import { backOff } from '../runtime/loop.js';
import { refusalOf } from '../slack/refusals.js';
import { write } from '../store/database.js';
import { doubtedBeside, markSent, updateMessages, type Waiting } from '../store/outbox.js';
import type { Delivery } from './delivery.js';

export const DELIVERY_EVENT = 'aos_delivery';

/** How far this machine's clock may run ahead of Slack's without a stored post being missed. */
const CLOCK_SKEW_MS = 15 * MINUTE;
const MOST_PAGES = 25;
const LOOKUPS_BEFORE_POSTING_ANYWAY = 6;
const LONGEST_RETRY_MS = 8 * SECOND;
/** Stands for "some earlier version": what the post showed is unknown, so it is edited once found. */
const UNKNOWN_VERSION = -1;

/** The `ts` of the bot's messages since `since`, by delivery ID. */
async function findPosts(
  client: WebClient,
  { channel, parent_ts }: Waiting,
  since: number,
): Promise<Map<string, string>> {
  const found = new Map<string, string>();
  const query = {
    channel,
    oldest: String(Math.max(0, Math.floor((since - CLOCK_SKEW_MS) / SECOND))),
    limit: 200,
    include_all_metadata: true,
  };
  let cursor: string | undefined;
  for (let page = 0; page === 0 || (cursor && page < MOST_PAGES); page++) {
    const { messages = [], response_metadata } = parent_ts
      ? await client.conversations.replies({ ...query, ts: parent_ts, cursor })
      : await client.conversations.history({ ...query, cursor });
    for (const { ts, metadata } of messages) {
      const id = (metadata?.event_payload as { id?: unknown } | undefined)?.id;
      if (ts && metadata?.event_type === DELIVERY_EVENT && typeof id === 'string') found.set(id, ts);
    }
    cursor = response_metadata?.next_cursor;
  }
  return found;
}

/** Settles whether a message, and the others in doubt beside it, reached Slack. Those that did not are posted next. */
export async function lookUp({ db, clock, logger, scrub, workspace }: Delivery, row: Waiting): Promise<void> {
  const doubted = await doubtedBeside(db, row, clock.now());
  const ids = idsOf(doubted);
  const since = doubted.reduce((earliest, { created_at }) => Math.min(earliest, created_at), row.created_at);
  const found = await findPosts(workspace.client, row, since).catch(refusalOf);
  if (found instanceof Map) {
    return write(db, async (trx) => {
      await updateMessages(trx, ids, { in_doubt: 0, failed_lookups: 0 });
      for (const message of doubted) {
        const ts = found.get(message.delivery_id);
        if (ts) await markSent(trx, message, ts, UNKNOWN_VERSION, clock.now());
      }
    });
  }
  const mayPass = found.kind === 'later' || found.kind === 'unclear';
  // In an outage a post would fail too. Giving up on the look-up then would double the card when Slack returns.
  const isOutage =
    found.code !== 'missing_scope' &&
    !(await workspace.identify().then(
      () => true,
      () => false,
    ));
  const failed_lookups = isOutage ? 0 : row.failed_lookups + 1;
  if (isOutage || (mayPass && failed_lookups < LOOKUPS_BEFORE_POSTING_ANYWAY)) {
    const due_at = clock.now() + Math.max(found.waitMs, backOff(row.attempts + 1, LONGEST_RETRY_MS));
    return write(db, (trx) =>
      updateMessages(trx, ids, { due_at, failed_lookups, attempts: row.attempts + 1, error: scrub(found.advice) }),
    );
  }
  logger.warn({ channel: row.channel }, `Cannot check for an earlier post, so posting may double it. ${found.advice}`);
  await write(db, (trx) => updateMessages(trx, ids, { in_doubt: 0, failed_lookups: 0 }));
}
