import type { NamedEpisode } from '../../episodes/episode.js';
import { byId } from '../../runtime/collections.js';
import type { Db } from '../../store/database.js';
import { episodesById } from '../../store/episodes.js';
import { nodeIndex } from '../../store/nodes.js';
import type { Node } from '../../store/tables/results.table.js';
import type { NameIndex } from '../../text/name-index.js';
import type { Named } from '../../text/names.js';
import { MOST_IN_A_RANGE } from './numbers.js';

export type NamedWithId = Named & { id: number };

/** The nodes, episodes and saved names that a sentence could refer to. */
export interface Plant<Item extends NamedWithId = Node> {
  index: NameIndex<Item>;
  /** The episodes whose numbers are in the sentence, or could be in a range in it. */
  episodes: Map<number, NamedEpisode>;
  /** Names that were saved with a shelf, a priority or a subscription, and may match nothing any more. */
  savedNames?: string[];
}

export async function plantFor(db: Db, text: string, savedNames?: string[]): Promise<Plant> {
  const numbers = Array.from(text.matchAll(/(?<!\d)\d{1,9}(?!\d)/g), Number);
  const between = numbers.flatMap((first, at) => {
    const length = (numbers[at + 1] ?? 0) - first;
    return Array.from({ length: length > 0 && length <= MOST_IN_A_RANGE ? length : 1 }, (_, step) => first + step);
  });
  const episodes = between.length > 0 ? await episodesById(db, new Set(between)) : [];
  return { index: await nodeIndex(db), episodes: byId(episodes), savedNames };
}
