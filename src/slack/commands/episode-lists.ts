import {
  crossingsAhead,
  type EpisodeKind,
  isActive,
  type NamedEpisode,
  wantsAcknowledging,
} from '../../episodes/episode.js';
import { PRIORITIES } from '../../episodes/priority.js';
import { episodeData } from '../../insight/episode-data.js';
import { shortName } from '../../insight/episode-words.js';
import { readHealth } from '../../insight/health.js';
import { withNodeStatus } from '../../insight/with-node-status.js';
import { openEpisodes, pastEpisodes } from '../../store/episodes.js';
import { describePeriod } from '../../text/calendar.js';
import { formatCount } from '../../text/numbers.js';
import type { ParsedQuestion } from '../grammar/question.js';
import { containsWords } from '../grammar/topics.js';
import { divider, fallbackText, footnote, header } from '../messages/blocks.js';
import { EPISODES_A_PAGE, episodeEntries } from '../messages/episode-list.js';
import { dataWarning } from '../messages/health.js';
import type { Command, CommandAnswer, ReadCommandContext } from './command.js';
import { pageBounds } from './pagination.js';
import { periodOf, questionHandler } from './questions.js';

const WAITING = /unacked|unacknowledged|acking|acknowledging|attention|waiting|not acked|not acknowledged/;

/** A sort key that puts active episodes of high priority first. */
const isLesser = (episode: NamedEpisode): number => Number(episode.priority !== 'high' || !isActive(episode));

async function listEpisodes(
  context: ReadCommandContext,
  kind: EpisodeKind,
  asked: ParsedQuestion,
  order: (open: NamedEpisode[]) => NamedEpisode[],
): Promise<CommandAnswer> {
  const { db, question } = context;
  const { selection, rest } = asked;
  const period = await periodOf(context, asked);
  const levels = PRIORITIES.filter((level) =>
    containsWords(rest, new RegExp(level === 'high' ? 'high|urgent' : level)),
  );
  const isWaitingOnly = containsWords(rest, WAITING);
  const isOpenOnly = isWaitingOnly || levels.length > 0;
  const nodeIds = selection?.nodes.map(({ id }) => id);
  const wanted = nodeIds && new Set(nodeIds);
  const isWanted = (episode: NamedEpisode): boolean =>
    // A question about what is unacknowledged includes predictions, unless it says "alerts" or "alarms".
    (episode.kind === kind || (isWaitingOnly && !containsWords(rest, /alerts?|alarms?/) && kind === 'alert')) &&
    (levels.length === 0 || levels.includes(episode.priority)) &&
    (!isWaitingOnly || (wantsAcknowledging(episode) && episode.shelf_id === null)) &&
    (wanted?.has(episode.node_id) ?? true) &&
    (!period || (episode.first_at <= period.to && (episode.cleared_at ?? Infinity) >= period.from));
  const allOpen = order((await openEpisodes(db)).filter(isWanted));
  const { offset, limit } = pageBounds(context, EPISODES_A_PAGE);
  const open = await withNodeStatus(context, allOpen.slice(offset, offset + limit));
  // One more than fits, to learn whether there is another page without counting the whole history.
  const found = isOpenOnly
    ? []
    : await pastEpisodes(
        db,
        kind,
        { nodeIds, period },
        {
          offset: Math.max(0, offset - allOpen.length),
          limit: limit - open.length + 1,
        },
      );
  const past = await withNodeStatus(context, found.slice(0, limit - open.length));
  const title = [
    kind === 'alert' ? 'Alerts' : 'Predictions',
    selection && shortName(selection.pattern),
    levels.length > 0 && `${levels.join(' or ')} priority`,
    `${formatCount(allOpen.length)} ${isWaitingOnly ? 'to acknowledge' : 'open'}`,
    question.page > 0 && `page ${question.page + 1}`,
  ]
    .filter(Boolean)
    .join(' · ');
  return {
    text: fallbackText(title),
    blocks: [
      header(title),
      ...(period ? [footnote(`Active at some time from ${describePeriod(period, context)}`)] : []),
      ...dataWarning(await readHealth(context), context),
      ...episodeEntries(open, context, question),
      ...(past.length > 0
        ? [divider, footnote('History, newest first'), ...episodeEntries(past, context, question)]
        : []),
      ...(open.length + past.length === 0 && !isOpenOnly
        ? [
            footnote(
              `No ${kind}s are stored${period ? ' for that period' : ''}${question.page > 0 ? ' beyond the last page' : ''}.`,
            ),
          ]
        : []),
    ],
    hasMore: offset + limit < allOpen.length || found.length > past.length,
    data: { open: open.map(episodeData), history: past.map(episodeData), ...period },
  };
}

export const alerts: Command = {
  name: 'alerts',
  aliases: ['alert', 'alarms'],
  usage: '[name] [period] [high|medium|low] [unacked]',
  summary: 'Open alerts, then the history',
  access: 'read',
  run: questionHandler((context, asked) => listEpisodes(context, 'alert', asked, (open) => open)),
};

export const predictions: Command = {
  name: 'predictions',
  aliases: ['prediction', 'forecast', 'forecasts'],
  usage: '[name] [period]',
  summary: 'Predicted crossings, soonest first',
  access: 'read',
  run: questionHandler((context, asked) => {
    // "What will fail next week" is answered by the crossings ahead, soonest first.
    const isAhead = typeof asked.period?.when === 'object' && asked.period.when.from >= context.now;
    return listEpisodes(context, 'prediction', isAhead ? { ...asked, period: undefined } : asked, (open) =>
      [...new Set([...crossingsAhead(open), ...open])].sort((a, b) => isLesser(a) - isLesser(b)),
    );
  }),
};
