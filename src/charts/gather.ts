import { type Alert, directionOf } from '../analyticsos/results.js';
import { crossingsAhead, isActive, type NamedEpisode, rangeOf } from '../episodes/episode.js';
import { pastThreshold, sameUnits } from '../episodes/forecast.js';
import { findStops } from '../episodes/stops.js';
import { approximationOf, type History, readHistory } from '../insight/history.js';
import { type Inquiry, type NodeState, nodeStates, periodEnd, worstFirst } from '../insight/node-state.js';
import { occurrencesDuring } from '../insight/occurrences.js';
import type { Period } from '../runtime/clock.js';
import { DAY, HOUR, MINUTE } from '../runtime/clock.js';
import { unique } from '../runtime/collections.js';
import { episodesDuring, openEpisodes } from '../store/episodes.js';
import { readSignals } from '../store/signals.js';
import type { Node, ThresholdRow } from '../store/tables/results.table.js';
import { forecastsOf, thresholdsOf } from '../store/warnings.js';
import { periodEnding, type When } from '../text/calendar.js';
import { formatAge } from '../text/durations.js';
import { assetKey, assetLabel, nameIncludesAsset } from '../text/names.js';
import { type Cone, type EventMark, MOST_PANELS, type Panel, type Picture } from './picture.js';

/** Reads from the database what a chart shows, and returns it as a `Picture` for `draw/`. */

/**
 * A picture of one node shows up to this many evaluations before it uses averages. That is a fortnight of five-minute
 * evaluations, whose peaks an hourly average would blunt.
 */
const MOST_RAW_SAMPLES_ALONE = 4100;
/**
 * AnalyticsOS reports an alarm range or a threshold only inside an alert or a prediction. If the period has none, the
 * last one reported within this time before the period is still drawn.
 */
const LIMIT_MEMORY_MS = 30 * DAY;

interface PictureRequest {
  title: string;
  nodes: Node[];
  periodOf(state: NodeState): Period;
  /** The rule whose forecast to show, on a node that has several. */
  ruleKey?: string;
}

/** Null unless the node's latest result is in the period, and the forecast's crossing is still ahead of that result. */
function coneOf({ latest }: NodeState, episode: NamedEpisode | undefined, to: number): Cone | null {
  if (episode?.detail.kind !== 'prediction' || episode.detail.threshold === null || !latest || latest.p50 === null) {
    return null;
  }
  const { range, threshold, thresholdType } = episode.detail;
  // From beyond the threshold, a cone would read as a forecast of recovery.
  if (latest.at > to || range.latest <= latest.at || pastThreshold(thresholdType, threshold)?.(latest.p50)) return null;
  return {
    at: latest.at,
    value: latest.p50,
    threshold,
    soonest: Math.max(range.soonest, latest.at),
    likely: Math.max(range.likely, latest.at),
    latest: range.latest,
  };
}

function marksOf(episodes: NamedEpisode[]): EventMark[] {
  return episodes.flatMap(({ kind, first_at, first_acked_at, acked_at }): EventMark[] => [
    ...(kind === 'alert' ? [{ kind: 'alert' as const, at: first_at }] : []),
    ...unique([first_acked_at, acked_at]).flatMap((at) => (at === null ? [] : [{ kind: 'acknowledged' as const, at }])),
  ]);
}

/**
 * When the node's machine was stopped, each stop running up to the next result. A long period is read as averages,
 * which hide a stop that is much shorter than their span.
 */
async function stopsDuring(inquiry: Inquiry, { user_id: user, asset }: Node, { from, to }: Period): Promise<Period[]> {
  const signal = (await readSignals(inquiry.db)).get(assetKey({ user, asset }));
  if (!signal) return [];
  const node = { ...signal, id: signal.node_id, user_id: user };
  const [state] = await nodeStates(inquiry, [node]);
  const { samples } = await readHistory(inquiry.db, state as NodeState, from, to, MOST_RAW_SAMPLES_ALONE);
  const medians = samples.map(({ at, p50 }) => ({ at, median: p50 }));
  const stops = findStops(medians, signal, Infinity);
  return stops.map((stop) => {
    const next = medians.find(({ at }) => at > stop.to);
    return { from: stop.from, to: next?.at ?? stop.to };
  });
}

async function gatherPanel(
  inquiry: Inquiry,
  state: NodeState,
  history: History,
  name: string,
  ruleKey: string | undefined,
): Promise<{ panel: Panel; hasLimitsInOtherUnits: boolean }> {
  const { db } = inquiry;
  const { node, latest } = state;
  const { to, extent } = history;
  // Start at the first result, or a longer period would squeeze the data into a corner. An average is plotted at the
  // middle of its span, so go back half a span to include the marks from its first half.
  const dataFrom = (extent?.from ?? 0) - ((history.hours ?? 0) * HOUR) / 2;
  const from = Math.min(Math.max(history.from, dataFrom), to - MINUTE);
  const inUnits = ({ units }: { units: string | null }): boolean => sameUnits(units, latest?.units ?? null);

  const recent = await occurrencesDuring(inquiry, from - LIMIT_MEMORY_MS, to, [node.id]);
  const episodes = recent.filter(({ cleared_at }) => (cleared_at ?? to) >= from);
  const rulesOf = (some: NamedEpisode[]): Alert[] =>
    some.flatMap(({ detail }) => (detail.kind === 'alert' ? [detail] : []));
  const rules = rulesOf(episodes).length > 0 ? rulesOf(episodes) : rulesOf(recent).filter(inUnits).slice(-1);
  const ranges = rules.filter((rule) => inUnits(rule) && (rule.low ?? rule.high) !== null);

  const known = (await thresholdsOf(db, [node.id])).filter(({ first_at }) => first_at <= to);
  const current = known.filter(({ last_at }) => last_at >= from);
  const remembered = known.filter((one) => one.last_at >= from - LIMIT_MEMORY_MS && inUnits(one)).slice(0, 1);
  const thresholds = current.length > 0 ? current.filter(inUnits) : remembered;
  const ahead = crossingsAhead(state.open).filter(({ detail }) => inUnits(detail));
  const withKey = (key: string | undefined): ThresholdRow | undefined =>
    thresholds.find(({ rule_key }) => rule_key === key);
  const forecastThreshold = withKey(ruleKey) ?? withKey(ahead[0]?.rule_key) ?? thresholds[0];

  const panel = {
    name,
    units: latest?.units ?? null,
    from,
    to,
    ...history.shown,
    alarmRanges: [...new Map(ranges.map(({ low, high }) => [`${low} ${high}`, { low, high }])).values()],
    thresholds: thresholds.flatMap(({ value, type }) =>
      value === null ? [] : [{ value, direction: directionOf(type) }],
    ),
    marks: marksOf(episodes),
    stops: await stopsDuring(inquiry, node, { from, to }),
    cone: coneOf(
      state,
      ahead.find(({ rule_key }) => rule_key === forecastThreshold?.rule_key),
      to,
    ),
    forecasts: forecastThreshold ? await forecastsOf(db, forecastThreshold, from, to) : [],
  };
  return { panel, hasLimitsInOtherUnits: ![...rules, ...current].every(inUnits) };
}

/**
 * The nodes to draw. Of more than MOST_PANELS, those with an open episode come first, then those that had one during
 * the period.
 */
async function chooseStates(inquiry: Inquiry, { nodes, periodOf }: PictureRequest): Promise<NodeState[]> {
  const states = await nodeStates(inquiry, await worstFirst(inquiry, nodes, await openEpisodes(inquiry.db)));
  if (states.length <= MOST_PANELS) return states;
  const periods = new Map(states.map((state) => [state.node.id, periodOf(state)]));
  const from = [...periods.values()].reduce((least, period) => Math.min(least, period.from), Infinity);
  const troubled = new Set(
    (await episodesDuring(inquiry.db, from, Number.MAX_SAFE_INTEGER, periods.keys()))
      .filter(({ node_id, cleared_at }) => (cleared_at ?? Infinity) >= (periods.get(node_id) as Period).from)
      .map(({ node_id }) => node_id),
  );
  const rank = ({ node, open }: NodeState): number => (open.length > 0 ? 0 : troubled.has(node.id) ? 1 : 2);
  return states.sort((a, b) => rank(a) - rank(b)).slice(0, MOST_PANELS);
}

/** The asset is added where it tells panels apart and the name does not already say it. */
function panelName(node: Node, spansAssets: boolean): string {
  return spansAssets && !nameIncludesAsset(node) ? `${node.name} · ${assetLabel(node)}` : node.name;
}

async function gather(inquiry: Inquiry, request: PictureRequest): Promise<Picture> {
  const { title, nodes, periodOf, ruleKey } = request;
  const states = await chooseStates(inquiry, request);
  const isAlone = states.length === 1;
  const spansAssets = unique(states.map(({ node }) => node.asset)).length > 1;
  const notes = [
    nodes.length > MOST_PANELS &&
      `${MOST_PANELS} of ${nodes.length} nodes, those in trouble first. Narrow the name to see others.`,
  ];
  const panels: Panel[] = [];
  for (const state of states) {
    const { node, latest, isOld } = state;
    const { from, to } = periodOf(state);
    const history = await readHistory(inquiry.db, state, from, to, isAlone ? MOST_RAW_SAMPLES_ALONE : undefined);
    const { panel, hasLimitsInOtherUnits } = await gatherPanel(
      inquiry,
      state,
      history,
      panelName(node, spansAssets),
      ruleKey,
    );
    panels.push(panel);
    const age =
      latest &&
      isOld &&
      (isAlone
        ? `Old data: the last result came ${formatAge(latest.at, inquiry.now)}.`
        : 'Old data: some panels end at their last result, not now.');
    notes.push(
      approximationOf(history.hours) ?? false,
      history.hasOtherUnits && 'The units changed: values in earlier units are left out.',
      isAlone && !latest && 'No values have been reported for this node.',
      hasLimitsInOtherUnits && 'Limits in other units are left out.',
      age ?? false,
    );
  }
  return { title, zone: inquiry.zone, notes: unique(notes.filter((note) => note !== false)), panels };
}

/** The picture for a command. `name` is its title, unless there is only one node. */
export async function gatherPicture(inquiry: Inquiry, name: string, nodes: Node[], when: When): Promise<Picture> {
  const title = nodes[0] && nodes.length === 1 ? panelName(nodes[0], true) : name;
  const periodOf = (state: NodeState): Period => periodEnding(when, periodEnd(state, inquiry.now));
  return { ...(await gather(inquiry, { title, nodes, periodOf })), asked: typeof when === 'number' ? undefined : when };
}

/**
 * The picture in a card's thread: the episode, with a margin before it to show normal values and after it if it has
 * cleared. The margin is the longest of the episode, the time to its latest crossing, an hour and 24 evaluations, but
 * at most 30 days.
 */
export async function gatherEpisodePicture(inquiry: Inquiry, episode: NamedEpisode): Promise<Picture> {
  const node: Node = { ...episode, id: episode.node_id, user_id: episode.user };
  const periodOf = (state: NodeState): Period => {
    const end = periodEnd(state, inquiry.now);
    const length = (episode.cleared_at ?? end) - episode.first_at;
    const ahead = isActive(episode) ? (rangeOf(episode)?.latest ?? end) - end : 0;
    const margin = Math.min(Math.max(length, ahead, HOUR, 24 * (state.latest?.interval_ms ?? 0)), 30 * DAY);
    const to = Math.min(end, Math.max(episode.cleared_at ?? end, episode.crossed_at ?? 0) + margin);
    return { from: Math.min(episode.first_at, to) - margin, to };
  };
  return gather(inquiry, { title: panelName(node, true), nodes: [node], periodOf, ruleKey: episode.rule_key });
}
