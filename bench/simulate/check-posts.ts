import { cardsOf, seriesOf } from './check-states.js';
import { DAY, HOUR, MINUTE, type Priority, type Rule } from './plant.js';
import type { Served } from './record.js';
import type { Scene } from './scene.js';
import type { Card, Post } from './screen.js';
import type { Evaluation } from './truth.js';

/** That each post about an episode had a cause, and that reminders and follow-ups came: promises 3, 6 and 8. */

/** A reason for one card, or for one word to the channel. It is used up, or it runs out. */
interface Cause {
  asset: string;
  rule: Rule;
  allows: 'card' | 'raise';
  at: number;
}

interface History {
  lastHeardAt: number;
  reminders: number;
  hadLastCall: boolean;
  followedUpAt: number;
  /** When it was posted, or last said to have moved earlier. */
  movedAt: number;
  /** It has come back, so it may be raised if it stays on. */
  mayStayOn: boolean;
  /** Its thread has asked what was found. */
  wasAsked?: boolean;
}

const SHARE_OF_THE_WAIT = { high: 1 / 3, medium: 1, low: Infinity };

const reminderWait = (reminders: number, priority: Priority): number =>
  SHARE_OF_THE_WAIT[priority] * Math.min(30 * MINUTE * 2 ** reminders, DAY);

export class PostCheck {
  #causes: Cause[] = [];
  readonly #postedAt = new Map<string, number[]>();
  readonly #histories = new Map<number, History>();

  constructor(private readonly scene: Scene) {}

  check(): void {
    const { scene } = this;
    this.#gatherCauses();
    for (const card of scene.view.cards.values()) if (!this.#histories.has(card.number)) this.#checkNewCard(card);
    for (const post of scene.view.posts) {
      const card = scene.view.cards.get(post.card ?? 0);
      if (card && post.message.threadTs) this.#checkReply(post, card);
    }
    if (scene.isWorking) for (const card of scene.view.cards.values()) this.#checkSilence(card);
  }

  #historyOf({ number }: Card): History {
    return this.#histories.get(number) as History;
  }

  #gatherCauses(): void {
    const { scene } = this;
    const allow = (asset: string, rule: Rule, allows: Cause['allows']): unknown =>
      this.#causes.push({ asset, rule, allows, at: scene.now });
    // Spells that came in one backlog can be told apart only once their source's late records have had time to come.
    const settling = (asset: string): number =>
      Math.max(0, ...scene.plant.sources.map((one) => (one.asset === asset ? 8 * (one.recordsAfter ?? 0) : 0)));
    this.#causes = this.#causes.filter(
      ({ at, asset, allows }) =>
        scene.workingSince(at) <= 2 * scene.plant.step ||
        (allows === 'card' && (scene.isNearShelf(asset) || scene.workingSince(at) <= settling(asset))),
    );
    for (const { series, kind } of scene.record.news) {
      const { source, rule } = series;
      const isShared = scene.plant.sources.filter(({ asset }) => asset === source.asset).length > 1;
      // History that proves not to be over is posted, and a source taken for retired starts afresh when it returns.
      const wasHistory = kind === 'reopened' && cardsOf(scene.before.cards, source.asset, rule).length === 0;
      if (kind === 'spell' || wasHistory || (kind === 'gap' && isShared)) allow(source.asset, rule, 'card');
      if (kind === 'spell' ? isShared : kind !== 'reopened') allow(source.asset, rule, 'raise');
      for (const card of scene.before.cards.values()) {
        const hasReturned = kind === 'reopened' || kind === 'crossing' || (kind === 'spell' && card.isChattering);
        if (hasReturned && card.asset === source.asset && card.rule === rule) this.#historyOf(card).mayStayOn = true;
      }
    }
    for (const { source, rule } of scene.record.series.filter((one) => scene.dismissed.has(one.source))) {
      const isBack = ({ firstAt, evaluation }: Served): boolean =>
        firstAt === scene.now && evaluation.warnings.has(rule);
      const hasActiveCard = cardsOf(scene.before.cards, source.asset, rule).some(({ isActive }) => isActive);
      if (!hasActiveCard && scene.record.of(source).some(isBack)) allow(source.asset, rule, 'card');
    }
    for (const card of scene.before.cards.values()) {
      if (card.isShelved && !scene.view.cards.get(card.number)?.isShelved) allow(card.asset, card.rule, 'raise');
    }
  }

  #useCause({ asset, rule }: Card, allows: Cause['allows']): boolean {
    const index = this.#causes.findIndex((one) => one.asset === asset && one.rule === rule && one.allows === allows);
    if (index >= 0) this.#causes.splice(index, 1);
    return index >= 0;
  }

  /** A move that was too small to matter when it came may matter once less time is left. */
  #hasSlid(card: Card): boolean {
    const { scene } = this;
    return seriesOf(scene, card.asset, card.rule).some(({ source }) => {
      const served = scene.record.of(source).filter(({ evaluation }) => evaluation.warnings.has('forecast'));
      const since = served.findLastIndex(({ firstAt }) => firstAt <= this.#historyOf(card).movedAt);
      const newest = served.at(-1)?.evaluation;
      if (!newest) return false;
      // By the source's clock, as on the card: putting a fast one right moves the forecast too.
      const left = ({ warnings, stamp, at }: Evaluation): number =>
        (warnings.get('forecast') ?? 0) + stamp - at - newest.stamp;
      return served.slice(Math.max(0, since)).some(({ evaluation }) => left(newest) < 0.85 * left(evaluation));
    });
  }

  /** That it went to the right channel, that a high priority notified, and that one machine kept to three cards. */
  #checkPlace({ asset, channel, message }: Card, name: string): void {
    const { scene } = this;
    const isRouted = scene.subscriptionFor(asset) !== undefined;
    if (isRouted !== (channel !== 'C0ALERTS') && scene.refusedSince > scene.now)
      scene.report(1, 'a card in the wrong channel', name);
    const wasTold = scene.view.posts.some(
      ({ isLoud, text }) => isLoud && /^(🌊|🧩)/u.test(text) && text.includes(asset),
    );
    if (!message && !wasTold && scene.priorityOf(asset) === 'high')
      scene.report(1, 'a high priority did not notify', name);
    if (!message) return;
    const key = `${channel} ${asset}`;
    const times = [...(this.#postedAt.get(key) ?? []).filter((at) => scene.now - at < 9 * MINUTE), scene.now];
    this.#postedAt.set(key, times);
    if (times.length > 3) scene.report(8, 'a fourth card for one machine', name);
  }

  #checkNewCard(card: Card): void {
    const { scene } = this;
    const name = `episode ${card.number}, ${card.rule} on ${card.asset}`;
    const history = { lastHeardAt: scene.now, reminders: 0, hadLastCall: false, followedUpAt: 0, movedAt: scene.now };
    this.#histories.set(card.number, { ...history, mayStayOn: card.isChattering });
    if (!this.#useCause(card, 'card')) scene.report(8, 'a card without a new spell', name);
    this.#checkPlace(card, name);
    if (card.isAcknowledged) scene.report(3, 'a card arrived acknowledged', name);
    if (scene.isShelved(card.asset) && !card.isShelved) scene.report(6, 'posted under a shelf', name);
  }

  #checkReply({ message, text, isLoud }: Post, card: Card): void {
    const { scene } = this;
    const [history, before] = [this.#historyOf(card), scene.before.cards.get(card.number)];
    const name = `episode ${card.number}: ${text.split('\n')[0]}`;
    const [owner, priority] = [scene.acknowledged.get(card.number), scene.priorityOf(card.asset)];
    if (priority === 'low' && /^(⏰|📣|📌)/u.test(text)) scene.report(8, 'a low priority is reminded', name);
    if (text.startsWith('🔧')) {
      if (history.wasAsked || card.isShelved) scene.report(8, 'a needless question', name);
      history.wasAsked = true;
      return;
    }
    if (!isLoud) {
      if (!owner || !message.text.includes(`<@${owner.user}>`)) return;
      const waited = scene.now - Math.max(history.followedUpAt, owner.at);
      const least = card.rule === 'forecast' ? 25 * MINUTE : DAY - HOUR;
      if (waited < least || !before?.isAcknowledged) scene.report(8, 'an early follow-up', name);
      history.followedUpAt = scene.now;
      return;
    }
    if (card.isShelved && before?.isShelved) scene.report(6, 'posted under a shelf', name);
    const isReminder = /^(⏰|📣)/u.test(text);
    const called = [...message.text.matchAll(/<@(\w+)>/g)].map(([, user]) => user);
    const wanted = priority === 'low' ? undefined : scene.subscriptionFor(card.asset)?.escalate;
    const isRouted = card.channel !== 'C0ALERTS';
    if (called.some((user) => user !== wanted) || (text.startsWith('⏰ Reminder: nobody') && isRouted && wanted)) {
      scene.report(3, 'the wrong person is called', name);
    }
    if (isReminder) {
      const isDue = scene.now - history.lastHeardAt >= 0.9 * reminderWait(history.reminders, priority);
      const isLastCall = card.rule === 'forecast' && !history.hadLastCall;
      if (!(isDue || isLastCall) || before?.isAcknowledged) scene.report(8, 'an early reminder', name);
      Object.assign(history, { reminders: history.reminders + 1, hadLastCall: history.hadLastCall || !isDue });
    } else {
      const hasMoved = text.startsWith('⏩');
      if (!this.#useCause(card, 'raise') && !(hasMoved && this.#hasSlid(card))) {
        if (!history.mayStayOn || !before?.isAcknowledged) scene.report(8, 'raised without a cause', name);
        history.mayStayOn = false;
      }
      Object.assign(history, { reminders: 0, hadLastCall: false });
      if (hasMoved) history.movedAt = scene.now;
    }
    history.lastHeardAt = scene.now;
  }

  #checkSilence(card: Card): void {
    const { scene } = this;
    const [history, before] = [this.#historyOf(card), scene.before.cards.get(card.number)];
    // A card that moves to another channel, or whose reminders are gathered with many, starts its count again.
    if (before && before.channel !== card.channel) Object.assign(history, { lastHeardAt: scene.now, reminders: 0 });
    if (!card.message || scene.isGathering) scene.unpaced.add(card.number);
    if (scene.unpaced.has(card.number) || scene.isFrozen(card)) return;
    if (before?.isAcknowledged && !card.isAcknowledged && history.lastHeardAt < scene.now && !card.isShelved) {
      scene.report(3, 'an acknowledgement dropped in silence', `episode ${card.number}`);
    }
    if (!card.isActive || !before?.isActive || card.rule === 'forecast' || scene.isNearShelf(card.asset)) return;
    const priority = scene.priorityOf(card.asset);
    if (priority === 'low') return;
    const lateBy = (since: number, wait: number): boolean => scene.workingSince(since + wait) > 2 * scene.plant.step;
    const acknowledgedAt = scene.acknowledged.get(card.number)?.at ?? Infinity;
    if (!card.isAcknowledged && lateBy(history.lastHeardAt, reminderWait(history.reminders, priority))) {
      scene.report(3, 'no reminder', `episode ${card.number}`);
    } else if (card.isAcknowledged && lateBy(Math.max(history.followedUpAt, acknowledgedAt), DAY)) {
      scene.report(3, 'no follow-up', `episode ${card.number}`);
    }
  }
}
