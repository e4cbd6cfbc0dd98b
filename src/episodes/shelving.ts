import { DAY } from '../runtime/clock.js';
import type { Shelf } from '../store/tables/alarms.table.js';
import type { Node } from '../store/tables/results.table.js';
import { matcher } from '../text/names.js';
import type { NamedEpisode } from './episode.js';

export const LONGEST_SHELF_MS = 30 * DAY;

export function shelfCovers(shelf: Shelf, episode: NamedEpisode): boolean {
  if (shelf.node_id === null) return matcher(shelf)(episode);
  return shelf.node_id === episode.node_id && shelf.rule_key === episode.rule_key;
}

export function nodesUnder(shelf: Shelf, nodes: Node[]): Node[] {
  return nodes.filter(shelf.node_id === null ? matcher(shelf) : ({ id }): boolean => id === shelf.node_id);
}

/** Of the shelves that cover an episode, the one that lasts longest. */
export function shelfFor(shelves: Shelf[], episode: NamedEpisode): Shelf | undefined {
  return shelves.filter((shelf) => shelfCovers(shelf, episode)).sort((a, b) => b.until - a.until)[0];
}
