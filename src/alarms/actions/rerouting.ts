import type { EpisodeKind } from '../../episodes/episode.js';
import { PRIORITIES, type Priority } from '../../episodes/priority.js';
import { assetOf } from '../../insight/episode-words.js';
import type { Inquiry } from '../../insight/node-state.js';
import { groupBy, unique } from '../../runtime/collections.js';
import type { Db } from '../../store/database.js';
import { allNodes } from '../../store/nodes.js';
import { openNotices } from '../../store/notices.js';
import { enqueue, SEND_ORDER } from '../../store/outbox.js';
import { assetRow, readRegister } from '../../store/register.js';
import { findSlackName } from '../../store/slack-names.js';
import { allSubscriptions } from '../../store/subscriptions.js';
import type { Subscription } from '../../store/tables/alarms.table.js';
import type { Node } from '../../store/tables/results.table.js';
import { clip, listSome } from '../../text/clip.js';
import { matcher } from '../../text/names.js';
import { messageFor, type Rerouting } from '../notifications.js';
import { subscriptionTakes } from '../routing.js';
import { fingerprintOf } from './subscriptions.js';

/** Finds which channels lose alerts by a change to subscriptions or the register, and tells them. */

/** The transaction of a change, and who makes it. `user` is null for a change from the command line. */
export interface Changer extends Inquiry {
  user: string | null;
}

/** The subscriptions that take one kind of episode, at one priority, on one node. */
interface Route {
  node: Node;
  kind: EpisodeKind;
  priority: Priority;
  taking: Subscription[];
}

/**
 * Which priorities to compare routes for: all of them when a subscription changes, since a node may be given any later,
 * and otherwise only those that the node has.
 */
type PrioritiesOf = (trx: Db) => Promise<(node: Node) => Priority[]>;

const KINDS = ['alert', 'prediction'] as const;
const MOST_NAMED = 5;
/** The most fingerprints in `Rerouting.takenBy`, which goes into a button's value. */
const MOST_FINGERPRINTS = 50;

export const anyPriority: PrioritiesOf = async () => () => [...PRIORITIES];

/** A node's priority without a rule set, and with each of `ruleSets`. */
export function actualPriorities(ruleSets: string[]): PrioritiesOf {
  return async (trx) => {
    const register = await readRegister(trx);
    const all = [null, ...unique(ruleSets)];
    return (node) => all.map((ruleSet) => register.prioritise(node, ruleSet, assetRow(register, node.asset).priority));
  };
}

async function defaultChannelOf({ db, settings }: Inquiry): Promise<string> {
  const { channel } = settings.slack;
  return channel.startsWith('#')
    ? ((await findSlackName(db, channel.toLowerCase())) ?? channel.toLowerCase())
    : channel;
}

async function routesOf(trx: Db, prioritiesOf: PrioritiesOf): Promise<Route[]> {
  const subscriptions = (await allSubscriptions(trx)).map((own) => ({ own, matches: matcher(own) }));
  const priorities = await prioritiesOf(trx);
  return (await allNodes(trx)).flatMap((node) => {
    const matching = subscriptions.filter(({ matches }) => matches(node)).map(({ own }) => own);
    return priorities(node).flatMap((priority) =>
      KINDS.map((kind) => ({
        node,
        kind,
        priority,
        taking: matching.filter((own) => subscriptionTakes(own, { kind, priority })),
      })),
    );
  });
}

function describe(lost: Route[], all: Route[]): string {
  const kinds = KINDS.filter((kind) => lost.some((route) => route.kind === kind));
  const levels = PRIORITIES.filter((level) => lost.some(({ priority }) => priority === level));
  const nodesOn = (routes: Route[]): Map<string, Node[]> =>
    groupBy(unique(routes.map(({ node }) => node)), ({ asset }) => asset);
  const [own, plant] = [nodesOn(lost), nodesOn(all)];
  const isWhole = (asset: string): boolean => own.get(asset)?.length === plant.get(asset)?.length;
  const names = [...own].map(([asset, nodes]) => {
    const some = listSome(
      nodes.map(({ name }) => clip(name, 40)),
      3,
    );
    return `${assetOf(nodes[0] as Node)}${isWhole(asset) ? '' : ` (${some})`}`;
  });
  const where = plant.size > 1 && [...plant.keys()].every(isWhole) ? 'every machine' : listSome(names, MOST_NAMED);
  const ranked = levels.length < PRIORITIES.length ? ` of ${levels.join(' or ')} priority` : '';
  return `${kinds.map((kind) => `${kind}s`).join(' and ')}${ranked} on ${where}`;
}

/** Makes the change, and returns what each channel loses by it. */
export async function findReroutings(
  changer: Changer,
  prioritiesOf: PrioritiesOf,
  change: () => Promise<void>,
): Promise<Rerouting[]> {
  const { db: trx, user } = changer;
  const defaultChannel = await defaultChannelOf(changer);
  // A change to the register adds no subscription, so with none, everything goes to AOS_CHANNEL before and after.
  if (prioritiesOf !== anyPriority && (await allSubscriptions(trx)).length === 0) return change().then(() => []);
  const before = await routesOf(trx, prioritiesOf);
  await change();
  const after = await routesOf(trx, prioritiesOf);
  const channelsOf = ({ taking }: Route): string[] =>
    taking.length > 0 ? taking.map(({ channel }) => channel) : [defaultChannel];
  const losses = after.flatMap((route, at) =>
    channelsOf(before[at] as Route)
      .filter((channel) => !channelsOf(route).includes(channel))
      .map((channel) => ({ channel, route })),
  );
  return [...groupBy(losses, ({ channel }) => channel)].map(([from, own]) => {
    const lost = own.map(({ route }) => route);
    const takenBy = from === defaultChannel ? unique(lost.flatMap(({ taking }) => taking)).map(fingerprintOf) : [];
    return {
      user,
      what: describe(lost, after),
      from,
      to: unique(lost.flatMap(channelsOf)),
      takenBy: takenBy.slice(0, MOST_FINGERPRINTS),
    };
  });
}

/** Tells each channel what it loses. `also` is told too, if it is the channel whose subscription took the alerts. */
export async function announceReroutings(trx: Db, now: number, all: Rerouting[], also?: string): Promise<void> {
  // Skip broken channels: the message would fall back to AOS_CHANNEL, which has lost nothing.
  const broken = (await openNotices(trx, 'channel')).map(({ subject }) => subject);
  const messages = all.flatMap((rerouting) =>
    unique([rerouting.from, ...rerouting.to.filter((channel) => channel === also)])
      .filter((channel) => channel !== '' && !broken.includes(channel))
      .map((channel) => ({ ...messageFor(channel, { type: 'rerouted', ...rerouting }), priority: SEND_ORDER.state })),
  );
  await enqueue(trx, now, messages);
}
