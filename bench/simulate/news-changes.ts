import type { Cause } from './cause.js';
import { mustHold } from './check-states.js';
import { isTidy } from './news-beginnings.js';
import { DAY, HOUR, type Rule } from './plant.js';
import type { News, Series } from './record.js';
import { MARGIN, type Scene } from './scene.js';
import type { Episode } from './screen.js';
import { adviceIn, type Evaluation } from './truth.js';

/**
 * Works out when a known episode is news again: it is much worse, its advice has changed, chatter has stayed on, it is
 * back after a gap, or another source reports it.
 */

/** The rise in an alert's share of samples, in percentage points, that counts as much worse. */
const MUCH_WORSE = 30;

/** What an episode looked like when it was acknowledged. */
interface Cover {
  /** Bounds on the worst share that people have accepted. */
  least: number;
  most: number;
  /** The time of the newest report when it was given, and whether the episode was then marked as chattering. */
  seenUpTo: number;
  wasChattering: boolean;
}

interface Memory {
  cover?: Cover;
  wasToldWorse: boolean;
  adviceToldAt: number;
  /** The last look at which its advice may have changed. */
  rewordedAt: number;
  /** The episode has come back without a post, so it may be news if it stays on. */
  hasReturned: boolean;
}

export class ChangeNews {
  readonly #memories = new Map<number, Memory>();

  constructor(private readonly scene: Scene) {}

  *causes(): Generator<Cause> {
    const { scene } = this;
    for (const news of scene.record.news) yield* this.#returns(news);
    for (const episode of scene.view.episodes.values()) {
      const before = scene.before.episodes.get(episode.number);
      const memory = this.#memoryOf(episode);
      const isAsItWas = before?.isActive === false && before.isAcknowledged === episode.isAcknowledged;
      if (!episode.isActive && isAsItWas && this.#reports(episode).fresh.length === 0) continue;
      yield* this.#worse(episode, memory);
      yield* this.#advice(episode, memory);
      yield* this.#stayedOn(episode, memory);
      this.#remember(episode, memory);
    }
  }

  /** A repeat is covered by the acknowledgement of the episode before it. */
  #memoryOf({ number, asset, rule, caseId, isChattering }: Episode): Memory {
    const known = this.#memories.get(number);
    if (known) return known;
    const last = this.scene.episodesOf(asset, rule, this.scene.before).findLast((one) => one.caseId === caseId);
    const cover = isChattering && last?.isAcknowledged ? this.#memories.get(last.number)?.cover : undefined;
    const memory = {
      cover,
      wasToldWorse: false,
      adviceToldAt: -Infinity,
      rewordedAt: -Infinity,
      hasReturned: isChattering,
    };
    this.#memories.set(number, memory);
    return memory;
  }

  /** `standing` is each source's newest report, if its spell may still be open. `fresh` have come since the last look. */
  #reports({ asset, rule }: { asset: string; rule: Rule }): {
    all: Series[];
    standing: Evaluation[];
    fresh: Evaluation[];
  } {
    const { record, isFresh } = this.scene;
    const all = record.seriesOf(asset, rule).filter(({ spells }) => spells.length > 0);
    const reports = all.map((series) => record.reportsOf(series));
    return {
      all,
      standing: reports.flatMap((own) => own.at(-1)?.evaluation ?? []),
      fresh: reports.flatMap((own) => own.filter(isFresh).map(({ evaluation }) => evaluation)),
    };
  }

  /** Whether the episode was active and acknowledged at the last look, and is still its rule's only active episode. */
  #wasAcknowledgedAndActive({ number, asset, rule, isActive }: Episode): boolean {
    const before = this.scene.before.episodes.get(number);
    const isAlone = !this.scene.episodesOf(asset, rule).some((one) => one.isActive && one.number !== number);
    return isActive && isAlone && before?.isActive === true && before.isAcknowledged;
  }

  *#returns(news: News): Generator<Cause> {
    const { scene } = this;
    const { series, kind, at, isPlain } = news;
    const [{ source, rule, spells }, { asset, pace }] = [series, series.source];
    const spell = spells.find(({ first, last }) => first <= at && at <= last);
    const known = scene.episodesOf(asset, rule, scene.before);
    for (const episode of known.filter(({ isChattering }) => isChattering || kind === 'reopened'))
      this.#memoryOf(episode).hasReturned = true;
    const active = known.filter(({ isActive }) => isActive);
    const areAcknowledged = active.length > 0 && active.every(({ isAcknowledged }) => isAcknowledged);
    const isRequired = isPlain && areAcknowledged && spell !== undefined && spell.end === undefined;
    if (kind === 'gap') {
      const isLong = isRequired && scene.record.longestGap(series, at, spell.last) > Math.max(8 * pace, 3 * HOUR);
      // The bot first asks the API again for the gap, so this comes after the sync's other news.
      const unlessTold = isLong ? 'a return after a gap behind an acknowledgement' : undefined;
      yield { asset, rule, reason: 'gap', unlessTold, isByClock: true };
    }
    // A source that was dismissed starts afresh when it returns.
    const isStart = kind === 'spell' || (kind === 'gap' && scene.dismissed.has(source));
    if (isStart && this.#reports({ asset, rule }).all.some((other) => other.source !== source)) {
      const isSecondSource =
        kind === 'spell' && isRequired && at - (spells[spells.indexOf(spell) - 1]?.end ?? -Infinity) > 2 * HOUR;
      const unlessTold = isSecondSource ? 'another source behind an acknowledgement' : undefined;
      yield { asset, rule, reason: 'another source', unlessTold };
    }
  }

  *#worse(episode: Episode, { cover, wasToldWorse }: Memory): Generator<Cause> {
    const { asset, rule } = episode;
    if (rule === 'forecast' || !cover || wasToldWorse) return;
    const { all, standing, fresh } = this.#reports(episode);
    const shareIn = ({ warnings }: Evaluation): number => warnings.get(rule) ?? 0;
    const isOnlyFilling = (series: Series): boolean =>
      this.scene.record
        .reportsOf(series)
        .every(({ evaluation }) => evaluation.at < cover.seenUpTo || evaluation.filling.has(rule));
    if (all.every(isOnlyFilling) || ![...standing, ...fresh].some((one) => shareIn(one) >= cover.least + MUCH_WORSE))
      return;
    const isPlain = (series: Series): boolean => {
      const reports = this.scene.record.reportsOf(series);
      const [newest, known] = [reports.at(-1), reports.findLast((one) => !this.scene.isFresh(one))];
      const spell = series.spells.at(-1);
      if (!newest || !known || !spell || !mustHold(this.scene, series) || spell.first > known.evaluation.at)
        return false;
      if (newest !== this.scene.record.of(series.source).at(-1)) return false;
      const { pace, window = 0 } = series.source;
      // Until a sliding window holds nothing from before the alarm, the share grows just because the window is filling.
      const isFilling = window > pace && known.evaluation.at - Math.max(spell.first, cover.seenUpTo) < window;
      const expected = isFilling ? (100 * (newest.evaluation.at - known.evaluation.at)) / window : 0;
      return shareIn(newest.evaluation) - expected >= cover.most + MUCH_WORSE;
    };
    const isRequired = this.#wasAcknowledgedAndActive(episode) && all.some(isPlain);
    yield { asset, rule, reason: 'worse', unlessTold: isRequired ? 'much worse behind an acknowledgement' : undefined };
  }

  *#advice(episode: Episode, memory: Memory): Generator<Cause> {
    const { scene } = this;
    const { number, asset, rule, advice, isActive } = episode;
    const before = scene.before.episodes.get(number);
    const isReworded = (series: Series): boolean => {
      const reports = scene.record.reportsOf(series);
      const since = reports.slice(
        Math.max(
          0,
          reports.findLastIndex((one) => !scene.isFresh(one)),
        ),
      );
      return new Set(since.map(({ evaluation }) => adviceIn(scene.plant, evaluation, rule))).size > 1;
    };
    const hasChanged = before !== undefined && isActive && before.advice !== advice;
    if (!hasChanged && !this.#reports(episode).all.some(isReworded)) return;
    if (scene.now - memory.adviceToldAt >= DAY - MARGIN) {
      const isRequired = hasChanged && scene.unseenSince - memory.rewordedAt > DAY + MARGIN;
      yield { asset, rule, reason: 'advice', unlessTold: isRequired ? 'advice changed in silence' : undefined };
    }
    memory.rewordedAt = scene.now;
  }

  *#stayedOn(episode: Episode, { cover, hasReturned }: Memory): Generator<Cause> {
    const { scene } = this;
    const { asset, rule } = episode;
    if (rule === 'forecast' || !cover) return;
    const { all } = this.#reports(episode);
    const isPlain = (series: Series): boolean => {
      const spell = series.spells.at(-1);
      if (!spell || !mustHold(scene, series) || !isTidy(scene, series, Math.min(spell.first, cover.seenUpTo)))
        return false;
      const wasChatter = spell.first > cover.seenUpTo || cover.wasChattering;
      return wasChatter && spell.last - Math.max(spell.first, cover.seenUpTo) >= HOUR;
    };
    const mayHaveStayed = (series: Series): boolean =>
      series.spells.some(
        ({ first, last }) => last > cover.seenUpTo && (last - first >= HOUR || !isTidy(scene, series, first)),
      );
    if (this.#wasAcknowledgedAndActive(episode) && all.some(isPlain))
      yield { asset, rule, reason: 'stayed on', unlessTold: 'stayed on behind an acknowledgement' };
    else if (hasReturned && (all.length > 1 || all.some(mayHaveStayed))) yield { asset, rule, reason: 'stayed on' };
  }

  #remember(episode: Episode, memory: Memory): void {
    const { scene } = this;
    const { number, rule, isAcknowledged, isChattering } = episode;
    const before = scene.before.episodes.get(number);
    for (const { kind, reason, entries } of scene.view.posts) {
      if (kind !== 'news' || entries.length > 1 || entries[0]?.numbers[0] !== number) continue;
      if (reason === 'worse') memory.wasToldWorse = true;
      if (reason === 'advice') memory.adviceToldAt = scene.unseenSince;
      if (reason === 'stayed on') memory.hasReturned = false;
    }
    const { standing, fresh } = this.#reports(episode);
    const shares = standing.map(({ warnings }) => warnings.get(rule) ?? 0);
    if (memory.cover) {
      const seen = [...shares, ...fresh.map(({ warnings }) => warnings.get(rule) ?? 0)];
      memory.cover = { ...memory.cover, most: Math.max(memory.cover.most, ...seen) };
    }
    if (!isAcknowledged || before?.isAcknowledged !== false) return;
    memory.cover = {
      least: Math.max(memory.cover?.least ?? 0, Math.min(...shares)),
      most: Math.max(memory.cover?.most ?? 0, ...shares),
      seenUpTo: Math.max(...standing.map(({ at }) => at)),
      wasChattering: isChattering,
    };
  }
}
