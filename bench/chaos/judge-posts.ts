import { type Counts, type Evidence, type Listed, numbersOn, type Post } from './evidence.js';
import type { Finding } from './findings.js';

/**
 * Checks that each undeleted post agrees with the bot's episode lists: states, counts, buttons and who acknowledged.
 */

function countsOf(episodes: Listed[]): Required<Counts> {
  const active = episodes.filter(({ isActive }) => isActive).length;
  return {
    episodes: episodes.length,
    active,
    ended: episodes.length - active,
    toAcknowledge: episodes.filter(({ needsAcknowledging }) => needsAcknowledging).length,
    evaluations: episodes.reduce((sum, { evaluations }) => sum + evaluations, 0),
  };
}

/** A card may leave out a rule that is over and acknowledged, if its node has another. */
function* cardFaults(card: Post, episodes: Listed[]): Generator<string> {
  for (const { numbers, isActive } of card.lines) {
    const isSo = episodes.some((one) => numbers.includes(one.number) && one.isActive);
    if (isActive !== isSo) yield `isActive is ${isActive} for ${numbers}`;
  }
  for (const { number, node, isActive, needsAcknowledging } of episodes) {
    if ((isActive || needsAcknowledging) && !numbersOn(card).includes(number)) yield `it leaves out episode ${number}`;
    if (!card.lines.some((line) => line.node === node)) yield `it leaves out ${node}`;
  }
}

/** `episodes` are those that the post stands for. */
function* faultsOf(post: Post, episodes: Listed[]): Generator<string> {
  const listed = countsOf(episodes);
  for (const [name, count] of Object.entries(post.counts ?? {}) as [keyof Counts, number][]) {
    if (count !== listed[name]) yield `${name} is ${count} on it, and ${listed[name]} in the lists`;
  }
  if (post.hasAcknowledgeButton !== listed.toAcknowledge > 0)
    yield `it has ${post.hasAcknowledgeButton ? 'an' : 'no'} Acknowledge button, with ${listed.toAcknowledge} waiting`;
  if (post.form === 'flood') return;
  const people = listed.toAcknowledge > 0 ? [null] : episodes.map(({ acknowledgedBy }) => acknowledgedBy);
  if (!people.includes(post.acknowledgedBy)) yield `it says that ${post.acknowledgedBy ?? 'nobody'} acknowledged it`;
  for (const { numbers, kind, node } of post.lines) {
    const own = episodes.filter((one) => one.kind === kind && one.node === node).map(({ number }) => number);
    if (numbers.some((number) => !own.includes(number))) yield `${numbers} is not the ${kind} on ${node}`;
  }
  if (post.form === 'card') yield* cardFaults(post, episodes);
}

export function* judgePosts({ posts, cases }: Evidence): Generator<Finding> {
  const all = cases.flat();
  for (const post of posts.filter(({ isDeleted }) => !isDeleted)) {
    const told = new Set(post.told);
    const isTold = ({ number }: Listed): boolean => told.has(number);
    const episodes = post.form === 'card' ? (cases.find((list) => list.some(isTold)) ?? []) : all.filter(isTold);
    for (const fault of faultsOf(post, episodes))
      yield { breach: 'wrong states', detail: `the ${post.form} of ${post.told[0]} in ${post.channel}: ${fault}` };
  }
}
