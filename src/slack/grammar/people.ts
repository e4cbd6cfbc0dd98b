import type { Part } from './sentence.js';
import { AND, skip } from './small-words.js';

const MENTION = /^<(?:@([UW][A-Z0-9]{1,20})|!subteam\^(S[A-Z0-9]{1,20}))(?:\|[^<>]*)?>$/;

/** Parses one or more people or user groups, picked from Slack's list, or "me". The value is their IDs. */
export function peoplePart(me: string): Part<string[]> {
  const read: Part<string[]> = (sentence, at) => {
    const [, user, group] = sentence.words[at]?.text.match(MENTION) ?? [];
    const id = /^(me|myself)$/.test(sentence.key(at)) ? me : (user ?? group);
    if (id === undefined) return undefined;
    const more = read(sentence, skip(sentence, at + 1, AND));
    return { value: [id, ...(more?.value ?? [])], end: more?.end ?? at + 1 };
  };
  return read;
}

/** The channel's ID, if the text is only a link to a channel. */
export function readChannelLink(text: string): string | undefined {
  return text.match(/^<#([CG][A-Z0-9]{1,20})(?:\|[^<>]*)?>[.!]?$/)?.[1];
}
