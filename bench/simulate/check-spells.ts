import { mayHold } from './check-states.js';
import { nameOf } from './history.js';
import { HOUR, MAIN_CHANNEL, type Rule } from './plant.js';
import type { News, Series, Served, Spell } from './record.js';
import type { Scene } from './scene.js';
import type { Episode } from './screen.js';
import { spellTime } from './timeline.js';

/**
 * Checks that each spell of alarm becomes an episode in the sync that brings it, and that there are no other episodes:
 * promises 1 and 8.
 */

/** Permission for one new episode of a rule. A new episode uses it up, or it expires. */
interface Opening {
  asset: string;
  rule: Rule;
  at: number;
}

export class SpellCheck {
  #openings: Opening[] = [];
  /** Spells that are in an older episode for now, with how many episodes their rule had when they came. */
  #awaitedSplits: { series: Series; episodes: number; since: number }[] = [];

  constructor(private readonly scene: Scene) {}

  check(): void {
    const { scene } = this;
    this.#gatherOpenings();
    for (const episode of scene.view.episodes.values()) {
      if (!scene.before.episodes.has(episode.number)) this.#checkNew(episode);
    }
    const taken: Episode[] = [];
    for (const news of scene.record.news) this.#checkSpell(news, taken);
    this.#awaitedSplits = this.#awaitedSplits.filter(({ series, episodes }) => this.#shown(series).length === episodes);
    for (const { series, since } of this.#awaitedSplits) {
      const { asset, recordsAfter = 0 } = series.source;
      if (scene.workingSince(since) > 8 * recordsAfter)
        scene.report(1, 'spell never posted', `${series.rule} on ${asset}`);
    }
  }

  #shown({ source, rule }: Series): Episode[] {
    return this.scene.episodesOf(source.asset, rule);
  }

  #shownBefore({ source, rule }: Series): Episode[] {
    return this.scene.episodesOf(source.asset, rule, this.scene.before);
  }

  #gatherOpenings(): void {
    const { scene } = this;
    const allow = ({ source, rule }: Series): unknown =>
      this.#openings.push({ asset: source.asset, rule, at: scene.now });
    // Spells that came in one backlog can be told apart only once their source's late records have had time to come.
    const settling = (asset: string): number =>
      Math.max(0, ...scene.plant.sources.map((one) => (one.asset === asset ? 8 * (one.recordsAfter ?? 0) : 0)));
    this.#openings = this.#openings.filter(
      ({ at, asset, rule }) =>
        scene.workingSince(at) <= Math.max(2 * scene.plant.step, settling(asset)) || scene.isNearShelf(asset, rule),
    );
    for (const { series, kind } of scene.record.news) {
      const isShared = scene.record.seriesOf(series.source.asset, series.rule).length > 1;
      // History that proves not to be over is posted, and a source taken for retired starts afresh when it returns.
      const wasHistory = kind === 'reopened' && this.#shownBefore(series).length === 0;
      if (kind === 'spell' || wasHistory || (kind === 'gap' && isShared)) allow(series);
    }
    for (const series of scene.record.series.filter(({ source }) => scene.dismissed.has(source))) {
      const isBack = (served: Served): boolean => scene.isFresh(served) && served.evaluation.warnings.has(series.rule);
      const isShown = this.#shownBefore(series).some(({ isActive }) => isActive);
      if (!isShown && scene.record.of(series.source).some(isBack)) allow(series);
    }
  }

  #checkNew(episode: Episode): void {
    const { scene } = this;
    const { asset, rule, channel, caseId } = episode;
    const index = this.#openings.findIndex((one) => one.asset === asset && one.rule === rule);
    if (index >= 0) this.#openings.splice(index, 1);
    else scene.report(8, 'an episode without a new spell', nameOf(episode));
    const isRouted = scene.subscriptionFor(asset) !== undefined;
    if (isRouted === (channel === MAIN_CHANNEL) && scene.refusedSince > scene.now)
      scene.report(1, 'a card in the wrong channel', nameOf(episode));
    const earlier = scene.episodesOf(asset, rule, scene.before).filter((one) => one.caseId === caseId);
    const mayRepeat = (rule === 'forecast' || episode.isChattering) && earlier.some((one) => one.isAcknowledged);
    if (episode.isAcknowledged && !mayRepeat) scene.report(3, 'a card arrived acknowledged', nameOf(episode));
    if (scene.isShelved(asset, rule) && !scene.isAfterOutage) scene.report(6, 'posted under a shelf', nameOf(episode));
  }

  /** Whether the spell could share its episode with another source's. Their clocks need not agree. */
  #isShared(series: Series, spell: Spell): boolean {
    const { scene } = this;
    const wasActive = this.#shownBefore(series).some(({ isActive }) => isActive);
    return scene.record.seriesOf(series.source.asset, series.rule).some((other) => {
      if (other === series || other.spells.length === 0) return false;
      const slack = Math.abs((other.source.clock ?? 0) - (series.source.clock ?? 0));
      const overlaps = ({ first, end = Infinity }: Spell): boolean =>
        first - slack <= (spell.end ?? Infinity) && spell.first - slack <= end;
      return wasActive || mayHold(scene, other) || other.spells.some(overlaps);
    });
  }

  /** A quick return goes back into an episode that is marked as chattering. */
  #isChatter(series: Series, spell: Spell): boolean {
    const { source, rule, spells } = series;
    const isQuick = (index: number): boolean =>
      (spells[index]?.first ?? Infinity) - (spells[index - 1]?.end ?? -Infinity) <=
      HOUR + Math.abs(source.correctedAt ? (source.clock ?? 0) : 0);
    const isQuickReturn = isQuick(spells.indexOf(spell));
    // The bot stops marking an episode as chattering once it stays on, which may have happened within one backlog or
    // while Slack was down.
    const mayHaveStayedOn = (spells.at(-1)?.last ?? 0) - spell.first >= HOUR;
    if (mayHaveStayedOn && isQuickReturn && isQuick(spells.indexOf(spell) - 1)) return true;
    const marked = [...this.#shown(series), ...this.#shownBefore(series)].filter(({ isChattering }) => isChattering);
    const hasAnotherJustLeft = this.scene.record
      .seriesOf(source.asset, rule)
      .some((other) => other !== series && spell.first - (other.spells.at(-1)?.end ?? -Infinity) <= HOUR);
    const needsAnswer = marked.some(({ isActive, isAcknowledged }) => isActive && !isAcknowledged);
    return (isQuickReturn && marked.length > 0) || (hasAnotherJustLeft && needsAnswer);
  }

  #checkSpell({ series, kind, at, isPlain }: News, taken: Episode[]): void {
    const { scene } = this;
    const { source, rule } = series;
    const spell = series.spells.find(({ first, last }) => first <= at && at <= last);
    if (kind !== 'spell' || !spell || !isPlain || scene.isNearShelf(source.asset, rule)) return;
    if (scene.now === 0 && spell.end !== undefined) return;
    if (this.#isShared(series, spell) || this.#isChatter(series, spell)) return;
    const shown = this.#shown(series);
    const fresh = shown.filter(({ number }) => !scene.before.episodes.has(number));
    const episode = fresh.find((one) => !taken.includes(one));
    if (episode) taken.push(episode);
    // A backlog from a source that adds its records later cannot yet be split into spells, so one episode stands for all.
    if (episode || (source.recordsAfter && fresh.length > 0)) return;
    // Such a source's last episode may also stay active until the clean evaluations in between can be trusted.
    if (source.recordsAfter && shown.some(({ isActive }) => isActive))
      this.#awaitedSplits.push({ series, episodes: shown.length, since: scene.now });
    else scene.report(1, 'spell never posted', `${rule} on ${source.asset}, from ${source.model} at ${spellTime(at)}`);
  }
}
