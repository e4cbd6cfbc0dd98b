import { EventEmitter } from 'node:events';
import type { Clock } from '../../runtime/clock.js';
import { FaultQueue } from '../fault-queue.js';
import { objectsIn } from '../json.js';
import type { Problem } from './limits.js';
import { MessageStore } from './message-store.js';
import { RateLimiter } from './rate-limiter.js';
import { Refusal } from './refusal.js';
import type { Args, Call, Channel, Fault, Reply, User, View } from './types.js';

interface Events {
  call: [{ method: string; args: Args }];
  change: [];
}

/** The whole state of the Slack stand-in. The Web API methods that act on it are in methods/. */
export class Workspace {
  origin = '';
  scopes: string[] = [
    'commands',
    'chat:write',
    'channels:history',
    'groups:history',
    'channels:read',
    'groups:read',
    'files:write',
    'app_mentions:read',
    'usergroups:read',
    'users:read',
  ];
  /** Set when the workspace is one of an Enterprise Grid organisation's. */
  enterpriseId?: string;
  postBurst = 3;
  /** Block types to refuse although they are valid, as a workspace without them would. */
  refusedBlockTypes = new Set<string>();
  /** Called for each request that no queued fault matches. */
  chooseFault?: (method: string, args: Args) => Fault | undefined;

  readonly events = new EventEmitter<Events>();
  readonly channels = new Map<string, Channel>();
  /** Anyone who is not listed is a full member of this workspace. */
  readonly users = new Map<string, User>();
  readonly userGroups = new Map<string, string[]>();
  /** The private messages now on show: a replacement takes its original's place. */
  readonly ephemerals: Reply[] = [];
  readonly calls: Call[] = [];
  /** One line for each payload that broke a limit. */
  readonly violations: string[] = [];

  readonly homes = new Map<string, View>();
  readonly modals = new Map<string, View>();
  readonly triggers = new Map<string, { user: string; issuedAt: number; used: boolean }>();
  readonly uploads = new Map<string, { name: string; bytes?: Buffer }>();
  readonly faults = new FaultQueue<Fault, { method: string; args: Args }>();
  readonly store: MessageStore;
  readonly limiter: RateLimiter | undefined;
  private lastId = 0;

  constructor(
    readonly clock: Clock,
    rateLimits: boolean,
  ) {
    this.store = new MessageStore(clock, () => this.changed());
    this.limiter = rateLimits ? new RateLimiter(clock) : undefined;
    this.addChannel('C0ALERTS', 'plant-alerts');
    this.addChannel('C0PUMPS', 'pump-crew');
    this.addChannel('C0OFFICE', 'office', { isMember: false });
  }

  addChannel(id: string, name: string, overrides: Partial<Channel> = {}): Channel {
    const defaults = { isMember: true, isArchived: false, isPrivate: false };
    const channel = { id, name: name.replace(/^#/, ''), ...defaults, ...overrides };
    this.channels.set(id, channel);
    this.changed();
    return channel;
  }

  channelIdOf(idOrName: string): string {
    if (this.channels.has(idOrName)) return idOrName;
    const name = idOrName.replace(/^#/, '');
    return [...this.channels.values()].find((channel) => channel.name === name)?.id ?? idOrName;
  }

  newId(prefix: string): string {
    this.lastId += 1;
    return prefix + String(this.lastId).padStart(8, '0');
  }

  changed(): void {
    this.events.emit('change');
  }

  /** Throws a Refusal if the payload has problems, or holds a block type that is being refused. */
  admit(method: string, problems: Problem[], blocks: unknown): void {
    const [first] = problems;
    if (first) {
      const messages = problems.map((problem) => problem.detail);
      this.violations.push(`${method} ${first.code}: ${messages.join('; ')}`);
      throw new Refusal(first.code, { errors: messages });
    }
    if (objectsIn(blocks).some((block) => this.refusedBlockTypes.has(String(block.type)))) {
      throw new Refusal('invalid_blocks');
    }
  }
}
