import type { Clock } from '../runtime/clock.js';
import { SECOND } from '../runtime/clock.js';
import type { Logger, Scrub } from '../runtime/logger.js';
import type { Workspace } from '../slack/workspace.js';
import type { Db } from '../store/database.js';
import type { Drawing } from './render.js';

/** What the poster, the editor and the uploader share. */
export interface Delivery {
  db: Db;
  clock: Clock;
  zone: string;
  logger: Logger;
  scrub: Scrub;
  workspace: Workspace;
  /** False from the moment that another replica could have taken over. */
  mayAct(): boolean;
  /** Something was queued or posted that another sender may be waiting for. */
  wake(): void;
  onDelivered(waitedMs: number): void;
}

/** How soon a sender notices work that another process queued, or that has come due. */
export const POLL_MS = SECOND;

/** Slack must not read mentions or markup into the fallback text, nor fetch what it links to. */
export const AS_TEXT = {
  parse: 'none',
  link_names: false,
  mrkdwn: false,
  unfurl_links: false,
  unfurl_media: false,
} as const;

export function drawingFor({ clock, zone, workspace }: Delivery): Drawing {
  return { now: clock.now(), zone, workspaceUrl: workspace.identity?.url };
}
