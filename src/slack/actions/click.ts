import type { Actor } from '../../alarms/actions/episodes.js';
import type { Inquiry } from '../../insight/node-state.js';
import { type Db, write } from '../../store/database.js';
import type { Visitor } from '../access.js';
import { type HandlerContext, inquiryAt } from '../context.js';
import type { Message } from '../messages/blocks.js';
import type { Manner } from '../respond.js';

export interface Click {
  context: HandlerContext;
  visitor: Visitor;
  triggerId: string;
  /** The thread of the message that was clicked; undefined for a private one, or on Home. */
  threadTs: string | undefined;
  isPrivate: boolean;
  /** The message that was clicked, if everyone can see it. */
  message: { ts: string; deliveryId: string | undefined; isSharedAnswer: boolean } | undefined;
}

/** The reply to a click. Null when none is needed, as when the card itself will show the result. */
export type ClickReply = { message: Message; manner: Manner } | null;

/** Checks that the person who clicked is an operator, runs `action` in a transaction, and wakes the loops. */
export async function act<T>(
  { context, visitor }: Click,
  action: (trx: Db, actor: Actor & Inquiry) => Promise<T>,
): Promise<T> {
  await context.access.requireOperator(visitor);
  const result = await write(context.db, (trx) => action(trx, { ...inquiryAt(context), db: trx, user: visitor.user }));
  context.wake();
  return result;
}

export function privately(message: Message): ClickReply {
  return { message, manner: 'private' };
}

/** Replaces the clicked message if it was private. A message that everyone can see gets a new private reply. */
export function inPlace({ isPrivate }: Click, message: Message): ClickReply {
  return { message, manner: isPrivate ? 'replace' : 'private' };
}
