import type { KnownBlock } from '@slack/types';
import { earliest } from '../../cases/case.js';
import { nodeEntries } from '../../cases/worst-first.js';
import type { CardContent } from '../../delivery/content.js';
import { isActive, isOpen, type NamedEpisode } from '../../episodes/episode.js';
import { unique } from '../../runtime/collections.js';
import { clip, listSome } from '../../text/clip.js';
import { plural } from '../../text/numbers.js';
import { formatTime, type Viewpoint } from '../../text/times.js';
import { buttonRow, fallbackText, footnote, type Message, mentionList, menu, optionalParagraph } from './blocks.js';
import { acknowledgeButton, askButton, caseButton, episodeButton, listButton, undoLatestButton } from './buttons.js';
import { caseLines, machineFacts, notificationOf, type RenderContext } from './card.js';
import { acknowledgeLabel, leftOutLine, listNodes, type NodeListing } from './node-lines.js';
import { answerLines, lastAnswered } from './people.js';
import { lastTimeLine, repairButtons } from './repair.js';

/** The card of a case that has several episodes in its channel. */

/**
 * Characters for the list of nodes, enough for about 40. Slack allows about 10,000 in a message, and the notes, the
 * finding and the rest may need 3,000.
 */
export const ROOM_FOR_NODES = 6500;

/** The text of the phone notification for several episodes: `first` in full, then the other open nodes' names. */
export function notificationOfSeveral(first: NamedEpisode, episodes: NamedEpisode[], view: Viewpoint): string {
  const others = episodes.filter((one) => isOpen(one) && one.node_id !== first.node_id);
  const names = unique(others.map(({ name }) => clip(name, 40)));
  return `${clip(notificationOf(first, view), 380)}${names.length > 0 ? ` Also: ${listSome(names, 3)}.` : ''}`;
}

function buttons(content: CardContent, listing: NodeListing, now: number): KnownBlock[] {
  const { episode, episodes, theCase } = content;
  const rest = [
    askButton('History', `node id:${episode.node_id}`),
    episodes.some((one) => isActive(one) && one.shelf_id === null) && caseButton('Shelve', 'shelve', episode),
    episodeButton('Note', 'note', episode),
    ...repairButtons(content),
    theCase?.ended_at === null && caseButton('Close', 'close', episode),
  ].filter((one) => !!one);
  return buttonRow(
    acknowledgeButton(listing.shown, undefined, acknowledgeLabel(listing)) ?? undoLatestButton(episodes),
    askButton('Chart', `chart episode:${episode.id}`),
    listButton(episode),
    menu(rest, now),
  );
}

function smallPrint(content: CardContent, view: RenderContext): string {
  const { episodes } = content;
  const since = formatTime(earliest(episodes.map(({ first_at }) => first_at)), view);
  const count = `${plural(episodes.length, 'episode')} since ${since}, ${episodes.filter(isActive).length || 'none'} active`;
  return [count, ...machineFacts(content), `Began with Episode ${episodes[0]?.id}`].filter(Boolean).join(' · ');
}

export function caseCard(content: CardContent, view: RenderContext): Message {
  const { episode, episodes, records, mentions } = content;
  const listing = listNodes(nodeEntries(episodes), { view, room: ROOM_FOR_NODES, records });
  const reason = lastAnswered(episodes)?.close_reason;
  return {
    text: fallbackText(notificationOfSeveral(episode, episodes, view), mentions),
    blocks: [
      ...listing.blocks,
      ...optionalParagraph(
        leftOutLine(listing),
        ...answerLines(episodes, view),
        reason && `Reason: ${clip(reason, 300)}`,
        ...caseLines(content, view),
        lastTimeLine(content, view),
        mentions.length > 0 && mentionList(mentions),
      ),
      footnote(smallPrint(content, view)),
      ...buttons(content, listing, view.now),
    ],
  };
}
