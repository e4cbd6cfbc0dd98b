import type { KnownBlock } from '@slack/types';
import { type Explanation, explainCase } from '../../alarms/explain.js';
import type { Case } from '../../cases/case.js';
import { withReceipts } from '../../delivery/content.js';
import { isHeldForStop } from '../../episodes/episode.js';
import { isMissingSource } from '../../episodes/freshness.js';
import { assetOf, oneLine, shortName } from '../../insight/episode-words.js';
import { machineOf } from '../../insight/notices.js';
import { leadOf, readEpisode, withNodeStatus } from '../../insight/with-node-status.js';
import { idsOf } from '../../runtime/collections.js';
import { UserError } from '../../runtime/errors.js';
import { caseOf } from '../../store/cases.js';
import { activeEpisodesOn } from '../../store/episodes.js';
import { openNotices } from '../../store/notices.js';
import { pageOfNotice } from '../../store/pages.js';
import { readSignals } from '../../store/signals.js';
import { allSources } from '../../store/sources.js';
import { clip } from '../../text/clip.js';
import { assetKey } from '../../text/names.js';
import type { ParsedQuestion, Selection } from '../grammar/question.js';
import { buttonRow, fallbackText, header, paragraph, say } from '../messages/blocks.js';
import { askButton } from '../messages/buttons.js';
import { heldBlock, silenceBlock, whyBlocks } from '../messages/why.js';
import type { Command, CommandAnswer, ReadCommandContext } from './command.js';
import { casesOn } from './named-cases.js';
import { questionHandler } from './questions.js';

const MOST_TO_CHOOSE_FROM = 10;
const MOST_NOTICES = 3;

function dataOf(theCase: Case, { calls, events, withheld, receipts, next }: Explanation): object {
  return {
    case: theCase.id,
    told: calls.map(({ at, audience, channel, reason, mentions }) => ({ at, audience, channel, reason, mentions })),
    events: events.map(({ at, action, user_id, detail }) => ({ at, action, user: user_id, detail })),
    withheld,
    receipts: receipts.map(({ about, destination, recipient, state, at, detail }) => ({
      about,
      destination,
      recipient,
      state,
      at,
      detail,
    })),
    next: next.map(({ at, call }) => ({ at, audience: call.audience, reason: call.reason })),
  };
}

async function explained(context: ReadCommandContext, theCase: Case): Promise<CommandAnswer> {
  const explanation = await explainCase(context, theCase);
  const lead = await leadOf(context, explanation.episodes);
  const title = `Who has heard of ${theCase.node_id === null ? assetOf(lead) : shortName(lead.name)}`;
  const state = `${clip(oneLine(lead), 300)} · episode ${lead.id}${theCase.ended_at === null ? '' : ' · the case is over'}`;
  return {
    text: fallbackText(title),
    blocks: [header(title), paragraph(state), ...whyBlocks(explanation, context)],
    data: dataOf(theCase, explanation),
  };
}

async function aboutCase(
  context: ReadCommandContext,
  episode: ParsedQuestion['episode'],
  selection: Selection,
): Promise<CommandAnswer> {
  const own = episode && (await caseOf(context.db, episode));
  if (episode && !own) {
    const line = oneLine(await readEpisode(context, episode));
    return {
      ...say(`Nobody has been told of episode ${episode.id}, since it came as history, which is not announced.`, line),
      data: { case: null },
    };
  }
  const [theCase, ...others] = own ? [own] : await casesOn(context, selection.nodes, true);
  const name = shortName(selection.pattern);
  if (!theCase)
    return {
      ...say(`${name} has had no alert or forecast to tell of. /aos ${name} shows whether its data is fresh.`),
      data: { case: null },
    };
  if (others.length === 0) return explained(context, theCase);
  const all = [theCase, ...others];
  const { text, blocks } = say(`${name} has ${all.length} cases. Choose one, or give an episode's number.`);
  const buttons = all
    .slice(0, MOST_TO_CHOOSE_FROM)
    .map(({ id, asset }) => askButton(`${asset} (episode ${id})`, `why episode ${id}`));
  return { text, blocks: [...blocks, ...buttonRow(...buttons)], data: { cases: all.map(({ id }) => id) } };
}

/** Explains any silence notices on these machines. A silent machine is announced and paged by a notice, not a case. */
async function silenceBlocks(context: ReadCommandContext, { nodes }: Selection): Promise<KnownBlock[]> {
  const machines = new Set(nodes.map(({ user_id, asset }) => assetKey({ user: user_id, asset })));
  const silent = (await allSources(context.db)).filter((one) => isMissingSource(one) && machines.has(machineOf(one)));
  const notices = (await openNotices(context.db, 'silence')).filter(({ id }) =>
    silent.some(({ notice_id }) => notice_id === id),
  );
  const blocks: KnownBlock[] = [];
  for (const notice of notices.slice(0, MOST_NOTICES)) {
    const page = await withReceipts(context.db, await pageOfNotice(context.db, notice.id));
    blocks.push(silenceBlock(notice, page, context));
  }
  return blocks;
}

/** Explains the episodes that are held because their machine is stopped. They belong to no case. */
async function aboutHeld(
  context: ReadCommandContext,
  episode: ParsedQuestion['episode'],
  { nodes }: Selection,
): Promise<CommandAnswer | undefined> {
  const held = (episode ? [episode] : await activeEpisodesOn(context.db, idsOf(nodes))).filter(isHeldForStop);
  if (!held[0]) return undefined;
  const signal = (await readSignals(context.db)).get(assetKey(held[0]));
  return {
    text: 'Held while its machine is stopped',
    blocks: [heldBlock(await withNodeStatus(context, held), signal)],
    data: { case: null, held: idsOf(held) },
  };
}

async function answer(context: ReadCommandContext, { episode, selection }: ParsedQuestion): Promise<CommandAnswer> {
  if (!selection) throw new UserError("Give an episode's number or a machine, as in: /aos why Pump B");
  const [ofHeld, silence] = [await aboutHeld(context, episode, selection), await silenceBlocks(context, selection)];
  const isAllHeld = ofHeld && (episode || (await casesOn(context, selection.nodes, false)).length === 0);
  if (isAllHeld) return { ...ofHeld, blocks: [...silence, ...ofHeld.blocks] };
  const ofCase = await aboutCase(context, episode, selection);
  return { ...ofCase, blocks: [...silence, ...ofCase.blocks, ...(ofHeld?.blocks ?? [])] };
}

export const why: Command = {
  name: 'why',
  yieldsToNames: true,
  usage: 'NUMBER|NAME',
  summary: 'Who was told of a case and when, who was not and why, and what happens next',
  access: 'read',
  run: questionHandler(answer, { isNumberFirst: true }),
};
