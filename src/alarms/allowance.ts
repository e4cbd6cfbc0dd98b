import type { NamedEpisode } from '../episodes/episode.js';
import { rankOf } from '../episodes/priority.js';
import { MINUTE } from '../runtime/clock.js';
import { groupBy } from '../runtime/collections.js';
import type { RecentCards } from '../store/cards.js';
import type { Gathering } from '../store/tables/delivery.table.js';
import { assetKey } from '../text/names.js';

/** Which episodes get a card of their own in a channel, and which share one. All pure. */

/** ISA-18.2's usual marks: a flood begins above 10 alarms in 10 minutes, and ends below 5. */
export const FLOOD_ABOVE = 10;
export const FLOOD_ENDS_BELOW = 5;
export const FLOOD_WINDOW_MS = 10 * MINUTE;
const CARDS_AN_ASSET = 3;
/** How far high priorities may take a channel's own cards past the flood's mark. */
const MOST_OWN_CARDS = 2 * FLOOD_ABOVE;

export type Seat = 'own' | 'asset' | 'flood';

export interface ChannelState {
  /** Within the flood's window. */
  recent: RecentCards[];
  open: Gathering[];
  /** The sources whose configuration stands in for an unknown asset, and so may hold many machines. */
  withoutAsset: Set<number>;
}

/** The alarms that count towards a flood. All that share an asset's card count as one. */
export function alarmLoad(recent: RecentCards[]): number {
  return recent.reduce((sum, { kind, count }) => sum + (kind === 'asset' ? 1 : count), 0);
}

/** One message that an asset would like: a card for one episode, or its shared card. */
interface Wish {
  key: string;
  seat: 'own' | 'asset';
  episode: NamedEpisode;
  /** Assets take turns, so that each has a first card before any has a second. */
  turn: number;
}

function wishesOf(key: string, episodes: NamedEpisode[], { recent, open, withoutAsset }: ChannelState): Wish[] {
  const had = recent.filter((one) => one.kind === null && assetKey(one) === key).length;
  const isMachine = !episodes.every(({ source_id }) => withoutAsset.has(source_id));
  const own = episodes.slice(0, isMachine ? Math.max(0, CARDS_AN_ASSET - had) : undefined);
  const wishes = own.map((episode, index): Wish => ({ key, seat: 'own', episode, turn: had + index }));
  const next = episodes[own.length];
  const needsSharedCard = next !== undefined && !open.some(({ asset }) => asset === key);
  // It comes before a second card of its own, since it keeps all the rest out of the flood.
  return needsSharedCard ? [...wishes, { key, seat: 'asset', episode: next, turn: 0.5 }] : wishes;
}

/** `episodes` come most pressing first. */
export function seat(episodes: NamedEpisode[], channel: ChannelState): Map<NamedEpisode, Seat> {
  const { recent, open } = channel;
  const wishes = [...groupBy(episodes, assetKey)]
    .flatMap(([key, own]) => wishesOf(key, own, channel))
    .sort((a, b) => rankOf(a.episode.priority) - rankOf(b.episode.priority) || a.turn - b.turn);
  const room = open.some(({ kind }) => kind === 'flood') ? 0 : FLOOD_ABOVE - alarmLoad(recent);
  const roomForHigh = MOST_OWN_CARDS - recent.filter(({ kind }) => kind !== 'flood').length;
  const granted = wishes.filter(({ episode }, index) => index < (episode.priority === 'high' ? roomForHigh : room));
  const own = new Set(granted.flatMap((wish) => (wish.seat === 'own' ? wish.episode : [])));
  const sharing = new Set([
    ...open.map(({ asset }) => asset),
    ...granted.map((wish) => wish.seat === 'asset' && wish.key),
  ]);
  return new Map(
    episodes.map((episode) => [episode, own.has(episode) ? 'own' : sharing.has(assetKey(episode)) ? 'asset' : 'flood']),
  );
}
