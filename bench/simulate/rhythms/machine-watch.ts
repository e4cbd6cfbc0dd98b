import { textOf } from '../../../src/demo/slack/read-blocks.js';
import { DAY } from '../plant.js';
import { Case } from './case.js';
import { checkFollowUps, checkMentions, checkReminders } from './check-calls.js';
import { type Evaluation, isInTurn, type Machine, NODE_OF, RULES, wallClock } from './plant.js';
import { lineOn, type Post, readingOf } from './posts.js';
import type { Scene } from './scene.js';
import { type Spell, Spells } from './spells.js';

/** Works out what people should have been told of one machine, and checks the bot's posts and its card against that. */
export class MachineWatch {
  readonly name: string;
  readonly spells: Spells;
  case: Case | undefined;
  mutedUntil: number | undefined;
  #isInTurn = false;
  /** Active spells that are to be told as soon as no shelf covers them. */
  readonly #shelved = new Set<Spell>();
  readonly #wereHeld = new Set<Spell>();
  /** The spells that the last evaluation ended. */
  #ended: Spell[] = [];

  constructor(
    readonly machine: Machine,
    private readonly scene: Scene,
  ) {
    this.name = machine.name;
    this.spells = new Spells(machine, scene.plant.clearAfter);
  }

  get isShelved(): boolean {
    return this.#isInTurn || this.mutedUntil !== undefined;
  }

  /** Returns the spells that have just begun to be held. */
  follow(evaluation: Evaluation): Spell[] {
    const { scene, spells, machine } = this;
    this.case?.passStep(evaluation.at);
    const before = spells.active;
    spells.follow(evaluation);
    this.#ended = before.filter(({ ending }) => ending !== undefined);
    const wasInTurn = this.#isInTurn;
    this.#isInTurn = machine.turns !== undefined && isInTurn(machine.turns, wallClock(scene.plant, evaluation.at));
    if (this.#isInTurn && !wasInTurn) scene.count('turns');
    const held = spells.active.filter((spell) => spell.isHeld && !this.#wereHeld.has(spell));
    for (const spell of held) this.#wereHeld.add(spell);
    return held;
  }

  check(): void {
    const { scene, name } = this;
    if (scene.now >= (this.mutedUntil ?? Infinity)) {
      this.mutedUntil = undefined;
      scene.require(name, 'end of a shelf');
    }
    if (this.isShelved) {
      for (const spell of this.spells.active) if (!spell.isHeld) this.#shelved.add(spell);
    } else {
      this.#checkEndings();
      this.#checkEndOfCase();
      this.#checkNews();
      if (this.case) checkReminders(scene, name, this.case);
      if (this.case) checkFollowUps(scene, name, this.case);
    }
    this.#checkCard();
    this.#ended = [];
  }

  /** Checks the thread's replies about episodes that ended, since some people read only those. */
  #checkEndings(): void {
    const { scene, name } = this;
    for (let post = scene.take(name, 'ending'); post; post = scene.take(name, 'ending')) {
      const { text } = post;
      const named = this.#ended.filter(({ rule, isHeld }) => !isHeld && text.includes(NODE_OF[rule]));
      if (named.length === 0) scene.report(2, 'an end is told of what has not ended', `${name}: ${text}`);
      if (named.some(({ rule, ending }) => ending === 'stopped' && lineOn(text, rule)?.startsWith('✅')))
        scene.report(4, 'a stop is told as an all-clear', `${name}: ${text}`);
    }
  }

  #checkEndOfCase(): void {
    const { scene, name, case: theCase } = this;
    if (!theCase) return;
    const isAsked = scene.take(name, 'question') !== undefined;
    const isReplaced = scene.posts.some(({ machine, kind }) => machine === name && kind === 'card');
    const hadAlert = theCase.told.some(({ spell }) => spell.rule !== 'falling');
    if ((isAsked || isReplaced) && !theCase.mayBeOver(scene.now))
      scene.report(4, 'a case ends before a day of quiet running', name);
    if (theCase.mustBeOver && hadAlert && !isAsked && !isReplaced)
      scene.report(8, 'a case outlasts a day of quiet running', name);
    if (isAsked || isReplaced || theCase.mustBeOver) this.case = undefined;
  }

  /** What is active, neither held nor acknowledged, and either new or back from a shelf. */
  #findNews(): Spell[] {
    const { scene, case: theCase } = this;
    const news: Spell[] = [];
    for (const spell of this.spells.active.filter(({ isHeld }) => !isHeld)) {
      const last = theCase?.newest(spell.rule);
      // A case tells of a threshold's forecast once, and a return is covered by the same acknowledgement.
      const isKnown = last?.spell === spell || (last !== undefined && spell.rule === 'falling');
      if (last && isKnown && last.spell !== spell) theCase?.told.push({ ...last, spell, at: scene.now });
      if (!isKnown || (this.#shelved.has(spell) && !last?.isAcknowledged)) news.push(spell);
    }
    return news;
  }

  #checkNews(): void {
    const { scene, name } = this;
    const news = this.#findNews();
    const posts: Post[] = [];
    for (const spell of news) {
      const tells = ({ text }: Post): boolean => readingOf(lineOn(text, spell.rule) ?? '') === 'active';
      // What a sync brings and what the end of a shelf brings may come apart.
      while (!posts.some(tells)) {
        const post = scene.take(name, ...(this.case ? (['news'] as const) : (['card'] as const)));
        if (!post) break;
        this.case ??= new Case(post.message, this.spells, scene.now);
        posts.push(post);
      }
      if (posts.some(tells)) this.#noteTold(spell);
      else scene.report(6, `${this.#whyNews(spell)} is not told`, `${NODE_OF[spell.rule]} on ${name}`);
    }
    for (const post of posts) checkMentions(scene, post, this.case as Case);
    this.#shelved.clear();
  }

  #whyNews(spell: Spell): string {
    if (this.#shelved.has(spell)) return "what is active at a shelf's end";
    return this.#wereHeld.has(spell) ? 'what a stop no longer explains' : 'what has begun';
  }

  #noteTold(spell: Spell): void {
    const { scene } = this;
    const theCase = this.case as Case;
    const last = theCase.newest(spell.rule);
    if (last?.spell === spell) last.at = scene.now;
    else theCase.told.push({ spell, at: scene.now, isAcknowledged: false });
    if (this.#shelved.has(spell)) scene.count("told at a shelf's end");
    else if (this.#wereHeld.has(spell)) scene.count('told after being held');
    else if (this.spells.stoppedSince !== undefined) scene.count('too high while stopped');
    if (last?.spell.ending === 'stopped' && theCase.quietByTheClock > DAY)
      scene.count('returns to a case that a stop kept open');
    if (theCase.checkBack && !theCase.checkBack.isMade) scene.count('news before a check-back');
  }

  #checkCard(): void {
    const { scene, name, case: theCase } = this;
    if (!theCase) return;
    const text = textOf(theCase.card);
    for (const rule of RULES) {
      const [spell, line] = [theCase.newest(rule)?.spell, lineOn(text, rule)];
      const reading = readingOf(line ?? '');
      if (spell?.ending === 'either' && reading !== 'active') spell.ending = reading ?? 'green';
      if (spell?.ending === 'stopped' && this.#ended.includes(spell)) scene.count('stopped while in alarm');
      const expected = spell && (spell.ending ?? 'active');
      if (reading !== expected)
        scene.report(4, `a card should read ${expected ?? 'nothing'}`, `${name}: ${line ?? `no ${NODE_OF[rule]}`}`);
    }
  }
}
