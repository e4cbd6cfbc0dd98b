import type { KnownBlock } from '@slack/types';
import type { Forecast } from '../../charts/picture.js';
import type { NamedEpisode } from '../../episodes/episode.js';
import {
  assetOf,
  crossingPhrase,
  durationLine,
  facts,
  shortAsset,
  shortName,
  stateLabel,
} from '../../insight/episode-words.js';
import { approximationOf, type History } from '../../insight/history.js';
import type { NodeState } from '../../insight/node-state.js';
import { describeOffScale } from '../../insight/off-scale.js';
import type { PredictionRow } from '../../store/tables/results.table.js';
import { type When, whenForCommand } from '../../text/calendar.js';
import { formatAge, formatDuration } from '../../text/durations.js';
import { nameIncludesAsset } from '../../text/names.js';
import { formatMeasured, formatNumber, withUnits } from '../../text/numbers.js';
import { formatCrossingRange, formatTime, type Viewpoint } from '../../text/times.js';
import { bold, buttonRow, code, footnote, type Line, paragraph } from './blocks.js';
import { actionButton, askButton, type Question } from './buttons.js';
import { episodeEntries } from './episode-list.js';
import { forecastChart, percentileChart } from './inline-charts.js';
import { sparkline } from './sparkline.js';

interface NodeDetail {
  state: NodeState;
  when: When;
  history: History;
  past: NamedEpisode[];
  /** The newest record for each threshold. */
  predictions: PredictionRow[];
  forecasts: Forecast[];
}

const PERIODS = ['1 h', '24 h', '7 d', '30 d', '1 y'];
const OPEN_IN_DETAIL = 3;

/** Formats any of a node's values, with the digits that its latest spread justifies. */
function formatterFor({ latest }: NodeState): (value: number | null) => string {
  return (value) => (value === null ? '–' : formatMeasured(value, latest ?? { p10: null, p90: null }));
}

export function nodeTitle({ node }: NodeState): Line {
  return [
    bold(shortName(node.name)),
    `${nameIncludesAsset(node) ? '' : ` · ${assetOf(node)}`}${node.user_id && ` (user ${shortAsset(node.user_id)})`}`,
  ];
}

export function latestLine(state: NodeState, view: Viewpoint): Line {
  const { latest, isOld } = state;
  const orDash = formatterFor(state);
  if (!latest || latest.p50 === null) return 'No values have been reported for this node.';
  const band =
    latest.p10 === null && latest.p90 === null ? '' : ` (10–90 %: ${orDash(latest.p10)} to ${orDash(latest.p90)})`;
  return [
    bold(withUnits(orDash(latest.p50), latest.units)),
    `${band} · ${isOld ? '⚠️ old data, ' : ''}${formatAge(latest.at, view.now)}`,
  ];
}

function trendLine(state: NodeState, { shown, extent }: History, view: Viewpoint): Line {
  if (!extent) return false;
  // Show enough digits to tell the lowest value from the highest.
  const ends = { p10: extent.low, p90: extent.high };
  const format =
    extent.low < extent.high ? (value: number): string => formatMeasured(value, ends) : formatterFor(state);
  const span = extent.to > extent.from ? `over ${formatDuration(extent.to - extent.from)}` : 'in one evaluation';
  const offScale = shown.offScale.filter(({ field }) => field === 'p50');
  const time = (at: number): string => formatTime(at, view);
  return [
    code(sparkline(shown.samples, offScale)),
    ` ${format(extent.low)} to ${format(extent.high)} ${span}`,
    offScale.length > 0 && ` · off the scale: ${describeOffScale(offScale, { value: formatNumber, time })}`,
  ];
}

function troubleLine(episode: NamedEpisode, view: Viewpoint): string {
  const { detail } = episode;
  const crossing = detail.kind === 'prediction' ? ` to ${crossingPhrase(detail)}` : '';
  return `${stateLabel(episode)}${crossing} · ${facts(episode, view.zone)}`;
}

export function nodeSummary(state: NodeState, history: History, view: Viewpoint): KnownBlock {
  const { open } = state;
  return paragraph(
    nodeTitle(state),
    latestLine(state, view),
    trendLine(state, history, view),
    ...open.slice(0, 2).map((episode) => troubleLine(episode, view)),
    open.length > 2 && `And ${open.length - 2} more open.`,
  );
}

/** The rough estimate is volatile, so it shows only where there is no range. */
function outlookLine(row: PredictionRow, view: Viewpoint): string {
  const { soonest, likely, latest, rough } = row;
  const crossing = crossingPhrase({
    thresholdType: row.threshold_type,
    threshold: row.threshold_value,
    units: row.units,
  });
  const asOf = `as of ${formatTime(row.at, view)}`;
  if (soonest !== null && likely !== null && latest !== null) {
    return `Last forecast to ${crossing}, ${asOf}: ${formatCrossingRange({ soonest, likely, latest }, view.zone)}`;
  }
  if (rough === null) return `Not forecast to ${crossing} within its lead time, ${asOf}.`;
  return `Rough estimate only: it may ${crossing} around ${formatTime(rough, view)}. This is volatile, and ${asOf}.`;
}

function periodNote({ from, to, hours, hasOtherUnits, extent }: History, view: Viewpoint): string {
  return [
    `${extent ? 'History' : 'No values'} from ${formatTime(from, view)} to ${formatTime(to, view)}.`,
    approximationOf(hours),
    hasOtherUnits && 'The units changed: values in earlier units are left out.',
    extent && 'Each point keeps the extremes of its span.',
  ]
    .filter(Boolean)
    .join(' ');
}

export function nodeDetail(
  { state, when, history, past, predictions, forecasts }: NodeDetail,
  view: Viewpoint,
  from: Question,
): KnownBlock[] {
  const { node, latest, open } = state;
  const orDash = formatterFor(state);
  const onCards = new Set(open.filter(({ cleared_at }) => cleared_at === null).map(({ rule_key }) => rule_key));
  const outlook = predictions.filter((row) => row.likely === null || !onCards.has(row.rule_key)).slice(0, 3);
  const percentiles =
    latest &&
    `10th ${orDash(latest.p10)} · 30th ${orDash(latest.p30)} · 50th ${orDash(latest.p50)} · 70th ${orDash(latest.p70)} · 90th ${orDash(latest.p90)}`;
  return [
    paragraph(
      nodeTitle(state),
      latestLine(state, view),
      percentiles,
      latest && `Min ${orDash(latest.min)} · max ${orDash(latest.max)} · evaluated ${formatTime(latest.at, view)}`,
      trendLine(state, history, view),
    ),
    ...episodeEntries(open.slice(0, OPEN_IN_DETAIL), view, from),
    ...(open.length > OPEN_IN_DETAIL
      ? [footnote(`And ${open.length - OPEN_IN_DETAIL} more open: see /aos alerts.`)]
      : []),
    ...(outlook.length > 0 ? [paragraph(...outlook.map((row) => outlookLine(row, view)))] : []),
    ...percentileChart(node.name, latest?.units ?? null, history.shown, view),
    ...forecastChart(forecasts, view),
    ...(past.length > 0
      ? [
          paragraph(
            bold('Recent alerts'),
            ...past.map((episode) => `${troubleLine(episode, view)} · ${durationLine(episode, view)}`),
          ),
        ]
      : []),
    footnote(periodNote(history, view)),
    ...buttonRow(
      ...PERIODS.map((label) =>
        actionButton(label, 'turn', { text: `node id:${node.id} ${label.replace(' ', '')}`, page: 0 }),
      ),
      askButton('Chart', `chart id:${node.id} ${whenForCommand(when, view.zone)}`),
    ),
  ];
}
