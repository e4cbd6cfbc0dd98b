import type { InputBlock, ModalView } from '@slack/types';
import { LONGEST_ORDER_LINK, LONGEST_ORDER_NUMBER } from '../../alarms/actions/work-order-text.js';
import type { Case } from '../../cases/case.js';
import { isActive, type NamedEpisode } from '../../episodes/episode.js';
import { FAILURE_MODES, OUTCOMES, REPAIR_ACTIONS } from '../../episodes/findings.js';
import { assetOf, oneLine } from '../../insight/episode-words.js';
import { plural } from '../../text/numbers.js';
import { bold, footnote, paragraph, plainText } from './blocks.js';

export const LONGEST_NOTE = 2000;
export const LONGEST_REASON = 500;

export const FORMS = ['shelve', 'note', 'close', 'assign', 'later', 'finding', 'order_number'] as const;
export type Form = (typeof FORMS)[number];

/** What each input starts with, by its ID. */
type Initial = Record<string, string | null | undefined>;

export interface Input {
  id: string;
  label: string;
  hint?: string;
  isOptional?: boolean;
  element(initial: string | undefined): InputBlock['element'];
}

export const text =
  (max_length: number, multiline: boolean = false): Input['element'] =>
  (initial_value) => ({ type: 'plain_text_input', max_length, multiline, initial_value });

const choice =
  (choices: Record<string, string>): Input['element'] =>
  (initial) => {
    const options = Object.entries(choices).map(([value, label]) => ({ value, text: plainText(label, 75) }));
    return { type: 'static_select', options, initial_option: options.find(({ value }) => value === initial) };
  };

export function inputBlock({ id, label, hint, isOptional, element }: Input, initial: Initial): InputBlock {
  return {
    type: 'input',
    block_id: id,
    label: plainText(label, 100),
    hint: hint === undefined ? undefined : plainText(hint, 200),
    optional: isOptional,
    element: { ...element(initial[id] ?? undefined), action_id: id },
  };
}

/** A date and time picker. Slack shows it in the person's own time zone, and its value is in Unix seconds. */
const dateTimePicker: Input['element'] = (initial) => ({
  type: 'datetimepicker',
  initial_date_time: initial ? Number(initial) : undefined,
});

export const SHELF_TIME_INPUTS: Input[] = [
  { id: 'start', label: 'Start', hint: 'Leave it empty to start now.', isOptional: true, element: dateTimePicker },
  {
    id: 'duration',
    label: 'Duration',
    hint: 'Such as 30m, 4h or 7d. At most 30 days.',
    isOptional: true,
    element: text(40),
  },
  { id: 'end', label: 'Or end', hint: 'In place of a duration.', isOptional: true, element: dateTimePicker },
];

const LAYOUTS: Record<Form, { title: string; submit: string; inputs: Input[]; consequence: string }> = {
  shelve: {
    title: 'Shelve',
    submit: 'Shelve',
    inputs: [
      ...SHELF_TIME_INPUTS,
      { id: 'reason', label: 'Reason', hint: 'The channel will see this.', element: text(LONGEST_REASON) },
    ],
    consequence:
      'This rule on this node is not posted until then. If it is active and not acknowledged at the end, it is posted again.',
  },
  note: {
    title: 'Add a note',
    submit: 'Add',
    inputs: [
      { id: 'note', label: 'Note', hint: 'Whatever the next person should know.', element: text(LONGEST_NOTE, true) },
    ],
    consequence: 'The note goes on the card, in its thread and in the log.',
  },
  close: {
    title: 'Close by hand',
    submit: 'Close it',
    inputs: [
      {
        id: 'reason',
        label: 'Reason',
        hint: 'Such as a retired model or a removed sensor.',
        element: text(LONGEST_REASON),
      },
    ],
    consequence: 'If AnalyticsOS reports it again, it returns on a new card.',
  },
  assign: {
    title: 'Hand over',
    submit: 'Hand over',
    inputs: [{ id: 'owner', label: 'New owner', element: () => ({ type: 'users_select' }) }],
    consequence: "They are told in the card's thread, and get the case's follow-ups. This does not acknowledge it.",
  },
  later: {
    title: 'Check back later',
    submit: 'Save',
    inputs: [
      { id: 'date', label: 'Check back on', hint: 'Within 90 days.', element: dateTimePicker },
      {
        id: 'waiting_for',
        label: 'Reason',
        hint: 'Such as: waiting for the bearing.',
        isOptional: true,
        element: text(LONGEST_REASON),
      },
    ],
    consequence: 'There are no follow-ups until then. Nothing is hidden: any news of the machine is still posted.',
  },
  finding: {
    title: 'What was found?',
    submit: 'Save',
    inputs: [
      { id: 'outcome', label: 'Outcome', element: choice(OUTCOMES) },
      { id: 'failure_mode', label: 'Failure mode', isOptional: true, element: choice(FAILURE_MODES) },
      { id: 'action', label: 'Action', isOptional: true, element: choice(REPAIR_ACTIONS) },
      { id: 'notes', label: 'Notes', isOptional: true, element: text(LONGEST_NOTE, true) },
    ],
    consequence: "It covers the whole case, and the machine's next card will say so. You can correct it later.",
  },
  order_number: {
    title: 'Work order',
    submit: 'Save',
    inputs: [
      {
        id: 'number',
        label: 'Number',
        hint: 'As your maintenance system gives it.',
        element: text(LONGEST_ORDER_NUMBER),
      },
      { id: 'link', label: 'Link', isOptional: true, element: text(LONGEST_ORDER_LINK) },
    ],
    consequence: 'It shows on the card. Nothing is sent to the maintenance system.',
  },
};

interface FormSubject {
  episode: NamedEpisode;
  theCase: Case | undefined;
  /** Set when the form is about the whole case: its episodes as they are now. */
  all: NamedEpisode[] | undefined;
}

function consequenceOf(form: Form, { episode, theCase, all }: FormSubject): string {
  if (!all) return LAYOUTS[form].consequence;
  const machine = theCase?.node_id == null ? assetOf(episode) : episode.name;
  if (form === 'shelve') return `Nothing on ${machine} is posted until then, whichever of its rules fires.`;
  return `This closes the whole case on ${machine}, with ${plural(all.filter(isActive).length, 'active episode')}. ${LAYOUTS[form].consequence}`;
}

/** `channel` is where the button was, or undefined on Home. */
export function formModal(form: Form, subject: FormSubject, channel: string | undefined): ModalView {
  const { episode, theCase, all } = subject;
  const { title, submit, inputs } = LAYOUTS[form];
  const { outcome, failure_mode, action, notes, order_number: number, order_link: link } = theCase ?? {};
  const initial = {
    waiting_for: theCase?.later_reason,
    duration: '4h',
    outcome,
    failure_mode,
    action,
    notes,
    number,
    link,
  };
  return {
    type: 'modal',
    callback_id: form,
    private_metadata: JSON.stringify({
      episode: episode.id,
      opened: [episode.opened_at],
      channel,
      through: all?.at(-1)?.id,
    }),
    title: plainText(title, 24),
    submit: plainText(submit, 24),
    close: plainText('Cancel', 24),
    blocks: [
      paragraph(bold(oneLine(episode))),
      ...inputs.map((input) => inputBlock(input, initial)),
      footnote(consequenceOf(form, subject)),
    ],
  };
}

/** The input under which to show an error that concerns the form as a whole. */
export const lastRequiredInput = (form: Form): string =>
  LAYOUTS[form].inputs.findLast(({ isOptional }) => !isOptional)?.id ?? '';
