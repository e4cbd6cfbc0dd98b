import { UserError } from '../runtime/errors.js';
import type { Visitor } from './access.js';
import type { Answer } from './commands/command.js';
import { UnknownName } from './commands/selection.js';
import { findCommand, help } from './commands/table.js';
import { apology, type HandlerContext, inquiryAt } from './context.js';
import { asTyped, callingOnlyThoseMeant, learnNamesIn } from './mentions.js';
import { buttonRow, type Message, mention, paragraph } from './messages/blocks.js';
import { actionButton, askButton, type Question } from './messages/buttons.js';

/** How a shared answer begins, which is all that tells it from a message sent through the outbox. */
export const SHARED_BY = 'Shared by ';

export interface Asked {
  visitor: Visitor;
  question: Question;
  threadTs?: string;
}

function withNavigation({ text, blocks, hasMore }: Answer, question: Question, canShare: boolean): Message {
  const { page } = question;
  const row = buttonRow(
    page > 0 && actionButton('Previous', 'turn', { ...question, page: page - 1 }),
    hasMore && actionButton('Next', 'turn', { ...question, page: page + 1 }),
    canShare && actionButton('Share in channel', 'share', question),
  );
  return { text, blocks: [...blocks, ...row] };
}

async function run(
  context: HandlerContext,
  { visitor, question, threadTs }: Asked,
  isShared: boolean,
): Promise<Message> {
  const { access, workspace, painter, uploading } = context;
  const startedAt = performance.now();
  const { command, args } = findCommand(question.text);
  if (command !== help || isShared) access.requireAllowedPlace(visitor);
  if (isShared && command.access !== 'read') throw new UserError('Only the answer to a question can be shared.');
  if (command.access === 'change') await access.requireOperator(visitor);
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
  try {
    const answer = await command.run(request, command.takesMentions ? args : await asTyped(args, workspace.directory));
    if (command.access === 'change') context.wake();
    return command.access === 'read'
      ? withNavigation(answer, question, !isShared)
      : { text: answer.text, blocks: answer.blocks };
  } catch (error) {
    if (!(error instanceof UnknownName) || isShared) throw error;
    const { text, blocks } = apology(context, error);
    const corrected = (name: string): string => `${command.name} ${args.replace(error.typed, () => name)}`;
    return {
      text,
      blocks: [...blocks, ...buttonRow(...error.suggestions.map((name) => askButton(name, corrected(name))))],
    };
  } finally {
    context.onAnswered(command.name, (performance.now() - startedAt) / 1000);
  }
}

/** Runs a command for someone, typed or from a button, once the access rules allow it. */
export function answer(context: HandlerContext, asked: Asked): Promise<Message> {
  return run(context, asked, false);
}

/** The answer is worked out again, so a button's value never decides what the channel is told. */
export async function sharedAnswer(context: HandlerContext, asked: Asked): Promise<Message> {
  const { text, blocks } = await run(context, asked, true);
  const shared = { text, blocks: [paragraph([SHARED_BY, mention(asked.visitor.user)]), ...blocks] };
  return callingOnlyThoseMeant(shared, context.workspace.directory);
}
