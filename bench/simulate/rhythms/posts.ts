import { textOf } from '../../../src/demo/slack/read-blocks.js';
import type { Message } from '../../../src/demo/slack/stand-in.js';
import { isCard } from '../words.js';
import { type Machine, NODE_OF, type Rule } from './plant.js';
import { SIGNALS } from './wire.js';

/** What the bot's messages say, going by their words. */

/** How each kind of post in the channel begins. What has just begun has no title of its own. */
const IN_THE_CHANNEL = {
  news: /^(🔴|🟠|🔔 Back from the shelf)/u,
  reminder: /^(⏰|📣)/u,
  shelf: /^(💤|🗓)/u,
  'end of a shelf': /^🔔 .* is off the shelf/u,
  lapse: /^👷 Nobody has the shift/u,
};
const IN_A_THREAD = {
  'follow-up': /^📌/u,
  'check-back': /^📅 Time to check back/u,
  question: /^🔧 What was found/u,
  note: /^📝 Note/u,
  acknowledgement: /^☑️ Acknowledged/u,
  date: /^📅 Check-back set/u,
  ending: /^(✅ Cleared|⏸️ Stopped while in alarm|\d+ episodes ended)/u,
};
export type Kind = keyof typeof IN_THE_CHANNEL | keyof typeof IN_A_THREAD | 'card' | 'missing signal' | 'other';

export interface Post {
  message: Message;
  text: string;
  kind: Kind;
  machine: string | undefined;
  /** The IDs of the users whom the post mentions. */
  mentions: string[];
}

function isOfSignal(text: string): boolean {
  return /^(⚠️|✅)/u.test(text) && Object.values(SIGNALS).some(({ node }) => text.includes(node));
}

function kindOf({ threadTs }: Message, text: string, topOfThread: string): Kind {
  if (isCard(text)) return 'card';
  if (isOfSignal(topOfThread)) return 'missing signal';
  const found = Object.entries(threadTs ? IN_A_THREAD : IN_THE_CHANNEL).find(([, words]) => words.test(text));
  return (found?.[0] as Kind | undefined) ?? 'other';
}

/** A message is a post for each machine that it names. A reply that names none is about the machine of its thread. */
export function readPosts(message: Message, parent: Message | undefined, machines: Machine[]): Post[] {
  const [text, topOfThread] = [textOf(message), textOf(parent ?? message)];
  const namedIn = (words: string): string[] => machines.map(({ name }) => name).filter((name) => words.includes(name));
  const [own, inherited] = [namedIn(text), namedIn(topOfThread)];
  const names = own.length > 0 ? own : [inherited[0]];
  const mentions = [...message.text.matchAll(/<@(\w+)>/g)].map(([, user = '']) => user);
  return names.map((machine) => ({ message, text, kind: kindOf(message, text, topOfThread), machine, mentions }));
}

/** The line that says how a rule stands, such as "🔴 Alert · Flow on Pump B is too low". */
export function lineOn(text: string, rule: Rule): string | undefined {
  return text.split('\n').find((line) => /^(🔴|🟠|💤|✅|⏸|⚪)/u.test(line) && line.includes(NODE_OF[rule]));
}

export type Reading = 'active' | 'green' | 'stopped';

export function readingOf(line: string): Reading | undefined {
  if (/^⏸️ Stopped (while in alarm|with a forecast open)/u.test(line)) return 'stopped';
  if (line.startsWith('✅')) return 'green';
  return /^(🔴|🟠|💤)/u.test(line) ? 'active' : undefined;
}
