import { once } from 'node:events';
import type { Fault } from '../../src/demo/slack/stand-in.js';
import type { Product } from '../support/product.js';
import type { Random } from '../support/random.js';
import { readPost } from './read-cards.js';
import type { Stage } from './stage.js';
import type { COUNTED } from './tally.js';
import { pause, waitFor } from './waiting.js';

/** Kills the bot's processes with SIGKILL, at random and at the moments most likely to lose or duplicate a message. */

/** The moment at which a kill is meant to land. */
type Aim = Exclude<(typeof COUNTED.Killed)[number], 'kills'>;

const AIMS: Aim[] = [
  ...Array<Aim>(4).fill('at random'),
  ...Array<Aim>(3).fill('at a post'),
  ...Array<Aim>(2).fill('before a post'),
  'at a reply',
  'at an edit',
  'while storing',
  ...Array<Aim>(2).fill('while starting'),
];
const IN_A_CALL: Aim[] = ['at a post', 'before a post', 'at a reply', 'at an edit'];
const LONGEST_AIM_MS = 3500;
/** A new leader waits 2 s before it looks for what its predecessor may have posted, so some must outlive that. */
const LONG_LIFE_MS = 4500;
const LONG_LIFE_SHARE = 0.12;
/** How much longer than LONG_LIFE_MS a leader may live while it catches up on posts. */
const LONGEST_CATCH_UP_MS = 10_000;
/** Posts must run this far ahead of their quotas, so that the quotas are met before the last kill. */
const POST_PACE_MARGIN = 1.15;

/**
 * Kills the leader during its next edit, reply or post: after Slack has applied it and before the bot gets the
 * response. With "before a post", the bot has recorded the post and Slack never gets it. Returns whether it killed.
 */
async function killInCall({ slack, fleet, signal }: Stage, leader: Product, aim: Aim): Promise<boolean> {
  let killed: Promise<void> | undefined;
  const fault: Fault =
    aim === 'before a post' ? { kind: 'reset' } : { kind: 'hold', until: leader.ended.then(() => {}) };
  const withdraw = slack.fail(aim === 'at an edit' ? 'chat.update' : 'chat.postMessage', fault, {
    when({ thread_ts }) {
      if ((thread_ts !== undefined) !== (aim === 'at a reply')) return false;
      killed = fleet.kill(leader);
      return true;
    },
  });
  await waitFor(() => killed !== undefined, LONGEST_AIM_MS, signal);
  withdraw();
  await killed;
  return killed !== undefined;
}

/** Waits for the moment that `aim` names, and kills. If that does not come in time, the kill counts as "at random". */
async function killAt(stage: Stage, random: Random, leader: Product, aim: Aim): Promise<Aim> {
  const { api, fleet, signal } = stage;
  if (IN_A_CALL.includes(aim)) {
    if (await killInCall(stage, leader, aim)) return aim;
  } else if (aim === 'while storing') {
    const timeout = AbortSignal.timeout(LONGEST_AIM_MS);
    const replied = await once(api.events, 'reply', { signal: timeout }).catch(() => null);
    await pause(random.between(5, 120), signal);
    await fleet.kill(leader);
    return replied ? aim : 'at random';
  } else await pause(random.between(0, 1200), signal);
  await fleet.kill(leader);
  return 'at random';
}

/**
 * Whether posts are lagging behind kills. A new leader first looks up whatever is unposted, and Slack rate-limits
 * look-ups, so leaders that are killed too fast never post and the run would test little.
 */
function isShortOfPosts({ size, slack, tally }: Stage): boolean {
  const { cards = 0, 'short posts': shortPosts = 0, 'flood cards': floodCards = 0 } = size.playQuotas;
  const progress = Math.min(1, tally.of('kills') / (size.faultQuotas.kills ?? 1));
  const due = (quota: number): number => Math.floor(quota * POST_PACE_MARGIN * progress);
  const posts = slack.allMessages().flatMap((message) => (message.threadTs === undefined && readPost(message)) || []);
  const floods = posts.filter(({ form }) => form === 'flood').length;
  return posts.length - floods < due(cards + shortPosts) || floods < due(floodCards);
}

/**
 * Delays the next kill while posts lag. Uploads wait for kills, so this also keeps news from piling up into a few
 * shared posts.
 */
async function letCatchUp(stage: Stage): Promise<void> {
  const deadline = Date.now() + LONGEST_CATCH_UP_MS;
  while (isShortOfPosts(stage) && Date.now() < deadline && !stage.signal.aborted) await pause(250, stage.signal);
}

/** Sends SIGKILL to one process after another until the faults stop. */
export async function keepKilling(stage: Stage, random: Random): Promise<void> {
  const { size, fleet, tally, signal } = stage;
  const count = (aim: Aim): void => {
    tally.add('kills');
    tally.add(aim);
  };
  const aims = random.deck(AIMS);
  let standbys = 0;
  while (!signal.aborted) {
    const leader = await waitFor(() => fleet.leader, Number.POSITIVE_INFINITY, signal);
    if (!leader) return;
    // Try first any aim that has not succeeded yet, while the bot still has messages to send.
    const aim = IN_A_CALL.find((one) => tally.of(one) === 0) ?? aims.next().value;
    const isLong = random.chance(LONG_LIFE_SHARE) || isShortOfPosts(stage);
    await pause(isLong ? LONG_LIFE_MS : random.between(0, 2 * size.usualLifeMs), signal);
    await letCatchUp(stage);
    if (signal.aborted) return;
    // A leader that lives long has a standby by now, which is killed in its place every other time.
    const standby = isLong && fleet.replicas > 1 && (await waitFor(() => fleet.standby, LONGEST_AIM_MS, signal));
    if (standby && ++standbys % 2 === 1) {
      await fleet.kill(standby);
      count('of a standby');
      continue;
    }
    count(await killAt(stage, random, leader, aim));
    if (aim !== 'while starting') continue;
    await pause(random.between(200, 1000), signal);
    const newest = fleet.newest as Product;
    count(newest.output() === '' ? aim : 'at random');
    await fleet.kill(newest);
  }
}
