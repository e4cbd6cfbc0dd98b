import type { EpisodeChange } from '../episodes/draft.js';
import type { Episode } from '../episodes/episode.js';
import { canEnd, type EpisodeEvent, type NodeEvent, transition } from '../episodes/transition.js';
import { byId, groupBy, unique } from '../runtime/collections.js';
import type { Db } from '../store/database.js';
import { episodesForTransition, saveChanges } from '../store/episodes.js';
import { announce } from './announce.js';
import { dispatchChanges } from './external/events.js';

const keyOf = ({ node_id, id }: Episode): string => `${node_id} ${id}`;

/**
 * Runs events through `transition`, merging them into one change for each episode. `commit` saves the changes and
 * queues the messages that follow.
 */
export class EpisodeUpdate {
  readonly #changes = new Map<string, EpisodeChange>();

  constructor(
    private readonly trx: Db,
    private readonly now: number,
  ) {}

  /** Applies an event to one node's episodes, and returns them as they are afterwards. */
  run(episodes: Episode[], event: NodeEvent): Episode[] {
    const current = byId(episodes.map((episode) => this.#changes.get(keyOf(episode))?.episode ?? episode));
    for (const { before, episode, transitions } of transition([...current.values()], event, this.now)) {
      const earlier = this.#changes.get(keyOf(episode)) ?? { before, transitions: [] };
      const all = unique([...earlier.transitions, ...transitions]);
      this.#changes.set(keyOf(episode), { before: earlier.before, episode, transitions: all });
      current.set(episode.id, episode);
    }
    return [...current.values()];
  }

  async commit(): Promise<EpisodeChange[]> {
    const changes = [...this.#changes.values()];
    if (changes.length === 0) return [];
    await saveChanges(this.trx, changes);
    await announce(this.trx, this.now, changes);
    await dispatchChanges(this.trx, this.now, changes);
    return changes;
  }
}

/** Applies to each episode the event that `eventFor` gives it, if any. Read the episodes in this same transaction. */
export async function updateEpisodes<Kind extends Episode>(
  trx: Db,
  now: number,
  episodes: Kind[],
  eventFor: (episode: Kind) => EpisodeEvent | undefined,
): Promise<EpisodeChange<Kind>[]> {
  const events = episodes.flatMap((episode) => {
    const event = eventFor(episode);
    return event ? { episode, event: { ...event, episodeId: episode.id } } : [];
  });
  const ending = events.filter(({ event }) => canEnd(event)).map(({ episode }) => episode.node_id);
  const others = ending.length === 0 ? [] : await episodesForTransition(trx, ending, Number.MAX_SAFE_INTEGER, now);
  const neighbours = groupBy(others, ({ node_id }) => node_id);
  const update = new EpisodeUpdate(trx, now);
  for (const { episode, event } of events) update.run([...(neighbours.get(episode.node_id) ?? []), episode], event);
  return (await update.commit()) as EpisodeChange<Kind>[];
}
