import type { KnownBlock } from '@slack/types';
import type { CardContent, Link } from '../../delivery/content.js';
import { isActive, type NamedEpisode } from '../../episodes/episode.js';
import { clip, splitText } from '../../text/clip.js';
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
  paragraph,
} from './blocks.js';
import { acknowledgeButton, askButton, episodeButton, type Question, undoButton } from './buttons.js';
import { withChannelLinks } from './channel-links.js';
import {
  acknowledgement,
  aftermath,
  course,
  facts,
  headline,
  outcome,
  shortAsset,
  staleWarning,
  timeLeft,
} from './episode-words.js';

export interface Drawing extends Viewpoint {
  /** Such as https://plant.slack.com/. Links to other cards need it. */
  workspaceUrl?: string;
}

const LONGEST_REMEDIATION_ON_CARD = 4000;
const NOTES_ON_CARD = 2;

/** A remediation too long for a card, in pieces that each fit a message even once escaped. Otherwise none. */
export function remediationPieces({ detail }: NamedEpisode): string[] {
  const text = detail.message ?? '';
  const escapedLength = escapeText(text).length;
  if (escapedLength <= LONGEST_REMEDIATION_ON_CARD) return [];
  return splitText(text, escapedLength - text.length <= 1000 ? 6000 : 1600);
}

function linkLine(other: Link | undefined, label: string, { workspaceUrl = 'https://slack.com/' }: Drawing): Line {
  const card = other?.card;
  return card && ['🔗 ', link(`${workspaceUrl}archives/${card.channel}/p${card.ref.replace('.', '')}`, label)];
}

function stateLines({ episode, shelf, notes, alert, successor, fallbackReason }: CardContent, view: Drawing): Line[] {
  return [
    acknowledgement(episode, view),
    episode.close_reason && `Reason: ${clip(episode.close_reason, 300)}`,
    episode.was_past === 1 && '🕘 Past: it had already ended when its results arrived.',
    episode.chattering === 1 &&
      `🔁 Chattering: it keeps ending and coming back, so its returns stay on this card (${plural(episode.returns, 'return')} so far).`,
    shelf && [
      '💤 Shelved by ',
      mention(shelf.user_id),
      ` until ${formatTime(shelf.until, view)}${shelf.reason && `: ${clip(shelf.reason, 300)}`}`,
    ],
    linkLine(alert, 'The alert on this node', view),
    successor?.id !== alert?.id && linkLine(successor, `The card of episode ${successor?.id}`, view),
    ...notes
      .slice(-NOTES_ON_CARD)
      .map((note): Line => ['📝 ', mention(note.user_id ?? ''), `: ${clip(note.detail ?? '', 300)}`]),
    fallbackReason !== null && withChannelLinks(`↪️ ${fallbackReason}`),
  ];
}

function cardButtons({ episode, alert, successor }: CardContent, from: Question | undefined): KnownBlock[] {
  const canAct = isActive(episode);
  return buttonRow(
    acknowledgeButton([episode], from) ?? undoButton(episode, from),
    askButton('History', `node id:${episode.node_id}`),
    askButton('Chart', `chart episode:${episode.id}`),
    canAct && episode.shelf_id === null && episodeButton('Shelve', 'shelve', episode),
    episodeButton('Note', 'note', episode),
    canAct && episodeButton('Close', 'close', episode),
    alert && askButton('Open the alert', `episode ${alert.id}`),
    successor && successor.id !== alert?.id && askButton(`Open episode ${successor.id}`, `episode ${successor.id}`),
    !from && remediationPieces(episode).length > 0 && askButton('Read all', `episode ${episode.id}`),
  );
}

/** What, where, how bad and what to do, in that order. `from` is set when the card is shown as a private answer. */
export function episodeCard(content: CardContent, view: Drawing, from?: Question): Message {
  const { episode, mentions } = content;
  const { detail } = episode;
  const remediation = detail.message && clip(detail.message, LONGEST_REMEDIATION_ON_CARD);
  const rule = detail.kind === 'alert' ? detail.ruleSet : detail.stateName;
  const state = paragraph(...stateLines(content, view), mentions.length > 0 && mentionList(mentions));
  const hasState = state.elements.some((part) => part.elements.length > 0);
  const warning = staleWarning(episode, view);
  const notification = [
    `${headline(episode)} (${shortAsset(episode.asset)}).`,
    warning && 'No fresh data.',
    `${facts(episode, view.zone)}.`,
    isActive(episode) && remediation,
  ];
  return {
    text: fallbackText(notification.filter(Boolean).join(' '), mentions),
    blocks: [
      paragraph(
        bold(headline(episode, episode.name)),
        `Asset: ${episode.asset}${episode.user ? ` (user ${shortAsset(episode.user)})` : ''}`,
        warning && bold(warning),
        facts(episode, view.zone),
        timeLeft(episode, view),
        outcome(episode, view),
        aftermath(episode),
      ),
      ...(remediation ? [paragraph([bold('What to do: '), remediation])] : []),
      ...(hasState ? [state] : []),
      footnote([course(episode, view), rule && clip(rule, 100), `Episode ${episode.id}`].filter(Boolean).join(' · ')),
      ...cardButtons(content, from),
    ],
  };
}
