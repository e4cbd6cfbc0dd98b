import { answer, type Invocation, sharedAnswer } from '../ask.js';
import { cleanCommandText } from '../commands/command-text.js';
import { BUTTON_VALUES, type ButtonAction, type ButtonValue, type Question } from '../messages/buttons.js';
import {
  acknowledgeClicked,
  acknowledgeGroupCardClicked,
  acknowledgeNoticeClicked,
  undoClicked,
} from './acknowledge.js';
import { type Click, type ClickReply, inPlace, privately } from './click.js';
import { requireCurrentButton } from './clicked-message.js';
import { openForm } from './forms.js';
import { openShelfForm } from './shelf-form.js';
import { keepInBothClicked, undoChangeClicked } from './undo-change.js';
import { readValue, staleButton } from './values.js';

function asked({ context, visitor, threadTs }: Click, { text, page }: Question): Invocation {
  context.access.requireWithinRateLimit(visitor);
  return { visitor, threadTs, question: { text: cleanCommandText(text), page } };
}

const HANDLERS: { [Action in ButtonAction]: (click: Click, value: ButtonValue<Action>) => Promise<ClickReply> } = {
  acknowledge: acknowledgeClicked,
  acknowledge_gathering: acknowledgeGroupCardClicked,
  acknowledge_notice: acknowledgeNoticeClicked,
  undo: undoClicked,
  undo_change: undoChangeClicked,
  keep_in_both: keepInBothClicked,
  shelve_machines: openShelfForm,
  shelve: (click, value) => openForm(click, 'shelve', value),
  note: (click, value) => openForm(click, 'note', value),
  close: (click, value) => openForm(click, 'close', value),
  assign: (click, value) => openForm(click, 'assign', value),
  later: (click, value) => openForm(click, 'later', value),
  finding: (click, value) => openForm(click, 'finding', value),
  order_number: (click, value) => openForm(click, 'order_number', value),
  request_order: async (click, { episode }) =>
    privately(await answer(click.context, asked(click, { text: `workorder episode ${episode}`, page: 0 }))),
  ask: async (click, question) => privately(await answer(click.context, asked(click, question))),
  turn: async (click, question) => inPlace(click, await answer(click.context, asked(click, question))),
  share: async (click, question) => ({
    message: await sharedAnswer(click.context, asked(click, question)),
    manner: 'share',
  }),
  refresh: async () => null,
};

export async function handleClick(click: Click, actionId: string, value: string | undefined): Promise<ClickReply> {
  const { context, visitor } = click;
  await context.access.requireMember(visitor);
  context.access.requireAllowedPlace(visitor);
  const action = actionId.split(':')[0] as ButtonAction;
  if (!Object.hasOwn(HANDLERS, action)) throw staleButton();
  const checked = readValue<object>(BUTTON_VALUES[action], value);
  await requireCurrentButton(click, checked);
  // HANDLERS and BUTTON_VALUES have the same keys, but TypeScript cannot pair them up by a key that is a union.
  return HANDLERS[action](click, checked as never);
}
