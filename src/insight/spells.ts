import type { NamedEpisode } from '../episodes/episode.js';
import { episodesDuring } from '../store/episodes.js';
import { sourcesById } from '../store/sources.js';
import { sightingsOf } from '../store/warnings.js';
import { ClearingEvidence } from '../sync/clearing-evidence.js';
import type { Inquiry } from './node-state.js';

/** The episodes that there would have been, had each return opened its own. */
async function splitAtReturns({ db, settings }: Inquiry, episode: NamedEpisode): Promise<NamedEpisode[]> {
  const { node_id, source_id, name, kind, first_at, last_at } = episode;
  const subject = { nodeId: node_id, nodeName: name, kind };
  const evidence = new ClearingEvidence(db, subject, await sourcesById(db, [source_id]), settings.clearAfter);
  await evidence.load(source_id, first_at, last_at);
  const ended: NamedEpisode[] = [];
  let spell = { ...episode, last_at: first_at };
  for (const { at, range } of await sightingsOf(db, episode)) {
    const cleared_at = evidence.clearsAt(source_id, spell.last_at);
    if (cleared_at !== null && cleared_at < at) {
      ended.push({ ...spell, cleared_at, acked_at: null });
      // Only the first was announced.
      spell = { ...episode, first_at: at, first_range: range, announced_at: null, first_acked_at: null };
    }
    spell.last_at = at;
  }
  return [...ended, { ...spell, last_at }];
}

/**
 * The episodes that overlap a period, oldest first. Chatter that was met live stays in one episode, to keep to one
 * card; it is split again here, so that figures do not depend on whether results came live or as history.
 */
export async function spellsDuring(
  inquiry: Inquiry,
  from: number,
  to: number,
  nodeIds?: number[],
): Promise<NamedEpisode[]> {
  const spells: NamedEpisode[][] = [];
  for (const episode of await episodesDuring(inquiry.db, from, to, nodeIds)) {
    spells.push(episode.returns === 0 ? [episode] : await splitAtReturns(inquiry, episode));
  }
  return spells
    .flat()
    .filter(({ first_at, cleared_at }) => first_at <= to && (cleared_at ?? to) >= from)
    .sort((a, b) => a.first_at - b.first_at);
}
