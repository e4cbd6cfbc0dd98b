import type { SlackViewAction } from '@slack/bolt';
import { z } from 'zod';
import { withoutControlCharacters } from '../../analyticsos/fields.js';
import { LONGEST_SHELF_MS } from '../../episodes/shelving.js';
import { addNote, closeByHand, requireActive, requireEpisode } from '../../operations/episode-deeds.js';
import { shelve } from '../../operations/shelve.js';
import { UserError } from '../../runtime/errors.js';
import { write } from '../../store/database.js';
import { clip } from '../../text/clip.js';
import { parseDuration } from '../../text/durations.js';
import { matcher, type Named } from '../../text/names.js';
import type { Visitor } from '../access.js';
import { type Desk, explain, inquiryAt } from '../desk.js';
import { publishHome } from '../home.js';
import { type Form, formModal, LONGEST_NOTE, LONGEST_REASON } from '../messages/modals.js';
import { refusalOf } from '../refusals.js';
import type { Click, Outcome } from './click.js';
import { readValue } from './values.js';

const metadata = z.object({
  episode: z
    .number()
    .int()
    .min(1)
    .max(2 ** 31 - 1),
  channel: z.string().optional(),
});

export async function openForm({ desk, visitor, triggerId }: Click, form: Form, episodeId: number): Promise<Outcome> {
  await desk.access.requireOperator(visitor);
  const episode = await requireEpisode(desk.db, episodeId);
  if (form !== 'note') requireActive(episode);
  await desk.workspace.client.views
    .open({ trigger_id: triggerId, view: formModal(form, episode, visitor.channel) })
    .catch((error: unknown) => {
      throw new UserError(
        `The form could not be opened. Click again, or see /aos help for the command. ${refusalOf(error).advice}`,
      );
    });
  return null;
}

/** The same name on two assets is two nodes, so a shelf says which it covers. */
function nameWithAsset({ name, asset }: Named): string {
  return matcher({ pattern: asset, fit: 'phrase' })({ name, asset: '' }) ? name : `${asset} · ${name}`;
}

type Acknowledge = (response?: { response_action: 'errors'; errors: Record<string, string> }) => Promise<void>;

/** The work is done before the ack, so that a refusal shows in the form and what was typed is not lost. */
export async function submitForm(desk: Desk, form: Form, body: SlackViewAction, ack: Acknowledge): Promise<void> {
  const typed = (id: string): string => withoutControlCharacters(body.view.state.values[id]?.[id]?.value ?? '').trim();
  const textField = form === 'note' ? 'note' : 'reason';
  let field = textField;
  let visitor: Visitor;
  try {
    const { episode: id, channel } = readValue(metadata, body.view.private_metadata);
    visitor = { user: body.user.id, team: body.user.team_id, channel };
    desk.access.requireMember(visitor);
    desk.access.requireAllowedPlace(visitor);
    await desk.access.requireOperator(visitor);
    field = 'duration';
    const durationMs = form === 'shelve' ? parseDuration(typed('duration'), LONGEST_SHELF_MS) : 0;
    field = textField;
    const words = clip(typed(textField), form === 'note' ? LONGEST_NOTE : LONGEST_REASON);
    if (words === '') throw new UserError('Write a few words here.');
    await write(desk.db, async (trx) => {
      const actor = { ...inquiryAt(desk), user: visitor.user };
      const episode = await requireEpisode(trx, id);
      if (form !== 'shelve') return (form === 'note' ? addNote : closeByHand)(trx, actor, episode, words);
      const scope = {
        pattern: nameWithAsset(episode),
        fit: 'phrase' as const,
        node_id: episode.node_id,
        rule_key: episode.rule_key,
      };
      await shelve(trx, desk.workspace, actor, scope, durationMs, words);
    });
  } catch (error) {
    return ack({ response_action: 'errors', errors: { [field]: explain(desk, error) } });
  }
  desk.wake();
  await ack();
  if (visitor.channel === undefined) await publishHome(desk, visitor);
}
