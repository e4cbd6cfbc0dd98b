import { type CaseHistory, type History, isWaiting } from './history.js';
import { outlooksOf } from './news-forecasts.js';
import { CREW_CHANNEL, DAY, EPOCH, MINUTE } from './plant.js';
import { MARGIN, type Scene } from './scene.js';
import type { Episode, Post } from './screen.js';
import { crossingIn } from './truth.js';
import { unanswered } from './unanswered.js';

/** Checks that an unanswered case gets its reminders and escalation when due, and only then: promises 3 and 8. */

const FIRST_WAIT = 30 * MINUTE;

/** The wait from `from` to the next reminder, after `count` reminders. */
type Wait = (from: number, count: number) => number;

/** The possible waits, one for each forecast that the bot may have used since the last look. Empty if none is due. */
function waitsFor(scene: Scene, asset: string, active: Episode[]): Wait[] {
  if (active.length === 0 || scene.priorityOf(asset) === 'low') return [];
  const isAllAhead = active.every(({ rule, isPast }) => rule === 'forecast' && !isPast);
  const crossings = isAllAhead ? outlooksOf(scene, asset).map((one) => crossingIn(one, 10) - EPOCH) : [-Infinity];
  const sooner = scene.priorityOf(asset) === 'high' ? 3 : 1;
  return crossings.map(
    (crossing) => (from, count) => Math.max(Math.min(FIRST_WAIT * 2 ** count, DAY), (crossing - from) / 4) / sooner,
  );
}

/** When the next reminder is due. There are two answers if news came just as one fell due. */
function dueTimes(since: number, allPosts: Post[], wait: Wait): number[] {
  const posts = allPosts.filter(({ at }) => at >= since);
  const reminders = posts.filter(({ kind }) => kind === 'reminder');
  const last = reminders.at(-1)?.at ?? since;
  const due = last + wait(last, reminders.length);
  const newsAt = posts.findLast(({ at }) => at > last)?.at;
  if (newsAt === undefined) return [due];
  const afterNews = newsAt + wait(newsAt, 0);
  return [...(newsAt >= due - MARGIN ? [afterNews] : []), ...(newsAt < due + MARGIN ? [Math.min(due, afterNews)] : [])];
}

function checkChannel(scene: Scene, history: History, theCase: CaseHistory, channel: string): void {
  const { asset } = theCase;
  const name = `the case of episode ${theCase.id} on ${asset}`;
  const episodes = history.episodesIn(theCase).filter((episode) => episode.channel === channel);
  const isCall = (post: Post): boolean =>
    post.caseId === theCase.id && post.channel === channel && ['card', 'news', 'flood', 'reminder'].includes(post.kind);
  const [posts, fresh] = [theCase.posts.filter(isCall), scene.view.posts.filter(isCall)];
  const isCalling = (episode: Episode | undefined): episode is Episode => !!episode?.isActive && isWaiting(episode);
  const active = episodes.filter(isCalling);
  if (active.length === 0 && fresh.length === 0) return;
  const { times } = unanswered(history, episodes);
  const waits = waitsFor(scene, asset, active);
  // Between two syncs the bot knows only the state at the first, so that state's waits are allowed too. After an outage
  // it waits for the next sync before it posts.
  const activeBefore = episodes.map(({ number }) => scene.before.episodes.get(number)).filter(isCalling);
  const allWaits = [...waits, ...waitsFor(scene, asset, scene.isAfterOutage ? [] : activeBefore)];
  const escalateTo = scene.subscriptionFor(asset)?.escalate;
  const mayEscalate = escalateTo !== undefined && (channel === CREW_CHANNEL || scene.refusedSince <= scene.now);
  const mustEscalate = escalateTo !== undefined && channel === CREW_CHANNEL;
  // Between two clicks, an episode that the first left unanswered is reminded of by its own waiting time. So is an
  // episode until late results split it and give its first part back its acknowledgement.
  const wasSplit =
    scene.clicks.length === 0 && activeBefore.some(({ number }) => scene.view.episodes.get(number)?.isAcknowledged);
  const asItStood =
    scene.clicks.length > 1 || wasSplit ? activeBefore.flatMap((one) => history.of(one).waitingBefore?.from ?? []) : [];
  // What began while Slack was down may have begun at any sync in that time.
  const between = scene.syncedAt.filter((at) => at > (times[0] ?? Infinity) && at < (times.at(-1) ?? 0));
  const allTimes = fresh.length > 0 ? [...times, ...between, ...asItStood] : times;
  const firstDue = (sinces: number[]): number[] =>
    sinces.flatMap((since) => allWaits.map((wait) => since + wait(since, 0)));
  const nextDue = (sinces: number[], some: Wait[], escalates: boolean): number[] =>
    sinces.flatMap((since) => {
      const isYetToEscalate = escalates && !posts.some(({ at, mentions }) => at >= since && mentions.length > 0);
      const escalateAt = (wait: Wait): number => (isYetToEscalate ? since + wait(since, 0) : Infinity);
      return some.flatMap((wait) => dueTimes(since, posts, wait).map((due) => Math.min(due, escalateAt(wait))));
    });

  for (const post of fresh) {
    const { kind, at, mentions, text } = post;
    if (kind === 'reminder' && allWaits.length === 0) scene.report(8, 'a reminder of nothing', name);
    else if (kind === 'reminder' && at < Math.min(...nextDue(allTimes, allWaits, mayEscalate)) - MARGIN)
      scene.report(8, 'an early reminder', name);
    const isShared = scene.view.posts.some((other) => other !== post && other.message === post.message);
    const mayCall = mayEscalate && at >= Math.min(...firstDue(allTimes)) - MARGIN;
    const mustCall =
      mustEscalate && waits.length > 0 && activeBefore.length > 0 && at > Math.max(...firstDue(times)) + MARGIN;
    if ((!isShared && mentions.some((user) => user !== escalateTo || !mayCall)) || (mustCall && mentions.length === 0))
      scene.report(3, 'the wrong person is called', `${name}: ${text.split('\n')[0]}`);
    posts.push(post);
  }
  if (waits.length > 0 && scene.isOverdue(Math.max(...nextDue(times, waits, mustEscalate))))
    scene.report(3, 'no reminder', name);
}

export function checkReminders(scene: Scene, history: History): void {
  for (const theCase of history.cases.values()) {
    for (const channel of new Set(history.episodesIn(theCase).map((episode) => episode.channel)))
      checkChannel(scene, history, theCase, channel);
  }
}
