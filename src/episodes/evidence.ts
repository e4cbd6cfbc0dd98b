import { DAY } from '../runtime/clock.js';
import { groupBy } from '../runtime/collections.js';
import { QUICK_RETURN_MS, STAYS_ON_MS, startsChatter } from './chatter.js';
import { judgeAdvice, judgeShare } from './coverage.js';
import type { Draft } from './draft.js';
import {
  type Episode,
  isActive,
  isAnnounced,
  isHeldForStop,
  type Origin,
  rangeOf,
  type Spell,
  shareOf,
} from './episode.js';
import { type Piece, type RuleMark, readSpells } from './spells.js';
import type { Stop } from './stops.js';

/** What the rules need to know of a source. */
export interface SourceFacts {
  newestAt: number;
  /** How long it is since the bot last received anything new from the source. */
  quietMs: number;
  longGapMs: number;
  /** The length of its evaluations, if they overlap. Otherwise zero. */
  slidingWindowMs: number;
  isRetired: boolean;
}

/** What one source's evaluations show for one rule. */
export interface RuleReport {
  rule_key: string;
  source_id: number;
  marks: RuleMark[];
  /** The newest evaluation in these results that has the rule's record, whether or not it was stored already. */
  servedAt: number | undefined;
}

export interface Evidence {
  node_id: number;
  origin: Origin;
  /** AOS_CLEAR_AFTER: how many clean evaluations in a row end a spell. */
  clearAfter: number;
  sources: Map<number, SourceFacts>;
  reports: RuleReport[];
  /** The machine's stops around these results, if a rule on the node is chattering. */
  stops?: Stop[];
}

/** How far apart two live sources' newest times may be, between their clocks and their delays. */
const MOST_OUT_OF_STEP_MS = 3 * DAY;

/** The fields that every new episode starts with. */
const INITIAL_FIELDS = {
  ended_as: null,
  successor_id: null,
  all_clear_at: null,
  inactive_since: null,
  crossed_at: null,
  past_at: null,
  rearms_at: null,
  returns: 0,
  steady_from: null,
  gap: null,
  stale_since: null,
  shelf_id: null,
  was_shelved: 0,
  was_past: 0,
  case_id: null,
  announced_at: null,
  is_repeat: 0,
  raised_at: null,
  raised_for: null,
  advice_raised_at: null,
  rewording_raised_at: null,
  unanswered_since: null,
  round: 0,
  acked_at: null,
  acked_by: null,
  acked_share: null,
  first_acked_at: null,
  lapsed_ack: null,
  closed_at: null,
  closed_by: null,
  close_reason: null,
} as const;

type Summary = Pick<Episode, 'spells' | 'source_id' | 'first_at' | 'last_at' | 'cleared_at' | 'sightings' | 'detail'>;

const newestEvidence = ({ clean, last_at }: Spell): number => clean.at(-1) ?? last_at;
const severity = (spell: Spell): number => shareOf(spell) ?? -(rangeOf(spell)?.likely ?? 0);

/**
 * Derives an episode's fields from its spells. The episode is active while any spell is. It shows the worst record that
 * a source is reporting now (the largest share, or the soonest likely crossing), or else the newest.
 */
export function summaryOf(spells: Spell[], isCurrent: (spell: Spell) => boolean = () => true): Summary {
  const newestFirst = spells.toSorted((a, b) => b.last_at - a.last_at);
  const newest = newestFirst[0] as Spell;
  const reporting = newestFirst.filter((spell) => isActive(spell) && spell.clean.length === 0 && isCurrent(spell));
  const { source_id, detail } = reporting.sort((a, b) => severity(b) - severity(a))[0] ?? newest;
  return {
    spells,
    source_id,
    detail,
    first_at: Math.min(...spells.map(({ first_at }) => first_at)),
    last_at: newest.last_at,
    cleared_at: spells.some(isActive) ? null : Math.max(...spells.map(({ cleared_at }) => cleared_at ?? 0)),
    sightings: spells.reduce((sum, { sightings }) => sum + sightings, 0),
  };
}

/** Applies new evidence for one rule: works out its spells, and gives each to an existing episode or a new one. */
class RuleUpdate {
  constructor(
    private readonly draft: Draft,
    private readonly evidence: Evidence,
    private readonly ruleKey: string,
  ) {}

  apply(reports: RuleReport[]): void {
    const pieces = reports.flatMap((report) => this.#piecesOf(report));
    for (const piece of pieces) if (piece.owner) this.#update(piece.owner, piece);
    const episodeOf = new Map<Piece, Episode>();
    for (const piece of pieces.toSorted((a, b) => a.spell.first_at - b.spell.first_at)) {
      episodeOf.set(piece, piece.owner ?? this.#join(piece) ?? this.#returnToCard(piece) ?? this.#open(piece));
    }
    for (const [index, piece] of pieces.entries()) {
      const [episode, next] = [episodeOf.get(piece) as Episode, episodeOf.get(pieces[index + 1] as Piece)];
      if (piece.isCutShort && next && next !== episode && !isActive(episode)) {
        this.draft.change(episode, 'replaced', { ended_as: 'replaced', successor_id: next.id });
      }
    }
    for (const episode of this.draft.ofRule(this.ruleKey)) {
      this.#judge(episode);
      this.#announceIfCurrent(episode, reports);
    }
  }

  #piecesOf({ source_id, marks }: RuleReport): Piece[] {
    const known = this.draft
      .ofRule(this.ruleKey)
      .flatMap((episode) =>
        episode.spells.filter((one) => one.source_id === source_id).map((spell) => ({ episode, spell })),
      );
    return readSpells(source_id, known, marks, { ...this.evidence, ...this.#factsOf(source_id) });
  }

  #factsOf(sourceId: number): SourceFacts {
    return this.evidence.sources.get(sourceId) as SourceFacts;
  }

  /**
   * Whether the spell's source has reported on the node within a long gap. The source's silence is measured by the
   * bot's clock, so the source's own clock need not be right.
   */
  readonly #isCurrent = (spell: Spell): boolean => {
    const { quietMs, newestAt, longGapMs, isRetired } = this.#factsOf(spell.source_id);
    return !isRetired && quietMs + newestAt - newestEvidence(spell) <= longGapMs;
  };

  #update(episode: Episode, { spell, firstRange, gap }: Pick<Piece, 'spell' | 'firstRange' | 'gap'>): void {
    const old = episode.spells.find(({ source_id }) => source_id === spell.source_id);
    if (JSON.stringify(old) === JSON.stringify(spell)) return;
    const spells = [...episode.spells.filter((other) => other !== old), spell];
    this.draft.change(episode, 'repeated', {
      ...summaryOf(spells, this.#isCurrent),
      first_range: spell.first_at < episode.first_at ? firstRange : episode.first_range,
      gap: gap && episode.acked_at !== null ? { ...gap, source_id: spell.source_id } : episode.gap,
      stale_since: spell.last_at > (old?.last_at ?? 0) ? null : episode.stale_since,
    });
  }

  /** Adds a spell to an episode. An episode keeps one spell for each source, so a second is merged into the first. */
  #merge(episode: Episode, { spell, firstRange }: Piece): void {
    const old = episode.spells.find(({ source_id }) => source_id === spell.source_id);
    const later = old && old.last_at > spell.last_at ? old : spell;
    const first_at = Math.min(spell.first_at, old?.first_at ?? spell.first_at);
    this.#update(episode, {
      spell: { ...later, first_at, sightings: spell.sightings + (old?.sightings ?? 0) },
      firstRange,
    });
  }

  /**
   * Whether the spell overlaps another source's spell on this episode. Sources that report one rule at the same time
   * share an episode. A source that has been gone for a long gap shares nothing.
   */
  #isSameTrouble(episode: Episode, spell: Spell): boolean {
    const { origin } = this.evidence;
    const isSilent = episode.visibility === 'silent';
    if (episode.closed_at !== null || (isSilent ? origin === 'live' : origin === 'import')) return false;
    // An alarm that is on now must not join an episode that people have already seen end.
    if (isActive(spell) && !isActive(episode) && !isActive(this.draft.before(episode) ?? { cleared_at: null }))
      return false;
    const reach = (one: Spell): number => {
      const { longGapMs, isRetired } = this.#factsOf(one.source_id);
      if (one.cleared_at !== null) return one.cleared_at;
      return newestEvidence(one) + (isRetired ? 0 : longGapMs) + (this.#isCurrent(one) ? MOST_OUT_OF_STEP_MS : 0);
    };
    return episode.spells.some(
      (other) =>
        other.source_id !== spell.source_id && spell.first_at <= reach(other) && other.first_at <= reach(spell),
    );
  }

  /** Adds the spell to another source's episode of the same trouble, if there is one. */
  #join(piece: Piece): Episode | undefined {
    const { spell, splitFrom } = piece;
    const episodes = this.draft.ofRule(this.ruleKey);
    const episode = episodes.findLast((one) => this.#isSameTrouble(one, spell) && this.#mayMerge(episodes, one, spell));
    if (!episode) return undefined;
    const old = episode.spells.find(({ source_id }) => source_id === spell.source_id);
    const isNews = spell.first_at - (old?.cleared_at ?? -Infinity) > QUICK_RETURN_MS;
    const wasRaised = splitFrom === episode && episode.gap === null && episode.lapsed_ack !== null;
    this.#merge(episode, piece);
    if (isActive(spell) && isNews && !wasRaised && this.evidence.origin === 'live') {
      this.draft.raiseIfAcknowledged(episode, 'joined');
    }
    return episode;
  }

  /** False if merging would stretch the source's spell across a spell that it has in another episode. */
  #mayMerge(episodes: Episode[], episode: Episode, spell: Spell): boolean {
    const startIn = ({ spells }: Episode): number | undefined =>
      spells.find(({ source_id }) => source_id === spell.source_id)?.first_at;
    const own = startIn(episode) ?? spell.first_at;
    return !episodes.some((other) => ((startIn(other) ?? own) - own) * ((startIn(other) ?? own) - spell.first_at) < 0);
  }

  #isChatter({ first_at }: Spell): boolean {
    const episodes = this.draft.ofRule(this.ruleKey).filter((episode) => !isHeldForStop(episode));
    const isLatest = episodes.every((episode) => episode.first_at <= first_at);
    return this.evidence.origin === 'live' && isLatest && startsChatter(episodes, first_at);
  }

  /** Adds a quick return to the rule's chattering episode, if there is one, so that no new episode opens. */
  #returnToCard(piece: Piece): Episode | undefined {
    const { spell } = piece;
    const episode = this.draft.ofRule(this.ruleKey).at(-1);
    if (!episode?.chattering || !isAnnounced(episode) || episode.closed_at !== null) return undefined;
    if (!this.#isChatter(spell)) return undefined;
    // A return during a stop gets its own episode, so that it can be held for the stop.
    const comesWith = ({ idle }: Stop): boolean =>
      episode.last_at < idle.from && idle.from <= spell.first_at && spell.first_at <= idle.to;
    if (this.evidence.stops?.some(comesWith)) return undefined;
    const isAnotherSource = episode.spells.every(({ source_id }) => source_id !== spell.source_id);
    this.#merge(episode, piece);
    if (piece.splitFrom === episode && spell.last_at === this.draft.before(episode)?.last_at) return episode;
    this.draft.change(episode, 'returned', { returns: episode.returns + 1, steady_from: spell.first_at });
    if (isAnotherSource) this.draft.raiseIfAcknowledged(episode, 'joined');
    return episode;
  }

  #open({ spell, firstRange, splitFrom }: Piece): Episode {
    const isChatter = this.#isChatter(spell);
    const wasAnnounced = splitFrom !== undefined && splitFrom.visibility !== 'silent';
    const isNews = splitFrom ? wasAnnounced && isActive(spell) : false;
    const isLive = this.evidence.origin === 'live' && (!splitFrom || wasAnnounced);
    const episode = this.draft.open({
      ...INITIAL_FIELDS,
      ...summaryOf([spell]),
      opened_at: this.draft.now,
      kind: spell.detail.kind,
      node_id: this.evidence.node_id,
      rule_key: this.ruleKey,
      first_range: firstRange,
      told_likely: rangeOf(spell)?.likely ?? null,
      chattering: isChatter ? 1 : 0,
      steady_from: isChatter ? spell.first_at : null,
      visibility: isLive || isNews ? 'due' : 'silent',
    });
    if (splitFrom) this.#splitOff(splitFrom, episode);
    return episode;
  }

  /**
   * After a split, the news that raised the episode belongs to the second part. So the first part gets its
   * acknowledgement back.
   */
  #splitOff(first: Episode, second: Episode): void {
    const { lapsed_ack: lapsed, acked_at, crossed_at } = first;
    this.draft.change(first, 'split', { successor_id: second.id, gap: null });
    if (lapsed && acked_at === null && !isActive(first))
      Object.assign(first, { acked_at: lapsed.at, acked_by: lapsed.by });
    if (crossed_at !== null && crossed_at >= second.first_at) first.crossed_at = null;
  }

  /** Records whether the new spells cleared or reopened an episode, and raises it if it has changed enough. */
  #judge(episode: Episode): void {
    const { draft } = this;
    const before = draft.before(episode);
    if (before && isActive(before) && !isActive(episode)) draft.change(episode, 'cleared');
    if (before && !isActive(before) && isActive(episode) && !draft.has(episode, 'returned')) {
      draft.change(episode, 'reopened', { steady_from: episode.kind === 'alert' ? episode.last_at : null });
    }
    if (!isActive(episode) || !draft.has(episode, 'repeated')) return;
    judgeShare(draft, episode, this.#factsOf(episode.source_id).slidingWindowMs);
    judgeAdvice(draft, episode);
    if (episode.last_at - (episode.steady_from ?? Infinity) >= STAYS_ON_MS) {
      // A forecast that stays on is no worse for that. It is raised at its steps instead (see cases/news.ts).
      if (episode.kind === 'alert') draft.raiseIfAcknowledged(episode, 'stayed on');
      Object.assign(episode, { chattering: 0, steady_from: null });
    }
  }

  /**
   * Announces an episode from history or an import once a sync shows it still active. An acknowledgement from before
   * then is dropped, since that person did not know that the episode was current.
   */
  #announceIfCurrent(episode: Episode, reports: RuleReport[]): void {
    const { origin } = this.evidence;
    if (episode.visibility !== 'silent' || origin === 'import') return;
    const isServed = ({ source_id, first_at }: Spell): boolean =>
      reports.some((report) => report.source_id === source_id && (report.servedAt ?? 0) >= first_at);
    const hasGoneOn = origin === 'live' && episode.last_at > (this.draft.before(episode)?.last_at ?? Infinity);
    if (!episode.spells.filter(isActive).some(isServed) && !(hasGoneOn && episode.spells.some(isServed))) return;
    this.draft.change(episode, 'repeated', {
      visibility: 'due',
      acked_at: null,
      acked_by: null,
      first_acked_at: null,
    });
  }
}

export function applyEvidence(draft: Draft, evidence: Evidence): void {
  for (const [ruleKey, reports] of groupBy(evidence.reports, ({ rule_key }) => rule_key)) {
    new RuleUpdate(draft, evidence, ruleKey).apply(reports);
  }
}
