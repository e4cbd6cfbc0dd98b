import { directionOf } from '../analyticsos/results.js';
import { isActive, type NamedEpisode, rangeOf } from '../episodes/episode.js';
import { crossingsAhead } from '../insight/handover.js';
import { approximationOf, type History, readHistory } from '../insight/history.js';
import { type Inquiry, type NodeState, nodeStates, periodEnd } from '../insight/node-state.js';
import type { Period } from '../insight/periods.js';
import { DAY, HOUR, MINUTE } from '../runtime/clock.js';
import { unique } from '../runtime/collections.js';
import { letOthersRun } from '../runtime/loop.js';
import { episodesDuring } from '../store/episodes.js';
import { findRow } from '../store/rows.js';
import type { Node } from '../store/tables/results.table.js';
import { forecastsOf, thresholdsOf } from '../store/warnings.js';
import { formatAge } from '../text/durations.js';
import { type Cone, type Mark, MOST_PANELS, type Panel, type Picture } from './picture.js';

const MOST_FORECASTS = 600;

function coneOf({ latest, open }: NodeState, to: number): Cone | null {
  const [episode] = crossingsAhead(open);
  if (episode?.detail.kind !== 'prediction' || episode.detail.threshold === null || !latest || latest.p50 === null)
    return null;
  const { range, threshold } = episode.detail;
  if (latest.at > to || range.latest <= latest.at) return null;
  return {
    at: latest.at,
    value: latest.p50,
    threshold,
    soonest: Math.max(range.soonest, latest.at),
    likely: Math.max(range.likely, latest.at),
    latest: range.latest,
  };
}

function marksOf(episodes: NamedEpisode[]): Mark[] {
  return episodes.flatMap(({ kind, first_at, acked_at }): Mark[] => [
    ...(kind === 'alert' ? [{ kind: 'alert' as const, at: first_at }] : []),
    ...(acked_at === null ? [] : [{ kind: 'acknowledged' as const, at: acked_at }]),
  ]);
}

async function gatherPanel({ db }: Inquiry, state: NodeState, history: History, name: string): Promise<Panel> {
  const { node, latest } = state;
  const { to, extent } = history;
  // A period that reaches back before the first result would squeeze the data into a corner.
  const from = Math.min(Math.max(history.from, extent?.from ?? 0), to - MINUTE);
  const inUnits = (units: string | null): boolean =>
    !history.hasOtherUnits || units === null || units === latest?.units;
  const episodes = await episodesDuring(db, from, to, [node.id]);
  const rules = [...new Map(episodes.map(({ rule_key, detail }) => [rule_key, detail])).values()];
  const known = (await thresholdsOf(db, [node.id])).filter(({ units }) => inUnits(units));
  const thresholds = known.filter(({ last_at, first_at }) => last_at >= from && first_at <= to);
  const focus =
    thresholds.find(({ rule_key }) => rule_key === crossingsAhead(state.open)[0]?.rule_key) ?? thresholds[0];
  const forecasts = focus ? await forecastsOf(db, focus, from, to) : [];
  const stride = Math.ceil(forecasts.length / MOST_FORECASTS);
  return {
    ...{ name, units: latest?.units ?? null, from, to, samples: history.samples },
    alarmRanges: rules.flatMap((rule) =>
      rule.kind === 'alert' && inUnits(rule.units) && (rule.low ?? rule.high) !== null
        ? [{ low: rule.low, high: rule.high }]
        : [],
    ),
    thresholds: thresholds.flatMap(({ value, type }) =>
      value === null ? [] : [{ value, direction: directionOf(type) }],
    ),
    marks: marksOf(episodes),
    cone: coneOf(state, to),
    forecasts: forecasts.filter((_, index) => (forecasts.length - 1 - index) % stride === 0),
  };
}

async function gather(
  inquiry: Inquiry,
  title: string,
  nodes: Node[],
  periodOf: (state: NodeState) => Period,
): Promise<Picture> {
  const states = (await nodeStates(inquiry, nodes)).slice(0, MOST_PANELS);
  const spansAssets = unique(states.map(({ node }) => node.asset)).length > 1;
  const notes = [
    nodes.length > MOST_PANELS &&
      `${MOST_PANELS} of ${nodes.length} nodes, those in trouble first. Narrow the name to see others.`,
  ];
  const panels: Panel[] = [];
  for (const state of states) {
    const { node, latest, isOld } = state;
    const { from, to } = periodOf(state);
    const history = await readHistory(inquiry.db, state, from, to);
    panels.push(await gatherPanel(inquiry, state, history, spansAssets ? `${node.name} · ${node.asset}` : node.name));
    const age =
      latest &&
      isOld &&
      (states.length === 1
        ? `Old data: the last result came ${formatAge(latest.at, inquiry.now)}.`
        : 'Old data: some panels end at their last result, not now.');
    notes.push(
      approximationOf(history.hours) ?? false,
      history.hasOtherUnits && 'The units changed: values in earlier units are left out.',
      age ?? false,
    );
    await letOthersRun();
  }
  return { title, zone: inquiry.zone, notes: unique(notes.filter((note) => note !== false)), panels };
}

export function gatherPicture(inquiry: Inquiry, name: string, nodes: Node[], periodMs: number): Promise<Picture> {
  const title = nodes.length === 1 ? `${nodes[0]?.name} · ${nodes[0]?.asset}` : name;
  return gather(inquiry, title, nodes, (state) => {
    const to = periodEnd(state, inquiry.now);
    return { from: to - periodMs, to };
  });
}

/** A card's picture: its episode, with enough before it to show what normal looks like. */
export async function gatherEpisodePicture(inquiry: Inquiry, episode: NamedEpisode): Promise<Picture> {
  const node = (await findRow(inquiry.db, 'nodes', episode.node_id)) as Node;
  return gather(inquiry, `${node.name} · ${node.asset}`, [node], (state) => {
    const end = periodEnd(state, inquiry.now);
    const length = (episode.cleared_at ?? end) - episode.first_at;
    const ahead = isActive(episode) ? (rangeOf(episode)?.latest ?? end) - end : 0;
    const margin = Math.min(Math.max(length, ahead, HOUR, 24 * (state.latest?.interval_ms ?? 0)), 30 * DAY);
    const to = Math.min(end, Math.max(episode.cleared_at ?? end, episode.crossed_at ?? 0) + margin);
    return { from: Math.min(episode.first_at, to) - margin, to };
  });
}
