import type { RichTextBlock } from '@slack/types';
import { bold, code, type Line, type Message, paragraph } from '../messages/blocks.js';
import type { Command } from './command.js';

/** What `/aos help` says alone, and what it says with any words after it. */

type Groups = Record<string, Command[]>;

/** These two say the same as docs/guides/a-card-arrived.md. */
const SYMBOLS = [
  '🔴 In alarm now',
  '🟠 Forecast to pass a limit',
  '🎯 The forecast came true',
  '🔔 Needs acknowledging',
  '⚠️ No fresh data: check the machine yourself',
  '✅ Back to normal',
  '⚪ Ended, but not all clear',
  '⏸️ The machine is stopped',
  '💤 Shelved',
  '⚫ Closed by a person',
];

const CHOICES = [
  {
    when: 'You will look into it',
    button: 'Acknowledge',
    command: 'ack Pump B',
    result: 'Reminders stop. You still hear if it gets worse',
  },
  {
    when: 'Alarms are expected, as during maintenance',
    button: 'Shelve',
    command: 'mute Pump B 2h',
    result:
      'The command silences the whole machine, even if it gets worse. On a card with one alert, the button silences only that alert',
  },
  {
    when: 'You have acknowledged, but the repair must wait',
    button: 'Check back later',
    command: 'later Pump B 3 days',
    result: 'Follow-ups stop until then. You still hear if it gets worse',
  },
  {
    when: 'It can never clear, as when its sensor is gone',
    button: 'Close',
    command: 'close Pump B: sensor removed',
    result: 'It ends. If it is reported again, it is posted again',
  },
];

function whenACardArrives(): RichTextBlock[] {
  return [
    paragraph(
      bold('When a card arrives'),
      ...CHOICES.map(
        ({ when, button, command, result }): Line => [
          `• ${when}: `,
          bold(button),
          ', or ',
          code(`/aos ${command}`),
          `. ${result}.`,
        ],
      ),
      'If in doubt, acknowledge. After a repair the card clears by itself; then choose Record a finding. All but Acknowledge are under More… on the card.',
      [code('/aos assets'), ' shows every machine, and ', code('/aos Pump B'), ' shows one.'],
    ),
    paragraph(bold('Symbols'), ...SYMBOLS),
  ];
}

/** Short enough for one screen, since Slack opens a long answer at its end. */
export function helpOverview(groups: Groups): Message['blocks'] {
  const namesIn = (commands: Command[]): string => commands.map(({ name }) => `/aos ${name}`).join(', ');
  return [
    ...whenACardArrives(),
    paragraph(
      bold('Every command'),
      ...Object.entries(groups).map(([title, commands]): Line => `${title}: ${namesIn(commands)}`),
      [code('/aos help commands'), ' says how to use each.'],
    ),
  ];
}

export function helpDetails(groups: Groups): Message['blocks'] {
  const line = ({ name, usage, summary }: Command): Line => [code(`/aos ${name} ${usage}`.trim()), ` ${summary}`];
  return [
    ...Object.entries(groups).map(([title, commands]) => paragraph(bold(title), ...commands.map(line))),
    paragraph(
      bold('Good to know'),
      'Ask in your own words, such as: what is wrong with Pump B? A command that could mean two things changes nothing, and asks.',
      'Name several with and, a range such as 3-5, or all except Fan 1. Put a reason in quotes to have it taken as it is.',
      'A name is a node, an asset or an area, in whole or in part. A duration is like 30m, 6h or 7d.',
      "A period is a duration, or like yesterday, last week, 2026-12-18 or since Monday, in the plant's time.",
      'Mute, silence and snooze mean shelve. A time is like tomorrow 6am or Saturday 06:00.',
      'A card has buttons to acknowledge and chart, and the rest under More. What nobody acknowledges gets reminders, then escalation.',
      "One machine's trouble is one case, with one card, owner, work order and finding. Only news is posted again. A flood becomes one flood card, and a watchdog says when data stops.",
      "In a card's thread, mention me instead of typing /aos: ack, mute 2h or chart then acts on that case, and any other words are kept as a note.",
      "The app's Home tab shows the plant at a glance. Your admin may limit access to some operators and channels.",
    ),
  ];
}
