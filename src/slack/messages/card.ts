import type { KnownBlock } from '@slack/types';
import type { CardContent, EpisodeLink } from '../../delivery/content.js';
import { isActive, type NamedEpisode } from '../../episodes/episode.js';
import {
  aftermath,
  alsoOpen,
  assetOf,
  crossingLine,
  durationLine,
  facts,
  headline,
  nodeOnAsset,
  shortAsset,
  staleWarning,
  timeLeftLine,
  trackRecordLine,
  UUID,
} from '../../insight/episode-words.js';
import { daysWords } from '../../insight/repeat-words.js';
import { clip, splitText } from '../../text/clip.js';
import { assetLabel } from '../../text/names.js';
import { plural } from '../../text/numbers.js';
import { formatTime, type Viewpoint } from '../../text/times.js';
import {
  bold,
  buttonRow,
  escapeText,
  fallbackText,
  footnote,
  type Line,
  link,
  type Message,
  mention,
  mentionList,
  menu,
  optionalParagraph,
  paragraph,
} from './blocks.js';
import { acknowledgeButton, askButton, episodeButton, listButton, type Question, undoButton } from './buttons.js';
import { withChannelLinks } from './channel-links.js';
import { acknowledgement, ownership } from './people.js';
import {
  checkBackLine,
  findingLine,
  lastTimeLine,
  orderDeliveryLine,
  pageLine,
  repairButtons,
  workOrderLine,
} from './repair.js';

export interface RenderContext extends Viewpoint {
  /** The workspace's address, such as https://plant.slack.com/, for links to other cards. */
  workspaceUrl?: string;
}

const LONGEST_REMEDIATION_ON_CARD = 4000;
const NOTES_ON_CARD = 2;

/**
 * Splits a remediation that is too long for a card into pieces that each fit a message, even once escaped. Returns no
 * pieces if it fits on the card.
 */
export function remediationPieces({ detail }: NamedEpisode): string[] {
  const text = detail.message ?? '';
  const escapedLength = escapeText(text).length;
  if (escapedLength <= LONGEST_REMEDIATION_ON_CARD) return [];
  return splitText(text, escapedLength - text.length <= 1000 ? 6000 : 1600);
}

export function messageUrl(workspaceUrl: string | undefined, channel: string, ts: string): string {
  return `${workspaceUrl ?? 'https://slack.com/'}archives/${channel}/p${ts.replace('.', '')}`;
}

export function linkLine(other: EpisodeLink | undefined, label: string, { workspaceUrl }: RenderContext): Line {
  const card = other?.card;
  return card && ['🔗 ', link(messageUrl(workspaceUrl, card.channel, card.ref), label)];
}

function pastLine({ was_past }: NamedEpisode): Line {
  return was_past === 1 && '🕘 Past: it had already ended when its results arrived.';
}

/** What people and the bot have done about the case. */
export function caseLines(content: CardContent, view: RenderContext): Line[] {
  const { episode, theCase, asset, shelf, notes, page, alert, successor, previousCase, fallbackReason } = content;
  return [
    page && pageLine(page, view),
    workOrderLine(theCase, view),
    orderDeliveryLine(theCase, content.orderReceipts),
    findingLine(theCase, content.episodes, view),
    checkBackLine(theCase, view),
    shelf && [
      '💤 Shelved by ',
      mention(shelf.user_id),
      ` until ${formatTime(shelf.until, view)}${shelf.repeats ? `, as ${daysWords(shelf.repeats)}` : ''}${shelf.reason && `: ${clip(shelf.reason, 300)}`}`,
    ],
    linkLine(alert, 'The alert on this node', view),
    successor?.id !== alert?.id && linkLine(successor, `The card of episode ${successor?.id}`, view),
    linkLine(previousCase, 'The case before this one', view),
    asset.link !== null && ['🔗 ', link(asset.link, `About ${assetOf(episode)}`)],
    ...notes
      .slice(-NOTES_ON_CARD)
      .map((note): Line => ['📝 ', mention(note.user_id ?? ''), `: ${clip(note.detail ?? '', 300)}`]),
    fallbackReason !== null && withChannelLinks(`↪️ ${fallbackReason}`),
  ];
}

function stateLines(episode: NamedEpisode, view: RenderContext): Line[] {
  return [
    acknowledgement(episode, view),
    ownership(episode),
    episode.close_reason && `Reason: ${clip(episode.close_reason, 300)}`,
    pastLine(episode),
    episode.chattering === 1 &&
      `🔁 Chattering: it keeps ending and coming back, so its returns stay on this card (${plural(episode.returns, 'return')} so far).`,
  ];
}

function cardButtons(content: CardContent, from: Question | undefined, now: number): KnownBlock[] {
  const { episode, alert, successor, caseSize } = content;
  const canAct = isActive(episode);
  const [third, ...links] = [
    !from && remediationPieces(episode).length > 0 && askButton('Read all', `episode ${episode.id}`),
    alert && askButton('Open the alert', `episode ${alert.id}`),
    successor && successor.id !== alert?.id && askButton(`Open episode ${successor.id}`, `episode ${successor.id}`),
    caseSize > 1 && listButton(episode, 'Open the case'),
  ].filter((one) => !!one);
  const rest = [
    askButton('History', `node id:${episode.node_id}`),
    canAct && episode.shelf_id === null && episodeButton('Shelve', 'shelve', episode),
    episodeButton('Note', 'note', episode),
    ...repairButtons(content),
    canAct && episodeButton('Close', 'close', episode),
    ...links,
  ].filter((one) => !!one);
  return buttonRow(
    acknowledgeButton([episode], from) ?? undoButton(episode, from),
    askButton('Chart', `chart episode:${episode.id}`),
    third,
    menu(rest, now),
  );
}

/** The details that identify the machine, for a card's footer. */
export function machineFacts({ episode, asset }: CardContent): (string | false | null | undefined)[] {
  const { user, area } = episode;
  return [
    area,
    UUID.test(assetLabel(episode)) && `Asset ${episode.asset}`,
    user && `User ${shortAsset(user)}`,
    asset.maintenance_id && `Maintenance ID ${asset.maintenance_id}`,
  ];
}

function smallPrint(content: CardContent, view: RenderContext): string {
  const { episode } = content;
  const { detail } = episode;
  return [
    durationLine(episode, view),
    detail.kind === 'prediction' && detail.stateName && clip(detail.stateName, 100),
    ...machineFacts(content),
    `Episode ${episode.id}`,
  ]
    .filter(Boolean)
    .join(' · ');
}

/** The text of the phone notification for an episode. */
export function notificationOf(episode: NamedEpisode, view: Viewpoint): string {
  const { detail } = episode;
  const evidence = facts(episode, view.zone);
  const sentences = [
    `${headline(episode)}.`,
    staleWarning(episode, view) && 'No fresh data.',
    detail.kind === 'prediction' && `${evidence}.`,
    isActive(episode) && detail.message,
    detail.kind === 'alert' && `${evidence}.`,
  ];
  return sentences.filter(Boolean).join(' ');
}

/**
 * The card of a single episode: the headline, then what to do, then the vendor's figures and the state of the case.
 * `from` is set when the card is shown as a private answer.
 */
export function episodeCard(content: CardContent, view: RenderContext, from?: Question): Message {
  const { episode, mentions, records } = content;
  const { detail } = episode;
  const remediation = detail.message && clip(detail.message, LONGEST_REMEDIATION_ON_CARD);
  const [warning, evidence] = [staleWarning(episode, view), facts(episode, view.zone)];
  return {
    text: fallbackText(notificationOf(episode, view), mentions),
    blocks: [
      paragraph(
        bold(headline(episode, { subject: nodeOnAsset(episode, episode.name) })),
        warning && bold(warning),
        detail.kind === 'prediction' && evidence,
        crossingLine(episode, view),
        aftermath(episode),
      ),
      ...optionalParagraph(remediation && [bold('What to do: '), remediation], lastTimeLine(content, view)),
      ...optionalParagraph(
        detail.kind === 'alert' && evidence,
        timeLeftLine(episode, view),
        trackRecordLine(records.get(episode.id)),
        alsoOpen(episode),
        ...stateLines(episode, view),
        ...caseLines(content, view),
        mentions.length > 0 && mentionList(mentions),
      ),
      footnote(smallPrint(content, view)),
      ...cardButtons(content, from, view.now),
    ],
  };
}
