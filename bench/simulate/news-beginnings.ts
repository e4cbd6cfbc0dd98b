import type { Cause } from './cause.js';
import { type History, isWaiting } from './history.js';
import { DAY, HOUR, happeningsOf } from './plant.js';
import type { Series, Spell } from './record.js';
import type { Scene } from './scene.js';
import type { Episode } from './screen.js';

/** Which new episodes are news, and which only repeat what their case has told. */

/**
 * Whether the series' spells since `since` are beyond doubt: no other source has reported the rule, results came in
 * order and complete, nobody closed the episode, and the source's clock was not corrected.
 */
export function isTidy({ record }: Scene, { source, rule, closedAfter }: Series, since: number): boolean {
  const isAlone = record.seriesOf(source.asset, rule).every((one) => one.source === source || one.spells.length === 0);
  const replies = record.of(source).flatMap(({ evaluation, reply }) => (evaluation.at >= since ? reply : []));
  const isInOrder = replies.every((reply, index) => reply >= (replies[index - 1] ?? 0));
  const wasClosed = closedAfter.some((at) => at >= since);
  return isAlone && isInOrder && !wasClosed && !source.recordsAfter && source.correctedAt === undefined;
}

/** Whether this spell and the one before it each began within an hour of the previous spell's end. */
function isChatter({ spells }: Series, spell: Spell): boolean {
  const isQuick = (index: number): boolean =>
    (spells[index]?.first ?? 0) - (spells[index - 1]?.end ?? -Infinity) <= HOUR;
  return isQuick(spells.indexOf(spell)) && isQuick(spells.indexOf(spell) - 1);
}

type Verdict = 'news' | 'repeat' | 'either';

function judgeChatter(scene: Scene, episode: Episode): Verdict {
  const all = scene.record.seriesOf(episode.asset, episode.rule);
  const fresh = scene.record.news.filter(({ series, kind }) => all.includes(series) && kind === 'spell');
  const verdicts = fresh.map(({ series, at }): Verdict => {
    const index = series.spells.findIndex(({ first }) => first === at);
    const [spell, since] = [series.spells[index], series.spells[Math.max(0, index - 2)]?.first ?? 0];
    if (!spell || !isTidy(scene, series, since)) return 'either';
    if (!isChatter(series, spell)) return 'news';
    // Two quick returns with half a day of alarm between them need not be taken for chatter.
    return spell.first - (series.spells[index - 1]?.first ?? 0) > DAY / 2 ? 'either' : 'repeat';
  });
  if (verdicts.includes('news')) return 'news';
  if (verdicts.length > 0 && !verdicts.includes('either')) return 'repeat';
  // Where the spells are in doubt, a repeat must still be marked as chatter, and have two spells before it.
  return episode.isChattering && all.flatMap(({ spells }) => spells).length > 2 ? 'either' : 'news';
}

function judge(scene: Scene, history: History, episode: Episode): Verdict {
  const { asset, rule } = episode;
  const earlier = history
    .episodesIn(history.caseOf(episode), rule)
    .filter(({ number }) => scene.before.episodes.has(number));
  const last = earlier.sort((a, b) => a.number - b.number).at(-1);
  if (!last || last.isClosed) return 'news';
  if (rule !== 'forecast' && earlier.length < 2 && scene.episodesOf(asset, rule).length <= 2) return 'news';
  if (rule !== 'forecast' && earlier.length < 2) return 'either';
  const verdict = rule === 'forecast' ? 'repeat' : judgeChatter(scene, episode);
  const isReworded = happeningsOf(scene.plant, 'advice').some((one) => one.asset === asset && one.rule === rule);
  if (verdict === 'news' || !isReworded) return verdict;
  // The previous episode's advice may have changed as it ended, in results that came in the same sync.
  const wasSettled = !scene.before.episodes.get(last.number)?.isActive && !scene.isAfterOutage;
  const isOnlyOne = scene.episodesOf(asset, rule).length === scene.episodesOf(asset, rule, scene.before).length + 1;
  if (!wasSettled || !isOnlyOne) return 'either';
  return last.advice === episode.advice ? verdict : 'news';
}

export function* beginnings(scene: Scene, history: History): Generator<Cause> {
  for (const episode of scene.view.episodes.values()) {
    const { number, asset, rule } = episode;
    const before = scene.before.episodes.get(number);
    if (!before) {
      const verdict = judge(scene, history, episode);
      const check = rule === 'forecast' ? 'a first forecast was not told' : 'an alert began and was not told';
      const unlessTold = verdict === 'news' ? check : undefined;
      // What began under a shelf is told when that ends.
      const isByClock = scene.isNearShelf(asset, rule);
      if (verdict !== 'repeat') yield { asset, rule, reason: 'begins', unlessTold, isByClock };
    } else if (episode.isActive && !before.isActive && history.mayHaveEnded(history.caseOf(before))) {
      const unlessTold = history.hasEnded(history.caseOf(before)) ? 'a return after its case was not told' : undefined;
      yield { asset, rule, reason: 'came back', unlessTold };
    }
    // What began or came back under a shelf was never seen to be shelved, and an outage can hide a shelf's whole time.
    const wasShelved =
      before?.isShelved || ((!before?.isActive || scene.isAfterOutage) && scene.isNearShelf(asset, rule));
    if (wasShelved && isWaiting(episode)) {
      const unlessTold = before?.isShelved && episode.isActive ? 'back from the shelf, and not told' : undefined;
      yield { asset, rule, reason: 'unshelved', unlessTold, isByClock: true };
    }
  }
}
