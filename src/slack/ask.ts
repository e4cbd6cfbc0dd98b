import { UserError } from '../runtime/errors.js';
import type { Visitor } from './access.js';
import type { CommandAnswer } from './commands/command.js';
import { type ChosenCommand, findCommand } from './commands/find.js';
import { help, READ_QUESTION_MARKS } from './commands/table.js';
import { apology, type HandlerContext, inquiryAt } from './context.js';
import { AskInstead, Doubt } from './grammar/doubt.js';
import { requireNoQuestion } from './grammar/question-marks.js';
import { Sentence } from './grammar/sentence.js';
import { asTyped, learnNamesIn, withoutUnintendedMentions } from './mentions.js';
import { buttonRow, type Message, mention, paragraph } from './messages/blocks.js';
import { actionButton, LONGEST_COMMAND, type Question } from './messages/buttons.js';

/** The first words of a shared answer. Nothing else tells a shared answer from a message sent through the outbox. */
export const SHARED_BY = 'Shared by ';

/** A command to run, with who sent it and where. */
export interface Invocation {
  visitor: Visitor;
  question: Question;
  threadTs?: string;
  /** Called after the command has run, if it is a command that changes something. */
  onChanged?(): void;
}

function withNavigation({ text, blocks, hasMore }: CommandAnswer, question: Question, canShare: boolean): Message {
  const { page } = question;
  const row = buttonRow(
    page > 0 && actionButton('Previous', 'turn', { ...question, page: page - 1 }),
    hasMore && actionButton('Next', 'turn', { ...question, page: page + 1 }),
    canShare && actionButton('Share in channel', 'share', question),
  );
  return { text, blocks: [...blocks, ...row] };
}

/**
 * The reply to an ambiguous command: the problem, and a button for each thing that it could mean. A button's answer
 * replaces this reply, so that a second option cannot be clicked too.
 */
export function doubtMessage(context: HandlerContext, doubt: Doubt, commandName: string): Message {
  const { text, blocks } = apology(context, doubt);
  const buttons = doubt.options.flatMap(({ label, command = commandName, args }) => {
    const typed = `${command} ${args}`.trim();
    return typed.length > LONGEST_COMMAND ? [] : actionButton(label, 'turn', { text: typed, page: 0 });
  });
  return { text, blocks: [...blocks, ...buttonRow(...buttons, doubt.form)] };
}

async function runChosen(
  context: HandlerContext,
  asked: Invocation,
  { command, args }: ChosenCommand,
  isShared: boolean,
): Promise<Message> {
  const { visitor, question, threadTs } = asked;
  const { access, workspace, painter, uploading } = context;
  if (isShared && command.access !== 'read') throw new UserError('Only the answer to a question can be shared.');
  if (command.access === 'change') await access.requireOperator(visitor);
  if (command.access === 'change' && !READ_QUESTION_MARKS.includes(command)) requireNoQuestion(new Sentence(args));
  if (command.access === 'change') await learnNamesIn(args, workspace.directory);
  const request = {
    ...inquiryAt(context),
    question,
    channel: visitor.channel,
    isDirect: visitor.isDirect ?? false,
    user: visitor.user,
    threadTs,
    workspace,
    painter,
    uploading,
  };
  const answer = await command.run(request, command.takesMentions ? args : await asTyped(args, workspace.directory));
  if (command.access === 'read') return withNavigation(answer, question, !isShared);
  if (command.access === 'change') {
    context.wake();
    asked.onChanged?.();
  }
  return { text: answer.text, blocks: answer.blocks };
}

async function run(context: HandlerContext, asked: Invocation, isShared: boolean): Promise<Message> {
  const startedAt = performance.now();
  // For the metrics, text that matches no command counts as a `node` command whose name was not found.
  let name = 'node';
  try {
    const chosen = await findCommand(inquiryAt(context), asked.question.text).catch((error: unknown) => {
      context.access.requireAllowedPlace(asked.visitor);
      throw error;
    });
    name = chosen.command.name;
    if (chosen.command !== help || isShared) context.access.requireAllowedPlace(asked.visitor);
    return await runChosen(context, asked, chosen, isShared);
  } catch (error) {
    if (error instanceof AskInstead)
      return run(context, { ...asked, question: { text: error.question, page: 0 } }, isShared);
    if (!(error instanceof Doubt) || isShared) throw error;
    return doubtMessage(context, error, name);
  } finally {
    context.onAnswered(name, (performance.now() - startedAt) / 1000);
  }
}

/** Runs a command for someone, typed or from a button, once the access rules allow it. */
export function answer(context: HandlerContext, asked: Invocation): Promise<Message> {
  return run(context, asked, false);
}

/**
 * Runs a question again, for the whole channel to see. The button holds only the question, so a forged value cannot
 * make the bot post arbitrary text.
 */
export async function sharedAnswer(context: HandlerContext, asked: Invocation): Promise<Message> {
  const { text, blocks } = await run(context, asked, true);
  const shared = { text, blocks: [paragraph([SHARED_BY, mention(asked.visitor.user)]), ...blocks] };
  return withoutUnintendedMentions(shared, context.workspace.directory);
}
