import { buttonsOf, type Readable, textOf } from '../../src/demo/slack/read-blocks.js';
import type { Interaction, Message, SlackStandIn } from '../../src/demo/slack/stand-in.js';
import { type Evidence, type Listed, numbersOn, type Post, type Words } from './evidence.js';
import { readListPage, readPost } from './read-cards.js';
import { answerTo, someone } from './visitors.js';

const LONGEST_ANSWER_MS = 10_000;

/** Watches every channel from the start, so that it remembers how each post first read, and those that are deleted. */
export class Onlooker {
  readonly #firstRead = new Map<Message, Readable>();
  readonly #floodLists = new Map<Message, number[]>();

  constructor(
    private readonly slack: SlackStandIn,
    private readonly signal: AbortSignal,
  ) {
    slack.events.on('change', () => {
      for (const message of slack.allMessages()) {
        if (!this.#firstRead.has(message)) this.#firstRead.set(message, { blocks: message.blocks });
      }
    });
  }

  /** Reads every post and each case's list. Undefined if the bot did not answer a request for a list. */
  async look(): Promise<Pick<Evidence, 'posts' | 'cases'> | undefined> {
    const posts = await this.#readPosts();
    if (!posts) return undefined;
    const cases: Listed[][] = [];
    const unlisted = new Set(posts.flatMap((post) => [...post.told, ...numbersOn(post)]));
    for (const number of unlisted) {
      const list = await this.#readList(this.slack.command(`episode case:${number}`, { user: someone() }));
      if (!list) return undefined;
      for (const listed of list) unlisted.delete(listed.number);
      cases.push(list);
    }
    return { posts, cases };
  }

  async #readPosts(): Promise<Post[] | undefined> {
    const posts: Post[] = [];
    const seen = [...this.#firstRead.keys()];
    for (const [message, first] of [...this.#firstRead].filter(([{ threadTs }]) => threadTs === undefined)) {
      const [words, firstWords] = [readPost(message), readPost(first)];
      if (!words || !firstWords) continue;
      const told = words.form === 'flood' ? await this.#membersOf(message, words) : numbersOn(firstWords);
      if (!told) return undefined;
      const { channel, ts } = message;
      const replies = seen.filter(({ threadTs }) => threadTs === ts).map(textOf);
      posts.push({ ...words, channel, told, replies, isDeleted: this.slack.store.find(channel, ts) === undefined });
    }
    return posts;
  }

  /**
   * The episodes in a flood's list. A list can have fifty pages, so it is read again only if the card's count differs.
   */
  async #membersOf(flood: Message, { counts }: Words): Promise<number[] | undefined> {
    if (this.#floodLists.get(flood)?.length !== counts?.episodes) {
      const list = await this.#readList(this.slack.click(flood, 'Open the list', { user: someone() }));
      if (!list) return undefined;
      const numbers = list.map(({ number }) => number);
      this.#floodLists.set(flood, numbers);
    }
    return this.#floodLists.get(flood);
  }

  async #readList(asked: Promise<Interaction>): Promise<Listed[] | undefined> {
    const entries: Listed[] = [];
    let page = await answerTo(asked, LONGEST_ANSWER_MS, this.signal);
    while (page) {
      entries.push(...readListPage(page));
      if (!buttonsOf(page).some(({ label }) => label === 'Next')) return entries;
      page = await answerTo(this.slack.click(page, 'Next', { user: someone() }), LONGEST_ANSWER_MS, this.signal);
    }
    return undefined;
  }
}
