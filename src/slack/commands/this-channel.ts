import { UserError } from '../../runtime/errors.js';
import { checkChannel } from '../channels.js';
import type { SlackCommandContext } from './command.js';

export function requireChannel({ channel, isDirect, settings }: SlackCommandContext): string {
  if (channel === undefined) throw new UserError('That works only in a channel.');
  if (isDirect) {
    const example = settings.slack.channel.startsWith('#') ? settings.slack.channel : 'the one for alerts';
    throw new UserError(
      `I cannot post in a direct message. Ask in a channel that I am in, such as ${example}. /aos node works here, and shows the history too.`,
    );
  }
  return channel;
}

/** The channel that the command came from, once Slack has confirmed that the bot can post there. */
export async function requirePostableChannel(context: SlackCommandContext): Promise<string> {
  const channel = requireChannel(context);
  const refusal = await checkChannel(context.workspace.client, channel);
  if (refusal) throw new UserError(`I cannot post in this channel, so nothing was changed. ${refusal.advice}`);
  return channel;
}
