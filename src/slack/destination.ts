import type { WebClient } from '@slack/web-api';
import type { ChatDestination, Outgoing, Place, Refusal } from '../delivery/destination.js';
import { type Clock, MINUTE, SECOND } from '../runtime/clock.js';
import { CHAT_DESTINATION } from '../store/outbox.js';
import { checkChannel } from './channels.js';
import { callingOnlyThoseMeant } from './mentions.js';
import type { Message } from './messages/blocks.js';
import { messageUrl } from './messages/card.js';
import { atPlainness } from './messages/plain.js';
import { render } from './messages/render.js';
import { refusalOf } from './refusals.js';
import { uploadFile } from './upload.js';
import type { Workspace } from './workspace.js';

const DELIVERY_EVENT = 'aos_delivery';
/** How far this machine's clock may run ahead of Slack's without a stored post being missed. */
const CLOCK_SKEW_MS = 15 * MINUTE;
const MOST_PAGES = 25;

/** Slack must not read mentions or markup into the fallback text, nor fetch what it links to. */
const AS_TEXT = { parse: 'none', link_names: false, mrkdwn: false, unfurl_links: false, unfurl_media: false } as const;

export function deliveryIdOf(message: {
  metadata?: { event_type?: string; event_payload?: unknown };
}): string | undefined {
  const id = (message.metadata?.event_payload as { id?: unknown } | undefined)?.id;
  return message.metadata?.event_type === DELIVERY_EVENT && typeof id === 'string' ? id : undefined;
}

const outcomeOf = (call: Promise<unknown>): Promise<Refusal | null> => call.then(() => null, refusalOf);

export class SlackDestination implements ChatDestination {
  readonly name = CHAT_DESTINATION;

  constructor(
    readonly routing: Workspace,
    /** With a longer timeout than the workspace's. */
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

  async post(message: Outgoing): Promise<{ ref: string } | Refusal> {
    const { channel, thread: thread_ts, toChannel, deliveryId } = message;
    const place = thread_ts === null ? {} : toChannel ? { thread_ts, reply_broadcast: true } : { thread_ts };
    const metadata = { event_type: DELIVERY_EVENT, event_payload: { id: deliveryId } };
    try {
      const posted = await this.routing.client.chat.postMessage({
        channel,
        ...atPlainness(await callingOnlyThoseMeant(this.#draw(message), this.routing.directory), message.plainness),
        metadata,
        ...AS_TEXT,
        ...place,
      });
      if (!posted.ts) throw new Error('its reply named no message');
      // If this fails the post is still known, and the next one takes the ID.
      if (channel.startsWith('#') && posted.channel) await this.routing.adopt(channel, posted.channel).catch(() => {});
      return { ref: posted.ts };
    } catch (error) {
      return refusalOf(error);
    }
  }

  async edit(ts: string, message: Outgoing): Promise<Refusal | null> {
    try {
      const { text, blocks } = atPlainness(this.#draw(message), message.plainness);
      // Slack will not put other blocks in place of rich text, but text alone removes it.
      const content = blocks.length > 0 ? { text, blocks } : { text };
      return await outcomeOf(this.routing.client.chat.update({ channel: message.channel, ts, ...content, ...AS_TEXT }));
    } catch (error) {
      return refusalOf(error);
    }
  }

  async find(place: Place, since: number): ReturnType<ChatDestination['find']> {
    const found = await this.#readHistory(place, since).catch(refusalOf);
    if (found instanceof Map) return found;
    return {
      ...found,
      isOutage: found.code !== 'missing_scope' && (await outcomeOf(this.routing.identify())) !== null,
    };
  }

  check(channel: string): Promise<Refusal | null> {
    return checkChannel(this.routing.client, channel);
  }

  remove(channel: string, ts: string): Promise<Refusal | null> {
    return outcomeOf(this.routing.client.chat.delete({ channel, ts }));
  }

  attach({ channel, thread }: Place, { title, png }: { title: string; png: Buffer }): Promise<Refusal | null> {
    return outcomeOf(
      uploadFile({ client: this.uploading, channel, threadTs: thread ?? undefined, title, extension: 'png' }, png),
    );
  }

  #draw({ content }: Outgoing): Message {
    const drawing = { now: this.clock.now(), zone: this.zone, workspaceUrl: this.routing.identity?.url };
    const { text, blocks } = render(content, drawing);
    return { text, blocks };
  }

  async #readHistory({ channel, thread }: Place, since: number): Promise<Map<string, string>> {
    const { conversations } = this.routing.client;
    const found = new Map<string, string>();
    const oldest = String(Math.max(0, Math.floor((since - CLOCK_SKEW_MS) / SECOND)));
    const query = { channel, oldest, limit: 200, include_all_metadata: true };
    let cursor: string | undefined;
    for (let page = 0; page === 0 || (cursor && page < MOST_PAGES); page++) {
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
