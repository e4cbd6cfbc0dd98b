import { assetOf, shortName } from '../../insight/episode-words.js';
import { type NamedEvent, readLog } from '../../store/events.js';
import { allNodes } from '../../store/nodes.js';
import { describePeriod } from '../../text/calendar.js';
import { clip } from '../../text/clip.js';
import { formatTime, type Viewpoint } from '../../text/times.js';
import { bold, fallbackText, footnote, header, type Line, mention, paragraph } from '../messages/blocks.js';
import { withChannelLinks } from '../messages/channel-links.js';
import type { Command } from './command.js';
import { pageBounds } from './pagination.js';
import { periodOf, questionHandler } from './questions.js';

const EVENTS_A_PAGE = 12;

function logLine(
  { at, user_id, action, name, pattern, episode_id, detail }: NamedEvent,
  asset: string | undefined,
  view: Viewpoint,
): Line {
  const subject = name ?? pattern;
  return [
    `${formatTime(at, view)} · `,
    user_id !== null && mention(user_id),
    `${user_id === null ? '' : ' '}${action} `,
    subject !== null && bold(shortName(subject)),
    episode_id !== null && ` (${asset ? `${asset}, ` : ''}episode ${episode_id})`,
    ...(detail === null
      ? []
      : action === 'assigned'
        ? [' to ', mention(detail)]
        : withChannelLinks(` · ${clip(detail, 450)}`)),
  ];
}

export const log: Command = {
  name: 'log',
  usage: '[name] [period]',
  summary: 'Who did what, and when',
  access: 'read',
  run: questionHandler(async (context, asked) => {
    const [{ selection }, period] = [asked, await periodOf(context, asked)];
    const { offset, limit } = pageBounds(context, EVENTS_A_PAGE);
    const found = await readLog(context.db, selection?.nodes, period, { offset, limit: limit + 1 });
    const events = found.slice(0, limit);
    const assets = new Map((await allNodes(context.db)).map((node) => [node.id, assetOf(node)]));
    const title = `Log${selection ? ` · ${shortName(selection.pattern)}` : ''}`;
    return {
      text: fallbackText(title),
      blocks: [
        header(title),
        ...(period ? [footnote(`From ${describePeriod(period, context)}`)] : []),
        events.length > 0
          ? paragraph(...events.map((event) => logLine(event, assets.get(event.node_id ?? 0), context)))
          : footnote(period ? 'Nobody did anything then.' : 'Nobody has done anything yet.'),
      ],
      hasMore: found.length > limit,
      data: {
        events: events.map(({ at, user_id, action, name, pattern, episode_id, detail }) => ({
          at,
          user: user_id,
          action,
          subject: name ?? pattern,
          episode: episode_id,
          detail,
        })),
      },
    };
  }),
};
