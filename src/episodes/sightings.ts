import { startsChatter } from './chatter.js';
import { type Detail, type Episode, raisedAfresh, rangeOf } from './episode.js';
import { judgeForecast } from './forecast.js';

/** One evaluation's report of one rule on one node. */
export interface Sighting {
  at: number;
  source_id: number;
  node_id: number;
  rule_key: string;
  detail: Detail;
  /** Its evaluation has been pruned, so it may have been counted before. */
  isReplay?: boolean;
}

/** `live` results are all announced, `history` only while still active, and an `import` never. */
export type Origin = 'live' | 'history' | 'import';

export type Reason = 'opened' | 'repeated' | 'moved earlier' | 'returned' | 'cleared';

export interface Change {
  episode: Episode;
  reasons: Set<Reason>;
  /** Its card says that it has no fresh data. */
  wasStale: boolean;
  /** The likely crossing that people had been told of, before it moved earlier. */
  toldBefore?: number;
}

export interface Evidence {
  origin: Origin;
  now: number;
  /**
   * The time of the evaluation that would clear something last reported at `at`; null if there is none yet.
   * Evaluations that lack the node's data are not counted, which is why missing data never clears anything.
   */
  clearsAt(sourceId: number, at: number): number | null;
}

/** Stands for the ID of an episode that has not been stored yet. */
export const UNSAVED = 0;

const NEVER = Number.POSITIVE_INFINITY;

function open(sighting: Sighting, origin: Origin): Episode {
  const { at, source_id, node_id, rule_key, detail } = sighting;
  const range = detail.kind === 'prediction' ? detail.range : null;
  return {
    id: UNSAVED,
    kind: detail.kind,
    node_id,
    source_id,
    rule_key,
    detail,
    first_at: at,
    last_at: at,
    cleared_at: null,
    sightings: 1,
    first_range: range,
    told_likely: range?.likely ?? null,
    crossed_at: null,
    returns: 0,
    chattering: 0,
    stale_since: null,
    visibility: origin === 'live' ? 'due' : 'silent',
    shelf_id: null,
    was_past: 0,
    announced_at: null,
    raised_at: null,
    round: 0,
    acked_at: null,
    acked_by: null,
    first_acked_at: null,
    closed_at: null,
    closed_by: null,
    close_reason: null,
  };
}

function keepsItsCard(episode: Episode): boolean {
  const hasCard = episode.visibility === 'placed' || episode.visibility === 'due';
  return hasCard && episode.chattering === 1 && episode.closed_at === null && episode.crossed_at === null;
}

/**
 * A sighting holds its episode open until enough clean evaluations follow, so episodes are overlapping spans merged.
 * That gives the same episodes for results that come in order, late, or newest first as in a backfill.
 */
class Timeline {
  readonly changes = new Map<Episode, Change>();

  constructor(
    private readonly episodes: Episode[],
    private readonly evidence: Evidence,
  ) {}

  /** `heldUntil` is how far this sighting and those that follow on from it reach. */
  add(sighting: Sighting, heldUntil: number): void {
    const earlier = this.episodes.filter(({ first_at }) => first_at <= sighting.at);
    const previous = earlier.at(-1);
    const next = this.episodes[earlier.length];
    if (previous && this.#covers(previous, sighting.at)) {
      if (!sighting.isReplay) this.#repeat(previous, sighting);
      return;
    }
    if (previous) this.settle(previous);
    if (next && next.first_at <= heldUntil) {
      next.first_at = sighting.at;
      if (sighting.detail.kind === 'prediction') next.first_range = sighting.detail.range;
      this.#repeat(next, sighting);
      return;
    }
    const isLatest = this.evidence.origin === 'live' && next === undefined;
    const isChatter = isLatest && startsChatter(earlier, sighting.at);
    if (isChatter && previous && keepsItsCard(previous)) {
      Object.assign(previous, { cleared_at: null, returns: previous.returns + 1 });
      this.#note(previous, 'returned');
      this.#repeat(previous, sighting);
      return;
    }
    const episode = open(sighting, this.evidence.origin);
    if (isChatter) episode.chattering = 1;
    this.episodes.splice(earlier.length, 0, episode);
    this.#note(episode, 'opened');
  }

  /** Clears the episode if the evidence is in. */
  settle(episode: Episode): void {
    const end = this.evidence.clearsAt(episode.source_id, episode.last_at);
    if (end === null || end >= (episode.cleared_at ?? NEVER)) return;
    this.#note(episode, episode.cleared_at === null ? 'cleared' : 'repeated');
    Object.assign(episode, { cleared_at: end, stale_since: null });
  }

  announceIfActive(episode: Episode): void {
    if (episode.visibility !== 'silent' || episode.cleared_at !== null) return;
    episode.visibility = 'due';
    this.#note(episode, 'repeated');
  }

  #covers(episode: Episode, at: number): boolean {
    if (at <= episode.last_at) return true;
    return (
      at < (episode.cleared_at ?? NEVER) && at <= (this.evidence.clearsAt(episode.source_id, episode.last_at) ?? NEVER)
    );
  }

  #repeat(episode: Episode, { at, source_id, detail }: Sighting): void {
    episode.sightings++;
    const change = this.#note(episode, 'repeated');
    if (at <= episode.last_at) return;
    Object.assign(episode, { last_at: at, source_id, detail, stale_since: null });
    const likely = rangeOf(episode)?.likely;
    if (likely === undefined || episode.told_likely === null || episode.cleared_at !== null) return;
    const move = episode.visibility === 'placed' ? judgeForecast(episode.told_likely, likely, at) : 'untold';
    if (move === 'earlier' && episode.crossed_at === null) {
      change.toldBefore ??= episode.told_likely;
      change.reasons.add('moved earlier');
      Object.assign(episode, raisedAfresh(episode, this.evidence.now));
    }
    if (move !== 'drift') episode.told_likely = likely;
  }

  #note(episode: Episode, reason: Reason): Change {
    const change = this.changes.get(episode) ?? {
      episode,
      reasons: new Set<Reason>(),
      wasStale: episode.stale_since !== null,
    };
    this.changes.set(episode, change);
    change.reasons.add(reason);
    return change;
  }
}

/**
 * Applies one rule's sightings, oldest first, to its episodes, oldest first. With no sightings it only clears.
 * Returns copies of the episodes that changed, each with the reasons why.
 */
export function applySightings(known: Episode[], sightings: Sighting[], evidence: Evidence): Change[] {
  const episodes = known.map((episode) => ({ ...episode }));
  const heldUntil = sightings.map(({ source_id, at }) => evidence.clearsAt(source_id, at) ?? NEVER);
  for (let index = sightings.length - 2; index >= 0; index--) {
    if ((sightings[index + 1] as Sighting).at <= (heldUntil[index] as number)) {
      heldUntil[index] = heldUntil[index + 1] as number;
    }
  }
  const timeline = new Timeline(episodes, evidence);
  for (const [index, sighting] of sightings.entries()) timeline.add(sighting, heldUntil[index] as number);
  for (const episode of episodes) if (episode.cleared_at === null) timeline.settle(episode);
  if (evidence.origin !== 'import') for (const episode of episodes) timeline.announceIfActive(episode);
  return [...timeline.changes.values()];
}
