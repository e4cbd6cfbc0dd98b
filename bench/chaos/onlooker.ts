import { buttonsOf, textOf } from '../../src/demo/slack/read-blocks.js';
import type { Message, Reply, SlackStandIn } from '../../src/demo/slack/stand-in.js';
import type { Card, Evidence, Flood, Shown } from './evidence.js';
import { readCard, readFloodCounts, readListPage } from './read-cards.js';
import { answerTo, someone } from './visitors.js';

const LONGEST_ANSWER_MS = 10_000;

/** Watches every channel from the start, so that it remembers the posts that are later deleted. */
export class Onlooker {
  readonly #seen = new Set<Message>();

  constructor(
    private readonly slack: SlackStandIn,
    private readonly signal: AbortSignal,
  ) {
    slack.events.on('change', () => {
      for (const message of slack.allMessages()) this.#seen.add(message);
    });
  }

  /** Undefined if the bot did not answer for a flood's list. */
  async look(): Promise<Pick<Evidence, 'cards' | 'floods'> | undefined> {
    const cards: Card[] = [];
    const floods: Flood[] = [];
    const seen = [...this.#seen];
    for (const message of seen.filter(({ threadTs }) => threadTs === undefined)) {
      const { channel, ts } = message;
      const place = { channel, isDeleted: this.slack.store.find(channel, ts) === undefined };
      const replies = seen.filter(({ threadTs }) => threadTs === ts).map(textOf);
      const card = readCard(message);
      if (card) cards.push({ ...card, ...place, replies });
      const counts = readFloodCounts(message);
      if (!counts) continue;
      const entries = await this.#readList(message, place);
      if (!entries) return undefined;
      floods.push({ channel, counts, entries, replies });
    }
    return { cards, floods };
  }

  async #readList(flood: Message, place: Pick<Shown, 'channel' | 'isDeleted'>): Promise<Shown[] | undefined> {
    const press = (target: Message | Reply, label: string): Promise<Reply | undefined> =>
      answerTo(this.slack.click(target, label, { user: someone() }), LONGEST_ANSWER_MS, this.signal);
    const entries: Shown[] = [];
    for (let page = await press(flood, 'Open the list'); page; page = await press(page, 'Next')) {
      entries.push(...readListPage(page).map((entry) => ({ ...entry, ...place })));
      if (!buttonsOf(page).some(({ label }) => label === 'Next')) return entries;
    }
    return undefined;
  }
}
