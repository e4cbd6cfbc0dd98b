import type { KnownBlock, RichTextElement } from '@slack/types';
import { unique } from '../runtime/collections.js';
import type { Directory } from './directory.js';
import type { Message } from './messages/blocks.js';

/**
 * Slack notifies everyone who is mentioned in a new message, so unintended mentions are turned into plain names. Edits,
 * private answers and Home notify nobody, so their mentions are left as they are.
 */

const PERSON_OR_GROUP = /<(?:@|!subteam\^)([UWS][A-Z0-9]{1,20})(?:\|([^<>]*))?>/g;

function idOf(span: RichTextElement): string | undefined {
  if (span.type === 'user') return span.user_id;
  return span.type === 'usergroup' ? span.usergroup_id : undefined;
}

function mapSpans(blocks: KnownBlock[], change: (span: RichTextElement) => RichTextElement): KnownBlock[] {
  return blocks.map((block) => {
    if (block.type !== 'rich_text') return block;
    const elements = block.elements.map((part) =>
      part.type === 'rich_text_section' ? { ...part, elements: part.elements.map(change) } : part,
    );
    return { ...block, elements };
  });
}

async function namesOf(directory: Directory, ids: string[]): Promise<Map<string, string>> {
  return new Map(await Promise.all(unique(ids).map(async (id) => [id, await directory.nameOf(id)] as const)));
}

/** Keeps the mentions of those who are also mentioned in `message.text`, and turns all others into plain names. */
export async function withoutUnintendedMentions(message: Message, directory: Directory): Promise<Message> {
  const intended = new Set(Array.from(message.text.matchAll(PERSON_OR_GROUP), ([, id]) => id));
  const unintended: string[] = [];
  mapSpans(message.blocks, (span) => {
    const id = idOf(span);
    if (id && !intended.has(id)) unintended.push(id);
    return span;
  });
  if (unintended.length === 0) return message;
  const names = await namesOf(directory, unintended);
  const blocks = mapSpans(message.blocks, (span) => {
    const name = names.get(idOf(span) ?? '');
    return name === undefined ? span : { type: 'text', text: name };
  });
  return { ...message, blocks };
}

/** Learns the names that Slack puts beside the IDs in a command's mentions. */
export async function learnNamesIn(text: string, directory: Directory): Promise<void> {
  for (const [, id = '', name] of text.matchAll(PERSON_OR_GROUP)) await directory.learn(id, name);
}

/** What the person saw as they typed, in place of the tokens that Slack sends for mentions and channels. */
export async function asTyped(text: string, directory: Directory): Promise<string> {
  const names = await namesOf(
    directory,
    Array.from(text.matchAll(PERSON_OR_GROUP), ([, id = '']) => id),
  );
  return text
    .replace(PERSON_OR_GROUP, (_token, id: string) => `@${names.get(id)}`)
    .replace(/<#([CG][A-Z0-9]{1,20})(?:\|([^<>]*))?>/g, (_token, id: string, name?: string) => `#${name || id}`)
    .replace(/<!(here|channel|everyone)(?:\|[^<>]*)?>/g, '@$1');
}
