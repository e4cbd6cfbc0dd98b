import type {
  App,
  BlockAction,
  ButtonAction,
  RespondFn,
  SlashCommand,
  StaticSelectAction,
  ViewSubmitAction,
} from '@slack/bolt';
import { type Click, privately } from './actions/click.js';
import { resetMenu } from './actions/clicked-message.js';
import { submitForm } from './actions/forms.js';
import { handleClick } from './actions/table.js';
import { answer, SHARED_BY } from './ask.js';
import { cleanCommandText } from './commands/command-text.js';
import { apology, type HandlerContext } from './context.js';
import { deliveryIdOf } from './destination.js';
import { publishHome } from './home.js';
import type { Message } from './messages/blocks.js';
import { FORMS } from './messages/modals.js';
import { SHELF_FORM } from './messages/shelf-form.js';
import { deliverAnswer } from './respond.js';
import { answerMention } from './threads/mentioned.js';

function isDirectMessage(id: string | undefined, name: string | undefined): boolean {
  return id?.startsWith('D') === true || name?.startsWith('mpdm-') === true;
}

async function answerCommand(context: HandlerContext, command: SlashCommand): Promise<Message> {
  try {
    const visitor = {
      user: command.user_id,
      team: command.user_team ?? command.team_id,
      channel: command.channel_id,
      isDirect: isDirectMessage(command.channel_id, command.channel_name),
    };
    await context.access.requireMember(visitor);
    context.access.requireWithinRateLimit(visitor);
    const text = cleanCommandText(command.text ?? '');
    await context.workspace.directory.learn(visitor.user, command.user_name);
    return await answer(context, { visitor, question: { text, page: 0 } });
  } catch (error) {
    return apology(context, error);
  }
}

function clickedMessage({ container, message }: BlockAction): Click['message'] {
  const ts: string | undefined = container?.message_ts ?? message?.ts;
  if (ts === undefined) return undefined;
  const isSharedAnswer = JSON.stringify(message?.blocks?.[0] ?? '').includes(SHARED_BY);
  return { ts, deliveryId: deliveryIdOf({ metadata: message?.metadata }), isSharedAnswer };
}

/** The action and value of the button that was clicked, or that a menu's option stands for. */
function chosenIn(action: ButtonAction | StaticSelectAction): [actionId: string, value: string | undefined] {
  if (action.type !== 'static_select') return [action.action_id, action.value];
  const [, actionId = '', value] = action.selected_option?.value?.match(/^(\S+) (.*)$/) ?? [];
  return [actionId, value];
}

async function answerClick(
  context: HandlerContext,
  body: BlockAction,
  action: ButtonAction | StaticSelectAction,
  respond: RespondFn | undefined,
): Promise<void> {
  const isPrivate = body.container?.is_ephemeral === true;
  const channel: string | undefined = body.channel?.id ?? body.container?.channel_id;
  const click: Click = {
    context,
    visitor: {
      user: body.user.id,
      team: body.user.team_id,
      channel,
      isDirect: isDirectMessage(channel, body.channel?.name),
    },
    triggerId: body.trigger_id,
    threadTs: isPrivate ? undefined : (body.message?.thread_ts ?? body.message?.ts),
    isPrivate,
    message: isPrivate ? undefined : clickedMessage(body),
  };
  await context.workspace.directory.learn(body.user.id, body.user.name ?? body.user.username);
  const outcome = await handleClick(click, ...chosenIn(action)).catch((error: unknown) =>
    privately(apology(context, error)),
  );
  if (action.type === 'static_select') await resetMenu(click).catch(() => {});
  if (channel === undefined) await publishHome(context, click.visitor, outcome?.message.blocks.slice(0, 3));
  else if (outcome && respond) await deliverAnswer(context, respond, outcome.message, outcome.manner);
}

/**
 * Registers the Bolt listeners. Commands and clicks are acked before the work starts, and get a reply even if it fails.
 * `track` lets a shutdown wait for requests that are under way.
 */
export function listen(app: App, context: HandlerContext, track: (work: Promise<void>) => Promise<void>): void {
  const afterAck = (ack: () => Promise<void>, work: () => Promise<void>): Promise<void> =>
    // Do the work even if the ack fails, as when the socket drops: the response_url still works.
    track(
      ack()
        .catch(() => context.logger.warn('A request from Slack could not be acknowledged.'))
        .then(work),
    );

  // Match any command name, so that a workspace that already has /aos can rename the command in its manifest.
  app.command(/.*/, ({ ack, command, respond }) =>
    afterAck(ack, async () => deliverAnswer(context, respond, await answerCommand(context, command), 'private')),
  );
  app.action<BlockAction<ButtonAction | StaticSelectAction>>(/.*/, ({ ack, body, action, respond }) =>
    afterAck(ack, () => answerClick(context, body, action, respond)),
  );
  for (const form of [...FORMS, SHELF_FORM] as const) {
    app.view<ViewSubmitAction>(form, ({ ack, body }) => track(submitForm(context, form, body, ack)));
  }
  app.event('app_home_opened', async ({ event, body }) => {
    if (event.tab !== 'messages') {
      await track(publishHome(context, { user: event.user, team: body.team_id, channel: undefined }));
    }
  });
  app.event('app_mention', ({ event, body }) => track(answerMention(context, event, body.team_id)));
  app.error(async (error) => context.logger.error({ err: error }, 'A request from Slack could not be handled'));
}
