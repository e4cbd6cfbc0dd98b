import { MINUTE, type Plant, RULE_NAMES, RULES, type Rule, type Source, THRESHOLD } from './plant.js';
import { crossingIn, type Evaluation } from './truth.js';

/** What the API has handed to the bot, and the spells of alarm that anyone could have worked out from it. */

export interface Served {
  evaluation: Evaluation;
  firstAt: number;
  /** The number of the API reply that last brought something new for this evaluation. */
  reply: number;
  isComplete: boolean;
  /**
   * The source had not yet been seen to add records later, so the bot may take this evaluation for clean without them.
   */
  looksComplete: boolean;
}

/** A run of evaluations in which one source reports one rule. The times are those of the evaluations. */
export interface Spell {
  first: number;
  last: number;
  /** The time of the evaluation that ended it. */
  end: number | undefined;
}

/** One rule, as one source reports it. */
export interface Series {
  source: Source;
  rule: Rule;
  spells: Spell[];
  /** For each time that someone closed the episode, the time of its last report. */
  closedAfter: number[];
  /** One time within each spell that has been counted as news, so that it is not counted again. */
  known: number[];
}

/**
 * Something that people may be told of. A `spell` is new, or newly split from another; the other kinds make an old
 * spell news again. If `isPlain` is false, the bot may either post or stay quiet.
 */
export interface News {
  series: Series;
  kind: 'spell' | 'gap' | 'reopened';
  at: number;
  isPlain: boolean;
}

export const isPast = ({ medians }: Evaluation): boolean => (medians.get('Temperature') ?? 0) > THRESHOLD;

function verdictOf(served: Served, rule: Rule): 'alarm' | 'past' | 'clean' | undefined {
  const { evaluation, isComplete, looksComplete } = served;
  if (isComplete && evaluation.warnings.has(rule)) return 'alarm';
  if (evaluation.medians.get(RULES[rule].node) == null) return undefined;
  if (rule === 'forecast' && isPast(evaluation)) return 'past';
  return isComplete || looksComplete ? 'clean' : undefined;
}

export function spellsIn(served: Served[], { rule, closedAfter }: Series, clearAfter: number): Spell[] {
  const spells: Spell[] = [];
  let [open, clean]: [Spell | undefined, number] = [undefined, 0];
  /** Until when a crossing would prove the last forecast right, even after it was withdrawn. */
  let dueBy = -Infinity;
  for (const one of served) {
    const [verdict, { at }] = [verdictOf(one, rule), one.evaluation];
    if (verdict === 'alarm' && !open) {
      open = { first: at, last: at, end: undefined };
      spells.push(open);
      dueBy = rule === 'forecast' ? crossingIn(one.evaluation, 90) : -Infinity;
    }
    if (isPast(one.evaluation)) {
      const last = spells.at(-1);
      if (!open && last && one.evaluation.stamp <= dueBy && !closedAfter.includes(last.last)) {
        open = last;
        open.end = undefined;
      }
      dueBy = -Infinity;
    }
    if (!open || !verdict) continue;
    clean = verdict === 'clean' ? clean + 1 : 0;
    if (clean === 0) open.last = at;
    if (clean < clearAfter && !closedAfter.includes(at)) continue;
    open.end = at;
    open = undefined;
  }
  return spells;
}

export class Record {
  /** Each source's evaluations, in their true order. */
  readonly served = new Map<Source, Served[]>();
  readonly byEvaluation = new Map<Evaluation, Served>();
  readonly series: Series[];
  /** The news since the last look. */
  readonly news: News[] = [];
  /** How many replies there have been. */
  replies = 0;
  readonly #addsRecordsLater = new Set<Source>();

  constructor(private readonly plant: Plant) {
    this.series = plant.sources.flatMap((source) =>
      RULE_NAMES.map((rule) => ({ source, rule, spells: [], closedAfter: [], known: [] })),
    );
    for (const source of plant.sources) this.served.set(source, []);
  }

  of(source: Source): Served[] {
    return this.served.get(source) ?? [];
  }

  seriesOf(asset: string, rule: Rule): Series[] {
    return this.series.filter((one) => one.source.asset === asset && one.rule === rule);
  }

  /** The evaluations that have reported the rule, oldest first. */
  reportsOf({ source, rule }: Series): Served[] {
    return this.of(source).filter(({ evaluation, isComplete }) => isComplete && evaluation.warnings.has(rule));
  }

  /** Takes note of one reply. */
  add(evaluations: Evaluation[], now: number): void {
    const reply = ++this.replies;
    const changed = new Set<Source>();
    for (const evaluation of evaluations) {
      const { source, completeAt, warnings } = evaluation;
      const [known, isComplete] = [this.byEvaluation.get(evaluation), now >= completeAt];
      if (known && known.isComplete === isComplete) continue;
      changed.add(source);
      if (known) {
        Object.assign(known, { isComplete: true, reply });
        const isPrompt = now - known.firstAt <= 3 * (source.recordsAfter ?? 0);
        if (warnings.size > 0 && isPrompt) this.#addsRecordsLater.add(source);
        continue;
      }
      const looksComplete = !this.#addsRecordsLater.has(source);
      const served = { evaluation, firstAt: now, reply, isComplete, looksComplete };
      this.byEvaluation.set(evaluation, served);
      this.of(source).push(served);
    }
    for (const source of changed) this.of(source).sort((a, b) => a.evaluation.at - b.evaluation.at);
    for (const series of this.series) if (changed.has(series.source)) this.#reconsider(series);
  }

  close(asset: string, rule: Rule): void {
    for (const series of this.seriesOf(asset, rule)) {
      series.closedAfter.push(...series.spells.slice(-1).map(({ last }) => last));
      this.#reconsider(series);
    }
  }

  /** The longest stretch between two times in which the source told nothing of the rule's node. */
  longestGap({ source, rule }: Series, from: number, to: number): number {
    const times = this.of(source)
      .filter((one) => one.evaluation.at >= from && one.evaluation.at <= to && verdictOf(one, rule))
      .map(({ evaluation }) => evaluation.at);
    return Math.max(0, ...times.slice(1).map((time, index) => time - (times[index] as number)));
  }

  #reconsider(series: Series): void {
    const before = series.spells;
    series.spells = spellsIn(this.of(series.source), series, this.plant.clearAfter);
    for (const spell of series.spells) {
      const holds = (at: number): boolean => at >= spell.first && at <= spell.last;
      const old = before.findLast(({ first }) => holds(first));
      if (!series.known.some(holds)) {
        series.known.push(spell.first);
        const wasClosed = series.closedAfter.some((at) => at >= spell.first);
        this.news.push({ series, kind: 'spell', at: spell.first, isPlain: !wasClosed });
      } else if (old && (spell.last > old.last || spell.first < old.first)) this.#findNews(series, old, spell);
    }
  }

  #findNews(series: Series, old: Spell, spell: Spell): void {
    const { source } = series;
    if (old.end !== undefined) this.news.push({ series, kind: 'reopened', at: old.last, isPlain: false });
    const gap = this.longestGap(series, old.last, spell.last);
    const isPaceKnown = this.of(source).filter(({ evaluation }) => evaluation.at <= old.last).length > 5;
    if (gap > Math.max(isPaceKnown ? 4 * source.pace : 0, 55 * MINUTE))
      this.news.push({ series, kind: 'gap', at: old.last, isPlain: isPaceKnown });
  }
}
