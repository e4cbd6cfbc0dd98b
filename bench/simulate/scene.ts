import { covers, happeningsOf, MINUTE, type Plant, PRIORITIES, type Priority, type Source } from './plant.js';
import type { Record, Series } from './record.js';
import type { Card, View } from './screen.js';
import type { Evaluation } from './truth.js';

/** The eight promises, in the manual's order. */
export const PROMISES = [
  'Evidence belongs to its source',
  'Only evidence clears',
  'An acknowledgement covers what the person saw',
  'Green means normal',
  'Every record served is stored',
  'Silence is explicit and narrow',
  'When the bot cannot vouch, it says so',
  'Quiet otherwise',
] as const;

export interface Violation {
  /** From 1 to 8. */
  promise: number;
  /** The same for every violation of one kind, so that shrinking keeps to it. */
  check: string;
  detail: string;
  at: number;
}

/** All that the checks may know: the truth, what the API has served, and what Slack shows. */
export class Scene {
  now = 0;
  view: View = { cards: new Map(), posts: [], warnings: [] };
  /** At the last look, which was after people had acted. */
  before: View = this.view;
  /** The times of the syncs at which the bot, its disk and the API were all working. */
  readonly workingAt: number[] = [];
  readonly shelves: { asset: string; at: number; until: number }[] = [];
  /** The newest evaluation that each dismissed source or node had sent. */
  readonly dismissed = new Map<Source | string, number>();
  readonly subscriptions = new Map<string, { escalate: string; least: Priority }>();
  readonly priorities = new Map<string, Priority>();
  /** By episode number: its last acknowledgement, and the worst share that any of them was given for. */
  readonly acknowledged = new Map<number, { at: number; user: string; worstShare: number }>();
  /** Spells that are on an older card for now, with how many cards their rule had when they came. */
  awaitedSplits: { series: Series; cards: number; since: number }[] = [];
  refusedSince = Infinity;
  /** When many episodes last shared one post. */
  gatheredAt = -Infinity;
  /** The episodes whose reminders have been among many, so that their pace cannot be read from their threads. */
  readonly unpaced = new Set<number>();
  readonly violations: Violation[] = [];

  constructor(
    readonly plant: Plant,
    readonly evaluations: Evaluation[],
    readonly record: Record,
  ) {}

  get isWorking(): boolean {
    return this.workingAt.at(-1) === this.now;
  }

  get isGathering(): boolean {
    return this.now - this.gatheredAt <= 12 * MINUTE;
  }

  report(promise: number, check: string, detail: string): void {
    if (!this.violations.some((one) => one.check === check))
      this.violations.push({ promise, check, detail, at: this.now });
  }

  /** How long the bot has been able to act since `time`, in whole syncs. */
  workingSince(time: number): number {
    return this.plant.step * (this.workingAt.length - 1 - this.workingAt.findLastIndex((at) => at <= time));
  }

  /** Its channel refuses edits, so nobody could keep it up to date. */
  isFrozen({ channel }: Card): boolean {
    return channel !== 'C0ALERTS' && this.refusedSince <= this.now;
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

  isShelved(asset: string): boolean {
    return this.shelves.some((shelf) => shelf.asset === asset && covers(shelf, this.now));
  }

  /** It is shelved, or its shelf ended so lately that the bot may still be acting on that. */
  isNearShelf(asset: string): boolean {
    const begun = this.shelves.filter((shelf) => shelf.asset === asset && shelf.at - MINUTE <= this.now);
    return begun.some((shelf) => this.workingSince(shelf.until) <= this.plant.step);
  }

  isDismissed(source: Source): boolean {
    return this.dismissed.has(source) && this.dismissed.get(source) === this.record.of(source).at(-1)?.evaluation.at;
  }

  isHappening(kind: 'API down' | 'disk full' | 'bot down', time: number = this.now): boolean {
    return happeningsOf(this.plant, kind).some((one) => covers(one, time));
  }
}
