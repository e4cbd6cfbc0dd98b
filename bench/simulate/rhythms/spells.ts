import { type Evaluation, type Machine, RULES, type Rule } from './plant.js';

/** What anyone could work out from one machine's evaluations, given its running signal. */

const EVALUATIONS_TO_START = 3;
const TOO_LOW: Rule[] = ['low', 'falling'];

/** One rule's trouble, from its first report until it has been absent for `clearAfter` evaluations. */
export interface Spell {
  rule: Rule;
  from: number;
  /** The rule is for a low value, and has been reported only while the machine was stopped or starting. */
  isHeld: boolean;
  /** For each evaluation since its last report, when the stop that it showed began. Undefined for one that ran. */
  stopsSince: (number | undefined)[];
  /** `either` is for one that came and went with the same stop. Undefined while it is active. */
  ending: 'green' | 'stopped' | 'either' | undefined;
}

export const isActive = ({ ending }: Spell): boolean => ending === undefined;

function endingOf({ from, stopsSince }: Spell): Spell['ending'] {
  const stops = stopsSince.filter((at) => at !== undefined);
  if (stops.some((at) => at > from)) return 'stopped';
  return stops.includes(from) ? 'either' : 'green';
}

export class Spells {
  readonly all: Spell[] = [];
  /** Since when the signal has shown the machine stopped. A missing signal means running. */
  stoppedSince: number | undefined;
  #sinceStopped = Infinity;

  constructor(
    private readonly machine: Machine,
    private readonly clearAfter: number,
  ) {}

  get active(): Spell[] {
    return this.all.filter(isActive);
  }

  follow({ at, isStopped, hasSignal, reports }: Evaluation): void {
    if (this.machine.signal === undefined || !hasSignal) this.#sinceStopped = Infinity;
    else this.#sinceStopped = isStopped ? 0 : this.#sinceStopped + 1;
    this.stoppedSince = this.#sinceStopped === 0 ? (this.stoppedSince ?? at) : undefined;
    for (const rule of RULES) {
      const spell = this.active.find((one) => one.rule === rule);
      if (reports.includes(rule)) this.#report(spell ?? this.#begin(rule, at));
      else if (spell && spell.stopsSince.push(this.stoppedSince) === this.clearAfter) spell.ending = endingOf(spell);
    }
  }

  #begin(rule: Rule, from: number): Spell {
    const spell: Spell = { rule, from, isHeld: TOO_LOW.includes(rule), stopsSince: [], ending: undefined };
    this.all.push(spell);
    return spell;
  }

  #report(spell: Spell): void {
    spell.stopsSince = [];
    if (this.#sinceStopped > EVALUATIONS_TO_START) spell.isHeld = false;
  }
}
