import type { NamedEpisode } from '../episodes/episode.js';
import { readSpells } from '../episodes/spells.js';
import { episodesDuring } from '../store/episodes.js';
import { readMarks, ruleAtSource } from '../store/marks.js';
import { latestValues } from '../store/nodes.js';
import { detailsOf } from '../store/warnings.js';
import type { Inquiry } from './node-state.js';

/** Splits a chattering episode into one episode for each return. */
async function splitAtReturns({ db, settings }: Inquiry, episode: NamedEpisode): Promise<NamedEpisode[]> {
  const { node_id, source_id, first_at, last_at } = episode;
  const rule = ruleAtSource(episode, source_id, await latestValues(db, [node_id]));
  const details = await detailsOf(db, episode, source_id, { from: first_at, to: last_at });
  const marks = (await readMarks(db, rule, first_at - 1, last_at)).map((mark) => ({
    ...mark,
    isNew: true,
    detail: details.get(mark.at),
  }));
  const pieces = readSpells(source_id, [], marks, {
    origin: 'history',
    clearAfter: settings.clearAfter,
    longGapMs: Infinity,
  });
  if (pieces.length === 0) return [episode];
  return pieces.map(({ spell, firstRange }, index) => ({
    ...episode,
    returns: 0,
    // Only the first was announced.
    ...(index > 0 && { first_at: spell.first_at, first_range: firstRange, announced_at: null, first_acked_at: null }),
    ...(index < pieces.length - 1 && { last_at: spell.last_at, cleared_at: spell.cleared_at, acked_at: null }),
  }));
}

/**
 * The episodes that overlap a period, oldest first, with each return of a chattering episode as its own. Live chatter
 * is stored as one episode, but the same results as history are several. Figures must be equal for both.
 */
export async function occurrencesDuring(
  inquiry: Inquiry,
  from: number,
  to: number,
  nodeIds?: number[],
): Promise<NamedEpisode[]> {
  const occurrences: NamedEpisode[][] = [];
  for (const episode of await episodesDuring(inquiry.db, from, to, nodeIds)) {
    occurrences.push(episode.returns === 0 ? [episode] : await splitAtReturns(inquiry, episode));
  }
  return occurrences
    .flat()
    .filter(({ first_at, cleared_at }) => first_at <= to && (cleared_at ?? to) >= from)
    .sort((a, b) => a.first_at - b.first_at);
}
