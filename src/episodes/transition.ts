import { applyStandings, type ThresholdStanding } from './crossings.js';
import { Draft, type EpisodeChange } from './draft.js';
import { judgeEndings } from './endings.js';
import { type Episode, isActive, type Origin, type Raise, type Spell, shareOf, wantsAcknowledging } from './episode.js';
import { applyEvidence, type Evidence, summaryOf } from './evidence.js';
import { judgeStops, type Stop } from './stops.js';

/** Something that happens to one episode. */
export type EpisodeEvent =
  | { type: 'acknowledge'; user: string }
  | { type: 'undo' }
  /** The episode's case has found it to be news. */
  | { type: 'raise'; reason: Raise }
  | { type: 'close'; user: string; reason: string }
  /** `sourceIds` were still reporting the episode when it was closed. */
  | { type: 'undo close'; sourceIds: number[]; wasAcknowledged: boolean; wasSilent: boolean; shelfId: number | null }
  /**
   * The episode joins its case, and goes on its cards unless a shelf covers it. `repeats` is the earlier episode that
   * it only repeats, if any.
   */
  | { type: 'announce'; caseId: number; shelfId: number | null; repeats?: Episode }
  /** `hold for stop`: its machine's stop explains the episode. `release`: the stop no longer does. */
  | { type: 'hold for stop' | 'release' }
  /** Puts the episode in a case without announcing it, as when someone acts on an episode from history. */
  | { type: 'move to case'; caseId: number }
  | { type: 'shelve'; shelfId: number }
  /**
   * The episode's last shelf has ended, and was due to at `until`. For a shelf that repeats, `turnFrom` is the start of
   * the turn.
   */
  | { type: 'unshelve'; until: number; turnFrom?: number }
  | { type: 'freshness'; staleSince: number | null }
  /** The API has been asked again for the gap before the episode's newest report. */
  | { type: 'gap checked'; isFilled: boolean }
  | { type: 'source retired'; sourceId: number }
  /** The source's clock was set back. Its times from `at` on are moved to before `at`, so that new results follow. */
  | { type: 'clock set back'; sourceId: number; at: number };

export type NodeEvent =
  | ({ type: 'evidence' } & Evidence)
  | { type: 'medians'; standings: ThresholdStanding[]; origin: Origin }
  | { type: 'stops'; stops: Stop[] }
  | (EpisodeEvent & { episodeId: number });

const endedNow = (spell: Spell): Spell => ({ ...spell, cleared_at: spell.cleared_at ?? spell.last_at });

function acknowledge(draft: Draft, episode: Episode, user: string): void {
  const { now } = draft;
  const { acked_share, first_acked_at, steady_from, last_at } = episode;
  const share = shareOf(episode);
  draft.change(episode, 'acknowledged', {
    acked_at: now,
    acked_by: user,
    first_acked_at: first_acked_at ?? now,
    // The person saw the card as it is now, so `worsened` and `stayed on` are measured from here.
    acked_share: share === null ? null : Math.max(share, acked_share ?? 0),
    steady_from: steady_from && last_at,
    gap: null,
  });
}

/** A repeat is covered by the acknowledgement of what it repeats. */
function announce(draft: Draft, episode: Episode, case_id: number, repeats: Episode | undefined): void {
  const { now } = draft;
  draft.change(episode, 'announced', {
    case_id,
    visibility: 'placed',
    announced_at: now,
    raised_at: now,
    unanswered_since: now,
    was_past: isActive(episode) ? 0 : 1,
    is_repeat: repeats ? 1 : 0,
  });
  if (repeats?.acked_at == null || episode.acked_at !== null) return;
  const { acked_at, acked_by, acked_share } = repeats;
  Object.assign(episode, { acked_at, acked_by, acked_share });
}

/** An acknowledgement survives a shelf, unless news made it lapse. Time under a shelf does not count as unanswered. */
function unshelve(draft: Draft, episode: Episode, { until, turnFrom }: EpisodeEvent & { type: 'unshelve' }): void {
  const { visibility, first_at, acked_at } = episode;
  draft.change(episode, 'shelved', { shelf_id: null, raised_for: null, unanswered_since: null });
  if (isActive(episode) && visibility !== 'silent' && acked_at === null) draft.raise(episode, 'unshelved');
  if (visibility !== 'held') return;
  // A shelf that ran out during downtime is ended late, so announce an episode that began after `until`. No post lists
  // what came and went in a repeating shelf's turn, so also announce one that began before the turn.
  if (isActive(episode) || first_at > until || first_at < (turnFrom ?? -Infinity)) episode.visibility = 'due';
  else if (turnFrom === undefined) Object.assign(episode, { visibility: 'silent', was_shelved: 1 });
}

function undoClose(draft: Draft, episode: Episode, event: EpisodeEvent & { type: 'undo close' }): void {
  const spells = episode.spells.map((spell) =>
    event.sourceIds.includes(spell.source_id) ? { ...spell, cleared_at: null } : spell,
  );
  draft.change(episode, 'unclosed', {
    ...summaryOf(spells),
    closed_at: null,
    closed_by: null,
    close_reason: null,
    shelf_id: event.shelfId,
    ...(!event.wasAcknowledged && { acked_at: null, acked_by: null }),
  });
  // The episode was closed while a shelf held it, so it has still to be announced.
  if (episode.visibility !== 'placed' && !event.wasSilent) episode.visibility = event.shelfId === null ? 'due' : 'held';
}

/**
 * Moves a spell's times to before `at`: an active spell's to 1 ms before at the latest, and an ended spell's to 2 ms,
 * which keeps them in order. An ended spell that lay wholly in the future is dropped.
 */
function setClockBack(spell: Spell, at: number): Spell[] {
  if (!isActive(spell) && spell.first_at >= at - 1) return [];
  const limit = (time: number): number => Math.min(time, at - (isActive(spell) ? 1 : 2));
  const { first_at, last_at, cleared_at } = spell;
  const clean = spell.clean.filter((time) => time === limit(time));
  return [
    {
      ...spell,
      first_at: limit(first_at),
      last_at: limit(last_at),
      clean,
      cleared_at: cleared_at && limit(cleared_at),
    },
  ];
}

function applyToEpisode(draft: Draft, episode: Episode, event: EpisodeEvent): void {
  const { now } = draft;
  const { acked_at, acked_by, first_acked_at, unanswered_since, spells } = episode;
  switch (event.type) {
    case 'acknowledge':
      if (wantsAcknowledging(episode)) acknowledge(draft, episode, event.user);
      break;
    case 'undo':
      draft.change(episode, 'unacknowledged', {
        acked_at: null,
        acked_by: null,
        unanswered_since: unanswered_since ?? now,
        acked_share: null,
        lapsed_ack: null,
        first_acked_at: first_acked_at === acked_at ? null : first_acked_at,
      });
      break;
    case 'raise':
      draft.raise(episode, event.reason);
      break;
    case 'move to case':
      draft.change(episode, 'repeated', { case_id: event.caseId });
      break;
    case 'close':
      // End each spell at its last sighting, so that any newer report opens a new episode.
      draft.change(episode, 'closed', {
        ...summaryOf(spells.map((spell) => (isActive(spell) ? { ...endedNow(spell), clean: [] } : spell))),
        closed_at: now,
        closed_by: event.user,
        close_reason: event.reason,
        acked_at: acked_at ?? now,
        acked_by: acked_by ?? event.user,
      });
      break;
    case 'undo close':
      undoClose(draft, episode, event);
      break;
    case 'announce':
      if (event.shelfId === null) announce(draft, episode, event.caseId, event.repeats);
      else draft.change(episode, 'held', { visibility: 'held', shelf_id: event.shelfId, case_id: event.caseId });
      break;
    case 'hold for stop':
      draft.change(episode, 'held', { visibility: 'held for stop' });
      break;
    case 'release':
      draft.change(episode, 'released', { visibility: 'due' });
      break;
    case 'shelve':
      draft.change(episode, 'shelved', { shelf_id: event.shelfId });
      break;
    case 'unshelve':
      unshelve(draft, episode, event);
      break;
    case 'freshness':
      draft.change(episode, event.staleSince === null ? 'refreshed' : 'went stale', { stale_since: event.staleSince });
      break;
    case 'gap checked':
      draft.change(episode, 'repeated', { gap: null });
      if (!event.isFilled) draft.raiseIfAcknowledged(episode, 'resumed');
      break;
    case 'source retired': {
      // If the retired source is the only one, nothing shows that the trouble is over, so the episode stays active.
      if (spells.length === 1) break;
      const summary = summaryOf(spells.map((spell) => (spell.source_id === event.sourceId ? endedNow(spell) : spell)));
      draft.change(episode, isActive(summary) ? 'repeated' : 'cleared', summary);
      break;
    }
    case 'clock set back': {
      const kept = spells.flatMap((spell) =>
        spell.source_id === event.sourceId ? setClockBack(spell, event.at) : spell,
      );
      const at = event.at - 2;
      const summary = kept.length > 0 ? summaryOf(kept) : { spells: [], first_at: at, last_at: at, cleared_at: at };
      draft.change(episode, 'repeated', {
        ...summary,
        steady_from: episode.steady_from && Math.min(episode.steady_from, at),
      });
    }
  }
}

/** Whether the event can end an episode. If so, `transition` must be given all the node's active episodes. */
export function canEnd({ type }: NodeEvent | EpisodeEvent): boolean {
  return (
    type === 'evidence' || type === 'medians' || type === 'close' || type === 'undo close' || type === 'source retired'
  );
}

/**
 * The only way in which an episode changes. Applies an event to one node's episodes, and returns those that changed,
 * each with the names of its transitions.
 */
export function transition(episodes: Episode[], event: NodeEvent, now: number): EpisodeChange[] {
  const draft = new Draft(episodes, now);
  if (event.type === 'evidence') applyEvidence(draft, event);
  else if (event.type === 'medians') applyStandings(draft, event.standings, event.origin);
  else if (event.type === 'stops') judgeStops(draft, event.stops);
  else applyToEpisode(draft, draft.episodes.find(({ id }) => id === event.episodeId) as Episode, event);
  if (canEnd(event)) judgeEndings(draft);
  return draft.changes;
}
