import type { KnownBlock } from '@slack/types';

/** Everything that one person can see. The demo's server sends it to the browser after each change. */
export interface Snapshot {
  people: { id: string; name: string }[];
  scenarios: { id: string; label: string }[];
  channels: { id: string; name: string }[];
  /** Oldest first: messages, thread replies and this person's ephemerals. */
  messages: PageMessage[];
  home?: PageView;
  modal?: PageView;
}

export interface PageMessage {
  channel: string;
  ts: string;
  threadTs?: string;
  text: string;
  blocks: KnownBlock[];
  files: { id: string; name: string; title: string; size: number }[];
  /** Set if a person wrote it. */
  author?: string;
  isBroadcast: boolean;
  isEdited: boolean;
  isEphemeral: boolean;
}

export interface PageView {
  id: string;
  blocks: KnownBlock[];
  title: string;
  submit: string;
  close: string;
}

/** Where a button is: 'home', 'modal', or the ts of a message. */
export type Place = string;

/** Something that a person does in the browser, which is posted to the demo's server. */
export type Act =
  | { type: 'command'; channel: string; text: string }
  | { type: 'say'; channel: string; text: string; threadTs?: string }
  | { type: 'click'; place: Place; label: string; actionId?: string; value?: string }
  | { type: 'submit'; values: Record<string, string> }
  | { type: 'close-modal' }
  | { type: 'open-home' }
  | { type: 'scenario'; id: string };

export interface Outcome {
  /** Why the act failed. */
  problem?: string;
  /** The bot's validation errors for a submitted modal, by block ID. */
  errors?: Record<string, string>;
}
