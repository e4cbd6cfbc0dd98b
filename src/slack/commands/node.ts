import type { KnownBlock } from '@slack/types';
import { episodeData, nodeData } from '../../insight/episode-data.js';
import { shortName } from '../../insight/episode-words.js';
import { approximationOf, type History, readHistory } from '../../insight/history.js';
import { type NodeState, nodeStates, periodEnd, worstFirst } from '../../insight/node-state.js';
import { withNodeStatus } from '../../insight/with-node-status.js';
import { DAY } from '../../runtime/clock.js';
import { unique } from '../../runtime/collections.js';
import { openEpisodes, pastEpisodes } from '../../store/episodes.js';
import type { Node } from '../../store/tables/results.table.js';
import { forecastsOf, latestPrediction, thresholdsOf } from '../../store/warnings.js';
import { describeWhen, periodEnding, type When, whenForCommand } from '../../text/calendar.js';
import { formatDuration } from '../../text/durations.js';
import { plural } from '../../text/numbers.js';
import type { Selection } from '../grammar/question.js';
import { buttonRow, fallbackText, footnote, header, paragraph } from '../messages/blocks.js';
import { askButton } from '../messages/buttons.js';
import { latestLine, nodeDetail, nodeSummary, nodeTitle } from '../messages/node.js';
import type { Command, CommandAnswer, ReadCommandContext } from './command.js';
import { machineState } from './machine-state.js';
import { type ListPage, pageOf } from './pagination.js';
import { orWholePlant, questionHandler, requireNodes, whenOf } from './questions.js';

const NODES_A_PAGE = 10;
const NAMES_A_PAGE = 25;
/** A sparkline has 24 characters, so it needs far fewer samples than a chart. */
const SPARKLINE_SAMPLES = 100;
const RECENT_ALERTS = 5;

function historyOf({ db, now }: ReadCommandContext, state: NodeState, when: When, mostRaw?: number): Promise<History> {
  const { from, to } = periodEnding(when, periodEnd(state, now));
  return readHistory(db, state, from, to, mostRaw);
}

async function pageOfStates(context: ReadCommandContext, all: Node[], size: number): Promise<ListPage<NodeState>> {
  const open = await openEpisodes(context.db);
  const page = pageOf(context, await worstFirst(context, all, open), size);
  return { ...page, items: await nodeStates(context, page.items, open) };
}

async function detailAnswer(context: ReadCommandContext, found: NodeState, when: When): Promise<CommandAnswer> {
  const { db } = context;
  const state = { ...found, open: await withNodeStatus(context, found.open) };
  const history = await historyOf(context, state, when);
  const filter = { nodeIds: [state.node.id], period: typeof when === 'number' ? undefined : when };
  const past = await pastEpisodes(db, 'alert', filter, { offset: 0, limit: RECENT_ALERTS });
  const thresholds = await thresholdsOf(db, [state.node.id]);
  const current = thresholds.filter(({ last_at }) => last_at >= history.from);
  const predictions = (
    await Promise.all(current.slice(0, 3).map((threshold) => latestPrediction(db, threshold)))
  ).filter((row) => row !== undefined);
  const focus =
    current.find(({ rule_key }) => state.open.some((episode) => episode.rule_key === rule_key)) ?? current[0];
  const forecasts = focus ? await forecastsOf(db, focus, history.from, history.to) : [];
  return {
    text: fallbackText(shortName(state.node.name)),
    blocks: nodeDetail({ state, when, history, past, predictions, forecasts }, context, context.question),
    data: {
      nodes: [
        {
          ...nodeData(state),
          recentAlerts: past.map(episodeData),
          averagedOverHours: history.hours,
          history: history.samples,
        },
      ],
    },
  };
}

async function summaryAnswer(
  context: ReadCommandContext,
  { pattern, nodes }: Selection,
  when: When,
): Promise<CommandAnswer> {
  const { items, hasMore, label } = await pageOfStates(context, nodes, NODES_A_PAGE);
  const summaries: KnownBlock[] = [];
  const notes: (string | null)[] = [];
  for (const state of items) {
    const history = await historyOf(context, state, when, SPARKLINE_SAMPLES);
    summaries.push(nodeSummary(state, history, context));
    notes.push(approximationOf(history.hours) && 'Some lines are drawn from hourly or daily extremes.');
  }
  const title = `${shortName(pattern)} · ${plural(nodes.length, 'node')}${label}`;
  const period =
    typeof when === 'number'
      ? `over ${formatDuration(when)}, ending at a node's last result if it has gone quiet`
      : `from ${describeWhen(when, context)}`;
  return {
    text: fallbackText(title),
    blocks: [
      header(title),
      ...summaries,
      footnote([`Medians ${period}. Dots are gaps.`, ...unique(notes)].join(' ').trim()),
      ...buttonRow(
        ...items.map((state) =>
          askButton(state.node.name, `node id:${state.node.id} ${whenForCommand(when, context.zone)}`),
        ),
      ),
    ],
    hasMore,
    data: { nodes: items.map(nodeData) },
  };
}

export const node: Command & { access: 'read' } = {
  name: 'node',
  aliases: ['show', 'history'],
  usage: 'NAME [period]',
  summary: `A machine's state, and its nodes' values and history. The word "node" can be left out`,
  access: 'read',
  run: questionHandler(async (context, asked) => {
    const [selection, when] = [requireNodes(asked.selection), whenOf(asked, context) ?? DAY];
    const isOneNode = selection.nodes.length === 1;
    const answer = isOneNode
      ? await detailAnswer(context, (await nodeStates(context, selection.nodes))[0] as NodeState, when)
      : await summaryAnswer(context, selection, when);
    const state = context.question.page === 0 ? await machineState(context, asked, !isOneNode) : [];
    return { ...answer, blocks: [...state, ...answer.blocks] };
  }),
};

export const nodes: Command = {
  name: 'nodes',
  usage: '[name]',
  summary: 'Every node, with its latest value',
  access: 'read',
  run: questionHandler(async (context, asked) => {
    const selection = requireNodes(await orWholePlant(context, asked));
    const { items, hasMore, label } = await pageOfStates(context, selection.nodes, NAMES_A_PAGE);
    const title = `${plural(selection.nodes.length, 'node')}${label}`;
    const lines = items.map((state) =>
      [state.open.length > 0 && '⚠️ open · ', nodeTitle(state), ': ', latestLine(state, context)]
        .flat()
        .map((span) => span ?? false),
    );
    return {
      text: title,
      blocks: [header(title), ...(lines.length > 0 ? [paragraph(...lines)] : [])],
      hasMore,
      data: { nodes: items.map(nodeData) },
    };
  }),
};
