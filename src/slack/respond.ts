import { type RespondArguments, RespondError } from '@slack/bolt';
import { errorText } from '../runtime/errors.js';
import type { HandlerContext } from './context.js';
import { type Message, say } from './messages/blocks.js';
import { asPlainBlocks, withoutCharts } from './messages/plain.js';

/**
 * Who sees an answer. `private`: only the person, in a new message. `replace`: only the person, in place of the private
 * message that they clicked. `share`: the whole channel.
 */
export type Manner = 'private' | 'replace' | 'share';

export type Respond = (message: RespondArguments) => Promise<unknown>;

const MANNERS = {
  // Without replace_original: false, an answer to a click would overwrite the card.
  private: { response_type: 'ephemeral', replace_original: false },
  replace: { response_type: 'ephemeral', replace_original: true },
  share: { response_type: 'in_channel', replace_original: false },
} as const;

const MAY_BE_SHARED = say(
  'Slack did not confirm that the answer was shared. If you do not see it in the channel, click Share again.',
);

/** True if Slack certainly did not post the answer. After any other error, sending it again could post it twice. */
const isRefusal = (error: unknown): boolean => error instanceof RespondError && error.statusCode < 500;

/**
 * Sends an answer to a response_url, which can be used five times. Slack gives no reason when it refuses an answer, so
 * each retry is plainer than the last.
 */
export async function deliverAnswer(
  context: HandlerContext,
  respond: Respond,
  message: Message,
  manner: Manner,
): Promise<void> {
  const { logger } = context;
  const versions = [
    () => message,
    () => withoutCharts(message),
    () => asPlainBlocks(message),
    () => ({ text: message.text }),
  ];
  for (const version of versions) {
    try {
      await respond({ ...version(), ...MANNERS[manner], mrkdwn: false, unfurl_links: false, unfurl_media: false });
      return;
    } catch (error) {
      logger.warn(`Slack did not take an answer: ${errorText(error)}`);
      if (manner === 'share' && !isRefusal(error)) return deliverAnswer(context, respond, MAY_BE_SHARED, 'private');
    }
  }
  logger.error('An answer could not be delivered to Slack in any form.');
}
