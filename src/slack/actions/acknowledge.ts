import { acknowledge, addNotes, requireEpisode, undoAcknowledgement } from '../../alarms/actions/episodes.js';
import { type NamedEpisode, wantsAcknowledging } from '../../episodes/episode.js';
import { unique } from '../../runtime/collections.js';
import { UserError } from '../../runtime/errors.js';
import { episodesById } from '../../store/episodes.js';
import { groupCardMembers } from '../../store/group-cards.js';
import { plural } from '../../text/numbers.js';
import { acknowledgeNotice } from '../../watchdog/attend-notices.js';
import { answer } from '../ask.js';
import { findCommand } from '../commands/find.js';
import { inquiryAt } from '../context.js';
import { buttonRow, type Message, paragraph, say } from '../messages/blocks.js';
import { askButton, type ButtonValue, episodeQuestion, type Question } from '../messages/buttons.js';
import { acknowledgement } from '../messages/people.js';
import { act, type Click, type ClickReply, inPlace, privately } from './click.js';

async function answerAgain({ context, visitor }: Click, question: Question): Promise<Message['blocks']> {
  if ((await findCommand(inquiryAt(context), question.text)).command.access !== 'read') return [];
  return (await answer(context, { visitor, question })).blocks;
}

/** Shows the answer to `question` again, brought up to date, under `what`, which says what the click did. */
async function redrawn(click: Click, question: Question, what: Message): Promise<ClickReply> {
  // The click has already taken effect. If the question can no longer be answered, hide that error, or the person would
  // think that the click had failed.
  const blocks = await answerAgain(click, question).catch((error: unknown) => {
    if (error instanceof UserError) return [];
    throw error;
  });
  return blocks.length > 0 ? inPlace(click, { text: what.text, blocks: [...what.blocks, ...blocks] }) : privately(what);
}

function acknowledgedText(done: number): string {
  return done > 0
    ? `☑️ You acknowledged ${plural(done, 'episode')}.`
    : 'That button is out of date, so nothing was acknowledged.';
}

function whyNotAcknowledged(click: Click, episode: NamedEpisode): Promise<ClickReply> | ClickReply {
  if (wantsAcknowledging(episode)) {
    const changed = say(
      'This has been raised again since that button was drawn, so nothing was acknowledged. Here it is now.',
    );
    return click.visitor.channel === undefined ? privately(changed) : redrawn(click, episodeQuestion(episode), changed);
  }
  const already = 'This no longer needs acknowledging, so nothing was changed.';
  return privately(
    say(
      episode.acked_at === null ? already : 'It was already acknowledged.',
      acknowledgement(episode, inquiryAt(click.context)),
    ),
  );
}

/**
 * Acknowledges only what the clicked message showed. An episode that has been raised again since is in a later round,
 * and is left unacknowledged.
 */
export async function acknowledgeClicked(
  click: Click,
  { episodes: rounds, from, note }: ButtonValue<'acknowledge'>,
): Promise<ClickReply> {
  const shownRound = new Map(rounds);
  const { found, done } = await act(click, async (trx, actor) => {
    const found = await episodesById(trx, shownRound.keys());
    const shown = found.filter(({ id, round }) => shownRound.get(id) === round);
    const done = await acknowledge(trx, actor, shown);
    await addNotes(trx, actor, done, note);
    return { found, done };
  });
  if (!found[0]) {
    throw new UserError('That button is out of date: its episode is not known. /aos alerts lists the current ones.');
  }
  if (done.length === 0 && found.length === 1) return whyNotAcknowledged(click, found[0]);
  const left = found.length - done.length;
  const what = say(
    acknowledgedText(done.length),
    left > 0 && `${plural(left, 'other')} had changed, or had been acknowledged already.`,
  );
  if (from) return redrawn(click, from, what);
  if (click.isPrivate) return inPlace(click, what);
  return left > 0 ? privately(what) : null;
}

/**
 * "Acknowledge all" on a group card. It covers what the card counted when it was rendered, and no episode that joined
 * or was raised again afterwards.
 */
export async function acknowledgeGroupCardClicked(
  click: Click,
  { gathering: groupCardId, through, shownAt }: ButtonValue<'acknowledge_gathering'>,
): Promise<ClickReply> {
  const { done, waiting } = await act(click, async (trx, actor) => {
    const members = await groupCardMembers(trx, groupCardId);
    if (members.length === 0) {
      throw new UserError('That button is out of date: its flood is not known. /aos alerts lists what is open.');
    }
    const shownIds = new Set(members.filter(({ id }) => id <= through).map((member) => member.episode_id));
    const episodes = await episodesById(trx, unique(members.map((member) => member.episode_id)));
    const done = await acknowledge(
      trx,
      actor,
      episodes.filter(({ id, raised_at }) => shownIds.has(id) && (raised_at ?? 0) <= shownAt),
    );
    return { done: done.length, waiting: episodes.filter(wantsAcknowledging).length - done.length };
  });
  const { text, blocks } = say(
    acknowledgedText(done),
    waiting === 0 && 'Nothing on that card needs acknowledging now.',
  );
  if (waiting === 0) return privately({ text, blocks });
  const later = paragraph(
    `${plural(waiting, 'other')} came later, and still need${waiting === 1 ? 's' : ''} acknowledging.`,
  );
  return privately({
    text,
    blocks: [...blocks, later, ...buttonRow(askButton('Open the list', `flood ${groupCardId}`))],
  });
}

export async function acknowledgeNoticeClicked(
  click: Click,
  { notice }: ButtonValue<'acknowledge_notice'>,
): Promise<ClickReply> {
  await act(click, (trx, actor) => acknowledgeNotice(trx, actor, notice));
  return null;
}

export async function undoClicked(
  click: Click,
  { episode, ackedAt, from, all }: ButtonValue<'undo'>,
): Promise<ClickReply> {
  await act(click, async (trx, actor) =>
    undoAcknowledgement(trx, actor, await requireEpisode(trx, episode), { ackedAt, isWhole: all === 1 }),
  );
  return from ? redrawn(click, from, say('↩️ The acknowledgement is undone.')) : null;
}
