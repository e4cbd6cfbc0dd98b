import type { Button, KnownBlock } from '@slack/types';
import type { Case, CaseEpisodes } from '../../cases/case.js';
import { nodeEntries } from '../../cases/worst-first.js';
import { clip, listSome } from '../../text/clip.js';
import { formatCount } from '../../text/numbers.js';
import type { Viewpoint } from '../../text/times.js';
import { optionalParagraph } from './blocks.js';
import { acknowledgeButton, type Question } from './buttons.js';
import { episodeSummary } from './episode-list.js';
import { acknowledgeLabel, leftOutLine, listNodes } from './node-lines.js';
import { answerLines } from './people.js';
import { checkBackLine, findingLine, workOrderLine } from './repair.js';

/** A case as one entry of a list. */

const ROOM_FOR_A_CASE = 1200;

/** A case in at most two blocks, and an Acknowledge button that covers only the episodes that they show. */
export function caseSummary(
  episodes: CaseEpisodes,
  theCase: Case | undefined,
  view: Viewpoint,
  from?: Question,
): { blocks: KnownBlock[]; acknowledge: Button | null } {
  const repair = [workOrderLine(theCase, view), findingLine(theCase, episodes, view), checkBackLine(theCase, view)];
  if (episodes.length === 1)
    return {
      blocks: [episodeSummary(episodes[0], view), ...optionalParagraph(...repair)],
      acknowledge: acknowledgeButton(episodes, from),
    };
  const listing = listNodes(nodeEntries(episodes), { view, room: ROOM_FOR_A_CASE, mostBlocks: 1 });
  const state = optionalParagraph(leftOutLine(listing), ...answerLines(episodes, view), ...repair);
  return {
    blocks: [...listing.blocks, ...state],
    acknowledge: acknowledgeButton(listing.shown, from, acknowledgeLabel(listing)),
  };
}

/** The suffix for a case that is listed by its worst episode alone: " · and 2 more (Flow, Seal)". */
export function restOfCase(episodes: CaseEpisodes): string {
  if (episodes.length === 1) return '';
  const names = nodeEntries(episodes)
    .slice(1)
    .map(([{ episode }]) => clip(episode.name, 30));
  return ` · and ${formatCount(episodes.length - 1)} more${names.length > 0 ? ` (${listSome(names, 2)})` : ''}`;
}
