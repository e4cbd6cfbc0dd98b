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
import type { ExternalMessage } from './external-message.js';

/** What a failed call means for the sender. */
export interface Refusal {
  /**
   * `later`: not done, so wait and resend. `unclear`: may have been done. `payload`: resend plainer.
   * `gone`: the message to edit is lost. `channel` and `setup`: a person must fix that channel, or the whole
   * destination. `unknown`: a refusal that nobody has listed.
   */
  kind: 'later' | 'unclear' | 'payload' | 'gone' | 'channel' | 'setup' | 'unknown';
  code: string;
  /** The cause, and the fix where there is one. */
  advice: string;
  waitMs: number;
  /** For a destination besides Slack: it will not pass by itself, so people are told at once. */
  isSerious?: boolean;
}

/** A channel, or a thread in one. Both are named in the destination's own way. */
export interface Place {
  channel: string;
  thread: string | null;
}

export interface Outgoing extends Place {
  /** The same on every try, so that a post whose reply was lost can be found, or dropped as a repeat. */
  deliveryId: string;
  content: Content;
  /** A reply that the channel should see too. */
  toChannel: boolean;
  /** 0 for the full layout. It rises, up to `PLAINEST`, each time that the layout is refused. */
  plainness: number;
}

export const PLAINEST = 2;

/** Somewhere that messages go. It turns their plain data into its own, and never retries. */
export interface Destination<Message, Receipt> {
  /** As in the outbox's `destination` column. */
  readonly name: string;
  post(message: Message): Promise<Receipt | Refusal>;
}

/** The one that holds the cards. Its messages can be found again and edited, so each is posted exactly once. */
export interface ChatDestination extends Destination<Outgoing, { ref: string }> {
  readonly routing: Routing;
  /** False while it cannot yet tell where messages go. */
  isReady(): boolean;
  /** Since when it has not answered at all. */
  downSince(): number | undefined;
  linkTo(channel: string, ref: string): string;
  edit(ref: string, message: Outgoing): Promise<Refusal | null>;
  /** Its messages in a place since a time, by delivery ID. `isOutage` says that a post would fail too. */
  find(place: Place, since: number): Promise<Map<string, string> | (Refusal & { isOutage: boolean })>;
  /** Why nothing could be sent to a channel; null if nothing is known to stand in the way. */
  check(channel: string): Promise<Refusal | null>;
  remove(channel: string, ref: string): Promise<Refusal | null>;
  attach(place: Place, picture: { title: string; png: Buffer }): Promise<Refusal | null>;
}

export interface Receipt {
  /** Kept with a page, and given back with its later steps. */
  ref?: string;
  workOrder?: WorkOrder;
  /** It was taken, but not for these recipients. Each is tried again alone, unless its refusal is `payload`. */
  refused?: Record<string, Refusal>;
}

/**
 * One besides Slack. Delivery is at least once, so each marks a message with its ID. Of its refusals, `payload` is final
 * for the message, and `gone` for the destination until the bot restarts. The rest are tried again.
 */
export interface ExternalDestination extends Destination<ExternalMessage, Receipt>, Described {
  readonly roles: Role[];
  readonly mostAMinute: number;
  /** If it has several, a message goes to those in its parcel. */
  readonly recipients?: string[];
  /** If its incidents can be read. */
  readonly incidents?: IncidentReader;
}

/** Something outside that can fail, and is then named in a notice and in the metrics. */
export interface Described {
  readonly name: string;
  /** What people call it, at the start of a sentence. */
  readonly label: string;
  /** Its address and key, for telling when they have changed. */
  readonly identity: string;
}

export interface IncidentReader extends Described {
  /** The incident that a page's key is in; null if there is none. */
  find(key: string): Promise<Incident | null | Refusal>;
}

/** What the senders share. */
export interface Delivery {
  db: Db;
  clock: Clock;
  settings: Settings;
  logger: Logger;
  scrub: Scrub;
  destination: ChatDestination;
  conditions(): Conditions;
  /** False from the moment that another replica could have taken over. */
  mayAct(): boolean;
  /** Something was queued or posted that another sender may be waiting for. */
  wake(): void;
  onDelivered(waitedMs: number): void;
}

/** How soon a sender notices work that another process queued, or that has come due. */
export const POLL_MS = SECOND;
/** Time for a post that did arrive to show up in a look-up. */
export const LOOK_UP_DELAY_MS = 2 * SECOND;
