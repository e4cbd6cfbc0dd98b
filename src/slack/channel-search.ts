import type { WebClient } from '@slack/web-api';
import { refusalOf } from './refusals.js';

const QUERY = { types: 'public_channel,private_channel', exclude_archived: true, limit: 999 };

/**
 * Finds channels by name: among the bot's own, which are few, and then among all. Slack lists those at about 20 pages
 * a minute, so a search that is interrupted goes on from its page.
 */
export class ChannelSearch {
  /** IDs by lower-case #name. */
  readonly found = new Map<string, string>();
  #cursor: string | undefined;

  constructor(private readonly client: WebClient) {}

  #take(wanted: string[], channels: { id?: string; name?: string }[] = []): boolean {
    for (const { id, name } of channels) {
      const key = `#${name}`.toLowerCase();
      if (id && wanted.includes(key)) this.found.set(key, id);
    }
    return wanted.every((name) => this.found.has(name));
  }

  /** Returns whether that found them all. */
  async amongOwn(wanted: string[]): Promise<boolean> {
    for (let cursor: string | undefined; ; ) {
      const { channels, response_metadata } = await this.client.users.conversations({ ...QUERY, cursor });
      if (this.#take(wanted, channels)) return true;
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
      this.#cursor = this.#take(wanted, page.channels) ? undefined : page.response_metadata?.next_cursor || undefined;
    } while (this.#cursor);
  }
}
