import { channelLink, type Span } from './blocks.js';

/** Stored sentences name a channel as "channel C0123", since names change. A reader needs the name, so it is linked. */
export function withChannelLinks(text: string): Span[] {
  return text
    .split(/\bchannel ([CG][A-Z0-9]{4,})\b/)
    .map((part, index) => (index % 2 === 1 ? channelLink(part) : part));
}
