import type { WebClient } from '@slack/web-api';
import type { Painter } from '../charts/painter.js';
import type { Inquiry } from '../insight/node-state.js';
import type { Clock } from '../runtime/clock.js';
import { UserError } from '../runtime/errors.js';
import type { Logger, Scrub } from '../runtime/logger.js';
import type { Settings } from '../settings/settings.js';
import type { Db } from '../store/database.js';
import { explainStoreError } from '../store/errors.js';
import { clip } from '../text/clip.js';
import type { Access } from './access.js';
import { type Message, say } from './messages/blocks.js';
import type { Workspace } from './workspace.js';

/** What the listeners need to serve a person. */
export interface HandlerContext {
  db: Db;
  clock: Clock;
  settings: Settings;
  logger: Logger;
  scrub: Scrub;
  workspace: Workspace;
  access: Access;
  painter: Painter;
  /** The client for file uploads, which has a longer timeout than `workspace.client`. */
  uploading: WebClient;
  /** Wakes the background loops, after a change that may have queued a notification. */
  wake(): void;
  /** Why results cannot be stored at the moment, or undefined if they can. */
  storageFault(): string | undefined;
  /** Records how long a command took, for the metrics. */
  onAnswered(command: string, seconds: number): void;
}

export function inquiryAt({ db, settings, clock, storageFault }: HandlerContext): Inquiry {
  return { db, settings, now: clock.now(), zone: settings.zone, storageFault: storageFault() };
}

/** Describes any error for the person who asked. An error that they cannot fix is logged too. */
export function explain({ logger, scrub }: HandlerContext, error: unknown): string {
  if (error instanceof UserError) return scrub(error.message);
  logger.error({ err: error }, 'A request from Slack failed');
  return `Something went wrong, and that may not have been done. Try again, or tell the admin: ${clip(scrub(explainStoreError(error)), 300)}`;
}

export function apology(context: HandlerContext, error: unknown): Message {
  return say(`⚠️ ${explain(context, error)}`);
}
