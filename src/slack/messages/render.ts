import type { Content } from '../../delivery/content.js';
import type { NamedEpisode } from '../../episodes/episode.js';
import type { Message } from './blocks.js';
import { type Drawing, episodeCard } from './card.js';
import { digestMessage } from './digest.js';
import { floodEnded, gatheringCard, gatheringNews } from './gathering.js';
import { noticeMessage, noticeReply, storageNotice } from './notices.js';
import { assignedReply, findingWantedReply } from './repair.js';
import { shelfAnnouncement, shelfEnded } from './shelf.js';
import { actionReply, endedReply, followUpReply, raisedReply, remediationReply, reopenedReply } from './thread.js';

/** Slack's words and blocks for anything that the outbox can hold. */
export function render(content: Content, view: Drawing): Message {
  const episode = ('episodes' in content ? content.episodes[0] : undefined) as NamedEpisode;
  switch (content.type) {
    case 'card':
      return episodeCard(content, view);
    case 'gathering':
      return gatheringCard(content, view);
    case 'notice':
      return noticeMessage(content, view);
    case 'storage':
      return storageNotice(content, view);
    case 'digest':
      return digestMessage(content.handover, view);
    case 'raised':
      return raisedReply(episode, content, view);
    case 'ended': {
      const { cleared_at, ended_as, successor_id } = content;
      // An all-clear that has been taken back while it waited is not sent as one.
      const isTakenBack = ended_as === null && episode.ended_as === 'outlasted' && episode.cleared_at === cleared_at;
      return endedReply(isTakenBack ? episode : { ...episode, cleared_at, ended_as, successor_id }, view);
    }
    case 'reopened':
      return reopenedReply(episode, view);
    case 'follow-up':
      return followUpReply(content.episodes, content.user, view);
    case 'assigned':
      return assignedReply(episode, content);
    case 'finding wanted':
      return findingWantedReply(content.episodes, content.user);
    case 'action':
      return actionReply(content, view);
    case 'remediation':
      return remediationReply(content.piece, content.index, content.count);
    case 'gathering news':
      return gatheringNews(content.gathering, content.episodes, content.mentions);
    case 'flood ended':
      return floodEnded(content.episodes);
    case 'shelved':
      return shelfAnnouncement(content.shelf, view);
    case 'shelf ended':
      return shelfEnded(content, content.episodes);
    case 'drawn':
      return content.message as Message;
    default:
      return noticeReply(content);
  }
}
