import type { SlackViewAction } from '@slack/bolt';
import { z } from 'zod';
import { requireActive, requireEpisode } from '../../alarms/actions/episodes.js';
import { withoutControlCharacters } from '../../analyticsos/fields.js';
import { readEpisode } from '../../insight/with-node-status.js';
import { caseIdsOf, caseOf } from '../../store/cases.js';
import { write } from '../../store/database.js';
import { episodesOfCases } from '../../store/episodes.js';
import type { Visitor } from '../access.js';
import { explain, type HandlerContext, inquiryAt } from '../context.js';
import { publishHome } from '../home.js';
import type { Message } from '../messages/blocks.js';
import type { ButtonValue } from '../messages/buttons.js';
import { type Form, formModal, lastRequiredInput } from '../messages/modals.js';
import { SHELF_FORM } from '../messages/shelf-form.js';
import { refusalOf } from '../refusals.js';
import type { Click, ClickReply } from './click.js';
import { requireSameEpisodes } from './clicked-message.js';
import { type FormEntries, InputError } from './form-entries.js';
import { FORM_HANDLERS } from './form-handlers.js';
import { openModal } from './open-modal.js';
import { submitShelfForm } from './shelf-form.js';
import { readValue } from './values.js';

const channelMetadata = z.object({ channel: z.string().optional() });
const episodeMetadata = z.object({
  episode: z
    .number()
    .int()
    .min(1)
    .max(2 ** 31 - 1),
  opened: z.array(z.number()).optional(),
  /** For a form about a whole case: the ID of the case's last episode when the form was opened. */
  through: z.number().optional(),
});

export async function openForm(
  click: Click,
  form: Form,
  { episode: episodeId, all: isWhole }: ButtonValue<Form>,
): Promise<ClickReply> {
  const { context, visitor } = click;
  await context.access.requireOperator(visitor);
  const episode = await readEpisode(inquiryAt(context), await requireEpisode(context.db, episodeId));
  const all = isWhole && (await episodesOfCases(context.db, caseIdsOf([episode])));
  if (!all && (form === 'shelve' || form === 'close')) requireActive(episode);
  return openModal(
    click,
    formModal(form, { episode, theCase: await caseOf(context.db, episode), all }, visitor.channel),
  );
}

type SlackAck = (response?: { response_action: 'errors'; errors: Record<string, string> }) => Promise<void>;

async function submitForEpisode(form: Form, json: string, entries: FormEntries): Promise<Message | undefined> {
  const { trx } = entries;
  const { episode: id, opened, through } = readValue(episodeMetadata, json);
  if (opened) await requireSameEpisodes(trx, [id], opened);
  const episode = await requireEpisode(trx, id);
  const ofCase = through === undefined ? undefined : await episodesOfCases(trx, caseIdsOf([episode]));
  const others = ofCase?.filter((one) => one.id !== id && one.id <= (through ?? 0));
  return (await FORM_HANDLERS[form]({ ...entries, episode, others })) ?? undefined;
}

/**
 * Acts on a submitted form. The work is done before the ack, so that an error can be shown in the form and what was
 * typed is not lost.
 */
export async function submitForm(
  context: HandlerContext,
  form: Form | typeof SHELF_FORM,
  body: SlackViewAction,
  ack: SlackAck,
): Promise<void> {
  const entered = (id: string): string => {
    const { value, selected_option, selected_options, selected_user, selected_date_time } =
      body.view.state.values[id]?.[id] ?? {};
    const chosen = selected_option?.value ?? selected_options?.map((option) => option.value).join(',');
    return withoutControlCharacters(String(value ?? chosen ?? selected_user ?? selected_date_time ?? '')).trim();
  };
  const { private_metadata: json } = body.view;
  let visitor: Visitor;
  let answer: Message | undefined;
  try {
    const { channel } = readValue(channelMetadata, json);
    visitor = { user: body.user.id, team: body.user.team_id, channel };
    await context.access.requireMember(visitor);
    context.access.requireAllowedPlace(visitor);
    await context.access.requireOperator(visitor);
    answer = await write(context.db, (trx) => {
      const actor = { ...inquiryAt(context), db: trx, user: visitor.user, channel };
      const entries = { trx, routing: context.workspace, actor, entered };
      return form === SHELF_FORM ? submitShelfForm(entries) : submitForEpisode(form, json, entries);
    });
  } catch (error) {
    const input =
      error instanceof InputError ? error.input : form === SHELF_FORM ? 'machines' : lastRequiredInput(form);
    return ack({ response_action: 'errors', errors: { [input]: explain(context, error) } });
  }
  context.wake();
  await ack();
  const { channel, user } = visitor;
  if (channel === undefined) return publishHome(context, visitor, answer?.blocks);
  // A form has no response_url, so the reply is posted as an ephemeral message. That fails in a channel that the bot is
  // not in, and the person then has only the public announcement of the change.
  if (answer)
    await context.workspace.client.chat
      .postEphemeral({ channel, user, ...answer })
      .catch((error: unknown) => context.logger.warn(`A form's answer could not be shown. ${refusalOf(error).advice}`));
}
