import type { Button } from '@slack/types';
import type { Notification } from '../../alarms/notifications.js';
import { LONGEST_SHIFT_MS, shiftLapsesAt } from '../../cases/shift.js';
import type { Shift } from '../../store/tables/alarms.table.js';
import { formatDuration } from '../../text/durations.js';
import { formatTime, type Viewpoint } from '../../text/times.js';
import { bold, buttonRow, fallbackText, type Line, type Message, mention, paragraph } from './blocks.js';
import { askButton } from './buttons.js';

const NOBODY = '👷 Nobody has the shift';

export const takeShiftButton = (): Button => askButton('Take the shift', 'shift take');

export function shiftLine(shift: Shift | undefined, view: Viewpoint): Line {
  if (!shift || shift.ended_at !== null) return `${NOBODY}.`;
  return [
    '👷 On shift: ',
    mention(shift.user_id),
    `, since ${formatTime(shift.taken_at, view)}. It lapses on ${formatTime(shiftLapsesAt(shift), view)}.`,
  ];
}

export function shiftEnded({ shift, user }: Notification & { type: 'shift ended' }, view: Viewpoint): Message {
  const how: Line = user
    ? [mention(user), ' ended it.']
    : [
        mention(shift.user_id),
        ` took it on ${formatTime(shift.taken_at, view)}, and it lapsed after ${formatDuration(LONGEST_SHIFT_MS)}.`,
      ];
  const consequence = 'Until someone takes it, a subscription that calls the shift mentions nobody for it.';
  return {
    text: fallbackText(`${NOBODY}. ${consequence}`),
    blocks: [paragraph(bold(NOBODY), how, consequence), ...buttonRow(takeShiftButton())],
  };
}
