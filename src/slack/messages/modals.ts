import type { InputBlock, ModalView } from '@slack/types';
import type { NamedEpisode } from '../../episodes/episode.js';
import { bold, footnote, paragraph, plainText } from './blocks.js';
import { oneLine } from './episode-words.js';

export const LONGEST_NOTE = 2000;
export const LONGEST_REASON = 500;

export type Form = 'shelve' | 'note' | 'close';

function textInput(
  id: string,
  label: string,
  hint: string,
  element: { max_length: number; multiline?: boolean; initial_value?: string },
): InputBlock {
  return {
    type: 'input',
    block_id: id,
    label: plainText(label, 100),
    hint: plainText(hint, 200),
    element: { type: 'plain_text_input', action_id: id, ...element },
  };
}

const FORMS: Record<Form, { title: string; submit: string; inputs: InputBlock[]; consequence: string }> = {
  shelve: {
    title: 'Shelve',
    submit: 'Shelve',
    inputs: [
      textInput('duration', 'Duration', 'Such as 30m, 4h or 7d. At most 30 days.', {
        max_length: 40,
        initial_value: '4h',
      }),
      textInput('reason', 'Reason', 'The channel will see this.', { max_length: LONGEST_REASON }),
    ],
    consequence: 'This rule on this node is not posted until then. If it is active at the end, it is posted again.',
  },
  note: {
    title: 'Add a note',
    submit: 'Add',
    inputs: [
      textInput('note', 'Note', 'A work order, or what was found.', { max_length: LONGEST_NOTE, multiline: true }),
    ],
    consequence: 'The note goes on the card, in its thread and in the log.',
  },
  close: {
    title: 'Close by hand',
    submit: 'Close it',
    inputs: [
      textInput('reason', 'Reason', 'Such as a retired model or a removed sensor.', { max_length: LONGEST_REASON }),
    ],
    consequence: 'If AnalyticsOS reports it again, it returns on a new card.',
  },
};

/** `channel` is where the button was, or undefined on Home. */
export function formModal(form: Form, episode: NamedEpisode, channel: string | undefined): ModalView {
  const { title, submit, inputs, consequence } = FORMS[form];
  return {
    type: 'modal',
    callback_id: form,
    private_metadata: JSON.stringify({ episode: episode.id, opened: [episode.opened_at], channel }),
    title: plainText(title, 24),
    submit: plainText(submit, 24),
    close: plainText('Cancel', 24),
    blocks: [paragraph(bold(oneLine(episode))), ...inputs, footnote(consequence)],
  };
}
