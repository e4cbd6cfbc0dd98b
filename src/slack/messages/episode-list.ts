import type { KnownBlock } from '@slack/types';
import { isOpen, type NamedEpisode } from '../../episodes/episode.js';
import { aftermath, durationLine, facts, headline, staleWarning, timeLeftLine } from '../../insight/episode-words.js';
import { clip } from '../../text/clip.js';
import type { Viewpoint } from '../../text/times.js';
import { bold, buttonRow, paragraph } from './blocks.js';
import { acknowledgeButton, askButton, type Question } from './buttons.js';
import { acknowledgement, ownership } from './people.js';

/** Eight of the longest entries stay under Slack's 10,000 characters. */
export const EPISODES_A_PAGE = 8;

export function episodeSummary(episode: NamedEpisode, view: Viewpoint): KnownBlock {
  const { message } = episode.detail;
  return paragraph(
    bold(headline(episode)),
    staleWarning(episode, view),
    facts(episode, view.zone),
    timeLeftLine(episode, view),
    aftermath(episode),
    isOpen(episode) && message && `What to do: ${clip(message, 200)}`,
    `${durationLine(episode, view)}${episode.chattering ? ' · chattering' : ''} · episode ${episode.id}`,
    acknowledgement(episode, view),
    ownership(episode),
  );
}

export function episodeEntries(episodes: NamedEpisode[], view: Viewpoint, from: Question): KnownBlock[] {
  return episodes.flatMap((episode) => [
    episodeSummary(episode, view),
    ...buttonRow(acknowledgeButton([episode], from), askButton('Open', `episode ${episode.id}`)),
  ]);
}
