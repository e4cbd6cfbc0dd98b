import type { Content } from '../../delivery/content.js';
import type { NamedEpisode } from '../../episodes/episode.js';
import type { Message } from './blocks.js';
import { callPost } from './call.js';
import { episodeCard, type RenderContext } from './card.js';
import { caseCard } from './case-card.js';
import { digestMessage } from './digest.js';
import { groupCardMessage } from './group-card.js';
import { noticeMessage, noticeReply, noticeStayed, storageNotice } from './notices.js';
import { assignedReply } from './repair.js';
import { reroutingNotice } from './rerouting.js';
import { shelfAnnouncement, shelfEnded } from './shelf.js';
import { shiftEnded } from './shift.js';
import {
  actionReply,
  endedReply,
  remediationReply,
  reopenedReply,
  rewordedReply,
  severalEndedReply,
} from './thread.js';

/** Renders anything that the outbox can hold as a Slack message. */
export function render(content: Content, view: RenderContext): Message {
  const episode = ('episodes' in content ? content.episodes[0] : undefined) as NamedEpisode;
  switch (content.type) {
    case 'card':
      return content.episodes.length > 1 ? caseCard(content, view) : episodeCard(content, view);
    case 'call':
      return callPost(content, view);
    case 'gathering':
      return groupCardMessage(content, view);
    case 'notice':
      return noticeMessage(content, view);
    case 'storage':
      return storageNotice(content, view);
    case 'digest':
      return digestMessage(content.handover, view);
    case 'notice stayed':
      return noticeStayed(content, view);
    case 'ended': {
      const { cleared_at, ended_as, successor_id } = content;
      // If the node turned out to be in alarm under another rule while this reply was queued, send no all-clear.
      const isTakenBack = ended_as === null && episode.ended_as === 'outlasted' && episode.cleared_at === cleared_at;
      return endedReply(isTakenBack ? episode : { ...episode, cleared_at, ended_as, successor_id }, view);
    }
    case 'reopened':
      return reopenedReply(content.episodes, view);
    case 'several ended':
      return severalEndedReply(content.episodes);
    case 'reworded':
      return rewordedReply(content.episodes);
    case 'assigned':
      return assignedReply(episode, content);
    case 'action':
      return actionReply(content, view);
    case 'remediation':
      return remediationReply(content.piece, content.index, content.count);
    case 'shelved':
      return shelfAnnouncement(content.shelf, view);
    case 'shelf ended':
      return shelfEnded(content, content.episodes, view);
    case 'shift ended':
      return shiftEnded(content, view);
    case 'rerouted':
      return reroutingNotice(content);
    case 'drawn':
      return content.message as Message;
    default:
      return noticeReply(content);
  }
}
