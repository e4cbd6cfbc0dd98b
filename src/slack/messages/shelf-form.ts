import type { ModalView, PlainTextOption } from '@slack/types';
import { SECOND } from '../../runtime/clock.js';
import { formatDuration } from '../../text/durations.js';
import { footnote, plainText } from './blocks.js';
import type { ButtonValue } from './buttons.js';
import { type Input, inputBlock, LONGEST_REASON, SHELF_TIME_INPUTS, text } from './modals.js';

/** The form that shelves machines, for those who do not know the command's words. */

export const SHELF_FORM = 'shelve_machines';
const MOST_OPTIONS = 100;

interface Choice {
  /** A node's ID. In the list of machines it stands for the node's machine, and in the list of nodes for its name. */
  id: number;
  label: string;
  isChosen: boolean;
}

/** A multi-select. The preselected choices go first, so that they are among the 100 options that Slack allows. */
function multiSelect(choices: Choice[]): Input['element'] {
  const listed = choices.toSorted((a, b) => Number(b.isChosen) - Number(a.isChosen)).slice(0, MOST_OPTIONS);
  const optionOf = ({ id, label }: Choice): PlainTextOption => ({ value: String(id), text: plainText(label, 75) });
  const chosen = listed.filter(({ isChosen }) => isChosen).map(optionOf);
  return () => ({
    type: 'multi_static_select',
    options: listed.map(optionOf),
    initial_options: chosen.length > 0 ? chosen : undefined,
  });
}

export function shelfForm(
  machines: Choice[],
  nodes: Choice[],
  { from, until, length, reason }: ButtonValue<typeof SHELF_FORM>,
  channel: string | undefined,
): ModalView {
  const seconds = (at: number | undefined): string | undefined => (at ? String(Math.round(at / SECOND)) : undefined);
  const initial = {
    start: seconds(from),
    end: seconds(until),
    duration: length ? formatDuration(length) : undefined,
    reason: reason?.slice(0, LONGEST_REASON),
  };
  const unlisted =
    machines.length > MOST_OPTIONS ? 'For one that is not listed, type /aos mute and its name.' : undefined;
  const inputs: Input[] = [
    { id: 'machines', label: 'Machines', hint: unlisted, element: multiSelect(machines) },
    {
      id: 'nodes',
      label: 'Only these nodes',
      hint: 'Leave it empty for all of each machine.',
      isOptional: true,
      element: multiSelect(nodes),
    },
    ...SHELF_TIME_INPUTS,
    {
      id: 'reason',
      label: 'Reason',
      hint: 'The channel will see this.',
      isOptional: true,
      element: text(LONGEST_REASON),
    },
  ];
  return {
    type: 'modal',
    callback_id: SHELF_FORM,
    private_metadata: JSON.stringify({ channel }),
    title: plainText('Shelve', 24),
    submit: plainText('Shelve', 24),
    close: plainText('Cancel', 24),
    blocks: [
      ...inputs.map((input) => inputBlock(input, initial)),
      footnote('Nothing on it is posted meanwhile. What is active and not acknowledged at the end is posted again.'),
    ],
  };
}
