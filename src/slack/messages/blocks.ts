import type {
  ActionsBlock,
  Button,
  ContextBlock,
  HeaderBlock,
  KnownBlock,
  RichTextBlock,
  RichTextElement,
  StaticSelect,
} from '@slack/types';
import { SHIFT } from '../../cases/shift.js';
import { clip } from '../../text/clip.js';
import { externalUserName } from '../../text/people.js';

/**
 * Builders for Block Kit. Text from AnalyticsOS or from people goes only into rich_text and plain_text, where Slack
 * does not interpret mentions or markup.
 */

export interface Message {
  /** What a phone's notification shows. Already escaped. */
  text: string;
  blocks: KnownBlock[];
}

/** A piece of a line: plain text, or a rich_text element such as bold text, a link or a mention. */
export type RichTextSpan = string | RichTextElement;
/** A falsy line is left out. */
export type Line = RichTextSpan | (RichTextSpan | false | null)[] | false | null | undefined;

/** Slack's limits, in characters. */
export const LONGEST_SECTION = 3000;
const LONGEST_HEADER = 150;
const LONGEST_CONTEXT = 2000;
const LONGEST_LABEL = 75;
/**
 * The limit on `Message.text`. An escaped character takes up to 5 bytes, and chat.update allows 4,000 bytes, including
 * the mentions.
 */
const LONGEST_FALLBACK = 500;
export const MOST_MENTIONS = 20;

export function escapeText(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}

/** Clips text so that it has at most `most` characters once escaped, which is how Slack measures plain text. */
export function clipEscaped(text: string, most: number): string {
  let clipped = clip(text, most);
  while (escapeText(clipped).length > most) {
    clipped = clip(clipped, clipped.length - Math.ceil((escapeText(clipped).length - most) / 5));
  }
  return clipped;
}

export const bold = (text: string): RichTextSpan => ({ type: 'text', text, style: { bold: true } });
export const code = (text: string): RichTextSpan => ({ type: 'text', text, style: { code: true } });
export const link = (url: string, text: string): RichTextSpan => ({ type: 'link', url, text });
export const channelLink = (id: string): RichTextSpan =>
  id.startsWith('#') ? id : { type: 'channel', channel_id: id };

export const isGroup = (id: string): boolean => id.startsWith('S');

export function mention(id: string): RichTextSpan {
  if (id === SHIFT) return 'whoever is on shift';
  return (
    externalUserName(id) ?? (isGroup(id) ? { type: 'usergroup', usergroup_id: id } : { type: 'user', user_id: id })
  );
}

export function mentionList(ids: string[]): RichTextSpan[] {
  return ids.slice(0, MOST_MENTIONS).flatMap((id) => [mention(id), ' ']);
}

/** Builds `Message.text`. `mentions` are the IDs of the people and user groups that the message should notify. */
export function fallbackText(text: string, mentions: string[] = []): string {
  const tokens = mentions
    .filter((id) => !externalUserName(id))
    .slice(0, MOST_MENTIONS)
    .map((id) => (isGroup(id) ? `<!subteam^${id}>` : `<@${id}>`));
  return [escapeText(clip(text, LONGEST_FALLBACK)), ...tokens].join(' ');
}

export function paragraph(...lines: Line[]): RichTextBlock {
  const elements: RichTextElement[] = [];
  const shown = lines
    .map((line) => [line].flat().filter(Boolean) as RichTextSpan[])
    .filter((spans) => spans.length > 0);
  for (const span of shown.flatMap((spans, index) => (index === 0 ? spans : ['\n', ...spans]))) {
    const last = elements.at(-1);
    if (typeof span !== 'string') elements.push(span);
    else if (last?.type === 'text' && !last.style) last.text += span;
    else elements.push({ type: 'text', text: span });
  }
  return { type: 'rich_text', elements: [{ type: 'rich_text_section', elements }] };
}

/** Like `paragraph`, but returns no block if every line is empty, since Slack refuses an empty block. */
export function optionalParagraph(...lines: Line[]): RichTextBlock[] {
  return lines.flat().some(Boolean) ? [paragraph(...lines)] : [];
}

export function plainText(text: string, most: number): { type: 'plain_text'; text: string; emoji: false } {
  return { type: 'plain_text', text: clipEscaped(text, most), emoji: false };
}

export function header(text: string): HeaderBlock {
  return { type: 'header', text: plainText(text, LONGEST_HEADER) };
}

export function footnote(text: string): ContextBlock {
  return { type: 'context', elements: [plainText(text, LONGEST_CONTEXT)] };
}

export const divider: KnownBlock = { type: 'divider' };

export function button(label: string, actionId: string, value: string, style?: 'primary'): Button {
  return { type: 'button', text: plainText(label, LONGEST_LABEL), action_id: actionId, value, ...(style && { style }) };
}

/**
 * Turns buttons into a "More…" menu. It is a select, since Slack's overflow menu holds only five options. An option has
 * no action ID, so its value starts with the button's action ID. A select keeps showing its last choice until its
 * action ID changes, so that ID includes the time of rendering.
 */
export function menu(buttons: Button[], renderedAt: number): StaticSelect {
  const options = buttons.map(({ text, action_id, value }) => ({ text, value: `${action_id} ${value}` }));
  return {
    type: 'static_select',
    action_id: `menu:${renderedAt}`,
    placeholder: plainText('More…', LONGEST_LABEL),
    options,
  };
}

/** A row of buttons, or no block if there are none. A repeated action ID gets a suffix: Slack refuses duplicates. */
export function buttonRow(...buttons: (Button | StaticSelect | false | null | undefined)[]): ActionsBlock[] {
  const elements = (buttons.filter(Boolean) as (Button | StaticSelect)[]).map((one, index, all) =>
    all.findIndex(({ action_id }) => action_id === one.action_id) === index
      ? one
      : { ...one, action_id: `${one.action_id}:${index}` },
  );
  return elements.length > 0 ? [{ type: 'actions', elements }] : [];
}

/** A message of one sentence or a few, whose notification is its first line. */
export function say(first: string, ...rest: Line[]): Message {
  return { text: fallbackText(first), blocks: [paragraph(clip(first, LONGEST_SECTION), ...rest)] };
}
