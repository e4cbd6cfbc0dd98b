import type { KnownBlock } from '@slack/types';
import { isActive, type NamedEpisode } from '../../episodes/episode.js';
import type { LogEvent, Shelf } from '../../store/tables/alarms.table.js';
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
import { acknowledgeButton, actionButton, askButton, type Question, undoButton } from './buttons.js';
import { withChannelLinks } from './channel-links.js';
import {
  acknowledgement,
  course,
  facts,
  headline,
  outcome,
  shortAsset,
  staleWarning,
  timeLeft,
} from './episode-words.js';

export interface CardContent {
  episode: NamedEpisode;
  shelf: Shelf | undefined;
  notes: LogEvent[];
  /** For a prediction that came true: an alert on the same node. */
  alert: { id: number; url: string | undefined } | undefined;
  mentions: string[];
  fallbackReason: string | null;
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

function stateLines({ episode, shelf, notes, alert, fallbackReason }: CardContent, view: Viewpoint): Line[] {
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
    alert?.url ? ['🔗 ', link(alert.url, 'The alert on this node')] : null,
    ...notes
      .slice(-NOTES_ON_CARD)
      .map((note): Line => ['📝 ', mention(note.user_id ?? ''), `: ${clip(note.detail ?? '', 300)}`]),
    fallbackReason !== null && withChannelLinks(`↪️ ${fallbackReason}`),
  ];
}

function cardButtons({ episode, alert }: CardContent, from: Question | undefined): KnownBlock[] {
  const subject = { episode: episode.id };
  const canAct = isActive(episode);
  return buttonRow(
    acknowledgeButton([episode], from) ?? undoButton(episode, from),
    askButton('History', `node id:${episode.node_id}`),
    askButton('Chart', `chart episode:${episode.id}`),
    canAct && episode.shelf_id === null && actionButton('Shelve', 'shelve', subject),
    actionButton('Note', 'note', subject),
    canAct && actionButton('Close', 'close', subject),
    alert && askButton('Open the alert', `episode ${alert.id}`),
    !from && remediationPieces(episode).length > 0 && askButton('Read all', `episode ${episode.id}`),
  );
}

/** What, where, how bad and what to do, in that order. `from` is set when the card is shown as a private answer. */
export function episodeCard(content: CardContent, view: Viewpoint, from?: Question): Message {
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
      ),
      ...(remediation ? [paragraph([bold('What to do: '), remediation])] : []),
      ...(hasState ? [state] : []),
      footnote([course(episode, view), rule && clip(rule, 100), `Episode ${episode.id}`].filter(Boolean).join(' · ')),
      ...cardButtons(content, from),
    ],
  };
}
