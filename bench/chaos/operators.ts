import { textOf } from '../../src/demo/slack/read-blocks.js';
import type { Interaction, Message, Reply } from '../../src/demo/slack/stand-in.js';
import type { Random } from '../support/random.js';
import { type Click, numbersOn } from './evidence.js';
import { IGNORED_IN_SLACK } from './plant.js';
import { acknowledgersIn, readListPage, readPost } from './read-cards.js';
import type { Stage } from './stage.js';
import { answerTo, someone } from './visitors.js';
import { pause, waitFor } from './waiting.js';

const PATIENCE_MS = 1500;
const OWN_POST_SHARE = 0.6;
const TWO_AT_ONCE_SHARE = 0.15;

/** People who click Acknowledge, on cards, on short posts and in floods' lists, and remember what the bot told them. */
export class Operators {
  readonly #clicks = new Map<string, Click>();
  readonly #interactions = new Map<string, Interaction>();

  constructor(
    private readonly stage: Stage,
    private readonly random: Random,
  ) {
    // Any message in which the bot names the person confirms the click, even if a fault keeps it from the channel.
    stage.slack.events.on('call', ({ args }) => {
      if (Array.isArray(args.blocks)) {
        for (const user of acknowledgersIn(textOf({ blocks: args.blocks }))) this.#confirm(user);
      }
    });
  }

  clicks(): Click[] {
    for (const [user, { replies }] of this.#interactions) {
      if (replies.some((reply) => textOf(reply).includes('You acknowledged '))) this.#confirm(user);
    }
    return [...this.#clicks.values()];
  }

  async keepClicking(): Promise<void> {
    const { slack, size, signal } = this.stage;
    while (!signal.aborted) {
      await pause(this.random.between(0, size.clickEveryMs), signal);
      if (!(await waitFor(() => slack.sockets, size.clickEveryMs, signal))) continue;
      const posts = slack.allMessages().flatMap((message) => {
        const words = message.threadTs === undefined ? readPost(message) : undefined;
        const isIgnored = words?.form !== 'flood' && IGNORED_IN_SLACK.some((name) => textOf(message).includes(name));
        return words?.hasAcknowledgeButton && !isIgnored ? [{ message, words }] : [];
      });
      const own = this.random.pick(posts.filter(({ words }) => words.form !== 'flood'));
      const flood = this.random.pick(posts.filter(({ words }) => words.form === 'flood'));
      if (own && (!flood || this.random.chance(OWN_POST_SHARE))) {
        await this.#acknowledge(own.message, numbersOn(own.words), 0);
      } else if (flood) await this.#acknowledgeInList(flood.message);
      await pause(size.clickEveryMs / 2, signal);
    }
  }

  async #acknowledgeInList(flood: Message): Promise<void> {
    const { slack, signal } = this.stage;
    const page = await answerTo(slack.click(flood, 'Open the list', { user: someone() }), PATIENCE_MS, signal);
    if (!page) return;
    const waiting = readListPage(page).filter(({ needsAcknowledging }) => needsAcknowledging);
    const entry = this.random.pick(waiting.filter(({ asset }) => !IGNORED_IN_SLACK.includes(asset)));
    if (entry) await this.#acknowledge(page, [entry.number], waiting.indexOf(entry));
  }

  async #acknowledge(target: Message | Reply, numbers: number[], nth: number): Promise<void> {
    const { slack, tally } = this.stage;
    if (slack.sockets === 0) return;
    const users = this.random.chance(TWO_AT_ONCE_SHARE) ? [someone(), someone()] : [someone()];
    await Promise.allSettled(
      users.map(async (user) => {
        tally.add('clicks');
        this.#clicks.set(user, { user, numbers, isConfirmed: false });
        this.#interactions.set(user, await slack.click(target, 'Acknowledge', { user, nth }));
      }),
    );
  }

  #confirm(user: string): void {
    const click = this.#clicks.get(user);
    if (!click || click.isConfirmed) return;
    click.isConfirmed = true;
    this.stage.tally.add('confirmed acknowledgements');
  }
}
