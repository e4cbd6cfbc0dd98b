import type { Draft } from './draft.js';
import { type Episode, isActive, type Origin, rangeOf } from './episode.js';
import { summaryOf } from './evidence.js';
import { judgeForecast } from './forecast.js';

/** Where a forecast's node is against its threshold, going by the stored medians. */
export interface ThresholdStanding {
  episodeId: number;
  /** The episode's first crossing, if it has just been found. */
  crossedAt: number | undefined;
  /** The node's newest median in the threshold's units. */
  latest: { at: number; isPast: boolean } | undefined;
  /**
   * How long the median must stay on the safe side before another crossing is a new event: AOS_CLEAR_AFTER of the
   * source's intervals, and at least 10 minutes.
   */
  rearmMs: number;
}

/** Makes a withdrawn forecast active again, because it has come true after all. */
function reopen(draft: Draft, episode: Episode, crossedAt: number): void {
  const isLatest = draft.ofRule(episode.rule_key).at(-1) === episode;
  if (!isLatest || episode.closed_at !== null || episode.visibility === 'silent') return;
  const spells = episode.spells.map((spell) =>
    spell.source_id === episode.source_id
      ? { ...spell, last_at: Math.max(spell.last_at, crossedAt), clean: [], cleared_at: null }
      : spell,
  );
  draft.change(episode, 'reopened', summaryOf(spells));
}

/** Follows the median past the threshold and back. The first crossing is recorded by the caller. */
function followMedian(draft: Draft, episode: Episode, { latest, crossedAt, rearmMs }: ThresholdStanding): void {
  if (!latest) return;
  if (latest.isPast && episode.past_at === null) {
    const { rearms_at } = episode;
    draft.change(episode, 'repeated', { past_at: latest.at, rearms_at: null });
    if (rearms_at === null || crossedAt !== undefined) return;
    const isUnexpected = judgeForecast(episode.told_likely ?? 0, latest.at, latest.at) === 'earlier';
    // A median that hovers at the threshold crosses it again and again, which is one event. A later crossing is new
    // only after `rearmMs` on the safe side, or if it comes much sooner than was forecast.
    if (latest.at >= rearms_at || isUnexpected) draft.change(episode, 'came true');
  } else if (!latest.isPast && (episode.past_at !== null || crossedAt !== undefined)) {
    draft.change(episode, 'fell back', { past_at: null, rearms_at: latest.at + rearmMs });
  }
}

/** Records a material move of the likely crossing time. Smaller drift only edits the card. */
function followForecast(draft: Draft, episode: Episode): void {
  const { told_likely, visibility, last_at, rearms_at } = episode;
  const likely = rangeOf(episode)?.likely ?? null;
  if (likely === null || told_likely === null || likely === told_likely) return;
  // A move is judged only for a forecast that has a card, and whose crossing is still ahead.
  const move =
    visibility === 'placed' && episode.past_at === null ? judgeForecast(told_likely, likely, last_at) : 'untold';
  if (move !== 'drift') draft.change(episode, 'repeated', { told_likely: likely });
  if (move !== 'earlier') return;
  draft.change(episode, 'moved earlier');
  episode.rearms_at = rearms_at && Math.min(rearms_at, last_at);
}

/** Records crossings and forecasts' moves. Which of them are news depends on the whole machine: see cases/news.ts. */
export function applyStandings(draft: Draft, standings: ThresholdStanding[], origin: Origin): void {
  for (const standing of standings) {
    const { episodeId, crossedAt, latest } = standing;
    const episode = draft.episodes.find(({ id }) => id === episodeId) as Episode;
    if (crossedAt !== undefined) draft.change(episode, 'repeated', { crossed_at: crossedAt });
    // A replaced rule's threshold no longer applies, and a closed episode gets no more news.
    const isWatched = origin !== 'import' && episode.ended_as !== 'replaced' && episode.closed_at === null;
    if (isWatched && episode.crossed_at !== null) {
      if (origin === 'live' && !isActive(episode) && latest?.isPast) reopen(draft, episode, episode.crossed_at);
      if (crossedAt !== undefined && episode.visibility === 'placed') draft.change(episode, 'came true');
    }
    if (!isActive(episode)) continue;
    followMedian(draft, episode, standing);
    followForecast(draft, episode);
  }
}
