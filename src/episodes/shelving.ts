import { DAY } from '../runtime/clock.js';
import { idsOf } from '../runtime/collections.js';
import { assetLabel, matcher, type Named, nameWithAsset, type Pattern } from '../text/names.js';
import type { Viewpoint } from '../text/times.js';
import type { EpisodeOnNode } from './episode.js';
import { type Repeat, turnAt } from './turns.js';

export const LONGEST_SHELF_MS = 30 * DAY;

/** Whole assets and single nodes. A whole asset includes the nodes that appear on it later. */
export interface Places {
  assets: { user: string; asset: string }[];
  nodes: number[];
  /** The names to show for them, where those differ from the shelf's own pattern. */
  names?: string[];
}

/** What a shelf covers, as its confirmation lists it. */
interface ShelfCoverage extends Places {
  /** The shelf covers the whole plant, apart from `except`. */
  isPlant?: boolean;
  except?: Places;
}

export interface ShelfScope extends Pattern {
  /** Null when the pattern decides, as for `*` and for a shelf stored by the first database format. */
  covers: ShelfCoverage | null;
  /** Set for a shelf on one episode, which covers only the rule `rule_key` on the node `node_id`. */
  node_id: number | null;
  rule_key: string | null;
}

export interface Shelf extends ShelfScope {
  id: number;
  reason: string;
  user_id: string;
  /** When a planned shelf is to begin. Null once it has. */
  starts_at: number | null;
  until: number;
  /** For a shelf that repeats, `starts_at` and `until` are those of the current turn, or else the next. */
  repeats?: Repeat;
  ended_at: number | null;
}

export type ShelfTerms = Pick<Shelf, 'starts_at' | 'until' | 'reason' | 'repeats'>;

export function timesOfTurn(repeats: Repeat, { now, zone }: Viewpoint): Pick<Shelf, 'starts_at' | 'until'> {
  const { from, to } = turnAt(repeats, now, zone);
  return { starts_at: from > now ? from : null, until: to };
}

interface ShelvedNode extends Named {
  id: number;
  user_id: string;
}

export function scopeOfEpisode(episode: EpisodeOnNode & Named): ShelfScope {
  const { node_id, rule_key } = episode;
  return { pattern: nameWithAsset(episode), fit: 'phrase', covers: null, node_id, rule_key };
}

/** The scope of the episode's whole asset. `nodeId` narrows it to one node, where the asset may be several machines. */
export function scopeOfMachine(episode: EpisodeOnNode & Named, nodeId: number | null): ShelfScope {
  const { user, asset } = episode;
  const covers = nodeId === null ? { assets: [{ user, asset }], nodes: [] } : { assets: [], nodes: [nodeId] };
  const pattern = nodeId === null ? assetLabel(episode) : nameWithAsset(episode);
  return { pattern, fit: 'phrase', covers, node_id: null, rule_key: null };
}

/** Whether the shelf covers any rule on the node. */
export function touchesNode(shelf: ShelfScope, node: ShelvedNode): boolean {
  const { node_id, covers } = shelf;
  if (node_id !== null) return node_id === node.id;
  // The asset's name and area are not matched, so that setting one never widens a shelf.
  if (covers === null) return matcher(shelf)({ name: node.name, asset: node.asset });
  const isAmong = ({ nodes, assets }: Places): boolean =>
    nodes.includes(node.id) || assets.some(({ user, asset }) => user === node.user_id && asset === node.asset);
  return (covers.isPlant === true || isAmong(covers)) && !(covers.except && isAmong(covers.except));
}

/** A copy of the scope that leaves out `places`. `nodes` are all the nodes in the plant. */
export function scopeWithout<Scope extends ShelfScope>(scope: Scope, places: Places, nodes: ShelvedNode[]): Scope {
  const isPlant = scope.pattern === '*';
  const covers = scope.covers ?? { assets: [], nodes: isPlant ? [] : idsOf(nodesUnder(scope, nodes)), isPlant };
  const { assets = [], nodes: ids = [], names = [] } = covers.except ?? {};
  const except = {
    assets: [...assets, ...places.assets],
    nodes: [...ids, ...places.nodes],
    names: [...names, ...(places.names ?? [])],
  };
  return { ...scope, covers: { ...covers, except } };
}

export function isNodeShelved(shelves: Shelf[], node: ShelvedNode): boolean {
  return shelves.some((shelf) => shelf.rule_key === null && touchesNode(shelf, node));
}

export function nodesUnder<Node extends ShelvedNode>(shelf: ShelfScope, nodes: Node[]): Node[] {
  return nodes.filter((node) => touchesNode(shelf, node));
}

export function shelfCovers(shelf: Shelf, { node_id, user, name, asset, rule_key }: EpisodeOnNode): boolean {
  return touchesNode(shelf, { id: node_id, user_id: user, name, asset }) && (shelf.rule_key ?? rule_key) === rule_key;
}

/** The ID of the shelf that covers an episode for longest. */
export function shelfFor(shelves: Shelf[], episode: EpisodeOnNode): number | null {
  return shelves.filter((shelf) => shelfCovers(shelf, episode)).sort((a, b) => b.until - a.until)[0]?.id ?? null;
}
