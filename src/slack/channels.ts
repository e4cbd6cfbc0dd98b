import type { WebClient } from '@slack/web-api';
import type { Refusal } from '../delivery/destination.js';
import { refusalFor, refusalOf } from './refusals.js';

/** IDs by lower-case #name, for as many of `names` as the bot can see. */
export async function findChannelIds(client: WebClient, names: string[]): Promise<Map<string, string>> {
  const found = new Map<string, string>();
  const wanted = new Set(names.map((name) => name.toLowerCase()));
  let cursor: string | undefined;
  do {
    const page = await client.conversations.list({
      types: 'public_channel,private_channel',
      exclude_archived: true,
      limit: 1000,
      cursor,
    });
    for (const { id, name } of page.channels ?? []) if (id && wanted.has(`#${name}`)) found.set(`#${name}`, id);
    cursor = page.response_metadata?.next_cursor;
  } while (cursor && found.size < wanted.size);
  return found;
}

/** Why the bot could not post in a channel; null if it can. */
export async function checkChannel(client: WebClient, id: string): Promise<Refusal | null> {
  // Asking about a direct message would need a scope that nothing else does.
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
