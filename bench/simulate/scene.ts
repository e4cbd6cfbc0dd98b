import {
  CREW_CHANNEL,
  covers,
  happeningsOf,
  MINUTE,
  type Plant,
  PRIORITIES,
  type Priority,
  type Rule,
  type Source,
  type Span,
} from './plant.js';
import type { Record, Served } from './record.js';
import type { Episode, Post, Shown, View } from './screen.js';
import type { Evaluation } from './truth.js';
import type { Violation } from './violation.js';

/** A shelf covers the whole machine, unless it has a rule. */
export interface Shelf extends Span {
  asset: string;
  rule?: Rule;
}

/** The seconds that a sync, its posts and people's answers take all lie within this. */
export const MARGIN = MINUTE;

type Fault = 'API down' | 'disk full' | 'bot down' | 'Slack down' | 'pager down';

/** All that the checks may know: the truth, what the API has served, and what Slack shows. */
export class Scene {
  now = 0;
  view: View = { episodes: new Map(), messages: [], posts: [], edited: 0, warnings: [] };
  /** The view at the last look. */
  before: View = this.view;
  /** Every post up to the last look, as it first read. */
  readonly posts: Post[] = [];
  /** The sync of the last look, and how many replies the API had given by then. */
  lastLook = { at: 0, replies: 0 };
  /**
   * The earliest time at which the changes in this look can have happened. It is before `now` only after Slack was
   * down.
   */
  unseenSince = 0;
  /** The times of the syncs at which the bot, its disk and the API were all working. */
  readonly syncedAt: number[] = [];
  /** The times in `syncedAt` at which Slack was working too. */
  readonly workingAt: number[] = [];
  readonly shelves: Shelf[] = [];
  /** The newest evaluation that each dismissed source or node had sent. */
  readonly dismissed = new Map<Source | string, number>();
  readonly subscriptions = new Map<string, { escalate: string; least: Priority }>();
  readonly priorities = new Map<string, Priority>();
  /** Since the last look: each message that someone has acknowledged, as it was at the sync `seenAt`. */
  readonly clicks: { shown: Shown; seenAt: number }[] = [];
  /** A channel has had over ten posts in ten minutes. The next may wait half a minute, until after this look. */
  isFlooded = false;
  /** Since when the crew's channel has refused the bot's messages. */
  refusedSince = Infinity;
  readonly violations: Violation[] = [];

  constructor(
    readonly plant: Plant,
    readonly evaluations: Evaluation[],
    readonly record: Record,
  ) {}

  get isWorking(): boolean {
    return this.workingAt.at(-1) === this.now;
  }

  get isAfterOutage(): boolean {
    return this.unseenSince < this.now;
  }

  report(promise: number, check: string, detail: string): void {
    if (!this.violations.some((one) => one.check === check))
      this.violations.push({ promise, check, detail, at: this.now });
  }

  /** How long the bot has been able to fetch since `time`, in whole syncs. */
  syncingSince(time: number): number {
    return this.plant.step * (this.syncedAt.length - 1 - this.syncedAt.findLastIndex((at) => at <= time));
  }

  /** How long the bot has been able to both fetch and post since `time`, in whole syncs. */
  workingSince(time: number): number {
    return this.plant.step * (this.workingAt.length - 1 - this.workingAt.findLastIndex((at) => at <= time));
  }

  /** Whether what was due at `time` should have been posted by now. */
  isOverdue(time: number): boolean {
    return this.isWorking && time + MARGIN < this.now && !this.isFlooded;
  }

  /** Whether the API has served the evaluation, or its late records, since the last look. */
  readonly isFresh = ({ reply }: Served): boolean => reply > this.lastLook.replies;

  /** Whether the channel refuses posts and edits, so that the bot cannot keep it up to date. */
  readonly isFrozen = (channel: string): boolean => channel === CREW_CHANNEL && this.refusedSince <= this.now;

  episodesOf(asset: string, rule?: Rule, { episodes }: View = this.view): Episode[] {
    return [...episodes.values()].filter((one) => one.asset === asset && one.rule === (rule ?? one.rule));
  }

  priorityOf(asset: string): Priority {
    return this.priorities.get(asset) ?? 'medium';
  }

  /** The crew's subscription, if it takes the asset at its present priority. */
  subscriptionFor(asset: string): { escalate: string } | undefined {
    const subscription = this.subscriptions.get(asset);
    const isWanted = PRIORITIES.indexOf(this.priorityOf(asset)) >= PRIORITIES.indexOf(subscription?.least ?? 'low');
    return isWanted ? subscription : undefined;
  }

  /** Without a rule, only a shelf over the whole machine counts. */
  isShelved(asset: string, rule?: Rule): boolean {
    return this.#shelvesOver(asset, rule).some((shelf) => covers(shelf, this.now));
  }

  /** Whether the asset or rule is shelved, or its shelf ended so recently that the bot may still be acting on that. */
  isNearShelf(asset: string, rule?: Rule): boolean {
    const begun = this.#shelvesOver(asset, rule).filter((shelf) => shelf.at - MINUTE <= this.now);
    return begun.some((shelf) => this.workingSince(shelf.until) <= this.plant.step);
  }

  isNearAnyShelf(asset: string): boolean {
    return this.shelves.some((shelf) => shelf.asset === asset && this.isNearShelf(asset, shelf.rule));
  }

  #shelvesOver(asset: string, rule: Rule | undefined): Shelf[] {
    return this.shelves.filter((shelf) => shelf.asset === asset && (shelf.rule ?? rule) === rule);
  }

  isDismissed(source: Source): boolean {
    return this.dismissed.has(source) && this.dismissed.get(source) === this.record.of(source).at(-1)?.evaluation.at;
  }

  isHappening(kind: Fault | 'nobody answers', time: number = this.now): boolean {
    return happeningsOf(this.plant, kind).some((one) => covers(one, time));
  }
}
