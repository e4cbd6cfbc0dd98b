import { createHash } from 'node:crypto';
import { rankOf } from '../../episodes/priority.js';
import { idsOf } from '../../runtime/collections.js';
import { UserError } from '../../runtime/errors.js';
import { recheckOpenCases } from '../../store/cases.js';
import type { Db } from '../../store/database.js';
import { logEvents } from '../../store/events.js';
import { allSubscriptions, removeSubscriptions, saveSubscription } from '../../store/subscriptions.js';
import type { Subscription } from '../../store/tables/alarms.table.js';
import { squash } from '../../text/names.js';
import { NO_MENTIONS } from '../routing.js';
import type { Actor } from './episodes.js';

const KINDS = { both: 'alerts and predictions', alert: 'alerts', prediction: 'predictions' };
const LEAST = { high: ' of high priority', medium: ' of medium or high priority', low: '' };

/** What a subscription takes, in words, such as "alerts of high priority". */
export function subscriptionWords({ kind, least_priority }: Pick<Subscription, 'kind' | 'least_priority'>): string {
  return `${KINDS[kind]}${LEAST[least_priority]}`;
}

/** Identifies a subscription in a button. Its ID would not do, since a later subscription may reuse the ID. */
export function fingerprintOf({ channel, pattern, kind, least_priority }: Subscription): string {
  return createHash('sha256').update([channel, pattern, kind, least_priority].join('\0')).digest('hex').slice(0, 12);
}

/** Unsubscribes from `kind` in each of these subscriptions. One that took both kinds continues with the other. */
export async function endSubscriptions(trx: Db, ended: Subscription[], kind: Subscription['kind']): Promise<void> {
  await removeSubscriptions(trx, idsOf(ended));
  await recheckOpenCases(trx, 0);
  for (const { id: _id, ...old } of ended) {
    if (old.kind === 'both' && kind !== 'both')
      await saveSubscription(trx, { ...old, kind: kind === 'alert' ? 'prediction' : 'alert' });
  }
}

/** Adds a subscription, and returns those that it replaces: the same channel's, with the same pattern and kind. */
export async function addSubscription(
  trx: Db,
  { now, user }: Actor,
  terms: Omit<Subscription, 'id'>,
): Promise<Subscription[]> {
  const { channel, pattern, kind } = terms;
  const replaced = (await allSubscriptions(trx)).filter(
    (old) =>
      old.channel === channel &&
      squash(old.pattern) === squash(pattern) &&
      (old.kind === kind || old.kind === 'both' || kind === 'both'),
  );
  await endSubscriptions(trx, replaced, kind);
  await saveSubscription(trx, terms);
  await logEvents(
    trx,
    { at: now, action: 'subscribed', user, detail: `${subscriptionWords(terms)}, in channel ${channel}` },
    [terms],
  );
  return replaced;
}

/** Copies other channels' subscriptions to a channel, without their mentions. The channel's own subscriptions stay. */
export async function copySubscriptions(
  trx: Db,
  { now, user }: Actor,
  fingerprints: string[],
  channel: string,
): Promise<Subscription[]> {
  const all = await allSubscriptions(trx);
  const originals = all.filter((one) => fingerprints.includes(fingerprintOf(one)) && one.channel !== channel);
  if (originals.length === 0) throw new UserError('That subscription has ended since, so nothing was changed.');
  for (const { id: _id, ...original } of originals) {
    const { pattern, kind, least_priority } = original;
    const covers = (own: Subscription): boolean =>
      own.channel === channel &&
      squash(own.pattern) === squash(pattern) &&
      [kind, 'both'].includes(own.kind) &&
      rankOf(own.least_priority) >= rankOf(least_priority);
    if (all.some(covers)) continue;
    await saveSubscription(trx, { ...original, ...NO_MENTIONS, channel });
    await logEvents(
      trx,
      { at: now, action: 'subscribed', user, detail: `${subscriptionWords(original)}, in channel ${channel}` },
      [original],
    );
  }
  await recheckOpenCases(trx, now);
  return originals;
}
