import type { WebClient } from '@slack/web-api';
import type { Refusal } from '../delivery/destination.js';
import { refusalFor, refusalOf } from './refusals.js';

/** Why the bot could not post in a channel; null if it can. */
export async function checkChannel(client: WebClient, id: string): Promise<Refusal | null> {
  // Looking up a direct message would need an extra OAuth scope that the bot has no other use for.
  if (id.startsWith('D')) {
    return {
      ...refusalFor('channel_not_found'),
      advice: 'This is a direct message. Use a channel that the bot is in.',
    };
  }
  try {
    const { channel } = await client.conversations.info({ channel: id });
    if (channel?.is_archived) return refusalFor('is_archived');
    return channel?.is_member === false ? refusalFor('not_in_channel') : null;
  } catch (error) {
    return refusalOf(error);
  }
}
