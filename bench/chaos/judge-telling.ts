import { type Evidence, type Listed, numbersOn, type Post } from './evidence.js';
import type { Finding } from './findings.js';
import { grouped } from './grouped.js';

/** Checks that each channel was told of each episode exactly once, and has one card for each case. */

/** The episodes that need a post: every alert, and the first forecast on each node. Later forecasts are repeats. */
export function newsAmong(episodes: Listed[]): Listed[] {
  const repeats = (one: Listed, other: Listed): boolean =>
    other.kind === 'prediction' && other.asset === one.asset && other.node === one.node && other.number < one.number;
  return episodes.filter((one) => one.kind === 'alert' || !episodes.some((other) => repeats(one, other)));
}

/**
 * A post also names what is still unanswered, so it is a duplicate only if it brings nothing new about the case. A
 * deleted post counts, since it has already notified people.
 */
function* judgeDoubles(place: string, news: Listed[], posts: Post[]): Generator<Finding> {
  const untold = new Set(news.map(({ number }) => number));
  const [card] = posts.filter(({ form }) => form === 'card');
  for (const post of posts) {
    const fresh = post.told.filter((number) => untold.delete(number));
    if (post.form === 'card' && post !== card) yield { breach: 'cards doubled', detail: place };
    else if (fresh.length === 0)
      yield { breach: 'episodes told twice', detail: `${place}: a ${post.form} with no news, of ${post.told}` };
  }
}

function* judgeLosses(place: string, episodes: Listed[], standing: Post[]): Generator<Finding> {
  const untold = (why: string): Finding => ({ breach: 'episodes untold', detail: `${place}: ${why}` });
  const told = new Set(standing.flatMap((post) => post.told));
  const shown = new Set([...told, ...standing.flatMap(numbersOn)]);
  if (standing.every(({ form }) => form === 'short post')) yield untold('it has no card, and is in no flood');
  // An episode needs no post if someone acknowledged it on its card while the post was still queued.
  for (const { number, acknowledgedBy } of newsAmong(episodes)) {
    if (!told.has(number) && acknowledgedBy === null) yield untold(`no post told of episode ${number}`);
  }
  for (const { number, isActive, needsAcknowledging } of episodes) {
    if (!shown.has(number) && (isActive || needsAcknowledging)) yield untold(`episode ${number} shows nowhere`);
  }
}

/** No machine is quiet for a day here, so each has one case. */
export function* judgeTelling({ cases, posts, routes }: Evidence): Generator<Finding> {
  for (const [asset, lists] of grouped(cases, ([first]) => first?.asset ?? '')) {
    if (lists.length > 1) yield { breach: 'cards doubled', detail: `${asset} has ${lists.length} cases` };
    const episodes = lists.flat();
    const numbers = new Set(episodes.map(({ number }) => number));
    const about = posts.filter(({ told }) => told.some((number) => numbers.has(number)));
    const channels = routes.get(asset) ?? [];
    for (const channel of channels) {
      const here = about.filter((post) => post.channel === channel);
      const standing = here.filter(({ isDeleted }) => !isDeleted);
      yield* judgeDoubles(`${asset} in ${channel}`, newsAmong(episodes), here);
      yield* judgeLosses(`${asset} in ${channel}`, episodes, standing);
    }
    for (const { channel } of about.filter((post) => !channels.includes(post.channel)))
      yield { breach: 'episodes told twice', detail: `${asset} was told to ${channel}, which did not ask for it` };
  }
}
