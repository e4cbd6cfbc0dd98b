import type { ModalView } from '@slack/types';
import { UserError } from '../../runtime/errors.js';
import { refusalOf } from '../refusals.js';
import type { Click, ClickReply } from './click.js';

export async function openModal({ context, triggerId }: Click, view: ModalView): Promise<ClickReply> {
  await context.workspace.client.views.open({ trigger_id: triggerId, view }).catch((error: unknown) => {
    throw new UserError(
      `The form could not be opened. Click again, or see /aos help for the command. ${refusalOf(error).advice}`,
    );
  });
  return null;
}
