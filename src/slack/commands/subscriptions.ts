import type { KnownBlock } from '@slack/types';
import { announceReroutings, anyPriority, findReroutings } from '../../alarms/actions/rerouting.js';
import { addSubscription, endSubscriptions, subscriptionWords } from '../../alarms/actions/subscriptions.js';
import type { Rerouting } from '../../alarms/notifications.js';
import { mentionIdsIn, mergeMentions } from '../../alarms/routing.js';
import { shortName } from '../../insight/episode-words.js';
import { unique } from '../../runtime/collections.js';
import { UserError } from '../../runtime/errors.js';
import { type Db, write } from '../../store/database.js';
import { logEvents } from '../../store/events.js';
import { allNodes } from '../../store/nodes.js';
import { openNotices } from '../../store/notices.js';
import { allSubscriptions, saveSubscription } from '../../store/subscriptions.js';
import type { Mentions, Subscription } from '../../store/tables/alarms.table.js';
import { listSome } from '../../text/clip.js';
import { formatDuration } from '../../text/durations.js';
import { matcher, squash } from '../../text/names.js';
import { plural } from '../../text/numbers.js';
import { checkChannel } from '../channels.js';
import { Doubt } from '../grammar/doubt.js';
import { readChannelLink } from '../grammar/people.js';
import { plantFor } from '../grammar/plant.js';
import { quoted } from '../grammar/sentence.js';
import {
  bold,
  buttonRow,
  channelLink,
  footnote,
  header,
  type Line,
  mentionList,
  paragraph,
  say,
} from '../messages/blocks.js';
import { askButton } from '../messages/buttons.js';
import { keepInBothRow, reroutingLine } from '../messages/rerouting.js';
import type { Command, CommandAnswer, SlackCommandContext } from './command.js';
import { describeNodes } from './command-text.js';
import { pageOf } from './pagination.js';
import { readSubscription, type SubscriptionWords } from './subscription-terms.js';
import { requireChannel, requirePostableChannel } from './this-channel.js';

const SUBSCRIPTIONS_A_PAGE = 12;

const namesOf = (some: { pattern: string }[]): string =>
  listSome(unique(some.map(({ pattern }) => shortName(pattern))), 10);

function mentionLines({ notify, escalate, escalate_after_ms }: Mentions): Line[] {
  const when = escalate_after_ms === null ? 'by the first reminder' : `in ${formatDuration(escalate_after_ms)}`;
  return [
    notify !== '' && ['Mentions at once: ', ...mentionList(mentionIdsIn(notify))],
    escalate !== '' && [`Mentions if nobody acknowledges ${when}: `, ...mentionList(mentionIdsIn(escalate))],
  ];
}

async function subscriptionsOf(db: Db, channel: string | undefined): Promise<Subscription[]> {
  return (await allSubscriptions(db)).filter((subscription) => subscription.channel === channel);
}

async function wordsOf({ db, user, channel }: SlackCommandContext, args: string): Promise<SubscriptionWords> {
  const saved = (await subscriptionsOf(db, channel)).map(({ pattern }) => pattern);
  return readSubscription(args, await plantFor(db, args, saved), user);
}

/** Makes the change, and tells each channel that loses anything by it. */
function reroute(context: SlackCommandContext, change: (trx: Db) => Promise<void>): Promise<Rerouting[]> {
  return write(context.db, async (trx) => {
    const reroutings = await findReroutings({ ...context, db: trx }, anyPriority, () => change(trx));
    await announceReroutings(trx, context.now, reroutings, context.channel);
    return reroutings;
  });
}

/** Nobody can type in an archived channel, so its subscriptions are ended from another. */
async function unsubscribeChannel(context: SlackCommandContext, channel: string): Promise<CommandAnswer> {
  const { db, now, user, workspace } = context;
  const ended = await subscriptionsOf(db, channel);
  if (ended.length === 0) throw new UserError('That channel has no subscriptions, so nothing was changed.');
  const change = async (trx: Db): Promise<void> => {
    await endSubscriptions(trx, ended, 'both');
    await logEvents(trx, { at: now, action: 'unsubscribed', user, detail: `everything, in channel ${channel}` }, ended);
  };
  const isUsable = workspace.isAllowed(channel) && !(await checkChannel(workspace.client, channel));
  await (isUsable ? reroute({ ...context, channel: undefined }, change) : write(db, change));
  return say(`Ended ${plural(ended.length, 'subscription')}.`, [
    'Nothing new is routed to ',
    channelLink(channel),
    '.',
  ]);
}

export const subscribe: Command = {
  name: 'subscribe',
  phrasings: /sub|follow/,
  usage: 'NAME|* [alerts|predictions] [priority high|medium] [notify @who|shift] [escalate @who|shift [after 15m]]',
  summary: 'Send what matches to this channel',
  takesMentions: true,
  access: 'change',
  async run(context, args) {
    const { targets, isPersonal, isEverything: _all, kind, least_priority, ...mentions } = await wordsOf(context, args);
    if (targets.length === 0) throw new UserError('Name a node or an asset, such as Pump B. /aos nodes lists them.');
    const channel = await requirePostableChannel(context);
    const { index } = await plantFor(context.db, '');
    const made: Omit<Subscription, 'id'>[] = [];
    const replaced: Subscription[] = [];
    const reroutings = await reroute(context, async (trx) => {
      for (const target of targets) {
        const { pattern, fit } = index.match(target.pattern);
        const same = (await subscriptionsOf(trx, channel)).filter((old) => squash(old.pattern) === squash(pattern));
        // "Subscribe me" adds to an existing subscription's mentions, instead of replacing the subscription.
        const joined = isPersonal
          ? same.filter((old) => [old.kind, undefined].includes(kind) || old.kind === 'both')
          : [];
        const own = joined.map(({ id: _id, ...old }) => ({ ...old, ...mergeMentions([old, mentions]) }));
        const fresh = {
          channel,
          pattern,
          fit,
          formerly: same[0]?.formerly,
          kind: kind ?? 'both',
          least_priority: least_priority ?? 'low',
          ...mentions,
        };
        for (const one of own.length > 0 ? own : [fresh]) {
          replaced.push(...(await addSubscription(trx, context, one)));
          made.push(one);
        }
      }
    });
    const [first] = made as [Subscription];
    const kept = mentionIdsIn(...made.flatMap(({ notify, escalate }) => [notify, escalate]));
    const leftOut = mentionIdsIn(...replaced.flatMap((old) => [old.notify, old.escalate])).filter(
      (id) => !kept.includes(id),
    );
    const { text, blocks } = say(
      `Subscribed: new ${subscriptionWords(first)} for ${namesOf(made)} will come to this channel.`,
      `It now matches ${describeNodes(index.nodes.filter((node) => made.some((one) => matcher(one)(node))))}.`,
      ...mentionLines(first),
      leftOut.length > 0 && [
        'This replaces an earlier subscription, and no longer mentions: ',
        ...mentionList(leftOut),
      ],
      'Episodes that already have a card stay where they are, and their reminders here call the people named now.',
      ...reroutings.map(reroutingLine),
    );
    return { text, blocks: [...blocks, ...reroutings.flatMap(keepInBothRow)] };
  },
};

/** "Unsubscribe me" takes people off the mentions, and leaves the channel its alerts. */
function stopMentioning(context: SlackCommandContext, among: Subscription[], people: string[]): Promise<CommandAnswer> {
  return write(context.db, async (trx) => {
    const without = (list: string): string =>
      mentionIdsIn(list)
        .filter((id) => !people.includes(id))
        .join(' ');
    const changed = among.filter(({ notify, escalate }) =>
      mentionIdsIn(notify, escalate).some((id) => people.includes(id)),
    );
    if (changed.length === 0)
      throw new UserError('No such subscription of this channel mentions them, so nothing was changed.');
    for (const { id, ...old } of changed)
      await saveSubscription(trx, { ...old, notify: without(old.notify), escalate: without(old.escalate) }, id);
    const logged = {
      at: context.now,
      action: 'unsubscribed',
      user: context.user,
      detail: `some people's mentions, in channel ${context.channel}`,
    } as const;
    await logEvents(trx, logged, changed);
    return say(`This channel still gets ${namesOf(changed)}.`, ['It no longer mentions: ', ...mentionList(people)]);
  });
}

export const unsubscribe: Command = {
  name: 'unsubscribe',
  phrasings: /unsub|unfollow/,
  usage: 'NAME|* [alerts|predictions]',
  summary: 'Stop sending it to this channel. With #channel instead, stop everything there',
  takesMentions: true,
  access: 'change',
  async run(context, args) {
    const { db, now, user } = context;
    const other = readChannelLink(args);
    if (other) return unsubscribeChannel(context, other);
    const channel = requireChannel(context);
    const { targets, isEverything, kind = 'both', least_priority, notify, escalate } = await wordsOf(context, args);
    const [here, people] = [await subscriptionsOf(db, channel), mentionIdsIn(notify, escalate)];
    const isNamed = ({ pattern }: Subscription, name: string): boolean =>
      isEverything || squash(pattern) === squash(name);
    const fits = (old: Subscription): boolean =>
      (kind === 'both' || old.kind === 'both' || old.kind === kind) &&
      (least_priority ?? old.least_priority) === old.least_priority;
    const named = targets.map(({ pattern }) => here.filter((old) => fits(old) && isNamed(old, pattern)));
    if (people.length > 0) return stopMentioning(context, targets.length > 0 ? named.flat() : here, people);
    const missing = targets.find((_, at) => named[at]?.length === 0);
    if (missing || targets.length === 0) {
      const lead = missing
        ? `This channel has no such subscription to "${shortName(missing.pattern)}".`
        : 'Say which subscription.';
      const options = unique(here.map(({ pattern }) => pattern))
        .slice(0, 5)
        .map((pattern) => ({ label: `Unsubscribe ${pattern}`, args: pattern === '*' ? '*' : quoted(pattern) }));
      throw new Doubt(`${lead} ${here.length > 0 ? `It has: ${namesOf(here)}.` : 'It has none at all.'}`, options);
    }
    const ended = unique(named.flat());
    const what = subscriptionWords({ kind, least_priority: 'low' });
    await reroute({ ...context, channel: undefined }, async (trx) => {
      await endSubscriptions(trx, ended, kind);
      const subjects = [...new Map(ended.map((one) => [squash(one.pattern), one])).values()];
      await logEvents(
        trx,
        { at: now, action: 'unsubscribed', user, detail: `${what}, in channel ${channel}` },
        subjects,
      );
    });
    return say(`Unsubscribed from ${what} for ${namesOf(ended)}.`, [
      'What no subscription takes goes to ',
      channelLink(context.workspace.defaultChannel),
      '.',
    ]);
  },
};

export const subscriptions: Command = {
  name: 'subscriptions',
  usage: '',
  summary: 'What goes where',
  access: 'read',
  async run(context) {
    const isElsewhere = ({ channel }: Subscription): number => Number(channel !== context.channel);
    const all = (await allSubscriptions(context.db)).sort((a, b) => isElsewhere(a) - isElsewhere(b));
    const { items, hasMore, label } = pageOf(context, all, SUBSCRIPTIONS_A_PAGE);
    const nodes = await allNodes(context.db);
    const broken = new Map((await openNotices(context.db, 'channel')).map(({ subject, cause }) => [subject, cause]));
    const entry = (one: Subscription): Line[] => [
      [
        bold(shortName(one.pattern)),
        ` (${plural(nodes.filter(matcher(one)).length, 'node')}): ${subscriptionWords(one)} → `,
        channelLink(one.channel),
      ],
      ...mentionLines(one),
      broken.has(one.channel) && `⚠️ The last post there failed. ${broken.get(one.channel)}`,
    ];
    const unsubscribeRow = ({ channel }: Subscription): KnownBlock[] =>
      buttonRow(broken.has(channel) && askButton('Unsubscribe that channel', `unsubscribe <#${channel}>`));
    return {
      text: 'Subscriptions',
      blocks: [
        header(`${plural(all.length, 'subscription')}${label}`),
        ...items.flatMap((one) => [paragraph(...entry(one)), ...unsubscribeRow(one)]),
        footnote('What no subscription takes goes to the default channel, AOS_CHANNEL.'),
      ],
      hasMore,
      data: {
        subscriptions: items.map(({ channel, pattern, kind, least_priority, notify, escalate }) => ({
          channel,
          pattern,
          kind,
          leastPriority: least_priority,
          notify: mentionIdsIn(notify),
          escalate: mentionIdsIn(escalate),
        })),
      },
    };
  },
};
