import { cardsOf, mayHold, mustHold, seriesOf } from './check-states.js';
import { HOUR, MINUTE } from './plant.js';
import type { News, Series, Spell } from './record.js';
import type { Scene } from './scene.js';
import type { Card } from './screen.js';
import { spellTime } from './timeline.js';

/** Whether people heard of what was news to them: promises 1 and 3. */

const spellOf = ({ series, at }: News): Spell | undefined =>
  series.spells.find(({ first, last }) => first <= at && at <= last);

function cardsFor(cards: Map<number, Card>, { source, rule }: Series): Card[] {
  return cardsOf(cards, source.asset, rule);
}

function newCardsFor({ view, before }: Scene, series: Series): Card[] {
  return cardsFor(view.cards, series).filter(({ number }) => !before.cards.has(number));
}

/** The channel has been told, on a new card or about an old one, and a card asks to be acknowledged. */
function wasRaised(scene: Scene, series: Series): boolean {
  const waiting = cardsFor(scene.view.cards, series).filter(({ isAcknowledged }) => !isAcknowledged);
  const isAbout = (number: number | undefined, text: string): boolean =>
    number === undefined
      ? /^(⏰|🌊|🧩)/u.test(text) && waiting.length > 0
      : waiting.some((card) => card.number === number);
  // What joins a gathering of many is told within the minute, which may be after this look.
  const isGathered = waiting.some(({ message }) => !message) || (waiting.length > 0 && scene.isGathering);
  return isGathered || scene.view.posts.some(({ isLoud, card, text }) => isLoud && isAbout(card, text));
}

/** People think that it is in hand: it has an active card, and every one of those is acknowledged. */
function wasInHand(scene: Scene, series: Series): boolean {
  const active = cardsFor(scene.before.cards, series).filter(({ isActive }) => isActive);
  return active.length > 0 && active.every(({ isAcknowledged }) => isAcknowledged);
}

/** Whether the spell could share its card with another source's. Their clocks need not agree. */
function isShared(scene: Scene, series: Series, spell: Spell): boolean {
  const hadActiveCard = cardsFor(scene.before.cards, series).some(({ isActive }) => isActive);
  return seriesOf(scene, series.source.asset, series.rule).some((other) => {
    if (other === series || other.spells.length === 0) return false;
    const slack = Math.abs((other.source.clock ?? 0) - (series.source.clock ?? 0));
    const overlaps = ({ first, end = Infinity }: Spell): boolean =>
      first - slack <= (spell.end ?? Infinity) && spell.first - slack <= end;
    return hadActiveCard || mayHold(scene, other) || other.spells.some(overlaps);
  });
}

function checkSpell(scene: Scene, news: News, spell: Spell, cardsTaken: Card[]): string | undefined {
  const { series } = news;
  if (scene.now === 0 && spell.end !== undefined) return undefined;
  const previous = series.spells[series.spells.indexOf(spell) - 1];
  const awayFor = spell.first - (previous?.end ?? -Infinity);
  const isQuickReturn = awayFor <= HOUR + Math.abs(series.source.correctedAt ? (series.source.clock ?? 0) : 0);
  if (isShared(scene, series, spell)) {
    const isAnotherVoice = spell.end === undefined && awayFor > 2 * HOUR && wasInHand(scene, series);
    return isAnotherVoice && !wasRaised(scene, series) ? 'another source behind an acknowledgement' : undefined;
  }
  const cards = [...cardsFor(scene.view.cards, series), ...cardsFor(scene.before.cards, series)];
  if (isQuickReturn && cards.some(({ isChattering }) => isChattering)) return undefined;
  const isShownAlready = ({ isActive, isChattering, isAcknowledged }: Card): boolean =>
    isActive && isChattering && !isAcknowledged;
  const hasAnotherJustLeft = seriesOf(scene, series.source.asset, series.rule).some(
    (other) => other !== series && spell.first - (other.spells.at(-1)?.end ?? -Infinity) <= HOUR,
  );
  if (hasAnotherJustLeft && cardsFor(scene.view.cards, series).some(isShownAlready)) return undefined;
  const card = newCardsFor(scene, series).find((one) => !cardsTaken.includes(one));
  if (card) cardsTaken.push(card);
  // A backlog from a source that adds its records later cannot yet be split into spells, so one card stands for all.
  const isInBacklog = Boolean(series.source.recordsAfter) && newCardsFor(scene, series).length > 0;
  if (card || isInBacklog) return undefined;
  // For the same reason its last card may still be active, until the clean evaluations in between can be trusted.
  const own = cardsFor(scene.view.cards, series);
  if (!series.source.recordsAfter || !own.some(({ isActive }) => isActive)) return 'spell never posted';
  scene.awaitedSplits.push({ series, cards: own.length, since: scene.now });
  return undefined;
}

function checkChange(scene: Scene, news: News, spell: Spell): string | undefined {
  const { series, kind, at } = news;
  const active = cardsFor(scene.before.cards, series).filter(({ isActive }) => isActive);
  if (active.length === 0 || wasRaised(scene, series)) return undefined;
  if (kind === 'crossing') return 'a crossing went unannounced';
  if (!wasInHand(scene, series) || spell.end !== undefined) return undefined;
  if (kind === 'earlier') return 'an earlier forecast behind an acknowledgement';
  if (kind === 'gap') {
    const isLong = scene.record.longestGap(series, at, spell.last) > Math.max(8 * series.source.pace, 3 * HOUR);
    return isLong ? 'a return after a gap behind an acknowledgement' : undefined;
  }
  const isWorse = cardsFor(scene.view.cards, series).some(
    ({ number, share, isActive }) => isActive && share > (scene.acknowledged.get(number)?.worstShare ?? 100) + 50,
  );
  return isWorse ? 'much worse behind an acknowledgement' : undefined;
}

function checkChatter(scene: Scene, series: Series): void {
  const spell = series.spells.at(-1);
  if (!spell || !mustHold(scene, series) || scene.isNearShelf(series.source.asset)) return;
  for (const { number, isActive, isChattering, isAcknowledged } of cardsFor(scene.view.cards, series)) {
    const since = Math.max(spell.first, scene.acknowledged.get(number)?.at ?? Infinity);
    if (isActive && isChattering && isAcknowledged && spell.last - since > 90 * MINUTE + 2 * series.source.pace) {
      scene.report(3, 'stayed on behind an acknowledgement', `episode ${number}`);
    }
  }
}

export function checkNews(scene: Scene): void {
  const cardsTaken: Card[] = [];
  for (const news of scene.record.news) {
    const { source, rule } = news.series;
    const spell = spellOf(news);
    if (!spell || !news.isPlain || scene.isNearShelf(source.asset)) continue;
    const check = news.kind === 'spell' ? checkSpell(scene, news, spell, cardsTaken) : checkChange(scene, news, spell);
    const detail = `${rule} on ${source.asset}, from ${source.model} at ${spellTime(news.at)}`;
    if (check) scene.report(check === 'spell never posted' ? 1 : 3, check, detail);
  }
  scene.awaitedSplits = scene.awaitedSplits.filter(
    ({ series, cards }) => cardsFor(scene.view.cards, series).length === cards,
  );
  for (const { series, since } of scene.awaitedSplits) {
    const { asset, recordsAfter = 0 } = series.source;
    if (scene.workingSince(since) > 8 * recordsAfter)
      scene.report(1, 'spell never posted', `${series.rule} on ${asset}`);
  }
  for (const series of scene.record.series) checkChatter(scene, series);
}
