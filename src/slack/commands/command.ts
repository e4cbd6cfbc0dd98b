import type { WebClient } from '@slack/web-api';
import type { Painter } from '../../charts/painter.js';
import type { Inquiry } from '../../insight/node-state.js';
import type { Message } from '../messages/blocks.js';
import type { Question } from '../messages/buttons.js';
import type { Workspace } from '../workspace.js';

export interface CommandAnswer extends Message {
  /** For `aos-bot query --json`. */
  data?: unknown;
  hasMore?: boolean;
}

/** What a read-only command runs with, in Slack or a terminal. Such a command needs only the database. */
export interface ReadCommandContext extends Inquiry {
  question: Question;
  /** Overrides each list's usual length in a terminal, where Slack's size limits do not apply. */
  pageSize?: number;
  /** The channel that the command came from; undefined in a terminal or on Home. */
  channel?: string;
  /** Who asked; undefined in a terminal. */
  user?: string;
}

/** What a command that changes or uploads something runs with. */
export interface SlackCommandContext extends ReadCommandContext {
  user: string;
  /** The command came from a direct message, where the bot can neither post nor be invited. */
  isDirect: boolean;
  threadTs: string | undefined;
  workspace: Workspace;
  painter: Painter;
  /** The client for uploads, which has a longer timeout than the workspace's. */
  uploading: WebClient;
}

interface CommandDescription {
  /** One word, or two. */
  name: string;
  /** Other words that people use for the command. */
  aliases?: string[];
  /** More ways to begin the command, in lower case. A machine whose name begins with the same words wins over these. */
  phrasings?: RegExp;
  /**
   * A machine whose name begins with the command's own word, such as "Take Up Reel", wins over the command. Without
   * this flag the command wins, and such a name needs `node` before it.
   */
  yieldsToNames?: boolean;
  usage: string;
  summary: string;
  /** The command gets Slack's tokens for people and channels, with their IDs. Other commands get names instead. */
  takesMentions?: boolean;
}

export type Command =
  | (CommandDescription & { access: 'read'; run(context: ReadCommandContext, args: string): Promise<CommandAnswer> })
  | (CommandDescription & {
      access: 'upload' | 'change';
      run(context: SlackCommandContext, args: string): Promise<CommandAnswer>;
    });
