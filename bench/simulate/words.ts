import { buttonsOf, type Readable, textOf } from '../../src/demo/slack/read-blocks.js';
import { NAME_SUFFIX, type Rule } from './plant.js';

/** What the words of one message say. */

/** How each reason to interrupt a channel about a machine begins. What has just begun has no title. */
const TITLES = {
  step: /^⏩/u,
  crossing: /^🎯 (The prediction|.*came true$)/u,
  worse: /^⏫/u,
  advice: /^📝 The advice/u,
  'another source': /^➕/u,
  gap: /^🔔 This is in alarm after/u,
  'stayed on': /^🔔 This came back/u,
  'came back': /^🔔 This is back/u,
  unshelved: /^🔔 Back from the shelf/u,
};
export type Reason = keyof typeof TITLES | 'begins';

export type PostKind =
  'card' | 'news' | 'flood' | 'reminder' | 'follow-up' | 'question' | 'shelf' | 'rerouting' | 'notice' | 'quiet reply';

/** What a message says of one rule. */
export interface Entry {
  /** Newest first. It may name only some of the `count`. */
  numbers: number[];
  count: number;
  /** Known only from the advice. */
  rule: Rule | undefined;
  advice: string | undefined;
  isActive: boolean;
  isPast: boolean;
  hasRange: boolean;
}

const TAG = / · (?:(\d+) times: )?episodes? (\d+(?:, \d+)*)(?: and \d+ more)?$/;

/** A message's text, with each asset's given name replaced by its ID. */
export const wordsOf = (message: Readable): string => textOf(message).replaceAll(NAME_SUFFIX, '');

export const assetIn = (text: string): string | undefined => text.match(/Pump \d[\d-]*/)?.[0];

/** The episode that a card is wholly about. */
export const numberOn = (text: string): number | undefined =>
  Number(text.match(/ · Episode (\d+)$/m)?.[1]) || undefined;

export const hasButton = (message: Readable, start: string): boolean =>
  buttonsOf(message).some(({ label }) => label.startsWith(start));

export function entryOf(text: string, numbers: number[], count: number = 1): Entry {
  const [advice, rule] = text.match(/Follow the (\w+) procedure\..*/) ?? [];
  const isPast = /^(Also: )?🎯(?!.*now cleared)/u.test(text);
  return {
    numbers,
    count,
    rule: rule as Rule | undefined,
    advice,
    isActive: isPast || /^(Also: )?(🔴|🟠|💤)/u.test(text),
    isPast,
    hasRange: /^(Between|At about) /m.test(text),
  };
}

export function entriesIn(text: string): Entry[] {
  const only = numberOn(text);
  if (only) return [entryOf(text, [only])];
  const lines = text.split('\n');
  const starts = [...lines.keys()].filter((index) => TAG.test(lines[index] ?? ''));
  return starts.map((start, index) => {
    const [, count = '1', numbers = ''] = lines[start]?.match(TAG) ?? [];
    return entryOf(lines.slice(start, starts[index + 1]).join('\n'), numbers.split(', ').map(Number), Number(count));
  });
}

export const isCard = (text: string): boolean => / · (Began with )?Episode \d+$/m.test(text);

export function reasonIn(text: string): Reason {
  const [title = ''] = text.split('\n');
  const found = Object.entries(TITLES).find(([, words]) => words.test(title) && !isCard(text));
  return (found?.[0] as Reason | undefined) ?? 'begins';
}

/** `isUnderCard` is for the first release, whose news was a reply that also went to the channel. */
export function kindOf(text: string, showsInChannel: boolean, isUnderCard: boolean): PostKind {
  if (text.startsWith('📌')) return 'follow-up';
  if (text.startsWith('🔧 What was found')) return 'question';
  if (!showsInChannel) return 'quiet reply';
  if (isCard(text)) return 'card';
  if (text.startsWith('🔀')) return 'rerouting';
  if (text.startsWith('🌊')) return 'flood';
  if (/^(⏰|📣)/u.test(text)) return 'reminder';
  if (isUnderCard || entriesIn(text).length > 0) return 'news';
  return /^(💤|🗓|🔔)/u.test(text) ? 'shelf' : 'notice';
}
