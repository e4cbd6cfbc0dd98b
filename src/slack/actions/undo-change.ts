import { copySubscriptions, subscriptionWords } from '../../alarms/actions/subscriptions.js';
import { type UndoStep, undo } from '../../alarms/actions/undo.js';
import { shortName } from '../../insight/episode-words.js';
import { UserError } from '../../runtime/errors.js';
import { takeUndo } from '../../store/undos.js';
import { listSome } from '../../text/clip.js';
import { channelLink, say } from '../messages/blocks.js';
import type { ButtonValue } from '../messages/buttons.js';
import { act, type Click, type ClickReply, inPlace, privately } from './click.js';

/** The buttons that undo all or part of what a command did: Undo, and Keep them in both. */

export async function undoChangeClicked(click: Click, { token }: ButtonValue<'undo_change'>): Promise<ClickReply> {
  const result = await act(click, async (trx, actor) => {
    const step = await takeUndo(trx, token);
    if (!step) throw new UserError('That has been undone already, or is over a week old. Nothing was changed.');
    return undo(actor, click.context.workspace, step as UndoStep);
  });
  return inPlace(click, say(`↩️ Undone. ${result}`));
}

export async function keepInBothClicked(
  click: Click,
  { subscriptions }: ButtonValue<'keep_in_both'>,
): Promise<ClickReply> {
  const { defaultChannel } = click.context.workspace;
  const kept = await act(click, (trx, actor) => copySubscriptions(trx, actor, subscriptions, defaultChannel));
  const what = listSome(
    kept.map((one) => `${subscriptionWords(one)} for ${shortName(one.pattern)}`),
    5,
  );
  return privately(say('They now go to both.', [channelLink(defaultChannel), ` is subscribed to ${what}.`]));
}
