import type { Rerouting } from '../../alarms/notifications.js';
import { buttonRow, channelLink, fallbackText, type Line, type Message, mention, paragraph } from './blocks.js';
import { actionButton } from './buttons.js';

const MOST_CHANNELS = 5;

export function reroutingLine({ what, from, to }: Rerouting): Line {
  const others = to.slice(0, MOST_CHANNELS).flatMap((channel, at) => [at > 0 && ', ', channelLink(channel)]);
  return ['🔀 ', channelLink(from), ` no longer gets new ${what}. They go to `, ...others, '.'];
}

export function keepInBothRow({ takenBy }: Rerouting): Message['blocks'] {
  return buttonRow(takenBy.length > 0 && actionButton('Keep them in both', 'keep_in_both', { subscriptions: takenBy }));
}

export function reroutingNotice(rerouting: Rerouting): Message {
  const { user, what } = rerouting;
  return {
    text: fallbackText(`🔀 Routing has changed for new ${what}`),
    blocks: [
      paragraph(reroutingLine(rerouting), user ? ['Changed by ', mention(user)] : 'Changed by an import of assets'),
      ...keepInBothRow(rerouting),
    ],
  };
}
