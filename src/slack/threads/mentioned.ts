import type { AppMentionEvent } from '@slack/types';
import type { ChatPostEphemeralArguments } from '@slack/web-api';
import { addNote, requireEpisode } from '../../alarms/actions/episodes.js';
import { assetOf } from '../../insight/episode-words.js';
import { HOUR, SECOND } from '../../runtime/clock.js';
import { openCasesOn } from '../../store/cases.js';
import { write } from '../../store/database.js';
import { claimMention } from '../../store/mentions.js';
import { clip } from '../../text/clip.js';
import type { Visitor } from '../access.js';
import { answer, doubtMessage } from '../ask.js';
import { cleanCommandText } from '../commands/command-text.js';
import { likelyMeant, misspeltCommand } from '../commands/find.js';
import { apology, type HandlerContext, inquiryAt } from '../context.js';
import { Doubt } from '../grammar/doubt.js';
import { plantFor } from '../grammar/plant.js';
import { quoted, Sentence } from '../grammar/sentence.js';
import { asTyped } from '../mentions.js';
import { buttonRow, footnote, type Message, say } from '../messages/blocks.js';
import { acknowledgeButton, actionButton } from '../messages/buttons.js';
import { deliverAnswer, type Respond } from '../respond.js';
import { commandInThread } from './in-thread.js';
import { caseOfThread, type ThreadCase } from './thread-case.js';

/** Answers a message that mentions the bot. */

/** An edit that adds a forgotten mention is acted on, if it is made this soon after the message. */
const LATEST_FIRST_EDIT_MS = HOUR;
const EDITED = say('An edit to a message is not acted on, so nothing was changed. Send a new one.');

function withoutMention(text: string, botUserId: string | undefined): string {
  const token = `<@${botUserId}(?:\\|[^<>]*)?>`;
  return text.replace(
    new RegExp(`^(?:(?:hi|hey|ok|okay),? )?${token}[,:]*[\\s,]*(?:: )?|[\\s,]*${token}\\s*$`, 'gi'),
    '',
  );
}

async function keepAsNote(
  context: HandlerContext,
  visitor: Visitor,
  thread: ThreadCase,
  text: string,
): Promise<Message> {
  const { lead, waiting } = thread;
  await context.access.requireOperator(visitor);
  const note = await asTyped(text, context.workspace.directory);
  await write(context.db, async (trx) => {
    await addNote(trx, { ...inquiryAt(context), user: visitor.user }, await requireEpisode(trx, lead.id), note);
  });
  context.wake();
  const sentence = new Sentence(text);
  const meant = misspeltCommand(sentence.key(0))?.name ?? likelyMeant(sentence.key(0))[0];
  const kept = say(
    `📝 That is no command, so it is kept as a note on the case on ${assetOf(lead)}.`,
    meant && `If you meant "${clip(`${meant} ${sentence.rest(1)}`.trim(), 60)}", mention me again with that.`,
    waiting.length > 0 && '🔔 A note does not acknowledge it.',
  );
  return { ...kept, blocks: [...kept.blocks, ...buttonRow(acknowledgeButton(waiting))] };
}

async function answerInThread(
  context: HandlerContext,
  visitor: Visitor,
  thread: ThreadCase,
  text: string,
  threadTs: string,
): Promise<Message> {
  context.access.requireAllowedPlace(visitor);
  const { theCase, lead } = thread;
  let hasChanged = false;
  let isInDoubt = false;
  let reply: Message;
  try {
    const command = commandInThread(text, thread, await plantFor(context.db, text), inquiryAt(context));
    if (command === undefined) return await keepAsNote(context, visitor, thread, text);
    const onChanged = (): void => {
      hasChanged = true;
    };
    reply = await answer(context, { visitor, threadTs, question: { text: command, page: 0 }, onChanged });
  } catch (error) {
    isInDoubt = error instanceof Doubt;
    reply = error instanceof Doubt ? doubtMessage(context, error, 'help') : apology(context, error);
  }
  const note = { text: `note episode ${lead.id}: ${quoted(text)}`, page: 0 };
  const mayBeNote = !hasChanged && new Sentence(text).length > (isInDoubt ? 1 : 2);
  const isSuperseded = theCase.ended_at !== null && (await openCasesOn(context.db, [theCase.asset])).length > 0;
  return {
    text: reply.text,
    blocks: [
      ...(isSuperseded
        ? [footnote(`This thread's case is over. ${assetOf(lead)} has a newer one, with its own card.`)]
        : []),
      ...reply.blocks,
      ...buttonRow(mayBeNote && actionButton('Keep my words as a note', 'turn', note)),
    ],
  };
}

/**
 * Records the event, so that a message acts only once. Slack sends an event again if its ack is late, and for each
 * edit. Returns 'new' to act on the message, 'edit' to refuse an edit, and undefined for an event seen before.
 */
async function claim(
  { db, clock }: HandlerContext,
  { channel, ts, edited }: AppMentionEvent,
): Promise<'new' | 'edit' | undefined> {
  const now = clock.now();
  return write(db, async (trx) => {
    if (edited && !(await claimMention(trx, `${channel} ${ts} ${edited.ts}`, now))) return undefined;
    const isFirst = await claimMention(trx, `${channel} ${ts}`, now);
    if (!edited) return isFirst ? 'new' : undefined;
    return isFirst && (Number(edited.ts) - Number(ts)) * SECOND <= LATEST_FIRST_EDIT_MS ? 'new' : 'edit';
  });
}

async function replyTo(
  context: HandlerContext,
  event: AppMentionEvent,
  visitor: Visitor,
): Promise<Message | undefined> {
  const claimed = await claim(context, event);
  if (claimed !== 'new') return claimed && EDITED;
  await context.access.requireMember(visitor);
  context.access.requireWithinRateLimit(visitor);
  const text = cleanCommandText(withoutMention(event.text.trim(), context.workspace.identity?.botUserId));
  const { channel, thread_ts: threadTs } = event;
  const thread = threadTs && (await caseOfThread(inquiryAt(context), channel, threadTs));
  return thread
    ? answerInThread(context, visitor, thread, text, threadTs)
    : answer(context, { visitor, threadTs, question: { text, page: 0 } });
}

export async function answerMention(context: HandlerContext, event: AppMentionEvent, teamId: string): Promise<void> {
  const { user, channel, thread_ts } = event;
  if (user === undefined || event.bot_id !== undefined) return;
  const visitor = { user, team: event.user_team ?? event.team ?? teamId, channel };
  const reply = await replyTo(context, event, visitor).catch((error: unknown) => apology(context, error));
  const respond: Respond = (message) => {
    const { text, blocks } = message as Message;
    const ephemeral = { channel, user, thread_ts, text, blocks } as ChatPostEphemeralArguments;
    return context.workspace.client.chat.postEphemeral(ephemeral);
  };
  if (reply) await deliverAnswer(context, respond, reply, 'private');
}
