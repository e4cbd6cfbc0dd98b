import { type Episode, RAISES, type Raise } from './episode.js';

/** Every way in which an episode changes. docs/webhook.md lists each. */
export const TRANSITIONS = [
  'opened',
  'repeated',
  'announced',
  'held',
  'released',
  'cleared',
  'replaced',
  'outlasted',
  'stopped',
  'split',
  'reopened',
  'returned',
  'moved earlier',
  'fell back',
  'reworded',
  ...RAISES,
  'acknowledged',
  'unacknowledged',
  'closed',
  'unclosed',
  'shelved',
  'went stale',
  'refreshed',
] as const;
export type Transition = (typeof TRANSITIONS)[number];

export interface EpisodeChange<Kind extends Episode = Episode> {
  /** Undefined for a new episode. */
  before: Kind | undefined;
  episode: Kind;
  transitions: Transition[];
}

/** Copies of one node's episodes, which the rules change in the course of one transition. */
export class Draft {
  readonly episodes: Episode[];
  readonly #changes = new Map<Episode, EpisodeChange>();

  constructor(
    known: Episode[],
    readonly now: number,
  ) {
    this.episodes = known.map((before) => {
      const episode = { ...before };
      this.#changes.set(episode, { before, episode, transitions: [] });
      return episode;
    });
  }

  get changes(): EpisodeChange[] {
    return [...this.#changes.values()].filter(({ transitions }) => transitions.length > 0);
  }

  before(episode: Episode): Episode | undefined {
    return this.#changes.get(episode)?.before;
  }

  /** One rule's episodes, oldest first. */
  ofRule(ruleKey: string): Episode[] {
    return this.episodes.filter(({ rule_key }) => rule_key === ruleKey).sort((a, b) => a.first_at - b.first_at);
  }

  open(fields: Omit<Episode, 'id'>): Episode {
    const episode = { ...fields, id: Math.min(0, this.episodes.at(-1)?.id ?? 0) - 1 };
    this.episodes.push(episode);
    this.#changes.set(episode, { before: undefined, episode, transitions: ['opened'] });
    return episode;
  }

  has(episode: Episode, transition: Transition): boolean {
    return this.#changes.get(episode)?.transitions.includes(transition) ?? false;
  }

  change(episode: Episode, transition: Transition, fields: Partial<Episode> = {}): void {
    Object.assign(episode, fields);
    if (!this.has(episode, transition)) this.#changes.get(episode)?.transitions.push(transition);
  }

  /** Marks an episode as news, and starts its next round. This is the only place where an acknowledgement lapses. */
  raise(episode: Episode, reason: Raise): void {
    const { acked_at: at, acked_by: by, round, lapsed_ack, unanswered_since } = episode;
    this.change(episode, reason, {
      acked_at: null,
      acked_by: null,
      lapsed_ack: at !== null && by !== null ? { at, by } : lapsed_ack,
      raised_at: this.now,
      raised_for: reason,
      // More news on an unanswered episode must not postpone its reminders or its page.
      unanswered_since: at === null ? (unanswered_since ?? this.now) : this.now,
      round: round + 1,
    });
  }

  /** For a change that is news only after an acknowledgement. An unacknowledged episode has its reminders already. */
  raiseIfAcknowledged(episode: Episode, reason: Raise): void {
    if (episode.acked_at !== null && episode.closed_at === null && episode.visibility === 'placed') {
      this.raise(episode, reason);
    }
  }
}
