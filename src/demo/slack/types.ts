import type { JsonObject } from '../json.js';

export type Block = JsonObject;
/** A request's arguments, with JSON strings and booleans decoded. */
export type Args = JsonObject;
export type Surface = 'message' | 'modal' | 'home';

export interface Channel {
  id: string;
  /** Without the leading #, as Slack reports it. */
  name: string;
  isMember: boolean;
  isArchived: boolean;
  isPrivate: boolean;
  /** The channel is shared with another organisation, through Slack Connect. */
  isShared?: boolean;
}

export interface User {
  displayName?: string;
  team?: string;
  enterpriseId?: string;
  guest?: 'single-channel' | 'multi-channel';
}

export interface UploadedFile {
  id: string;
  name: string;
  title: string;
  bytes: Buffer;
}

export interface Metadata {
  event_type: string;
  event_payload: JsonObject;
}

export interface Content {
  text: string;
  blocks: Block[];
}

/** A stored message. Edits mutate it, so a test that needs the old buttons must take a shallow copy first. */
export interface Message extends Content {
  channel: string;
  ts: string;
  threadTs?: string;
  broadcast: boolean;
  metadata?: Metadata;
  edits: number;
  postedAt: number;
  files: UploadedFile[];
  /** Set if a person wrote it, and not the bot. */
  author?: string;
}

export interface Reply extends Content {
  channel: string;
  user: string;
  /** A replacement keeps the ts of what it replaced. */
  ts: string;
  threadTs?: string;
  inChannel: boolean;
  replacedOriginal: boolean;
}

export interface View {
  id: string;
  type: 'modal' | 'home';
  blocks: Block[];
  callback_id: string;
  private_metadata: string;
  title?: JsonObject;
  submit?: JsonObject;
  close?: JsonObject;
}

export interface Call {
  method: string;
  args: Args;
  at: number;
  /** 'ok', Slack's error code, or the kind of the fault that was injected. */
  outcome: string;
}

export type Fault =
  | { kind: 'status'; status: number; retryAfter?: number }
  | { kind: 'error'; error: string }
  /** Applied, then the connection is reset. */
  | { kind: 'lost-reply' }
  /** Not applied. */
  | { kind: 'reset' }
  /** A 200 with an HTML body; not applied. */
  | { kind: 'garbage' }
  /** Applied at once; the reply waits. */
  | { kind: 'hold'; until: Promise<void> };

export interface Interaction {
  /** The ack's payload: `{}` when it was empty. */
  ack: unknown;
  /** Grows as answers reach this interaction's response_url. */
  replies: Reply[];
  firstReply(): Promise<Reply>;
}

export type EnvelopeType = 'slash_commands' | 'interactive' | 'events_api';
/** Hands a payload to the bot, and resolves with its ack. */
export type Deliver = (type: EnvelopeType, payload: JsonObject) => Promise<unknown>;
