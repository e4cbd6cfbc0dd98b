import type { WebClient } from '@slack/web-api';
import type { ChatDestination, ChatMessage, Place, Refusal } from '../delivery/destination.js';
import { type Clock, MINUTE, SECOND } from '../runtime/clock.js';
import { CHAT_DESTINATION } from '../store/outbox.js';
import { checkChannel } from './channels.js';
import { withoutUnintendedMentions } from './mentions.js';
import type { Message } from './messages/blocks.js';
import { messageUrl } from './messages/card.js';
import { atPlainness } from './messages/plain.js';
import { render } from './messages/render.js';
import { refusalOf } from './refusals.js';
import { uploadFile } from './upload.js';
import type { Workspace } from './workspace.js';

/**
 * Slack has no idempotency key. So each post carries its delivery ID in metadata of this event type, and `find`
 * searches for that ID after an unclear outcome.
 */
const DELIVERY_EVENT = 'aos_delivery';
/**
 * `find` searches from this long before a post was sent, in case this machine's clock is ahead of Slack's. If the clock
 * is further ahead than this, the search misses the post and it is sent twice.
 */
const CLOCK_SKEW_MS = 15 * MINUTE;
/** `find` reads no further than this many requests, of 200 messages each. */
const MOST_HISTORY_REQUESTS = 25;

/** Slack must not read mentions or markup into the fallback text, nor fetch what it links to. */
const AS_TEXT = { parse: 'none', link_names: false, mrkdwn: false, unfurl_links: false, unfurl_media: false } as const;

export function deliveryIdOf(message: {
  metadata?: { event_type?: string; event_payload?: unknown };
}): string | undefined {
  const id = (message.metadata?.event_payload as { id?: unknown } | undefined)?.id;
  return message.metadata?.event_type === DELIVERY_EVENT && typeof id === 'string' ? id : undefined;
}

const refusalOrNull = (call: Promise<unknown>): Promise<Refusal | null> => call.then(() => null, refusalOf);

export class SlackDestination implements ChatDestination {
  readonly name = CHAT_DESTINATION;

  constructor(
    readonly routing: Workspace,
    /** The client for file uploads, which has a longer timeout than the workspace's. */
    private readonly uploading: WebClient,
    private readonly clock: Clock,
    private readonly zone: string,
  ) {}

  isReady(): boolean {
    return this.routing.hasResolvedNames;
  }

  downSince(): number | undefined {
    return this.routing.downSince;
  }

  linkTo(channel: string, ts: string): string {
    return messageUrl(this.routing.identity?.url, channel, ts);
  }

  async post(message: ChatMessage): Promise<{ ref: string } | Refusal> {
    const { channel, thread: thread_ts, toChannel, deliveryId } = message;
    const place = thread_ts === null ? {} : toChannel ? { thread_ts, reply_broadcast: true } : { thread_ts };
    const metadata = { event_type: DELIVERY_EVENT, event_payload: { id: deliveryId } };
    try {
      const posted = await this.routing.client.chat.postMessage({
        channel,
        ...atPlainness(
          await withoutUnintendedMentions(this.#render(message), this.routing.directory),
          message.plainness,
        ),
        metadata,
        ...AS_TEXT,
        ...place,
      });
      if (!posted.ts) throw new Error('its reply named no message');
      // Save the channel's ID. A failure to save must not fail the post, and the next post to this #name tries again.
      if (channel.startsWith('#') && posted.channel)
        await this.routing.saveChannelId(channel, posted.channel).catch(() => {});
      return { ref: posted.ts };
    } catch (error) {
      return refusalOf(error);
    }
  }

  async edit(ts: string, message: ChatMessage): Promise<Refusal | null> {
    try {
      const { text, blocks } = atPlainness(this.#render(message), message.plainness);
      // Slack refuses to replace rich_text with other kinds of block, but accepts an edit that has text and no blocks.
      const content = blocks.length > 0 ? { text, blocks } : { text };
      return await refusalOrNull(
        this.routing.client.chat.update({ channel: message.channel, ts, ...content, ...AS_TEXT }),
      );
    } catch (error) {
      return refusalOf(error);
    }
  }

  /**
   * The messages posted in a channel or thread since a time, as their `ts` by delivery ID. If they cannot be read,
   * `isOutage` says whether auth.test fails too, which means that Slack is down rather than refusing this request.
   */
  async find(place: Place, since: number): ReturnType<ChatDestination['find']> {
    const found = await this.#readHistory(place, since).catch(refusalOf);
    if (found instanceof Map) return found;
    return {
      ...found,
      isOutage: found.code !== 'missing_scope' && (await refusalOrNull(this.routing.identify())) !== null,
    };
  }

  check(channel: string): Promise<Refusal | null> {
    return checkChannel(this.routing.client, channel);
  }

  remove(channel: string, ts: string): Promise<Refusal | null> {
    return refusalOrNull(this.routing.client.chat.delete({ channel, ts }));
  }

  attach({ channel, thread }: Place, { title, png }: { title: string; png: Buffer }): Promise<Refusal | null> {
    return refusalOrNull(
      uploadFile({ client: this.uploading, channel, threadTs: thread ?? undefined, title, extension: 'png' }, png),
    );
  }

  #render({ content }: ChatMessage): Message {
    const renderContext = { now: this.clock.now(), zone: this.zone, workspaceUrl: this.routing.identity?.url };
    const { text, blocks } = render(content, renderContext);
    return { text, blocks };
  }

  async #readHistory({ channel, thread }: Place, since: number): Promise<Map<string, string>> {
    const { conversations } = this.routing.client;
    const found = new Map<string, string>();
    const oldest = String(Math.max(0, Math.floor((since - CLOCK_SKEW_MS) / SECOND)));
    const query = { channel, oldest, limit: 200, include_all_metadata: true };
    let cursor: string | undefined;
    for (let requests = 0; requests === 0 || (cursor && requests < MOST_HISTORY_REQUESTS); requests++) {
      const { messages = [], response_metadata } = thread
        ? await conversations.replies({ ...query, ts: thread, cursor })
        : await conversations.history({ ...query, cursor });
      for (const message of messages) {
        const id = deliveryIdOf(message);
        if (id && message.ts) found.set(id, message.ts);
      }
      cursor = response_metadata?.next_cursor;
    }
    return found;
  }
}
