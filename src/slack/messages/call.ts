import { isNews, isReminder } from '../../cases/call.js';
import { byCase, type CaseEpisodes, unansweredSince } from '../../cases/case.js';
import { STEPS_MS, timeLeft } from '../../cases/news.js';
import { nodeEntries, worstOf } from '../../cases/worst-first.js';
import type { CallContent } from '../../delivery/content.js';
import { isActive, type NamedEpisode, type Raise, wantsAcknowledging } from '../../episodes/episode.js';
import { assetOf, oneLine } from '../../insight/episode-words.js';
import { clip } from '../../text/clip.js';
import { formatDuration } from '../../text/durations.js';
import { formatCount, plural } from '../../text/numbers.js';
import {
  bold,
  buttonRow,
  fallbackText,
  type Line,
  type Message,
  mentionList,
  optionalParagraph,
  paragraph,
} from './blocks.js';
import { acknowledgeButton, askButton, caseButton, episodeButton, listButton } from './buttons.js';
import { linkLine, type RenderContext } from './card.js';
import { notificationOfSeveral, ROOM_FOR_NODES } from './case-card.js';
import { restOfCase } from './case-list.js';
import { acknowledgeLabel, leftOutLine, listNodes } from './node-lines.js';
import { answerLines } from './people.js';

/** The posts that interrupt people about a case that already has a card. Each must make sense without the card. */

const CASES_LISTED = 10;

const TITLES: Record<Exclude<Raise, 'drew near'>, string> = {
  'came true': '🎯 The prediction came true',
  worsened: '⏫ This is much worse than when it was acknowledged',
  'advice changed': '📝 The advice has changed',
  joined: '➕ Another model now reports this too',
  resumed: '🔔 This is in alarm after a long gap in its data',
  'stayed on': '🔔 This came back and has stayed on',
  'came back': '🔔 This is back, though its case had ended',
  unshelved: '🔔 Back from the shelf and still active',
};

/** The words for each entry of STEPS_MS, in the same order. */
const STEP_WORDS = ['a week', 'a day', '2 hours', '15 minutes'];

/** The post's title. Null for a new episode, whose own headline is enough. */
function titleOf({ reason, at }: CallContent['calls'][0], episodes: NamedEpisode[]): string | null {
  if (reason === 'begins') return null;
  if (isReminder(reason)) {
    const waited = at - unansweredSince(episodes);
    // A shelf or later news moves `unansweredSince` forward, so an old reminder that is rendered again may have no
    // waiting time to show.
    const words = waited > 0 ? `has acknowledged this in ${formatDuration(waited)}` : 'had acknowledged this';
    return `${reason === 'reminder' ? '⏰ Reminder' : '📣 Escalated'}: nobody ${words}`;
  }
  if (reason !== 'drew near') return TITLES[reason as keyof typeof TITLES];
  const left = timeLeft(episodes[0] as NamedEpisode, at);
  const step = STEP_WORDS[STEPS_MS.findLastIndex((ms) => left <= ms)];
  return step ? `⏩ The crossing may now come within ${step}` : '⏩ The crossing had drawn near';
}

/**
 * News, a reminder or an escalation. It is posted in the channel, not the card's thread, since Slack shows no buttons
 * on a thread reply that is also sent to the channel.
 */
function channelPost({ calls: [call], episodes, card, records }: CallContent, view: RenderContext): Message {
  const { rounds, mentions } = call;
  const title = titleOf(call, episodes);
  // List the node with the news first, even if a worse episode, already announced, is still unacknowledged.
  const nodes = nodeEntries(episodes);
  const lead = isNews(call) ? nodes.find(([{ episode }]) => episode.node_id === episodes[0]?.node_id) : nodes[0];
  const listing = listNodes([...new Set([lead, ...nodes])] as typeof nodes, { view, room: ROOM_FOR_NODES, records });
  const first = lead?.[0].episode as NamedEpisode;
  const announcedRound = new Map(rounds);
  const isSameRound = ({ id, round }: NamedEpisode): boolean => announcedRound.get(id) === round;
  const [covered, current] = [listing.shown.filter(isSameRound), episodes.filter(isSameRound)];
  const hasLaterNews = current.length < episodes.length && !current.some(wantsAcknowledging);
  return {
    text: fallbackText([title, notificationOfSeveral(first, episodes, view)].filter(Boolean).join('. '), mentions),
    blocks: [
      ...optionalParagraph(title && bold(title)),
      ...listing.blocks,
      ...optionalParagraph(
        leftOutLine(listing),
        ...(hasLaterNews ? ['There has been later news of this.'] : answerLines(current, view)),
        linkLine(card, `The card for ${assetOf(first)}`, view),
        mentions.length > 0 && mentionList(mentions),
      ),
      ...buttonRow(
        acknowledgeButton(covered, undefined, acknowledgeLabel(listing)),
        askButton('Chart', `chart episode:${first.id}`),
        episodes.length > 1 ? listButton(first) : askButton('Open', `episode ${first.id}`),
      ),
    ],
  };
}

function caseLines(cases: CaseEpisodes[]): Line[] {
  const more = cases.length - CASES_LISTED;
  const lineOf = (own: CaseEpisodes): string =>
    `${clip(oneLine(worstOf(own)), 220)}${restOfCase(own)} · episode ${worstOf(own).id}`;
  return [...cases.slice(0, CASES_LISTED).map(lineOf), more > 0 && `And ${formatCount(more)} more: see /aos mine.`];
}

function followUpTitle(
  { calls: [{ reason }], episodes, checkBackReason }: CallContent,
  { now }: RenderContext,
): string {
  const [{ length: count }, first] = [byCase(episodes), worstOf(episodes)];
  if (reason === 'check-back')
    return `📅 Time to check back on ${count > 1 ? plural(count, 'case') : `this${checkBackReason ? `: ${clip(checkBackReason, 300)}` : ''}`}`;
  if (count > 1) return `📌 Follow-up: ${plural(count, 'case')} that you own are still active`;
  const who = first.acked_by === first.owner ? 'you acknowledged this' : 'you own this. It was acknowledged';
  return `📌 Follow-up: ${who} ${formatDuration(now - (first.acked_at ?? now))} ago, and it is still active`;
}

function followUp(content: CallContent, view: RenderContext): Message {
  const {
    calls: [{ mentions }],
    episodes,
    records,
  } = content;
  const [cases, first] = [byCase(episodes), worstOf(episodes)];
  const [title, called] = [followUpTitle(content, view), mentionList(mentions)];
  if (cases.length > 1) {
    return {
      text: fallbackText(title, mentions),
      blocks: [paragraph([bold(title), ' ', ...called], ...caseLines(cases)), ...buttonRow(askButton('Mine', 'mine'))],
    };
  }
  const listing = listNodes(nodeEntries(episodes), { view, room: ROOM_FOR_NODES, records });
  return {
    text: fallbackText(`${title}. ${oneLine(first)}`, mentions),
    blocks: [
      paragraph([bold(title), ' ', ...called]),
      ...listing.blocks,
      ...optionalParagraph(leftOutLine(listing)),
      ...buttonRow(
        episodeButton('Note', 'note', first),
        episodeButton('Check back later', 'later', first),
        episodes.some(isActive) && (episodes.length > 1 ? caseButton : episodeButton)('Shelve', 'shelve', first),
        episodes.length > 1 ? listButton(first) : askButton('Open', `episode ${first.id}`),
      ),
    ],
  };
}

function findingQuestion({ calls: [{ mentions }], episodes }: CallContent): Message {
  const [title, cases] = ['🔧 What was found?', byCase(episodes)];
  const leads = cases.slice(0, CASES_LISTED).map(worstOf);
  return {
    text: fallbackText(`${title} ${oneLine(leads[0] as NamedEpisode)}`, mentions),
    blocks: [
      paragraph([bold(title), " The machine's next card will say so. ", ...mentionList(mentions)], ...caseLines(cases)),
      ...buttonRow(
        ...leads.map((one) =>
          episodeButton(leads.length > 1 ? `Finding for ${one.id}` : 'Record a finding', 'finding', one),
        ),
      ),
    ],
  };
}

export function callPost(content: CallContent, view: RenderContext): Message {
  const { reason } = content.calls[0];
  if (reason === 'follow-up' || reason === 'check-back') return followUp(content, view);
  return reason === 'question' ? findingQuestion(content) : channelPost(content, view);
}
