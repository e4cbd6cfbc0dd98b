import type { KnownBlock, RichTextElement } from '@slack/types';
import { clipEscaped, LONGEST_SECTION, type Message, plainText } from './blocks.js';

const LONGEST_PLAIN_MESSAGE = 8000;
const MOST_PLAIN_BLOCKS = 40;

function spanText(span: RichTextElement): string {
  if (span.type === 'user') return `@${span.user_id}`;
  if (span.type === 'usergroup') return `@${span.usergroup_id}`;
  if (span.type === 'channel') return `#${span.channel_id}`;
  return 'text' in span ? (span.text ?? '') : '';
}

/** The words of a block that this bot built; empty for buttons, charts and dividers. */
export function blockText(block: KnownBlock): string {
  if (block.type === 'header' || block.type === 'section') return block.text?.text ?? '';
  if (block.type === 'context') {
    return block.elements.map((element) => ('text' in element ? element.text : '')).join(' ');
  }
  if (block.type !== 'rich_text') return '';
  return block.elements
    .flatMap((part) => (part.type === 'rich_text_section' ? part.elements.map(spanText) : []))
    .join('');
}

export function withoutCharts(message: Message): Message {
  return { ...message, blocks: message.blocks.filter(({ type }) => type !== 'data_visualization') };
}

/** The same text and buttons using only section and actions blocks, for when Slack refuses the newer kinds. */
export function asPlainBlocks({ text, blocks }: Message): Message {
  let room = LONGEST_PLAIN_MESSAGE;
  const plain = blocks.flatMap((block): KnownBlock[] => {
    if (block.type === 'actions') return [block];
    const words = blockText(block).trim();
    if (words === '' || room < 100) return [];
    const section = plainText(clipEscaped(words, Math.min(room, LONGEST_SECTION)), LONGEST_SECTION);
    room -= Math.min(LONGEST_SECTION, section.text.length + 4 * (section.text.match(/[&<>]/g)?.length ?? 0));
    return [{ type: 'section', text: section }];
  });
  return { text, blocks: plain.slice(0, MOST_PLAIN_BLOCKS) };
}

/** A message at a level of plainness: 0 is unchanged, 1 is plain blocks, and 2 is its text alone. */
export function atPlainness(message: Message, plainness: number): Message {
  if (plainness === 0) return message;
  return plainness === 1 ? asPlainBlocks(message) : { text: message.text, blocks: [] };
}
