import { type Clock, systemClock } from '../../runtime/clock.js';
import type { FaultOptions } from '../fault-queue.js';
import { listenOnLoopback } from '../loopback.js';
import { httpDelivery } from './http-delivery.js';
import { APP_TOKEN, BOT_TOKEN, BOT_USER_ID, DEFAULT_USER, TEAM_ID } from './identity.js';
import {
  type Clickable,
  type ClickOptions,
  type CommandOptions,
  People,
  type Person,
  type Said,
  type SayOptions,
} from './people.js';
import { ResponseUrls } from './response-urls.js';
import { slackRoutes } from './routes.js';
import { SocketHub } from './socket-hub.js';
import type { Args, Fault, Interaction, Message, View } from './types.js';
import { Workspace } from './workspace.js';

export type { Fault, Interaction, Message, Reply, View } from './types.js';

interface SlackStandInOptions {
  clock?: Clock;
  port?: number;
  rateLimits?: boolean;
}

interface Controls {
  readonly apiUrl: string;
  readonly webhookUrl: string;
  readonly botToken: string;
  readonly appToken: string;
  readonly teamId: string;
  readonly botUserId: string;
  close(): Promise<void>;

  /** Top-level messages, oldest first. */
  messages(channel: string): Message[];
  /** Replies, without their parent. */
  thread(channel: string, ts: string): Message[];
  allMessages(): Message[];
  deleteMessage(channel: string, ts: string): void;
  home(user?: string): View | undefined;
  modal(user?: string): View | undefined;

  /** Types `/aos <text>`. Like the next three, it resolves at the bot's ack and rejects if none comes. */
  command(text: string, options?: CommandOptions): Promise<Interaction>;
  click(target: Clickable, label: string | RegExp, options?: ClickOptions): Promise<Interaction>;
  submit(view: View, values: Record<string, string>, person?: Person): Promise<Interaction>;
  openHome(user?: string, person?: Pick<Person, 'team'>): Promise<Interaction>;
  closeModal(user?: string): void;
  /** Writes a message as a person. `@aos-bot` in it is a mention. */
  say(text: string, options?: SayOptions): Promise<Said>;

  whenConnected(count?: number): Promise<void>;
  dropSockets(): void;
  /** Asks the open sockets to make way for new ones. Returns a function that closes them. */
  refreshSockets(reason: 'warning' | 'refresh_requested'): () => void;
  /** The open sockets go quiet without closing, and no longer count as connected. */
  silenceSockets(): void;
  useHttp(url: string, signingSecret: string): void;

  /**
   * Injects a fault into a Web API method, 'upload', 'webhook' or 'response_url'. '*' means all but 'response_url'.
   * Returns a function that removes the fault.
   */
  fail(method: string, fault: Fault, options?: FaultOptions<Args>): () => void;
  clearFaults(): void;
}

export type SlackStandIn = Workspace & Controls & { readonly sockets: number };

function covers(pattern: string, method: string): boolean {
  return pattern === '*' ? method !== 'response_url' : pattern === method;
}

/** A Slack workspace on loopback that the real SDKs can talk to. */
export async function startSlackStandIn(options: SlackStandInOptions = {}): Promise<SlackStandIn> {
  const { clock = systemClock, port = 0, rateLimits = true } = options;
  const workspace = new Workspace(clock, rateLimits);
  const responseUrls = new ResponseUrls(workspace);
  const http = await listenOnLoopback(port, slackRoutes(workspace, responseUrls), clock);
  workspace.origin = http.origin;
  const hub = new SocketHub(http.server);
  const people = new People(workspace, responseUrls, (type, payload) => hub.deliver(type, payload));
  const { store, faults } = workspace;

  const controls: Controls = {
    apiUrl: `${http.origin}/api/`,
    webhookUrl: `${http.origin}/webhook`,
    botToken: BOT_TOKEN,
    appToken: APP_TOKEN,
    teamId: TEAM_ID,
    botUserId: BOT_USER_ID,
    async close() {
      await hub.close();
      await http.close();
    },

    messages: (channel) => store.timeline(workspace.channelIdOf(channel)).filter((message) => !message.broadcast),
    thread: (channel, ts) => [...store.replies(workspace.channelIdOf(channel), ts)],
    allMessages: () => store.all(),
    deleteMessage: (channel, ts) => void store.delete(workspace.channelIdOf(channel), ts),
    home: (user = DEFAULT_USER) => workspace.homes.get(user),
    modal: (user = DEFAULT_USER) => workspace.modals.get(user),

    command: (text, commandOptions = {}) => people.command(text, commandOptions),
    click: (target, label, clickOptions = {}) => people.click(target, label, clickOptions),
    submit: (view, values, person = {}) => people.submit(view, values, person),
    openHome: (user = DEFAULT_USER, person = {}) => people.openHome(user, person),
    closeModal: (user = DEFAULT_USER) => people.closeModal(user),
    say: (text, sayOptions = {}) => people.say(text, sayOptions),

    whenConnected: (count = 1) => hub.whenConnected(count),
    refreshSockets: (reason) => hub.refresh(reason),
    dropSockets: () => hub.drop(),
    silenceSockets: () => hub.silence(),
    useHttp(url, signingSecret) {
      people.deliver = httpDelivery(url, signingSecret);
    },

    fail: (method, fault, { times, when } = {}) =>
      faults.add(fault, { times, when: (call) => covers(method, call.method) && (when?.(call.args) ?? true) }),
    clearFaults: () => faults.clear(),
  };
  // The workspace itself is handed out, so that assigning to `scopes` or `postBurst` takes effect.
  Object.defineProperty(workspace, 'sockets', { get: () => hub.count });
  return Object.assign(workspace, controls) as SlackStandIn;
}
