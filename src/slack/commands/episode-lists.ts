import type { KnownBlock } from '@slack/types';
import type { EpisodeKind, NamedEpisode } from '../../episodes/episode.js';
import { crossingsAhead } from '../../insight/handover.js';
import { isSyncCurrent, readHealth } from '../../insight/health.js';
import { openEpisodes, pastEpisodes } from '../../store/episodes.js';
import { formatCount } from '../../text/numbers.js';
import { divider, fallbackText, footnote, header, paragraph } from '../messages/blocks.js';
import { EPISODES_A_PAGE, episodeEntries } from '../messages/episode-list.js';
import { shortName } from '../messages/episode-words.js';
import { healthLines } from '../messages/health.js';
import type { Answer, Command, Reading } from './command.js';
import { episodeData } from './data.js';
import { pageBounds } from './paging.js';
import { selectNodesOrAll } from './selection.js';

/** An empty list must not pass for a healthy plant when the data has stopped. */
async function dataWarning(context: Reading): Promise<KnownBlock[]> {
  const health = await readHealth(context);
  if (isSyncCurrent(health) && health.silent.length + health.silentNodes.length + health.setAside.length === 0)
    return [];
  return [paragraph(...healthLines(health, context).slice(0, 4))];
}

async function listEpisodes(
  context: Reading,
  kind: EpisodeKind,
  args: string,
  order: (open: NamedEpisode[]) => NamedEpisode[],
): Promise<Answer> {
  const { db, question } = context;
  const selection = await selectNodesOrAll(db, args);
  const nodeIds = selection?.nodes.map(({ id }) => id);
  const wanted = nodeIds && new Set(nodeIds);
  const allOpen = order(
    (await openEpisodes(db)).filter((episode) => episode.kind === kind && (wanted?.has(episode.node_id) ?? true)),
  );
  const { offset, limit } = pageBounds(context, EPISODES_A_PAGE);
  const open = allOpen.slice(offset, offset + limit);
  // One more than fits, to learn whether there is another page without counting the whole history.
  const found = await pastEpisodes(db, kind, nodeIds, {
    offset: Math.max(0, offset - allOpen.length),
    limit: limit - open.length + 1,
  });
  const past = found.slice(0, limit - open.length);
  const title = [
    kind === 'alert' ? 'Alerts' : 'Predictions',
    selection && shortName(selection.pattern),
    `${formatCount(allOpen.length)} open`,
    question.page > 0 && `page ${question.page + 1}`,
  ]
    .filter(Boolean)
    .join(' · ');
  return {
    text: fallbackText(title),
    blocks: [
      header(title),
      ...(await dataWarning(context)),
      ...episodeEntries(open, context, question),
      ...(past.length > 0
        ? [divider, footnote('History, newest first'), ...episodeEntries(past, context, question)]
        : []),
      ...(open.length + past.length === 0
        ? [footnote(`No ${kind}s are stored${question.page > 0 ? ' beyond the last page' : ''}.`)]
        : []),
    ],
    hasMore: offset + limit < allOpen.length || found.length > past.length,
    data: { open: open.map(episodeData), history: past.map(episodeData) },
  };
}

export const alerts: Command = {
  name: 'alerts',
  usage: '[name]',
  summary: 'Open alerts, then the history',
  access: 'read',
  run: (context, args) => listEpisodes(context, 'alert', args, (open) => open),
};

export const predictions: Command = {
  name: 'predictions',
  usage: '[name]',
  summary: 'Predicted crossings, soonest first',
  access: 'read',
  run: (context, args) =>
    listEpisodes(context, 'prediction', args, (open) => [...new Set([...crossingsAhead(open), ...open])]),
};
