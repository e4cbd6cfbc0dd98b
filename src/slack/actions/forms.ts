import type { SlackViewAction } from '@slack/bolt';
import { z } from 'zod';
import { addNote, closeByHand, requireActive, requireEpisode } from '../../alarms/actions.js';
import { shelve } from '../../alarms/shelves.js';
import { withoutControlCharacters } from '../../analyticsos/fields.js';
import { LONGEST_SHELF_MS } from '../../episodes/shelving.js';
import { readEpisode } from '../../insight/readings.js';
import { UserError } from '../../runtime/errors.js';
import { write } from '../../store/database.js';
import { clip } from '../../text/clip.js';
import { parseDuration } from '../../text/durations.js';
import { nameWithAsset } from '../../text/names.js';
import type { Visitor } from '../access.js';
import { explain, type HandlerContext, inquiryAt } from '../context.js';
import { publishHome } from '../home.js';
import { type Form, formModal, LONGEST_NOTE, LONGEST_REASON } from '../messages/modals.js';
import { refusalOf } from '../refusals.js';
import type { Click, Outcome } from './click.js';
import { requireSameEpisodes } from './origin.js';
import { readValue } from './values.js';

const metadata = z.object({
  episode: z
    .number()
    .int()
    .min(1)
    .max(2 ** 31 - 1),
  opened: z.array(z.number()).optional(),
  channel: z.string().optional(),
});

export async function openForm(
  { context, visitor, triggerId }: Click,
  form: Form,
  episodeId: number,
): Promise<Outcome> {
  await context.access.requireOperator(visitor);
  const episode = await readEpisode(inquiryAt(context), await requireEpisode(context.db, episodeId));
  if (form !== 'note') requireActive(episode);
  await context.workspace.client.views
    .open({ trigger_id: triggerId, view: formModal(form, episode, visitor.channel) })
    .catch((error: unknown) => {
      throw new UserError(
        `The form could not be opened. Click again, or see /aos help for the command. ${refusalOf(error).advice}`,
      );
    });
  return null;
}

type Acknowledge = (response?: { response_action: 'errors'; errors: Record<string, string> }) => Promise<void>;

/** The work is done before the ack, so that a refusal shows in the form and what was typed is not lost. */
export async function submitForm(
  context: HandlerContext,
  form: Form,
  body: SlackViewAction,
  ack: Acknowledge,
): Promise<void> {
  const typed = (id: string): string => withoutControlCharacters(body.view.state.values[id]?.[id]?.value ?? '').trim();
  const textField = form === 'note' ? 'note' : 'reason';
  let field = textField;
  let visitor: Visitor;
  try {
    const { episode: id, opened, channel } = readValue(metadata, body.view.private_metadata);
    visitor = { user: body.user.id, team: body.user.team_id, channel };
    await context.access.requireMember(visitor);
    context.access.requireAllowedPlace(visitor);
    await context.access.requireOperator(visitor);
    field = 'duration';
    const durationMs = form === 'shelve' ? parseDuration(typed('duration'), LONGEST_SHELF_MS) : 0;
    field = textField;
    const words = clip(typed(textField), form === 'note' ? LONGEST_NOTE : LONGEST_REASON);
    if (words === '') throw new UserError('Write a few words here.');
    await write(context.db, async (trx) => {
      const actor = { ...inquiryAt(context), user: visitor.user };
      if (opened) await requireSameEpisodes(trx, [id], opened);
      const episode = await requireEpisode(trx, id);
      if (form !== 'shelve') return (form === 'note' ? addNote : closeByHand)(trx, actor, episode, words);
      const scope = {
        pattern: nameWithAsset(episode),
        fit: 'phrase' as const,
        covers: null,
        node_id: episode.node_id,
        rule_key: episode.rule_key,
      };
      await shelve(trx, context.workspace, actor, scope, {
        starts_at: null,
        until: actor.now + durationMs,
        reason: words,
      });
    });
  } catch (error) {
    return ack({ response_action: 'errors', errors: { [field]: explain(context, error) } });
  }
  context.wake();
  await ack();
  if (visitor.channel === undefined) await publishHome(context, visitor);
}
