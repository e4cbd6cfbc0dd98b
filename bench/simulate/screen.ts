import { buttonsOf } from '../../src/demo/slack/read-blocks.js';
import type { Message, Reply, SlackStandIn } from '../../src/demo/slack/stand-in.js';
import { EPOCH, type Rule } from './plant.js';
import {
  assetIn,
  type Entry,
  entriesIn,
  entryOf,
  hasButton,
  isCard,
  kindOf,
  numberOn,
  type PostKind,
  type Reason,
  reasonIn,
  wordsOf,
} from './words.js';

/** An episode that a channel has been shown, as a person reads it on its card or in a list. */
export interface Episode {
  number: number;
  /** The lowest number in its case's list. */
  caseId: number;
  asset: string;
  rule: Rule;
  /** As last shown. */
  advice: string | undefined;
  isActive: boolean;
  /** An active forecast that has come true. */
  isPast: boolean;
  isGreen: boolean;
  isShelved: boolean;
  isChattering: boolean;
  isAcknowledged: boolean;
  isClosed: boolean;
  channel: string;
}

/** A message as it read at one look. */
export interface Shown {
  /** A copy, whose buttons stay as they were. */
  message: Message;
  kind: PostKind;
  text: string;
  entries: Entry[];
  /** The episodes that it names, counts, or has in its own list. */
  numbers: number[];
  canAcknowledge: boolean;
}

/** A new message. One that several machines share is a post for each. */
export interface Post extends Shown {
  at: number;
  channel: string;
  asset: string | undefined;
  caseId: number | undefined;
  reason: Reason;
  /** The IDs of the users whom the post mentions. */
  mentions: string[];
}

export interface View {
  episodes: Map<number, Episode>;
  /** Oldest first. */
  messages: Shown[];
  /** The posts that are new since the last look. */
  posts: Post[];
  /** How many older messages have been edited since then. */
  edited: number;
  /** The top-level warnings about the bot or its data, as they now read. */
  warnings: string[];
}

/** A card's words without the figures that change at each evaluation. */
const gistOf = ({ text, entries }: Shown): string =>
  JSON.stringify([entries, text.match(/^\S+ \S+|🔔|🔁|💤|☑️.*|\d+ (active|ended|to acknowledge|episodes)/gmu)]);

/** Reads Slack by its words. Where a message sums up several episodes, it opens their list. */
export class Screen {
  readonly #episodes = new Map<number, Episode>();
  readonly #shown = new Map<Message, Shown>();
  /** The episodes on each flood's card, or each shared reminder. */
  readonly #members = new Map<Message, number[]>();
  #readers = 0;

  constructor(private readonly slack: SlackStandIn) {}

  /** `isFrozen` is true of a channel whose messages can no longer be edited. */
  async look(isFrozen: (channel: string) => boolean): Promise<View> {
    const changed: { message: Message; shown: Shown; isNew: boolean }[] = [];
    const answeredCases = new Map<number, Episode>();
    for (const message of this.slack.allMessages()) {
      const before = this.#shown.get(message);
      if (before?.message.edits === message.edits) continue;
      const shown = this.#read(message);
      this.#shown.set(message, shown);
      changed.push({ message, shown, isNew: !before });
      await this.#readEpisodes(message, shown, !before || gistOf(before) !== gistOf(shown));
      const answered = before?.canAcknowledge && !shown.canAcknowledge && this.#episodes.get(before.numbers[0] ?? 0);
      if (answered) answeredCases.set(answered.caseId, answered);
    }
    // An answer to an older post may leave the card reading as it did.
    for (const { number, channel } of answeredCases.values()) await this.#readCase(number, channel, []);
    for (const { number, channel, isActive, isAcknowledged } of this.#episodes.values()) {
      if (isFrozen(channel) && (isActive || !isAcknowledged)) this.#note(number, await this.#open(number));
    }
    for (const { message, shown } of changed) shown.numbers = this.#members.get(message) ?? this.#numbersOn(shown);
    const messages = [...this.#shown.values()];
    return {
      episodes: new Map(this.#episodes),
      messages,
      posts: changed.filter(({ isNew }) => isNew).flatMap(({ shown }) => this.#postsOf(shown)),
      edited: changed.filter(({ isNew }) => !isNew).length,
      warnings: messages.flatMap(({ message, text }) => (!message.threadTs && text.startsWith('⚠️') ? text : [])),
    };
  }

  #read(message: Message): Shown {
    const text = wordsOf(message);
    const parent = message.threadTs ? this.slack.store.find(message.channel, message.threadTs) : undefined;
    const card = parent && message.broadcast && isCard(wordsOf(parent)) ? wordsOf(parent) : undefined;
    return {
      message: { ...message },
      kind: kindOf(text, !parent || message.broadcast, card !== undefined),
      text,
      entries: entriesIn(card ?? text),
      numbers: [],
      canAcknowledge: hasButton(message, 'Acknowledge'),
    };
  }

  async #readEpisodes(message: Message, { kind, text, entries }: Shown, hasChanged: boolean): Promise<void> {
    const { channel } = message;
    const isShared = /^(🌊|⏰ Reminder · |📣 Escalated · )/u.test(text);
    if (isShared) {
      const list = await this.#readList(await this.#click(message, 'Open the list'));
      this.#members.set(message, [...list.keys()]);
      for (const number of list.keys()) await this.#readCase(number, channel, [number]);
      return;
    }
    const numbers = entries.flatMap((entry) => entry.numbers);
    const only = numberOn(text);
    if (only && !hasButton(message, 'Open the case')) this.#note(only, text, { channel });
    else if (numbers[0] && hasChanged && (kind === 'card' || numbers.some((one) => !this.#episodes.has(one))))
      await this.#readCase(numbers[0], channel, numbers);
  }

  /** `named` are those that a message in `channel` names. The list also has any that a shelf has kept from view. */
  async #readCase(member: number, channel: string, named: number[]): Promise<void> {
    const list = await this.#readList(await this.#ask(`episode case:${member}`));
    const known = [...list.keys()].flatMap((number) => this.#episodes.get(number)?.caseId ?? []);
    const caseId = known.length > 0 ? Math.max(...known) : Math.min(...list.keys());
    for (const [number, entry] of list) {
      const before = this.#episodes.get(number);
      const isAnnounced = /Needs acknowledging|Acknowledged by|Closed by/.test(entry);
      if (!before && !isAnnounced && !named.includes(number)) continue;
      // A list leaves out the advice of what is settled, and the shelf over a forecast that has come true.
      const isUnclear = (!before && !entry.includes('What to do')) || entry.startsWith('🎯');
      const place = named.includes(number) || !before ? { channel } : {};
      this.#note(number, isUnclear ? await this.#open(number) : entry, { caseId, ...place });
    }
  }

  #note(number: number, text: string, place: Partial<Pick<Episode, 'caseId' | 'channel'>> = {}): void {
    const [before, [headline = '']] = [this.#episodes.get(number), text.split('\n')];
    const { rule = before?.rule, advice = before?.advice, isPast } = entryOf(text, [number]);
    const asset = assetIn(text);
    if (!rule || !asset) throw new Error(`This does not read as an episode:\n${text}`);
    const isActive = /^Active since/m.test(text);
    this.#episodes.set(number, {
      number,
      caseId: place.caseId ?? before?.caseId ?? number,
      channel: place.channel ?? before?.channel ?? '',
      asset,
      rule,
      advice,
      isActive,
      isPast,
      isGreen: /✅|cleared/i.test(headline),
      isShelved: isActive && /Shelved/.test(text),
      isChattering: /chattering/i.test(text),
      isAcknowledged: /Acknowledged by|Closed by/.test(text),
      isClosed: /Closed by/.test(text),
    });
  }

  /** "5 times: episodes 9, 8, 7 and 2 more" stands for earlier ones of the same rule too. */
  #numbersOn({ entries }: Shown): number[] {
    return entries.flatMap(({ numbers, count }) => {
      const first = this.#episodes.get(numbers[0] ?? 0);
      if (!first || count === numbers.length) return numbers;
      const own = [...this.#episodes.values()].filter((one) => one.caseId === first.caseId && one.rule === first.rule);
      return own.filter(({ channel }) => channel === first.channel).map(({ number }) => number);
    });
  }

  #postsOf(shown: Shown): Post[] {
    const { message, text, numbers } = shown;
    const post = {
      ...shown,
      at: message.postedAt - EPOCH,
      channel: message.channel,
      reason: reasonIn(text),
      mentions: [...message.text.matchAll(/<@(\w+)>/g)].map(([, user = '']) => user),
    };
    const episodes = numbers.flatMap((number) => this.#episodes.get(number) ?? []);
    if (episodes.length === 0) return [{ ...post, asset: assetIn(text), caseId: undefined }];
    return [...new Set(episodes.map(({ caseId }) => caseId))].map((caseId) => {
      const own = episodes.filter((episode) => episode.caseId === caseId);
      return { ...post, asset: own[0]?.asset, caseId, numbers: own.map(({ number }) => number) };
    });
  }

  /** A new user for each question, so that nobody reaches the bot's rate limit on one person's commands. */
  #reader(): { user: string } {
    return { user: `U0READER${this.#readers++}` };
  }

  async #ask(text: string): Promise<Reply> {
    return (await this.slack.command(text, this.#reader())).firstReply();
  }

  async #click(target: Message | Reply, label: string): Promise<Reply> {
    return (await this.slack.click(target, label, this.#reader())).firstReply();
  }

  async #open(number: number): Promise<string> {
    return wordsOf(await this.#ask(`episode ${number}`));
  }

  /** Each episode's words, from this page on. */
  async #readList(first: Reply): Promise<Map<number, string>> {
    const list = new Map<number, string>();
    for (let page = first; ; page = await this.#click(page, 'Next')) {
      for (const block of page.blocks) {
        const text = wordsOf({ blocks: [block] });
        const number = Number(text.match(/ · episode (\d+)$/m)?.[1]);
        if (number) list.set(number, text);
      }
      if (!buttonsOf(page).some(({ label }) => label === 'Next')) return list;
    }
  }
}
