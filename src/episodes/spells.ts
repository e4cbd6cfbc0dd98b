import type { CrossingRange } from '../analyticsos/results.js';
import type { Period } from '../runtime/clock.js';
import { type Detail, type Episode, type Origin, rangeOf, type Spell } from './episode.js';

/** What one evaluation says of one rule. One that says nothing, such as one with a null median, has no mark. */
export interface Mark {
  at: number;
  /** `past` is a median past a forecast's threshold: it holds a spell open, but never starts one. */
  verdict: 'alarm' | 'past' | 'clean';
  /** It arrived with these results. `unknown` is for a pruned evaluation that has been served again. */
  isNew: boolean | 'unknown';
  /** An alarm's record. One that is not new may come without it. */
  detail?: Detail;
}

export interface SpellRules {
  origin: Origin;
  clearAfter: number;
  longGapMs: number;
}

/** A spell as the evidence now has it. */
export interface Piece {
  spell: Spell;
  firstRange: CrossingRange | null;
  /** The episode that it belongs to already. */
  owner?: Episode;
  /** The episode that it belonged to, until clean evaluations arrived that lie between the two. */
  splitFrom?: Episode;
  /** A long gap in the data, before a report that has just arrived. */
  gap?: Period;
  /** It never cleared: the next spell took over from it. */
  isCutShort?: boolean;
}

export interface KnownSpell {
  episode: Episode;
  spell: Spell;
}

interface Point extends Mark {
  isNew: boolean;
  /** How many records it stands for. */
  count: number;
  /** The known spell whose span it lies in. */
  within?: KnownSpell;
  /** The known spell that ended here. */
  ends?: KnownSpell;
}

/**
 * A known spell is its evidence in brief: two ends, and the clean evaluations after it. Putting those among the marks
 * lets one pass serve for results that come in order, late, newest first, or after the older ones were pruned.
 */
function pointsOf(known: KnownSpell[], marks: Mark[]): Point[] {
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
  /** Since the last evaluation that held the spell. */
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
    // An end stands for as long as no later report has arrived, even if AOS_CLEAR_AFTER has been raised since.
    if (spell && spell.last_at === ends?.spell.last_at) spell.cleared_at ??= at;
  }

  #readClean({ at, isNew, within }: Point): void {
    const spell = this.pieces.at(-1)?.spell;
    if (!spell || within?.episode.closed_at != null) return;
    this.#since.hasNewClean ||= isNew;
    if (spell.cleared_at === null && spell.clean.push(at) >= this.rules.clearAfter) spell.cleared_at = at;
  }

  #readStart(point: Point, { episode, spell }: KnownSpell): void {
    const piece = this.pieces.at(-1);
    const isLeadIn = piece && !piece.owner && !piece.splitFrom && piece.spell.cleared_at === null;
    const isOldImport = this.rules.origin === 'import' && this.#since.hasLongGap;
    if (isLeadIn && !isOldImport) this.#extend(Object.assign(piece, { owner: episode }), point);
    else this.#begin(point, point.detail ?? spell.detail, { owner: episode, firstRange: episode.first_range });
  }

  /** Only a clean evaluation that has just arrived splits a spell: a chattering card spans older ones on purpose. */
  #readInside(point: Point, { episode, spell }: KnownSpell): void {
    const piece = this.pieces.at(-1) as Piece;
    if (piece.spell.cleared_at !== null && this.#since.hasNewClean && point.verdict === 'alarm') {
      this.#begin(point, point.detail ?? spell.detail, { splitFrom: episode });
    } else this.#extend(piece, point);
  }

  #readBeyond(point: Point): void {
    const piece = this.pieces.at(-1);
    const { hasLongGap } = this.#since;
    const isOldImport = piece?.owner?.visibility === 'silent' && this.rules.origin !== 'import' && hasLongGap;
    if (piece?.spell.cleared_at === null && !isOldImport) {
      if (hasLongGap) piece.gap = { from: piece.gap?.from ?? piece.spell.last_at, to: point.at };
      this.#extend(piece, point);
    } else if (point.isNew && point.detail) this.#begin(point, point.detail, {});
  }

  #begin(point: Point, detail: Detail, ties: Partial<Piece>): void {
    const { at } = point;
    const previous = this.pieces.at(-1);
    if (previous?.spell.cleared_at === null) {
      previous.isCutShort = true;
      previous.spell.cleared_at = this.#since.hasLongGap ? previous.spell.last_at : at;
    }
    const spell = { source_id: this.sourceId, first_at: at, last_at: at, sightings: 0, clean: [], cleared_at: null };
    const piece = { spell: { ...spell, detail }, firstRange: rangeOf({ detail }), ...ties };
    this.pieces.push(piece);
    this.#extend(piece, point);
  }

  #extend({ spell }: Piece, { at, count, detail = spell.detail }: Point): void {
    Object.assign(spell, { last_at: at, sightings: spell.sightings + count, clean: [], cleared_at: null, detail });
    this.#since = { hasLongGap: false, hasNewClean: false };
  }
}

/** One source's spells of one rule, given those already known and the marks around what has just arrived. */
export function readSpells(sourceId: number, known: KnownSpell[], marks: Mark[], rules: SpellRules): Piece[] {
  const reader = new SpellReader(sourceId, rules);
  for (const point of pointsOf(known, marks)) reader.read(point);
  return reader.pieces;
}
