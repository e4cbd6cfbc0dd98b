import type { WebClient } from '@slack/web-api';
import { refusalOf } from './refusals.js';

const QUERY = { types: 'public_channel,private_channel', exclude_archived: true, limit: 999 };

/**
 * Finds channels by name: first among those that the bot is in, which are few, and then among all. Slack allows about
 * 20 list requests a minute, so a search of all channels that is interrupted resumes from its cursor.
 */
export class ChannelSearch {
  /** IDs by lower-case #name. */
  readonly found = new Map<string, string>();
  #cursor: string | undefined;

  constructor(private readonly client: WebClient) {}

  /** Records the IDs of the wanted channels, and returns whether all have been found. */
  #recordMatches(wanted: string[], channels: { id?: string; name?: string }[] = []): boolean {
    for (const { id, name } of channels) {
      const key = `#${name}`.toLowerCase();
      if (id && wanted.includes(key)) this.found.set(key, id);
    }
    return wanted.every((name) => this.found.has(name));
  }

  /** Searches the channels that the bot is in, and returns whether all the wanted names have been found. */
  async amongOwn(wanted: string[]): Promise<boolean> {
    for (let cursor: string | undefined; ; ) {
      const { channels, response_metadata } = await this.client.users.conversations({ ...QUERY, cursor });
      if (this.#recordMatches(wanted, channels)) return true;
      cursor = response_metadata?.next_cursor;
      if (!cursor) return false;
    }
  }

  async amongAll(wanted: string[]): Promise<void> {
    do {
      const page = await this.client.conversations.list({ ...QUERY, cursor: this.#cursor }).catch((error: unknown) => {
        if (refusalOf(error).code === 'invalid_cursor') this.#cursor = undefined;
        throw error;
      });
      this.#cursor = this.#recordMatches(wanted, page.channels)
        ? undefined
        : page.response_metadata?.next_cursor || undefined;
    } while (this.#cursor);
  }
}
