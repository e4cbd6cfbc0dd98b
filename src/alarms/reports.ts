import { type Detail, type Episode, isActive, type Spell } from '../episodes/episode.js';
import type { RuleReport } from '../episodes/evidence.js';
import { pastThreshold, sameUnits } from '../episodes/forecast.js';
import type { RuleMark } from '../episodes/spells.js';
import type { IdentifiedEvaluation } from '../store/catalog.js';
import type { Db } from '../store/database.js';
import { type RuleAtSource, readMarks, ruleAtSource } from '../store/marks.js';
import type { LatestValue } from '../store/nodes.js';
import type { Source } from '../store/tables/results.table.js';
import { detailsOf } from '../store/warnings.js';

/** One evaluation's record of one rule on one node. */
export interface Sighting extends Pick<RuleMark, 'at' | 'isNew'> {
  source_id: number;
  node_id: number;
  rule_key: string;
  detail: Detail;
  wasDropped?: boolean;
}

/** What a batch of results has brought from one source. */
export interface SourceArrivals {
  source: Source;
  /** The times of the evaluations that are new or have gained records, oldest first. */
  changed: number[];
  /** Evaluations that were not stored, since AOS_RETENTION has already pruned their period. */
  pruned: IdentifiedEvaluation[];
  /** The source's usual interval without these results, which may contain the very gap that is to be judged. */
  intervalBefore: number | null;
}

const MARKS_A_BATCH = 500;

/** Appends later marks to `marks`, until there are `clearAfter` clean ones in a row, or a later alarm, or no more. */
async function readOnwards(
  db: Db,
  rule: RuleAtSource,
  marks: RuleMark[],
  after: number,
  through: number,
  clearAfter: number,
): Promise<void> {
  for (let [from, most] = [after, clearAfter]; from < through; most = Math.max(MARKS_A_BATCH, clearAfter)) {
    if (marks.length - 1 - marks.findLastIndex(({ verdict }) => verdict !== 'clean') >= clearAfter) return;
    const batch = await readMarks(db, rule, from, through, most);
    marks.push(...batch);
    if (batch.length < most || batch.some(({ verdict }) => verdict === 'alarm')) return;
    from = (batch.at(-1) as RuleMark).at;
  }
}

/** If the forecasting source sends no median for the node: whether another source's median is past the threshold. */
function isPastElsewhere({ threshold, lastMedianAt }: RuleAtSource, series: LatestValue[]): boolean {
  if (!threshold || lastMedianAt !== null) return false;
  const median = series.find(({ units }) => sameUnits(units, threshold.units))?.p50;
  return median != null && (pastThreshold(threshold.thresholdType, threshold.threshold)?.(median) ?? false);
}

/** The marks needed to apply one source's new results to one rule. Undefined if the results do not bear on the rule. */
export async function readReport(
  db: Db,
  { source, changed, pruned }: SourceArrivals,
  episodes: Episode[],
  sightings: Sighting[],
  series: LatestValue[],
  clearAfter: number,
): Promise<RuleReport | undefined> {
  const { node_id, rule_key, detail } = (sightings[0] ?? episodes[0]) as Sighting | Episode;
  const report = { rule_key, source_id: source.id, servedAt: sightings.at(-1)?.at };
  const fresh = sightings.filter(({ isNew }) => isNew);
  const sighted = new Set(sightings.map(({ at }) => at));
  const isTouched = ({ first_at, cleared_at }: Spell): boolean =>
    [...changed, ...fresh.map(({ at }) => at)].some((at) => at >= first_at && at <= (cleared_at ?? Infinity));
  const spells = episodes
    .flatMap((episode) => episode.spells)
    .filter((one) => one.source_id === source.id && isTouched(one));
  if (fresh.length + spells.length === 0) return sightings.length > 0 ? { ...report, marks: [] } : undefined;

  const rule = ruleAtSource({ node_id, rule_key, detail }, source.id, series);
  const { lastMedianAt } = rule;
  // Read a spell from its start only if a changed evaluation inside it lacks the rule, and so may split it.
  const maySplit = ({ first_at, last_at }: Spell): boolean =>
    changed.some((at) => at > first_at && at < last_at && !sighted.has(at));
  const from = Math.min(
    fresh[0]?.at ?? Infinity,
    ...spells.map((one) => (maySplit(one) ? one.first_at : one.last_at + 1)),
  );
  const lastAlarmAt = Math.max(fresh.at(-1)?.at ?? 0, ...spells.map(({ last_at }) => last_at));
  const through = Math.min(source.last_at ?? 0, Math.max(lastMedianAt ?? Infinity, lastAlarmAt));
  const isAllInHand = fresh.length === 1 && from === fresh[0]?.at && from >= through;
  const stored = isAllInHand ? [] : await readMarks(db, rule, from - 1, Math.min(lastAlarmAt, through));
  await readOnwards(db, rule, stored, Math.max(lastAlarmAt, from - 1), through, clearAfter);

  const [first] = episodes;
  const details =
    first && spells.some(maySplit) ? await detailsOf(db, first, source.id, { from, to: lastAlarmAt }) : undefined;
  const isNew = new Set(changed);
  const isHeld = episodes.some((one) => isActive(one) && one.past_at !== null) && isPastElsewhere(rule, series);
  const marks = new Map<number, RuleMark>();
  for (const { evaluation } of pruned) {
    const hasMedian = evaluation.calculations.some(
      ({ node, p50 }) => p50 !== null && (node === detail.node || lastMedianAt === null),
    );
    const isClean = hasMedian && evaluation.rejections.length === 0;
    if (isClean) marks.set(evaluation.at, { at: evaluation.at, verdict: 'clean', isNew: false });
  }
  for (const { at, verdict } of stored) {
    if (verdict === 'alarm') marks.set(at, { at, verdict, isNew: false, detail: details?.get(at) });
    else marks.set(at, { at, verdict: isHeld && at > lastAlarmAt ? 'past' : verdict, isNew: isNew.has(at) });
  }
  for (const one of fresh) marks.set(one.at, { at: one.at, verdict: 'alarm', isNew: one.isNew, detail: one.detail });
  return { ...report, marks: [...marks.values()] };
}
