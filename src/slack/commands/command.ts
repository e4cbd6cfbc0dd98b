import type { WebClient } from '@slack/web-api';
import type { Painter } from '../../charts/painter.js';
import type { Inquiry } from '../../insight/node-state.js';
import type { Message } from '../messages/blocks.js';
import type { Question } from '../messages/buttons.js';
import type { Workspace } from '../workspace.js';

export interface Answer extends Message {
  /** For `aos-bot query --json`. */
  data?: unknown;
  hasMore?: boolean;
}

/** A question that the database alone can answer, from Slack or a terminal. */
export interface Reading extends Inquiry {
  question: Question;
  /** A terminal has no limits to page for. */
  pageSize?: number;
  /** Where it was asked; undefined in a terminal or on Home. */
  channel?: string;
}

export interface InSlack extends Reading {
  user: string;
  threadTs: string | undefined;
  workspace: Workspace;
  painter: Painter;
  /** With a longer timeout than the workspace's. */
  uploading: WebClient;
}

interface Described {
  /** One word, or two. */
  name: string;
  usage: string;
  summary: string;
}

export type Command =
  | (Described & { access: 'read'; run(context: Reading, args: string): Promise<Answer> })
  | (Described & { access: 'upload' | 'change'; run(context: InSlack, args: string): Promise<Answer> });
