import { asText, type JsonObject } from '../../json.js';
import { firstIndexWhere } from '../../sorted.js';
import { microsOf } from '../message-store.js';
import { Refusal } from '../refusal.js';
import type { Args, Channel, Message } from '../types.js';
import { wireChannel, wireMessage } from '../wire-format.js';
import type { Workspace } from '../workspace.js';
import { type Methods, requireScope, visibleChannel } from './method.js';

const DEFAULT_PAGE = 100;
const LARGEST_PAGE = 999;

function pageSize(args: Args): number {
  return Math.min(Number(args.limit) || DEFAULT_PAGE, LARGEST_PAGE);
}

/** A cursor is the ts, or the position, at which the next page starts. */
function cursorOf(args: Args): string | undefined {
  if (!args.cursor) return undefined;
  const position = Buffer.from(asText(args.cursor), 'base64').toString();
  if (!/^[\d.]+$/.test(position)) throw new Refusal('invalid_cursor');
  return position;
}

function paging(next: string | undefined): JsonObject {
  return {
    has_more: next !== undefined,
    response_metadata: { next_cursor: Buffer.from(next ?? '').toString('base64') },
  };
}

function readableChannel(workspace: Workspace, id: unknown): string {
  const channel = visibleChannel(workspace, id);
  requireScope(workspace, channel.isPrivate ? 'groups:history' : 'channels:history');
  if (!channel.isMember) throw new Refusal('not_in_channel');
  return channel.id;
}

function indexFrom(messages: readonly Message[], micros: number): number {
  return firstIndexWhere(messages, (message) => microsOf(message.ts) >= micros);
}

/** The slice of `messages` between `oldest` and `latest`. */
function bounds(messages: readonly Message[], args: Args): [start: number, end: number] {
  const oldest = args.oldest ? microsOf(args.oldest) : 0;
  const latest = args.latest ? microsOf(args.latest) : Infinity;
  if (Number.isNaN(oldest)) throw new Refusal('invalid_ts_oldest');
  if (Number.isNaN(latest)) throw new Refusal('invalid_ts_latest');
  const margin = args.inclusive === true ? 0 : 1;
  return [indexFrom(messages, oldest + margin), indexFrom(messages, latest - margin + 1)];
}

function messagePage({ store }: Workspace, args: Args, page: Message[], next: Message | undefined): JsonObject {
  const messages = page.map((message) => wireMessage(store, message, args.include_all_metadata === true));
  return { messages, ...paging(next?.ts) };
}

function channelPage(workspace: Workspace, args: Args, isListed: (channel: Channel) => boolean): JsonObject {
  if (Number(args.limit) > LARGEST_PAGE) throw new Refusal('invalid_limit');
  const types = asText(args.types) || 'public_channel';
  if (types.includes('public_channel')) requireScope(workspace, 'channels:read');
  if (types.includes('private_channel')) requireScope(workspace, 'groups:read');
  const channels = [...workspace.channels.values()]
    .filter((channel) => types.includes(channel.isPrivate ? 'private_channel' : 'public_channel'))
    .filter((channel) => isListed(channel) && !(channel.isArchived && args.exclude_archived === true));
  const start = Number(cursorOf(args) ?? 0);
  const end = start + pageSize(args);
  const next = end < channels.length ? String(end) : undefined;
  return { channels: channels.slice(start, end).map(wireChannel), ...paging(next) };
}

export const conversationMethods: Methods = {
  'conversations.history': {
    perMinute: 50,
    run(workspace, args) {
      const timeline = workspace.store.timeline(readableChannel(workspace, args.channel));
      const [first, last] = bounds(timeline, args);
      const cursor = cursorOf(args);
      const end = cursor ? Math.min(last, indexFrom(timeline, microsOf(cursor) + 1)) : last;
      const start = Math.max(first, end - pageSize(args));
      const next = start > first ? timeline[start - 1] : undefined;
      return messagePage(workspace, args, timeline.slice(start, end).reverse(), next);
    },
  },
  'conversations.replies': {
    perMinute: 50,
    run(workspace, args) {
      const parent = workspace.store.find(readableChannel(workspace, args.channel), asText(args.ts));
      if (!parent) throw new Refusal('thread_not_found');
      const replies = workspace.store.replies(parent.channel, parent.ts);
      const [first, last] = bounds(replies, args);
      const start = Math.max(first, indexFrom(replies, microsOf(cursorOf(args) ?? 0)));
      const end = Math.min(last, start + pageSize(args));
      // The parent leads every page, whatever the bounds.
      return messagePage(
        workspace,
        args,
        [parent, ...replies.slice(start, end)],
        end < last ? replies[end] : undefined,
      );
    },
  },
  'conversations.info': {
    run(workspace, args) {
      const channel = visibleChannel(workspace, args.channel);
      requireScope(workspace, channel.isPrivate ? 'groups:read' : 'channels:read');
      return { channel: wireChannel(channel) };
    },
  },
  'conversations.list': {
    perMinute: 20,
    run: (workspace, args) => channelPage(workspace, args, (channel) => channel.isMember || !channel.isPrivate),
  },
  'users.conversations': {
    perMinute: 50,
    run: (workspace, args) => channelPage(workspace, args, (channel) => channel.isMember),
  },
};
