import type { Clock } from '../../runtime/clock.js';
import { firstIndexWhere } from '../sorted.js';
import type { Content, Message, Metadata } from './types.js';

type Draft = Content &
  Pick<Message, 'channel'> &
  Partial<Pick<Message, 'threadTs' | 'broadcast' | 'metadata' | 'files' | 'author'>>;

const MICROS_PER_SECOND = 1_000_000;

export function microsOf(ts: unknown): number {
  return Math.round(Number(ts) * MICROS_PER_SECOND);
}

/** Every channel's messages. Each list is in ts order, so a look-up never scans a channel. */
export class MessageStore {
  private readonly byTs = new Map<string, Message>();
  private readonly timelines = new Map<string, Message[]>();
  private readonly threads = new Map<string, Message[]>();
  private lastMicros = 0;

  constructor(
    private readonly clock: Clock,
    private readonly changed: () => void,
  ) {}

  nextTs(): string {
    this.lastMicros = Math.max(Math.floor(this.clock.now()) * 1000, this.lastMicros + 1);
    const fraction = this.lastMicros % MICROS_PER_SECOND;
    return `${(this.lastMicros - fraction) / MICROS_PER_SECOND}.${String(fraction).padStart(6, '0')}`;
  }

  post({ threadTs: wanted, broadcast = false, files = [], ...draft }: Draft): Message {
    // A reply to a message that is gone lands in the channel, and a reply to a reply joins its thread.
    const parent = wanted === undefined ? undefined : this.find(draft.channel, wanted);
    const message: Message = {
      ...draft,
      ts: this.nextTs(),
      threadTs: parent && (parent.threadTs ?? parent.ts),
      broadcast: broadcast && parent !== undefined,
      edits: 0,
      postedAt: this.clock.now(),
      files,
    };
    this.byTs.set(message.ts, message);
    for (const list of this.listsHolding(message)) list.push(message);
    this.changed();
    return message;
  }

  edit(message: Message, { text, blocks }: Content, metadata: Metadata | undefined = message.metadata): void {
    Object.assign(message, { text, blocks, metadata, edits: message.edits + 1 });
    this.changed();
  }

  delete(channel: string, ts: string): boolean {
    const message = this.find(channel, ts);
    if (!message) return false;
    this.byTs.delete(ts);
    for (const list of this.listsHolding(message)) {
      const index = firstIndexWhere(list, (other) => microsOf(other.ts) >= microsOf(ts));
      list.splice(index, 1);
    }
    this.changed();
    return true;
  }

  find(channel: string, ts: string): Message | undefined {
    const message = this.byTs.get(ts);
    return message?.channel === channel ? message : undefined;
  }

  /** What the channel shows: top-level messages and broadcast replies. */
  timeline(channel: string): readonly Message[] {
    return this.timelines.get(channel) ?? [];
  }

  replies(channel: string, ts: string): readonly Message[] {
    return this.threads.get(`${channel}/${ts}`) ?? [];
  }

  all(): Message[] {
    return [...this.byTs.values()];
  }

  private listsHolding({ channel, threadTs, broadcast }: Message): Message[][] {
    const lists: Message[][] = [];
    if (threadTs === undefined || broadcast) lists.push(listAt(this.timelines, channel));
    if (threadTs !== undefined) lists.push(listAt(this.threads, `${channel}/${threadTs}`));
    return lists;
  }
}

function listAt(lists: Map<string, Message[]>, key: string): Message[] {
  const list = lists.get(key) ?? [];
  lists.set(key, list);
  return list;
}
