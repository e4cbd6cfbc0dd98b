import { checkButtons } from './check-buttons.js';
import { checkCases } from './check-cases.js';
import { NewsCheck } from './check-news.js';
import { NoticeCheck } from './check-notices.js';
import { PageCheck } from './check-pages.js';
import { FetchCheck } from './check-records.js';
import { checkReminders } from './check-reminders.js';
import { ShelfCheck } from './check-shelves.js';
import { SpellCheck } from './check-spells.js';
import { checkStates } from './check-states.js';
import { History } from './history.js';
import { EPOCH, MINUTE } from './plant.js';
import type { Scene } from './scene.js';
import { Screen } from './screen.js';
import type { Stage } from './stage.js';

/**
 * Runs the checks on a plant of alarms. They share no code with the bot, and know only what truly happened, what the
 * API has served, and what Slack and the other destinations show. They test the eight promises (violation.ts) and the
 * manual's table of when the bot interrupts.
 *
 * News must be posted in the sync that brings it, and every post and page needs a cause, so noise fails too. Where the
 * facts leave it open whether something was news, as after an outage of Slack or with two sources on one rule, either
 * is accepted.
 *
 * A "look", here and in the checks, is one call of `Watch.look`: after each sync, and again after people have acted.
 */

const POSTS_BEFORE_A_FLOOD = 10;
const FLOOD_WINDOW = 10 * MINUTE;

export class Watch {
  readonly #screen: Screen;
  readonly #history: History;
  readonly #fetches: FetchCheck;
  readonly #notices: NoticeCheck;
  readonly #pages: PageCheck | undefined;
  readonly #others: { check(): void }[];
  #slackDownSince: number | undefined;

  constructor(
    private readonly stage: Stage,
    private readonly scene: Scene,
  ) {
    this.#screen = new Screen(stage.slack);
    this.#history = new History(scene);
    this.#fetches = new FetchCheck(scene);
    this.#notices = new NoticeCheck(scene);
    this.#pages = scene.plant.handsOff ? new PageCheck(scene, this.#history, stage) : undefined;
    this.#others = [new SpellCheck(scene), new NewsCheck(scene, this.#history), new ShelfCheck(scene)];
  }

  /** All that happens while Slack is down is judged together, at the first look afterwards. */
  async look(): Promise<void> {
    const { scene, stage } = this;
    if (scene.syncedAt.at(-1) === scene.now) this.#fetches.check();
    if (scene.isHappening('Slack down') || (this.#slackDownSince !== undefined && !scene.isWorking)) {
      this.#slackDownSince ??= scene.now;
      if (scene.isHappening('Slack down')) this.#pages?.checkFallback();
      return;
    }
    scene.unseenSince = this.#slackDownSince ?? scene.now;
    this.#slackDownSince = undefined;
    scene.before = scene.view;
    scene.view = await this.#screen.look(scene.isFrozen);
    this.#noteFloods();
    this.#history.update(stage.now);
    this.#check();
    this.#history.keepPosts();
    scene.posts.push(...scene.view.posts);
    scene.record.news.length = 0;
    scene.clicks.length = 0;
    scene.lastLook = { at: scene.now, replies: scene.record.replies };
  }

  #check(): void {
    const { scene, stage } = this;
    if (scene.isWorking) checkStates(scene);
    for (const one of this.#others) one.check();
    checkCases(scene, this.#history);
    checkReminders(scene, this.#history);
    checkButtons(scene, this.#history);
    this.#notices.check(stage.botClock);
    this.#pages?.check();
  }

  #noteFloods(): void {
    const { scene } = this;
    const recent = scene.view.messages.filter(
      ({ kind, message }) =>
        message.postedAt - EPOCH > scene.now - FLOOD_WINDOW &&
        !['quiet reply', 'notice', 'shelf', 'rerouting'].includes(kind),
    );
    const channels = recent.map(({ message }) => message.channel);
    scene.isFlooded = channels.some(
      (channel) => channels.filter((other) => other === channel).length > POSTS_BEFORE_A_FLOOD,
    );
  }
}
