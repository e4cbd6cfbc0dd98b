import type { CrossingRange } from '../analyticsos/results.js';
import type { Period } from '../runtime/clock.js';
import { type Detail, type Episode, type Origin, rangeOf, type Spell } from './episode.js';

/**
 * What one evaluation shows for one rule. An evaluation that shows nothing, as with a null median, has no mark. So
 * missing data neither counts towards clearing nor restarts the count.
 */
export interface RuleMark {
  at: number;
  /** `past` is a median past a forecast's threshold. It keeps a spell open, but never starts one. */
  verdict: 'alarm' | 'past' | 'clean';
  /** Whether the evaluation arrived with these results. `unknown` is for a pruned one that was fetched again. */
  isNew: boolean | 'unknown';
  /** The record, for an `alarm`. A mark that is not new may lack it. */
  detail?: Detail;
}

interface SpellRules {
  origin: Origin;
  clearAfter: number;
  longGapMs: number;
}

/** A spell as worked out from all the evidence so far, with its link to an existing episode. */
export interface Piece {
  spell: Spell;
  firstRange: CrossingRange | null;
  /** The episode that the spell already belongs to. */
  owner?: Episode;
  /** The episode that the spell was part of, until late clean evaluations split the two. */
  splitFrom?: Episode;
  /** A long gap in the data, before a report that has just arrived. */
  gap?: Period;
  /** The spell did not clear. It ended because the next one began. */
  isCutShort?: boolean;
}

interface KnownSpell {
  episode: Episode;
  spell: Spell;
}

interface Point extends RuleMark {
  isNew: boolean;
  /** How many sightings the point adds to its spell. */
  count: number;
  /** The known spell whose span the point lies in. */
  within?: KnownSpell;
  /** The known spell that ended here. */
  ends?: KnownSpell;
}

/**
 * Merges the marks with the points that each known spell records: its two ends, and the clean evaluations after it. One
 * pass over the result then handles results that come in order, late, newest first, or after pruning.
 */
function pointsOf(known: KnownSpell[], marks: RuleMark[]): Point[] {
  const points = new Map<number, Point>();
  for (const mark of marks) {
    const within = known.find(({ spell }) => spell.first_at <= mark.at && mark.at <= spell.last_at);
    const isNew = mark.isNew === 'unknown' ? mark.verdict === 'alarm' && !within : mark.isNew;
    points.set(mark.at, { ...mark, isNew, within, count: Number(mark.verdict === 'alarm') });
  }
  const pointAt = (at: number): Point => {
    const point = points.get(at) ?? { at, verdict: 'clean', isNew: false, count: 0 };
    points.set(at, point);
    return point;
  };
  const read = [...points.values()].filter(({ isNew }) => !isNew);
  for (const within of known) {
    const { spell } = within;
    const counted = read.reduce((sum, point) => sum + (point.within === within ? point.count : 0), 0);
    for (const at of spell.clean) pointAt(at);
    if (spell.cleared_at !== null) pointAt(spell.cleared_at).ends = within;
    const [first, last] = [pointAt(spell.first_at), pointAt(spell.last_at)];
    Object.assign(last, { within, verdict: last.verdict === 'past' ? 'past' : 'alarm', detail: spell.detail });
    Object.assign(first, { within, verdict: 'alarm', count: first.count + Math.max(0, spell.sightings - counted) });
  }
  return [...points.values()].sort((a, b) => a.at - b.at);
}

/** Reads one source's points for one rule, oldest first, into spells. */
class SpellReader {
  readonly pieces: Piece[] = [];
  #previous: Point | undefined;
  /** What has been seen since the last evaluation that reported the spell. */
  #since = { hasLongGap: false, hasNewClean: false };

  constructor(
    private readonly sourceId: number,
    private readonly rules: SpellRules,
  ) {}

  read(point: Point): void {
    const { at, verdict, within, ends } = point;
    if (at - (this.#previous?.at ?? at) > this.rules.longGapMs) this.#since.hasLongGap = true;
    this.#previous = point;
    if (verdict === 'clean') this.#readClean(point);
    else if (within?.spell.first_at === at) this.#readStart(point, within);
    else if (within) this.#readInside(point, within);
    else this.#readBeyond(point);
    const spell = this.pieces.at(-1)?.spell;
    // A spell that had cleared stays cleared unless a later report arrives, even if AOS_CLEAR_AFTER has been raised.
    if (spell && spell.last_at === ends?.spell.last_at) spell.cleared_at ??= at;
  }

  #readClean({ at, isNew, within }: Point): void {
    const spell = this.pieces.at(-1)?.spell;
    if (!spell || within?.episode.closed_at != null) return;
    this.#since.hasNewClean ||= isNew;
    if (spell.cleared_at === null && spell.clean.push(at) >= this.rules.clearAfter) spell.cleared_at = at;
  }

  /** The first point of a known spell. Late reports that lead up to it without clearing become part of that spell. */
  #readStart(point: Point, { episode, spell }: KnownSpell): void {
    const piece = this.pieces.at(-1);
    const isLeadIn = piece && !piece.owner && !piece.splitFrom && piece.spell.cleared_at === null;
    const isOldImport = this.rules.origin === 'import' && this.#since.hasLongGap;
    if (isLeadIn && !isOldImport) this.#extend(Object.assign(piece, { owner: episode }), point);
    else this.#begin(point, point.detail ?? spell.detail, { owner: episode, firstRange: episode.first_range });
  }

  /**
   * A point inside a known spell. Only newly arrived clean evaluations split the spell, since a chattering episode
   * spans older ones on purpose.
   */
  #readInside(point: Point, { episode, spell }: KnownSpell): void {
    const piece = this.pieces.at(-1) as Piece;
    if (piece.spell.cleared_at !== null && this.#since.hasNewClean && point.verdict === 'alarm') {
      this.#begin(point, point.detail ?? spell.detail, { splitFrom: episode });
    } else this.#extend(piece, point);
  }

  /**
   * A point outside every known spell. It extends the last spell if that is still open, or else may begin a new one.
   */
  #readBeyond(point: Point): void {
    const piece = this.pieces.at(-1);
    const { hasLongGap } = this.#since;
    const isOldImport = piece?.owner?.visibility === 'silent' && this.rules.origin !== 'import' && hasLongGap;
    if (piece?.spell.cleared_at === null && !isOldImport) {
      if (hasLongGap) piece.gap = { from: piece.gap?.from ?? piece.spell.last_at, to: point.at };
      this.#extend(piece, point);
    } else if (point.isNew && point.detail) this.#begin(point, point.detail, {});
  }

  #begin(point: Point, detail: Detail, links: Partial<Piece>): void {
    const { at } = point;
    const previous = this.pieces.at(-1);
    if (previous?.spell.cleared_at === null) {
      previous.isCutShort = true;
      previous.spell.cleared_at = this.#since.hasLongGap ? previous.spell.last_at : at;
    }
    const spell = { source_id: this.sourceId, first_at: at, last_at: at, sightings: 0, clean: [], cleared_at: null };
    const piece = { spell: { ...spell, detail }, firstRange: rangeOf({ detail }), ...links };
    this.pieces.push(piece);
    this.#extend(piece, point);
  }

  #extend({ spell }: Piece, { at, count, detail = spell.detail }: Point): void {
    Object.assign(spell, { last_at: at, sightings: spell.sightings + count, clean: [], cleared_at: null, detail });
    this.#since = { hasLongGap: false, hasNewClean: false };
  }
}

/** One source's spells of one rule, given those already known and the marks around what has just arrived. */
export function readSpells(sourceId: number, known: KnownSpell[], marks: RuleMark[], rules: SpellRules): Piece[] {
  const reader = new SpellReader(sourceId, rules);
  for (const point of pointsOf(known, marks)) reader.read(point);
  return reader.pieces;
}
