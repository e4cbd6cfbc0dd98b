import type { Message } from '../../../src/demo/slack/stand-in.js';
import { DAY } from '../plant.js';
import { type Rule, STEP } from './plant.js';
import { isActive, type Spell, type Spells } from './spells.js';

/** A spell that is on a card. */
export interface Told {
  spell: Spell;
  /** When the spell was last posted as news. */
  at: number;
  isAcknowledged: boolean;
}

/** One machine's trouble as people know it, from its card until it is over. */
export class Case {
  readonly told: Told[] = [];
  checkBack: { at: number; user: string; isMade: boolean } | undefined;
  /** When someone last acted on it, or was last called about it. */
  lastWordAt = 0;
  /** Whether a post has called the shift since it was last acknowledged. */
  hasCalledShift = false;
  /** How long it has been quiet, stopped time included. */
  quietByTheClock = 0;
  /**
   * Bounds on the quiet time that counts towards the case's end. They differ because a shelf may have hidden trouble.
   */
  #quiet = { atMost: 0, atLeast: 0 };

  constructor(
    readonly card: Message,
    private readonly spells: Spells,
    private readonly openedAt: number,
  ) {}

  get active(): Told[] {
    return this.told.filter(({ spell }) => isActive(spell));
  }

  get unanswered(): Told[] {
    return this.active.filter(({ isAcknowledged }) => !isAcknowledged);
  }

  /** Whether the bot may have ended the case. At the sync exactly a day later, it may or may not have. */
  mayBeOver(now: number): boolean {
    return this.#quiet.atMost >= DAY && now >= (this.checkBack?.at ?? 0);
  }

  get mustBeOver(): boolean {
    return this.#quiet.atLeast > DAY + STEP;
  }

  newest(rule: Rule): Told | undefined {
    return this.told.findLast(({ spell }) => spell.rule === rule);
  }

  acknowledge(now: number): void {
    for (const one of this.told) one.isAcknowledged = true;
    this.hasCalledShift = false;
    this.lastWordAt = now;
  }

  /** Lets the step before `now` pass, with the machine as its last evaluation showed it. */
  passStep(now: number): void {
    const { all, active, stoppedSince } = this.spells;
    const isStopped = stoppedSince !== undefined;
    const wentWithStop = this.told.some((one) => one.spell.ending === 'stopped' && one === this.newest(one.spell.rule));
    const mayHaveGoneWithStop = all.some(
      ({ ending, isHeld, from }) => ending !== 'green' && !isHeld && from >= this.openedAt - 2 * DAY,
    );
    this.quietByTheClock += STEP;
    if (!(isStopped && wentWithStop)) this.#quiet.atMost += STEP;
    if (!(isStopped && (wentWithStop || mayHaveGoneWithStop))) this.#quiet.atLeast += STEP;
    if (active.some(({ isHeld }) => !isHeld) || now <= (this.checkBack?.at ?? 0)) this.#quiet.atLeast = 0;
    if (this.active.length === 0) return;
    this.#quiet.atMost = 0;
    this.quietByTheClock = 0;
  }
}
