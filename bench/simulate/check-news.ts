import type { Cause } from './cause.js';
import { type History, isWaiting, nameOf } from './history.js';
import { beginnings } from './news-beginnings.js';
import { ChangeNews } from './news-changes.js';
import { ForecastNews } from './news-forecasts.js';
import type { Scene } from './scene.js';
import type { Episode, Post } from './screen.js';

/**
 * Checks the manual's table of when the bot interrupts, both ways: news is posted in time, and nothing else is posted.
 */

interface DatedCause extends Cause {
  at: number;
}

const isNews = ({ kind }: Post): boolean => kind === 'card' || kind === 'news' || kind === 'flood';
const titleOf = ({ text, asset }: Post): string => `${asset}: ${text.split('\n')[0]}`;

export class NewsCheck {
  /** The causes that no post has told of yet. */
  #causes: DatedCause[] = [];
  readonly #changes: ChangeNews;
  readonly #forecasts: ForecastNews;

  constructor(
    private readonly scene: Scene,
    private readonly history: History,
  ) {
    this.#changes = new ChangeNews(scene);
    this.#forecasts = new ForecastNews(scene, history);
  }

  check(): void {
    const { scene, history } = this;
    const found = [...beginnings(scene, history), ...this.#forecasts.causes(), ...this.#changes.causes()];
    this.#causes.push(...found.map((cause) => ({ ...cause, at: scene.now })));
    for (const episode of scene.view.episodes.values()) this.#checkLapse(episode);
    const posts = scene.view.posts.filter(isNews);
    this.#checkPosts(posts);
    this.#causes = this.#causes.filter((cause) => !posts.some((post) => this.#tells(post, cause)));
    if (!scene.isWorking || scene.isFlooded) return;
    for (const cause of this.#causes) this.#checkUntold(cause);
    // Before the bot posts about a gap, it refetches that period, which may take until the next sync.
    this.#causes = this.#causes.filter(
      ({ reason, at }) => reason === 'gap' && scene.workingSince(at) <= scene.plant.step,
    );
  }

  #episodesOn({ numbers }: Post): Episode[] {
    return numbers.flatMap((number) => this.scene.view.episodes.get(number) ?? []);
  }

  /** Whether the post shows an unacknowledged episode of the cause's rule. */
  #tells(post: Post, { asset, rule }: Cause): boolean {
    return this.#episodesOn(post).some((one) => one.asset === asset && one.rule === rule && !one.isAcknowledged);
  }

  #checkUntold({ asset, rule, reason, unlessTold }: DatedCause): void {
    const { scene } = this;
    // A new episode must be posted even if it has since ended. Other news need not be once its episode has ended.
    const isStillSo = reason === 'begins' || scene.episodesOf(asset, rule).some(({ isActive }) => isActive);
    const isShelved = reason === 'unshelved' ? scene.isShelved(asset, rule) : scene.isNearShelf(asset, rule);
    if (unlessTold && isStillSo && !isShelved)
      scene.report(reason === 'begins' ? 1 : 3, unlessTold, `${rule} on ${asset}`);
  }

  /** An acknowledgement may lapse only because of news, and that news must then be posted. */
  #checkLapse(episode: Episode): void {
    const { scene } = this;
    const { number, asset, rule } = episode;
    if (episode.isAcknowledged || !scene.before.episodes.get(number)?.isAcknowledged) return;
    // A card does not say whether what is shelved is acknowledged, so a lapse may be seen long after its cause.
    if (scene.before.episodes.get(number)?.isShelved) return;
    const cause = this.#causes.find(
      (one) => one.asset === asset && one.rule === rule && one.reason !== 'begins' && one.reason !== 'unshelved',
    );
    if (!cause) scene.report(8, 'an acknowledgement lapsed without a cause', nameOf(episode));
    else if (episode.isActive) cause.unlessTold ??= 'an acknowledgement dropped in silence';
  }

  #checkPosts(posts: Post[]): void {
    const { scene } = this;
    const used = new Map<string, Cause[]>();
    for (const post of posts) {
      const place = `${post.caseId} ${post.channel}`;
      const earlier = used.get(place) ?? [];
      this.#checkWords(post);
      // A card that stands in for one in a broken channel is no news, but must be posted.
      if (post.text.includes('Posted here because')) continue;
      const fitting = this.#causes.filter((cause) => !earlier.includes(cause) && this.#explains(cause, post));
      const cause = fitting.find(({ isByClock }) => isByClock) ?? fitting[0];
      if (!cause) {
        scene.report(8, 'a post without news', titleOf(post));
        continue;
      }
      used.set(place, [...earlier, cause]);
      if ([...earlier, cause].filter(({ isByClock }) => !isByClock).length > this.#mostPosts(cause.asset))
        scene.report(8, "two posts for one sync's news", titleOf(post));
    }
  }

  #explains(cause: Cause, post: Post): boolean {
    const { scene } = this;
    if (!this.#tells(post, cause)) return false;
    // What began just before a shelf may have been waiting for Slack.
    if (scene.isShelved(cause.asset, cause.rule) && !scene.isAfterOutage) return false;
    // What has just begun may have changed again before it could be posted.
    return cause.reason === post.reason || cause.reason === 'begins' || post.kind === 'flood';
  }

  /**
   * The most posts that one sync may make about an asset: one for each API reply with new results, since the bot does
   * not wait for the rest of a backlog, and one for news that had been waiting for Slack.
   */
  #mostPosts(asset: string): number {
    const { scene } = this;
    const served = scene.plant.sources.flatMap((source) => (source.asset === asset ? scene.record.of(source) : []));
    const fresh = served.filter((one) => scene.isFresh(one) && (!scene.isAfterOutage || one.firstAt === scene.now));
    const hasWaited = scene.isAfterOutage || this.#causes.some((one) => one.asset === asset && one.at < scene.now);
    return Math.max(1, new Set(fresh.map(({ reply }) => reply)).size) + Number(hasWaited);
  }

  /**
   * Checks that an unacknowledged episode is posted with its advice, a forecast with its range, and news with a button.
   */
  #checkWords(post: Post): void {
    const { scene } = this;
    const waiting = this.#episodesOn(post).filter(isWaiting);
    for (const episode of waiting) {
      const entry = post.entries.find(({ numbers }) => numbers.includes(episode.number));
      // A withdrawn forecast needs no advice.
      if (entry && !entry.advice && (entry.isActive || episode.rule !== 'forecast'))
        scene.report(1, 'told without its advice', nameOf(episode));
      if (entry?.isActive && episode.rule === 'forecast' && !entry.isPast && !entry.hasRange)
        scene.report(1, 'a forecast told without its range', nameOf(episode));
    }
    const isLast = scene.view.posts.findLast((other) => other.caseId === post.caseId && isNews(other)) === post;
    if (waiting.length > 0 && isLast && !post.canAcknowledge) scene.report(3, 'news without a button', titleOf(post));
  }
}
