import { type CaseHistory, type History, nameOf } from './history.js';
import { outlooksOf } from './news-forecasts.js';
import { DAY, EPOCH } from './plant.js';
import { isPast } from './record.js';
import { MARGIN, type Scene } from './scene.js';
import type { Episode, Post } from './screen.js';
import { crossingIn } from './truth.js';

/**
 * Checks that a machine has one case at a time, with one card in a channel, and that follow-ups and the question of
 * what was found come when they are due and only then.
 */

const nameOfCase = ({ id, asset }: CaseHistory): string => `the case of episode ${id} on ${asset}`;

function checkBounds(scene: Scene, history: History, episode: Episode): void {
  const theCase = history.caseOf(episode);
  const known = scene.episodesOf(episode.asset, undefined, scene.before);
  const isKnownCase = known.some(({ caseId }) => caseId === theCase.id);
  if (isKnownCase && history.hasEnded(theCase) && !scene.record.news.some(({ kind }) => kind === 'reopened'))
    scene.report(8, 'a case went on after its end', nameOf(episode));
  const open = known.find((other) => !history.mayHaveEnded(history.caseOf(other)));
  if (!isKnownCase && open) scene.report(8, 'a second case for one machine', nameOf(episode));
}

function checkCards(scene: Scene, history: History, theCase: CaseHistory, fresh: Post[]): void {
  const cards = [...theCase.posts, ...fresh].filter(({ kind }) => kind === 'card');
  const channels = cards.map(({ channel }) => channel);
  if (new Set(channels).size < cards.length && fresh.some(({ kind }) => kind === 'card'))
    scene.report(8, 'a second card for one case', nameOfCase(theCase));
  for (const episode of history.episodesIn(theCase).filter(({ isActive }) => isActive)) {
    const shown = scene.view.messages.filter(
      ({ kind, numbers }) => (kind === 'card' || kind === 'flood') && numbers.includes(episode.number),
    );
    const isReadable = shown.some(
      ({ kind, entries }) =>
        kind === 'flood' || entries.some(({ isActive, advice }) => isActive && advice === episode.advice),
    );
    if (!isReadable && scene.isWorking && !scene.isFrozen(episode.channel) && !scene.isFlooded)
      scene.report(1, 'active, but not on its card with its advice', nameOf(episode));
  }
}

function checkFollowUp(scene: Scene, history: History, theCase: CaseHistory, fresh: Post[]): void {
  const { asset, answeredAt, posts } = theCase;
  const isStanding = (episode: Episode | undefined): boolean => episode?.isActive === true && !episode.isShelved;
  const episodes = history.episodesIn(theCase);
  const lastWordAt = Math.max(answeredAt, posts.at(-1)?.at ?? 0);
  /** `side` picks the earliest or the latest that the facts allow. */
  const dueAt = (episode: Episode, side: 'from' | 'to'): number => {
    const from = Math.max(lastWordAt, history.of(episode).appeared[side]);
    const isAhead =
      episode.rule === 'forecast' && !episode.isPast && !scene.before.episodes.get(episode.number)?.isPast;
    const waits = outlooksOf(scene, asset).map((one) => (crossingIn(one, 50) - EPOCH - from) / 2);
    return from + Math.max(DAY, isAhead ? (side === 'from' ? Math.min : Math.max)(...waits) : 0);
  };
  const areAcknowledged = (some: (Episode | undefined)[]): boolean =>
    some.filter(isStanding).every((one) => one?.isAcknowledged);
  const before = episodes.map(({ number }) => scene.before.episodes.get(number));
  const followUps = fresh.filter(({ kind }) => kind === 'follow-up');
  for (const [index, post] of followUps.entries()) {
    const about = episodes.filter((episode, at) => isStanding(episode) || isStanding(before[at]));
    const isDue = about.some((episode) => dueAt(episode, 'from') - MARGIN <= post.at);
    const isWanted = scene.priorityOf(asset) !== 'low' && (areAcknowledged(episodes) || areAcknowledged(before));
    if (!isDue || !isWanted || index > 0) scene.report(8, 'a needless follow-up', nameOfCase(theCase));
    if (post.mentions.length !== 1 || !post.message.threadTs)
      scene.report(3, 'a follow-up to nobody', nameOfCase(theCase));
  }
  const isRequired = fresh.length === 0 && areAcknowledged(episodes) && scene.priorityOf(asset) !== 'low';
  if (isRequired && episodes.some((episode) => isStanding(episode) && scene.isOverdue(dueAt(episode, 'to') + MARGIN)))
    scene.report(3, 'no follow-up', nameOfCase(theCase));
}

function checkQuestion(scene: Scene, history: History, theCase: CaseHistory, fresh: Post[]): void {
  const { asset, posts } = theCase;
  const episodes = history.episodesIn(theCase);
  const hadAlert = episodes.some(({ rule }) => rule !== 'forecast');
  const questions = [...posts, ...fresh].filter(({ kind }) => kind === 'question');
  if (fresh.some(({ kind }) => kind === 'question')) {
    const served = scene.plant.sources.flatMap((source) => (source.asset === asset ? scene.record.of(source) : []));
    const mayHaveCrossed = served.some(({ evaluation }) => isPast(evaluation));
    const isDue = history.mayHaveEnded(theCase) || theCase.isClosed;
    if (questions.length > 1 || !isDue || !(hadAlert || mayHaveCrossed))
      scene.report(8, 'a needless question', nameOfCase(theCase));
  }
  const hadCrossing = posts.some(({ reason }) => reason === 'crossing');
  const canAsk = scene.isWorking && !scene.isFlooded && !episodes.some(({ channel }) => scene.isFrozen(channel));
  if (questions.length === 0 && (hadAlert || hadCrossing) && canAsk && theCase.quiet && history.hasEnded(theCase))
    scene.report(3, 'no question at the end', nameOfCase(theCase));
}

export function checkCases(scene: Scene, history: History): void {
  for (const episode of scene.view.episodes.values()) {
    if (!scene.before.episodes.has(episode.number)) checkBounds(scene, history, episode);
  }
  for (const theCase of history.cases.values()) {
    const fresh = scene.view.posts.filter(({ caseId, kind }) => caseId === theCase.id && kind !== 'quiet reply');
    checkCards(scene, history, theCase, fresh);
    checkFollowUp(scene, history, theCase, fresh);
    checkQuestion(scene, history, theCase, fresh);
  }
}
