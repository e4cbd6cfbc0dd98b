import {
  covers,
  EPOCH,
  type HappeningOf,
  happeningsOf,
  NODES,
  type NodeName,
  type Plant,
  RULES,
  type Rule,
  type Source,
  THRESHOLD,
} from './plant.js';

/** One evaluation as it truly was, and when the API has it on offer. */
export interface Evaluation {
  source: Source;
  at: number;
  /** The epoch time that the source's own clock gives it. */
  stamp: number;
  publishedAt: number;
  /** When its alerts and predictions have been added. */
  completeAt: number;
  /** This evaluation and the two before it were all published with the source's usual lag. */
  isOnTime: boolean;
  /** An absent node has no entry. */
  medians: Map<NodeName, number | null>;
  /** An alert's share of samples, or the true time at which a forecast expects its crossing. */
  warnings: Map<Rule, number>;
  /** The alerts whose share has grown only because a sliding window was filling. */
  filling: Set<Rule>;
}

/** When a forecast expects its crossing, at one of the points 10, 50 and 90. It is by the source's own clock. */
export function crossingIn({ stamp, at, warnings }: Evaluation, point: number): number {
  return Math.round(stamp + ((warnings.get('forecast') ?? at) - at) * (1 + (point - 50) / 400));
}

/** Noise from -1 to 1. It depends only on the time, so shrinking a plant does not change the values that remain. */
const wobble = (at: number): number => Math.sin(at);

function mediansAt(plant: Plant, { asset }: Source, at: number): Evaluation['medians'] {
  const isHere = (one: { asset: string; at: number; until: number }): boolean => one.asset === asset && covers(one, at);
  const isPast = happeningsOf(plant, 'past the threshold').some(isHere);
  const medians: Evaluation['medians'] = new Map();
  for (const node of NODES) {
    const death = happeningsOf(plant, 'dead sensor').find((one) => one.node === node && isHere(one));
    const usual = node === 'Pressure' ? 50 : THRESHOLD + (isPast ? 10 : -40);
    if (death?.as !== 'absent') medians.set(node, death ? null : usual + Math.round(3 * wobble(at)));
  }
  return medians;
}

/** The rule's advice in this evaluation. It names the rule, which is how the checks tell rules apart in messages. */
export function adviceIn(plant: Plant, { source, at }: Evaluation, rule: Rule): string {
  const changes = happeningsOf(plant, 'advice').filter(
    (one) => one.asset === source.asset && one.rule === rule && one.at <= at,
  );
  const words = changes.sort((a, b) => a.at - b.at).at(-1)?.words;
  return `Follow the ${rule} procedure.${words ? ` ${words}` : ''}`;
}

function likelyAt(forecast: HappeningOf<'forecast'>, { pace }: Source, at: number): number | undefined {
  const { likely, jitter = 1, flicker } = forecast;
  const count = Math.floor((at - forecast.at) / pace);
  if (flicker && count % flicker.period >= flicker.period - flicker.missing) return undefined;
  return Math.round(likely + (jitter / 100) * (likely - at) * wobble(at));
}

function shareAt(alarm: HappeningOf<'alarm'>, { pace, window = pace }: Source, at: number): number | undefined {
  const { rule, chatter, fills, worseAt = Infinity } = alarm;
  if (chatter && at < chatter.steadyAt && Math.floor((at - alarm.at) / pace) % chatter.period > 0) return undefined;
  if (!fills) return (rule === 'trip' || at >= worseAt ? 95 : 28) + Math.round(5 * wobble(at));
  const share = Math.round(100 * Math.min(1, (at - alarm.at) / window));
  return share >= RULES[rule].firesAt ? share : undefined;
}

function warningsAt(
  plant: Plant,
  source: Source,
  at: number,
  medians: Evaluation['medians'],
): Pick<Evaluation, 'warnings' | 'filling'> {
  const [warnings, filling] = [new Map<Rule, number>(), new Set<Rule>()];
  for (const one of [...happeningsOf(plant, 'alarm'), ...happeningsOf(plant, 'forecast')]) {
    const rule = one.kind === 'alarm' ? one.rule : 'forecast';
    const isOwn = one.asset === source.asset && (one.model ?? source.model) === source.model;
    if (!isOwn || !covers(one, at) || medians.get(RULES[rule].node) == null) continue;
    const value = one.kind === 'alarm' ? shareAt(one, source, at) : likelyAt(one, source, at);
    if (value === undefined || (one.kind === 'alarm' && value <= (warnings.get(rule) ?? 0))) continue;
    warnings.set(rule, value);
    if (one.kind === 'alarm' && one.fills) filling.add(rule);
    else filling.delete(rule);
  }
  // On its own, a rule that differs only in its words would be the other one reworded.
  if (!warnings.has('high')) warnings.delete('twin');
  return { warnings, filling };
}

function publicationOf(plant: Plant, source: Source, at: number): number {
  const usual = at + (source.lag ?? 0);
  const outage = happeningsOf(plant, 'outage').find(
    (one) => one.asset === source.asset && one.model === source.model && covers(one, at),
  );
  if (!outage) return usual;
  if (!outage.backlog) return Infinity;
  const { order, every } = outage.backlog;
  const third = Math.floor((3 * (at - outage.at)) / (outage.until - outage.at));
  return outage.backlog.at + (source.lag ?? 0) + every * order.indexOf(third);
}

export function evaluationAt(plant: Plant, source: Source, at: number): Evaluation {
  const publishedAt = publicationOf(plant, source, at);
  const isPunctual = (time: number): boolean => publicationOf(plant, source, time) === time + (source.lag ?? 0);
  const medians = mediansAt(plant, source, at);
  return {
    source,
    at,
    stamp: EPOCH + at + (at <= (source.correctedAt ?? Infinity) ? (source.clock ?? 0) : 0),
    publishedAt,
    completeAt: publishedAt + (source.recordsAfter ?? 0),
    isOnTime: [0, 1, 2].every((back) => at - back * source.pace >= source.from && isPunctual(at - back * source.pace)),
    medians,
    ...warningsAt(plant, source, at, medians),
  };
}

/** All that is ever published, in the order of publication. */
export function evaluationsOf(plant: Plant): Evaluation[] {
  const evaluations: Evaluation[] = [];
  for (const source of plant.sources) {
    for (let at = source.from; at < (source.to ?? plant.length); at += source.pace) {
      evaluations.push(evaluationAt(plant, source, at));
    }
  }
  // What AOS_RETENTION would delete at once is not asked for.
  const keptFrom = EPOCH - (plant.retention ?? Infinity);
  return evaluations
    .filter(({ publishedAt, stamp }) => publishedAt < Infinity && stamp > keptFrom)
    .sort((a, b) => a.publishedAt - b.publishedAt);
}
