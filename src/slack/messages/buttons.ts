import type { Button } from '@slack/types';
import { z } from 'zod';
import { type Episode, wantsAcknowledging } from '../../episodes/episode.js';
import { button, buttonRow, type Message } from './blocks.js';
import type { Form } from './modals.js';

/** Cards stay in channels for years: these action IDs and value formats may gain fields, but never change. */

export const LONGEST_COMMAND = 1000;

/** A command and a page of its answer. */
export interface Question {
  text: string;
  page: number;
}

const wholeNumber = z.number().int().min(0).max(Number.MAX_SAFE_INTEGER);
const id = z
  .number()
  .int()
  .min(1)
  .max(2 ** 31 - 1);
const question = z.object({ text: z.string().max(LONGEST_COMMAND), page: z.number().int().min(0).max(10_000) });
/**
 * The question whose answer holds the button, so that the answer can be refreshed after the click. A button on a card
 * has none, since the card is edited instead.
 */
const questionToRefresh = question.optional();
/** When each episode was opened. A database restored from a backup may reuse an episode's ID, but not this time. */
const opened = z.array(wholeNumber).max(50).optional();

/** When set, the action applies to the episode's whole case rather than to the episode alone. */
const all = z.literal(1).optional();
const oneEpisode = z.object({ episode: id, opened, all });

/** The most episodes that one Acknowledge button covers. Slack limits a button's value to 2,000 characters. */
export const MOST_ACKNOWLEDGED = 50;

/** The most machines, and the most nodes, that a button can preselect in the form that shelves machines. */
export const MOST_PRESELECTED = 30;

export const BUTTON_VALUES = {
  /** `episodes` holds each episode's ID and the round that the message showed. */
  acknowledge: z.object({
    episodes: z
      .array(z.tuple([id, wholeNumber]))
      .min(1)
      .max(MOST_ACKNOWLEDGED),
    opened,
    from: questionToRefresh,
    note: z.string().max(LONGEST_COMMAND).optional(),
  }),
  /**
   * "Acknowledge all" on a group card. `gathering` is the card's ID, `through` the ID of its last member, and `shownAt`
   * when it was rendered.
   */
  acknowledge_gathering: z.object({ gathering: id, through: wholeNumber, shownAt: wholeNumber }),
  acknowledge_notice: z.object({ notice: id }),
  undo: z.object({ episode: id, ackedAt: wholeNumber, opened, from: questionToRefresh, all }),
  /** Undoes a shelf, a priority or a close. */
  undo_change: z.object({ token: z.string().max(64) }),
  /** Copies these subscriptions to the default channel. */
  keep_in_both: z.object({ subscriptions: z.array(z.string().max(64)).min(1).max(50) }),
  /**
   * Opens the form that shelves machines, filled in with what was understood of a command. A machine is identified by
   * the ID of one of its nodes.
   */
  shelve_machines: z.object({
    machines: z.array(id).max(MOST_PRESELECTED),
    nodes: z.array(id).max(MOST_PRESELECTED),
    from: wholeNumber.optional(),
    until: wholeNumber.optional(),
    length: wholeNumber.optional(),
    reason: z.string().max(LONGEST_COMMAND).optional(),
  }),
  shelve: oneEpisode,
  note: oneEpisode,
  close: oneEpisode,
  assign: oneEpisode,
  later: oneEpisode,
  finding: oneEpisode,
  order_number: oneEpisode,
  request_order: oneEpisode,
  /** Runs a command, and answers in a new private message. */
  ask: question,
  /** Runs a command, and puts the answer in place of the private message that the button is in. */
  turn: question,
  /** Runs a command again, and posts the answer for the whole channel. */
  share: question,
  refresh: z.object({}),
};

export type ButtonAction = keyof typeof BUTTON_VALUES;
export type ButtonValue<Action extends ButtonAction> = z.infer<(typeof BUTTON_VALUES)[Action]>;

export function actionButton<Action extends ButtonAction>(
  label: string,
  action: Action,
  value: ButtonValue<Action>,
  style?: 'primary',
): Button {
  // Replace quotes and backslashes with spaces. They mean nothing in a name, and JSON's escaping of them could take a
  // value past Slack's limit of 2,000 characters.
  const json = JSON.stringify(value, (_key, part) =>
    typeof part === 'string' ? part.replace(/["\\]/g, ' ').slice(0, LONGEST_COMMAND).toWellFormed() : part,
  );
  return button(label, action, json, style);
}

export function askButton(label: string, text: string): Button {
  return actionButton(label, 'ask', { text, page: 0 });
}

export function acknowledgeButton(
  episodes: Episode[],
  from?: Question,
  label: string = 'Acknowledge',
  note?: string,
): Button | null {
  const waiting = episodes.filter(wantsAcknowledging).slice(0, MOST_ACKNOWLEDGED);
  const rounds = waiting.map(({ id, round }): [number, number] => [id, round]);
  const value = { episodes: rounds, opened: waiting.map(({ opened_at }) => opened_at), from, note };
  return waiting.length > 0 ? actionButton(label, 'acknowledge', value, 'primary') : null;
}

export function episodeButton(label: string, action: Form | 'request_order', { id, opened_at }: Episode): Button {
  return actionButton(label, action, { episode: id, opened: [opened_at] });
}

export function undoButton({ id, opened_at, acked_at, closed_at }: Episode, from?: Question): Button | null {
  return acked_at === null || closed_at !== null
    ? null
    : actionButton('Undo', 'undo', { episode: id, ackedAt: acked_at, opened: [opened_at], from });
}

export function withUndo({ text, blocks }: Message, token: string): Message {
  return { text, blocks: [...blocks, ...buttonRow(actionButton('Undo', 'undo_change', { token }))] };
}

/** A Shelve or Close button for the whole case that the episode is in. */
export function caseButton(label: string, action: 'shelve' | 'close', { id, opened_at }: Episode): Button {
  return actionButton(label, action, { episode: id, opened: [opened_at], all: 1 });
}

/** A button that undoes the latest acknowledgement among these episodes, on every episode that it covered. */
export function undoLatestButton(episodes: Episode[]): Button | null {
  const [last] = episodes
    .filter((one) => one.acked_at !== null && one.closed_at === null)
    .sort((a, b) => (b.acked_at ?? 0) - (a.acked_at ?? 0));
  if (last?.acked_at == null) return null;
  return actionButton('Undo', 'undo', { episode: last.id, ackedAt: last.acked_at, opened: [last.opened_at], all: 1 });
}

export function listButton({ id }: Episode, label: string = 'Open the list'): Button {
  return askButton(label, `episode case:${id}`);
}

export function episodeQuestion(episode: Episode): Question {
  return { text: `episode ${episode.id}`, page: 0 };
}
