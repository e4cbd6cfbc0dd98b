import type { KnownBlock } from '@slack/types';
import { byCase, type Case, type CaseEpisodes } from '../../cases/case.js';
import { worstOf } from '../../cases/worst-first.js';
import { caseRecord } from '../../insight/episode-data.js';
import { shortName } from '../../insight/episode-words.js';
import { readCases } from '../../insight/with-node-status.js';
import { byId, idsOf } from '../../runtime/collections.js';
import { episodesOfCases } from '../../store/episodes.js';
import type { ParsedQuestion } from '../grammar/question.js';
import { buttonRow, fallbackText, footnote, header } from '../messages/blocks.js';
import { askButton, episodeButton, listButton } from '../messages/buttons.js';
import { caseSummary } from '../messages/case-list.js';
import type { CommandAnswer, ReadCommandContext } from './command.js';
import { isCaseOnNodes } from './named-cases.js';
import { pageOf } from './pagination.js';

/** Builds the lists of cases in answers such as `mine`, `findings` and `work orders`. */

export const CASES_A_PAGE = 4;

export async function caseEntries(
  context: ReadCommandContext,
  items: CaseEpisodes[],
  cases: Map<number, Case>,
): Promise<KnownBlock[]> {
  return (await readCases(context, items, CASES_A_PAGE)).flatMap((episodes) => {
    const worst = worstOf(episodes);
    const theCase = cases.get(worst.case_id ?? 0);
    const { blocks, acknowledge } = caseSummary(episodes, theCase, context, context.question);
    return [
      ...blocks,
      ...buttonRow(
        acknowledge,
        episodeButton(theCase?.outcome ? 'Correct the finding' : 'Record a finding', 'finding', worst),
        episodes.length > 1 ? listButton(worst) : askButton('Open', `episode ${worst.id}`),
      ),
    ];
  });
}

/** The cases that a question names: one case for an episode's number, a machine's cases for a name, or else all. */
export function casesAskedFor(cases: Case[], { episode, selection }: ParsedQuestion): Case[] {
  return cases.filter((one) =>
    episode ? one.id === episode.case_id : !selection || isCaseOnNodes(one, selection.nodes),
  );
}

export async function caseList(
  context: ReadCommandContext,
  { selection }: ParsedQuestion,
  cases: Case[],
  count: string,
  note: string,
): Promise<CommandAnswer> {
  const { items, hasMore, label } = pageOf(context, cases, CASES_A_PAGE);
  const episodes = byCase(await episodesOfCases(context.db, idsOf(items)));
  const ordered = items.flatMap(({ id }) => episodes.filter(([{ case_id }]) => case_id === id));
  const title = `${count}${selection ? ` · ${shortName(selection.pattern)}` : ''}${label}`;
  return {
    text: fallbackText(title),
    blocks: [header(title), ...(await caseEntries(context, ordered, byId(items))), footnote(note)],
    hasMore,
    data: { cases: items.map(caseRecord) },
  };
}
