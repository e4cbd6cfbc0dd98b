import { buttonsOf, type Readable, textOf } from '../../src/demo/slack/read-blocks.js';
import type { Message, Reply, SlackStandIn } from '../../src/demo/slack/stand-in.js';
import { NAME_SUFFIX, type Rule } from './plant.js';
import { ruleNamedIn } from './wire.js';

/** An episode as a person reads it, on its own card or in the list of one that it shares. */
export interface Card {
  number: number;
  asset: string;
  rule: Rule;
  isActive: boolean;
  isGreen: boolean;
  isShelved: boolean;
  isChattering: boolean;
  isAcknowledged: boolean;
  /** The share of samples that an alert shows. */
  share: number;
  text: string;
  channel: string;
  /** Undefined where it shares a card. */
  message: Message | undefined;
}

/** A new message. `card` is the number of the card that it is, or that it replies to. */
export interface Post {
  message: Message;
  text: string;
  card: number | undefined;
  /** It shows in the channel, and not only in a thread. */
  isLoud: boolean;
}

export interface View {
  cards: Map<number, Card>;
  /** Since the last look. */
  posts: Post[];
  /** The top-level warnings about the bot or its data, as they now read. */
  warnings: string[];
}

const numberOn = (text: string): number | undefined => Number(text.match(/ · Episode (\d+)$/m)?.[1]) || undefined;

/** With each asset under its ID, whatever it has been named. */
export const wordsOf = (message: Readable): string => textOf(message).replaceAll(NAME_SUFFIX, '');

/** Reads Slack by its words. */
export class Screen {
  readonly #cards = new Map<number, Card>();
  readonly #read = new Map<Message, { edits: number; text: string }>();
  #readers = 0;

  constructor(private readonly slack: SlackStandIn) {}

  async look(canClick: boolean): Promise<View> {
    const posts: Post[] = [];
    for (const message of this.slack.allMessages()) {
      const before = this.#read.get(message);
      if (before?.edits === message.edits) continue;
      const text = wordsOf(message);
      const isFlood = /^(🌊 Alarm flood|🧩 More on)/u.test(text);
      if (isFlood && !canClick) continue;
      this.#read.set(message, { edits: message.edits, text });
      const number = numberOn(text);
      if (number) this.#readCard(number, text, message.channel, message);
      if (isFlood) await this.#readFlood(message);
      if (before) continue;
      const parent = message.threadTs && this.slack.store.find(message.channel, message.threadTs);
      posts.push({
        message,
        text,
        card: parent ? numberOn(textOf(parent)) : number,
        isLoud: !parent || message.broadcast,
      });
    }
    const topLevel = [...this.#read].filter(([message]) => !message.threadTs).map(([, { text }]) => text);
    return { cards: new Map(this.#cards), posts, warnings: topLevel.filter((text) => text.startsWith('⚠️')) };
  }

  #readCard(number: number, text: string, channel: string, message?: Message): void {
    const [headline = ''] = text.split('\n');
    const rule = ruleNamedIn(text) ?? this.#cards.get(number)?.rule;
    // The last two are how the first release put it.
    const asset =
      headline.match(/ on (Pump [\d-]+) /)?.[1] ?? text.match(/^Asset: (.+)$/m)?.[1] ?? headline.split(' · ').at(-1);
    if (!rule || !asset) throw new Error(`This does not read as an episode:\n${text}`);
    this.#cards.set(number, {
      number,
      asset,
      rule,
      isActive: /^Active since/m.test(text),
      isGreen: /✅|cleared/i.test(headline),
      isShelved: /Shelved/.test(text),
      isChattering: /chattering/i.test(text),
      isAcknowledged: /Acknowledged by|Closed by/.test(text),
      share: Number(text.match(/([\d.]+) % of samples/)?.[1]),
      text,
      channel,
      message,
    });
  }

  async #readFlood(flood: Message): Promise<void> {
    let [page, label]: [Message | Reply, string] = [flood, 'Open the list'];
    do {
      // Each page is asked for by someone new, so that the limit on one person's pace is never met.
      page = await (await this.slack.click(page, label, { user: `U0READER${this.#readers++}` })).firstReply();
      const { blocks } = page;
      for (const [index, block] of blocks.entries()) {
        const open = buttonsOf({ blocks: [block] }).find((button) => button.label === 'Open');
        const number = Number(open?.value?.match(/episode (\d+)/)?.[1]);
        if (number) this.#readCard(number, wordsOf({ blocks: [blocks[index - 1]] }), flood.channel);
      }
      label = 'Next';
    } while (buttonsOf(page).some((button) => button.label === label));
  }
}
