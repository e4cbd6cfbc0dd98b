import { type Case, endOf, type Machine, machineKey } from '../cases/case.js';
import { episodeRepeatedBy } from '../cases/news.js';
import { byUrgency, type NamedEpisode } from '../episodes/episode.js';
import { shelfFor } from '../episodes/shelving.js';
import { groupBy, idsOf, unique } from '../runtime/collections.js';
import { cardsOf, mainCard } from '../store/cards.js';
import { addCases, caseIdsOf, lastCasesOn, type NewCase, openCasesOn } from '../store/cases.js';
import type { Db } from '../store/database.js';
import { episodesAwaitingCards, episodesOfCases } from '../store/episodes.js';
import { addGroupCardMembers } from '../store/group-cards.js';
import { enqueue, markChanged, SEND_ORDER } from '../store/outbox.js';
import { addRows } from '../store/rows.js';
import { sourcesById } from '../store/sources.js';
import { allSubscriptions } from '../store/subscriptions.js';
import type { Card } from '../store/tables/delivery.table.js';
import type { Source } from '../store/tables/results.table.js';
import type { Viewpoint } from '../text/times.js';
import { startPlannedShelves } from './actions/shelves.js';
import { type Routing, router } from './routing.js';
import { holdForStops } from './stops.js';
import { updateEpisodes } from './update.js';

/** Gives each new episode its case, and its place on that case's card in each channel. */

export interface Placement {
  /** The episode must have its `case_id`. */
  episode: NamedEpisode;
  channel: string;
  fallbackReason?: string;
}

/**
 * Puts each episode on its case's card in the channel, adding a card if none is usable. `attend` decides when to post
 * it.
 */
export async function putOnCards(trx: Db, now: number, placements: Placement[]): Promise<void> {
  const known = await episodesOfCases(trx, caseIdsOf(placements.map(({ episode }) => episode)));
  const caseOf = new Map(known.map(({ id, case_id }) => [id, case_id]));
  const cards = groupBy(await cardsOf(trx, idsOf(known)), (card) => `${caseOf.get(card.episode_id)} ${card.channel}`);
  const groups = [...groupBy(placements, ({ episode, channel }) => `${episode.case_id} ${channel}`)].map(
    ([key, own]) => ({ own, ...(own[0] as Placement), card: mainCard(cards.get(key) ?? []) }),
  );
  const messages = await enqueue(
    trx,
    now,
    groups
      .filter(({ card }) => !card)
      .map(({ episode, channel }) => ({
        kind: 'card',
        channel,
        priority: SEND_ORDER.card,
        subject_id: episode.case_id,
      })),
  );
  const rows: Omit<Card, 'id'>[] = [];
  let next = 0;
  for (const { own, channel, card } of groups) {
    const { message_id, flood_id } = card ?? { message_id: messages[next++]?.id as number, flood_id: null };
    for (const { episode, fallbackReason = null } of own)
      rows.push({ episode_id: episode.id, channel, message_id, flood_id, fallback_reason: fallbackReason });
    // List repeats on the flood's card. News gets a post of its own, but a repeat would otherwise be shown nowhere.
    if (flood_id !== null)
      await addGroupCardMembers(
        trx,
        flood_id,
        idsOf(own.map(({ episode }) => episode).filter(({ is_repeat }) => is_repeat)),
      );
  }
  await addRows(trx, 'cards', rows);
  await markChanged(trx, unique(groups.flatMap(({ card }) => card?.message_id ?? [])), SEND_ORDER.state, now);
}

/**
 * An episode's machine is its asset. But if the asset is unknown (named after the configuration), or its source mixes
 * several machines, the asset may cover a whole plant, so each node counts as its own machine.
 */
function machineOf({ user, asset, node_id }: NamedEpisode, source: Source | undefined): Machine {
  const isOneMachine = source?.configuration_id !== asset && (source?.collision ?? null) === null;
  return { user_id: user, asset, node_id: isOneMachine ? null : node_id };
}

/** Each machine's open case with its episodes, by `machineKey`. A case that should have ended by now is left out. */
async function openCases(db: Db, assets: string[], now: number): Promise<Map<string, [Case, NamedEpisode[]]>> {
  const cases = await openCasesOn(db, assets);
  const episodes = groupBy(await episodesOfCases(db, idsOf(cases)), ({ case_id }) => case_id);
  const all = cases.map((one): [Case, NamedEpisode[]] => [one, episodes.get(one.id) ?? []]);
  return new Map(all.filter((pair) => endOf(...pair) > now).map((pair) => [machineKey(pair[0]), pair]));
}

/** An episode that is about to join a case. */
interface Joining {
  /** The episode with its case's owner and times, but not yet its `case_id`. */
  episode: NamedEpisode;
  caseId: number;
  /** The earlier episode of the case that this one only repeats, if any. */
  repeats: NamedEpisode | undefined;
}

/** Finds the open case of each episode's machine, or opens one, which takes the ID of its first episode. */
async function joinCases(trx: Db, now: number, due: NamedEpisode[]): Promise<Joining[]> {
  const sources = await sourcesById(
    trx,
    due.map(({ source_id }) => source_id),
  );
  const machineFor = (episode: NamedEpisode): Machine => machineOf(episode, sources.get(episode.source_id));
  const assets = unique(due.map(({ asset }) => asset));
  const open = await openCases(trx, assets, now);
  const previous = new Map((await lastCasesOn(trx, assets)).map((one) => [machineKey(one), one.id]));
  const added: NewCase[] = [];
  const joining: Joining[] = [];
  for (const [key, own] of groupBy(due, (episode) => machineKey(machineFor(episode)))) {
    const first = own[0] as NamedEpisode;
    const [theCase, earlier = []] = open.get(key) ?? [];
    const { id: caseId, owner = null, opened_at } = theCase ?? { id: first.id, opened_at: now };
    if (!theCase)
      added.push({
        ...machineFor(first),
        id: caseId,
        opened_at,
        ended_at: null,
        previous_id: previous.get(key) ?? null,
      });
    const told = earlier.filter(({ visibility }) => visibility === 'placed');
    for (const one of own) {
      const episode = { ...one, owner, case_opened_at: opened_at, case_ended_at: null };
      joining.push({ episode, caseId, repeats: episodeRepeatedBy(episode, told) });
    }
  }
  await addCases(trx, added);
  return joining;
}

/** Routes every episode that is waiting for a card, or holds it if a stop explains it or a shelf covers it. */
export async function placeDueEpisodes(trx: Db, routing: Routing, view: Viewpoint): Promise<void> {
  const { now } = view;
  const waiting = (await episodesAwaitingCards(trx)).sort((a, b) => a.id - b.id);
  const due = waiting.length > 0 ? await holdForStops(trx, now, waiting) : [];
  if (due.length === 0) return;
  const shelves = await startPlannedShelves(trx, routing, view);
  const joining = new Map((await joinCases(trx, now, due)).map((one) => [one.episode, one]));
  const changes = await updateEpisodes(trx, now, [...joining.keys()], (episode) => {
    const { caseId, repeats } = joining.get(episode) as Joining;
    return { type: 'announce', caseId, repeats, shelfId: shelfFor(shelves, episode) };
  });
  const channelsFor = router(await allSubscriptions(trx), routing.defaultChannel);
  const placed = changes.map(({ episode }) => episode).filter(({ visibility }) => visibility === 'placed');
  const placements = placed
    .sort(byUrgency)
    .flatMap((episode) => [...channelsFor(episode).keys()].map((channel) => ({ episode, channel })));
  await putOnCards(trx, now, placements);
}
