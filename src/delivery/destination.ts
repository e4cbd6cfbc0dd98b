import type { WorkOrder } from '../alarms/actions/repairs.js';
import type { Conditions } from '../alarms/attend-cases.js';
import type { Routing } from '../alarms/routing.js';
import type { Incident } from '../cases/incidents.js';
import { type Clock, SECOND } from '../runtime/clock.js';
import type { Logger, Scrub } from '../runtime/logger.js';
import type { Settings } from '../settings/settings.js';
import type { Db } from '../store/database.js';
import type { Role } from '../store/tables/hand-off.table.js';
import type { Content } from './content.js';
import type { ExternalMessage, Links } from './external-message.js';

/** Why a request to a destination failed, classified by what the sender should do next. */
export interface Refusal {
  /**
   * - `later`: the request had no effect. Wait, then send it again.
   * - `unclear`: the request may have had its effect, as when the reply was lost.
   * - `payload`: the content was refused. Slack is sent a plainer layout; an external message is given up.
   * - `gone`: in Slack, the message to edit or reply to no longer exists. An external destination is sent nothing more
   *   until the bot restarts.
   * - `channel`: a person must fix this channel.
   * - `setup`: a person must fix the whole destination, such as its token or address.
   * - `unknown`: an error that the bot does not recognise.
   */
  kind: 'later' | 'unclear' | 'payload' | 'gone' | 'channel' | 'setup' | 'unknown';
  code: string;
  /** The cause, and the fix where there is one. */
  advice: string;
  /** How long the destination asked the bot to wait; 0 if it did not ask. */
  waitMs: number;
  /** For an external destination: the fault needs a person, so its notice is opened at the first failure. */
  isSerious?: boolean;
}

/** A channel, or a thread in a channel, by the destination's own IDs. */
export interface Place {
  channel: string;
  thread: string | null;
}

/** A message for the chat destination, ready to be drawn. */
export interface ChatMessage extends Place {
  /** The same on every try, so that a post whose reply was lost can be found, or dropped as a repeat. */
  deliveryId: string;
  content: Content;
  /** For a reply in a thread: show it in the channel too. */
  toChannel: boolean;
  /** 0 for the full layout. It rises, up to `PLAINEST`, each time that the layout is refused. */
  plainness: number;
}

/** The highest `plainness`. In Slack, 1 is plain blocks and 2 is text alone. */
export const PLAINEST = 2;

/**
 * Somewhere that messages go. A destination turns plain data into its own format, and sends it once: retries are the
 * sender's job.
 */
interface Destination<Message, Result> {
  /** As in the outbox's `destination` column. */
  readonly name: string;
  post(message: Message): Promise<Result | Refusal>;
}

/**
 * The destination that holds the cards: Slack. Its messages can be looked up and edited, so each is posted exactly
 * once. A `ref` is its ID for a posted message. Where a method returns `Refusal | null`, null is success.
 */
export interface ChatDestination extends Destination<ChatMessage, { ref: string }>, Links {
  readonly routing: Routing;
  /** False until the destination knows which channels messages go to. */
  isReady(): boolean;
  /** When the destination stopped answering; undefined while it answers. */
  downSince(): number | undefined;
  edit(ref: string, message: ChatMessage): Promise<Refusal | null>;
  /**
   * Looks up the bot's messages in a channel or thread since a time, and returns their refs by delivery ID. On a
   * refusal, `isOutage` says that a post would fail too.
   */
  find(place: Place, since: number): Promise<Map<string, string> | (Refusal & { isOutage: boolean })>;
  /** Checks a channel without posting. Returns why a post there would fail, or null if no fault is found. */
  check(channel: string): Promise<Refusal | null>;
  remove(channel: string, ref: string): Promise<Refusal | null>;
  attach(place: Place, picture: { title: string; png: Buffer }): Promise<Refusal | null>;
}

/** What an external destination returns for a message that it accepted. */
export interface Acceptance {
  /** Stored as the page's `pager_ref`, which the destination is given again with the page's later steps. */
  ref?: string;
  /** The work order that the receiver created, if its reply names one. */
  workOrder?: WorkOrder;
  /** The recipients that were refused, by address. Each is tried again alone, unless its refusal is `payload`. */
  refused?: Record<string, Refusal>;
}

/**
 * A destination other than Slack. Delivery is at least once, so the destination marks each message with its ID. A
 * `payload` refusal is final for the message, and `gone` stops the destination until the bot restarts. After any other
 * refusal the message is tried again.
 */
export interface ExternalDestination extends Destination<ExternalMessage, Acceptance>, ExternalService {
  /** Which kinds of message the destination is sent. */
  readonly roles: Role[];
  /** The most messages that the destination may be sent in a minute. */
  readonly mostAMinute: number;
  /** For a destination with a list of addresses, such as email. A message's own `recipients` can narrow the list. */
  readonly recipients?: string[];
  /** Set if the destination is a pager whose incidents the bot can read. */
  readonly incidents?: IncidentReader;
}

/** An external service whose failures are reported in a notice and in the metrics. */
export interface ExternalService {
  readonly name: string;
  /** The name that people see, capitalised for the start of a sentence. */
  readonly label: string;
  /** The service's address and credentials. A hash of this is stored, to detect a change of settings. */
  readonly identity: string;
}

export interface IncidentReader extends ExternalService {
  /** The incident that holds the page with this key; null if there is none. */
  find(key: string): Promise<Incident | null | Refusal>;
}

/** The dependencies that all the senders in this folder share. */
export interface Delivery {
  db: Db;
  clock: Clock;
  settings: Settings;
  logger: Logger;
  scrub: Scrub;
  destination: ChatDestination;
  conditions(): Conditions;
  /** Whether this process is still sure to be the leader. False as soon as another replica could have taken over. */
  mayAct(): boolean;
  /** Wakes the other senders, which may be waiting for what was just queued or posted. */
  wake(): void;
  /** Reports how long a post to Slack waited in the outbox, for the metrics. */
  onDelivered(waitedMs: number): void;
}

/** How often an idle sender checks the outbox, for rows that have come due or that another process queued. */
export const POLL_MS = SECOND;
/** The wait before looking up a post whose outcome is unknown, so that Slack's history has time to show it. */
export const LOOK_UP_DELAY_MS = 2 * SECOND;
