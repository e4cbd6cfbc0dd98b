import { DAY, RULES, type Rule } from './plant.js';
import { MARGIN, type Scene } from './scene.js';
import type { Episode, Post } from './screen.js';

/** What someone who has watched Slack all along knows of each episode and each case. */

/** A time that is known only to lie between these. */
export interface Moment {
  from: number;
  to: number;
}

interface EpisodeHistory {
  /** When the episode was first shown. */
  appeared: Moment;
  /** Since when the episode has needed acknowledging. Undefined while it is acknowledged or shelved. */
  waiting?: Moment;
  /** `waiting`, as it was at the last look. */
  waitingBefore?: Moment;
  /** When the episode ended. Undefined while it is active, and if it was over when it appeared. */
  ended?: Moment;
  /**
   * The episode has ended, and the bot may no longer count it as unanswered: someone answered something else in its
   * case, a shelf covered it, or an acknowledged tier took over.
   */
  isPassedOver: boolean;
  /** The earliest time at which its last acknowledgement can have lapsed. */
  lapsedAt: number;
}

export interface CaseHistory {
  id: number;
  asset: string;
  /** Since when nothing has been active, at this look and at the one before. */
  quiet?: Moment;
  quietBefore?: Moment;
  /** Someone has closed all that was active. */
  isClosed: boolean;
  wasClosed: boolean;
  answeredAt: number;
  /** Its interruptions, oldest first, up to the last look. */
  posts: Post[];
}

export const nameOf = ({ number, rule, asset }: Episode): string => `episode ${number}, ${rule} on ${asset}`;

export const isWaiting = ({ isAcknowledged, isShelved }: Episode): boolean => !isAcknowledged && !isShelved;

export class History {
  readonly #episodes = new Map<number, EpisodeHistory>();
  readonly cases = new Map<number, CaseHistory>();

  constructor(private readonly scene: Scene) {}

  of({ number }: Episode): EpisodeHistory {
    return this.#episodes.get(number) as EpisodeHistory;
  }

  caseOf({ caseId }: Pick<Episode, 'caseId'>): CaseHistory {
    return this.cases.get(caseId) as CaseHistory;
  }

  episodesIn({ id }: CaseHistory, rule?: Rule): Episode[] {
    return [...this.scene.view.episodes.values()].filter((one) => one.caseId === id && one.rule === (rule ?? one.rule));
  }

  /** This and `hasEnded` use the case's state before the current look. */
  mayHaveEnded({ quietBefore, wasClosed }: CaseHistory): boolean {
    // While Slack was down, all that was active may have ended unseen.
    const from = quietBefore?.from ?? this.scene.unseenSince;
    return wasClosed || this.scene.now - from >= DAY - MARGIN;
  }

  hasEnded({ quietBefore, wasClosed, asset }: CaseHistory): boolean {
    if (!quietBefore || this.scene.isNearAnyShelf(asset)) return false;
    const wasShelved = this.scene.shelves.some((shelf) => shelf.asset === asset && shelf.until >= quietBefore.from);
    return (wasClosed && !wasShelved) || this.scene.unseenSince - quietBefore.to > DAY + MARGIN;
  }

  /**
   * Records what the current look shows. Call it before the checks. `at` is the clock's time, seconds after the sync.
   */
  update(at: number): void {
    const { scene } = this;
    const moment = { from: scene.unseenSince, to: at };
    for (const episode of scene.view.episodes.values()) this.#updateEpisode(episode, moment);
    for (const theCase of this.cases.values()) this.#updateCase(theCase, moment);
  }

  /** Adds the current look's posts to their cases. Call it after the checks. */
  keepPosts(): void {
    for (const post of this.scene.view.posts) {
      if (post.kind !== 'quiet reply') this.cases.get(post.caseId ?? 0)?.posts.push(post);
    }
  }

  #updateEpisode(episode: Episode, moment: Moment): void {
    const { number, caseId, asset, isActive, isAcknowledged } = episode;
    const before = this.scene.before.episodes.get(number);
    if (!before) this.#episodes.set(number, { appeared: moment, isPassedOver: false, lapsedAt: -Infinity });
    if (!this.cases.has(caseId))
      this.cases.set(caseId, {
        id: caseId,
        asset,
        isClosed: false,
        wasClosed: false,
        answeredAt: -Infinity,
        posts: [],
      });
    const history = this.of(episode);
    history.waitingBefore = history.waiting;
    history.waiting = isWaiting(episode) ? (history.waiting ?? moment) : undefined;
    if (isActive) Object.assign(history, { ended: undefined, isPassedOver: false });
    else if (before?.isActive) Object.assign(history, { ended: moment, isPassedOver: this.#mayHaveGivenWay(episode) });
    if (!isActive && this.scene.isNearShelf(asset, episode.rule)) history.isPassedOver = true;
    if (before?.isAcknowledged && !isAcknowledged) history.lapsedAt = moment.from;
    if (before && ((!before.isAcknowledged && isAcknowledged) || before.isClosed !== episode.isClosed))
      this.caseOf(episode).answeredAt = this.scene.now;
  }

  /** Whether the episode may have ended because an acknowledged tier on its node took over. */
  #mayHaveGivenWay({ asset, rule }: Episode): boolean {
    const others = this.scene.episodesOf(asset).filter((one) => RULES[one.rule].node === RULES[rule].node);
    return others.some((one) => one.rule !== rule && one.isActive && one.isAcknowledged);
  }

  #updateCase(theCase: CaseHistory, moment: Moment): void {
    const { scene } = this;
    const episodes = this.episodesIn(theCase);
    Object.assign(theCase, { quietBefore: theCase.quiet, wasClosed: theCase.isClosed });
    if (theCase.answeredAt === scene.now) {
      for (const episode of episodes.filter(({ isActive }) => !isActive)) this.of(episode).isPassedOver = true;
    }
    if (episodes.some(({ isActive }) => isActive)) {
      Object.assign(theCase, { quiet: undefined, isClosed: false });
      return;
    }
    const isNew = ({ number }: Episode): boolean => !scene.before.episodes.has(number);
    const isJustClosed = ({ number, isClosed }: Episode): boolean =>
      isClosed && !scene.before.episodes.get(number)?.isClosed;
    theCase.isClosed ||= episodes.some(isJustClosed);
    if (!theCase.quiet || episodes.some(isNew)) theCase.quiet = moment;
    // Trouble under a shelf, or chatter that came and went within one sync, keeps a case open without showing.
    const mayBeBusy =
      scene.isNearAnyShelf(theCase.asset) ||
      scene.record.news.some(({ series }) => series.source.asset === theCase.asset) ||
      scene.view.posts.some(({ caseId, kind }) => caseId === theCase.id && kind === 'news');
    if (mayBeBusy && !this.hasEnded(theCase)) theCase.quiet = { from: theCase.quiet.from, to: moment.to };
  }
}
