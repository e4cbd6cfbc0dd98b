import { type Asked, answer, sharedAnswer } from '../ask.js';
import { cleanCommandText } from '../commands/command-text.js';
import { BUTTON_VALUES, type ButtonAction, type ButtonValue, type Question } from '../messages/buttons.js';
import { acknowledgeClicked, acknowledgeGatheringClicked, undoClicked } from './acknowledge.js';
import { type Click, inPlace, type Outcome, privately } from './click.js';
import { openForm } from './forms.js';
import { readValue, staleButton } from './values.js';

function asked({ desk, visitor, threadTs }: Click, { text, page }: Question): Asked {
  desk.access.requirePace(visitor);
  return { visitor, threadTs, question: { text: cleanCommandText(text), page } };
}

const HANDLERS: { [Action in ButtonAction]: (click: Click, value: ButtonValue<Action>) => Promise<Outcome> } = {
  acknowledge: acknowledgeClicked,
  acknowledge_gathering: acknowledgeGatheringClicked,
  undo: undoClicked,
  shelve: (click, { episode }) => openForm(click, 'shelve', episode),
  note: (click, { episode }) => openForm(click, 'note', episode),
  close: (click, { episode }) => openForm(click, 'close', episode),
  ask: async (click, question) => privately(await answer(click.desk, asked(click, question))),
  turn: async (click, question) => inPlace(click, await answer(click.desk, asked(click, question))),
  share: async (click, question) => ({
    message: await sharedAnswer(click.desk, asked(click, question)),
    manner: 'share',
  }),
  refresh: async () => null,
};

export async function handleClick(click: Click, actionId: string, value: string | undefined): Promise<Outcome> {
  const { desk, visitor } = click;
  desk.access.requireMember(visitor);
  desk.access.requireAllowedPlace(visitor);
  const action = actionId.split(':')[0] as ButtonAction;
  if (!Object.hasOwn(HANDLERS, action)) throw staleButton();
  // The two tables have the same keys, but TypeScript cannot pair them up by a key that is a union.
  return HANDLERS[action](click, readValue<unknown>(BUTTON_VALUES[action], value) as never);
}
