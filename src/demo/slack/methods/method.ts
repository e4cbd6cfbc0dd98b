import { asText, type JsonObject } from '../../json.js';
import { Refusal } from '../refusal.js';
import type { Args, Channel } from '../types.js';
import type { Workspace } from '../workspace.js';

interface Method {
  scope?: string;
  perMinute?: number;
  /** Returns the answer's fields, or throws a Refusal. */
  run(workspace: Workspace, args: Args): JsonObject;
}

export type Methods = Record<string, Method>;

export function requireScope(workspace: Workspace, scope: string): void {
  if (!workspace.scopes.includes(scope)) {
    throw new Refusal('missing_scope', { needed: scope, provided: workspace.scopes.join(',') });
  }
}

/** A private channel does not exist for a bot that is not in it. */
export function visibleChannel(workspace: Workspace, id: unknown): Channel {
  const channel = workspace.channels.get(asText(id));
  if (!channel || (channel.isPrivate && !channel.isMember)) throw new Refusal('channel_not_found');
  return channel;
}

export function writableChannel(workspace: Workspace, id: unknown): Channel {
  const channel = visibleChannel(workspace, id);
  if (channel.isArchived) throw new Refusal('is_archived');
  if (!channel.isMember) throw new Refusal('not_in_channel');
  return channel;
}
