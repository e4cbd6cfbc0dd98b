import { channelLink, type RichTextSpan } from './blocks.js';

/**
 * Turns each "channel C0123" into a link, which Slack shows as the channel's name. Stored text holds IDs because
 * channels can be renamed.
 */
export function withChannelLinks(text: string): RichTextSpan[] {
  return text
    .split(/\bchannel ([CG][A-Z0-9]{4,})\b/)
    .map((part, index) => (index % 2 === 1 ? channelLink(part) : part));
}
