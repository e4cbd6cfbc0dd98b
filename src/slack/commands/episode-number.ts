import { isOpen, type NamedEpisode } from '../../episodes/episode.js';
import { nodeOnAsset } from '../../insight/episode-words.js';
import { UserError } from '../../runtime/errors.js';
import type { Db } from '../../store/database.js';
import { findEpisode } from '../../store/episodes.js';
import type { Node } from '../../store/tables/results.table.js';
import type { NameIndex } from '../../text/name-index.js';
import { squash } from '../../text/names.js';
import { unquote } from './command-text.js';

/**
 * The open episode that "12", "#12" or "episode 12" means, where a command takes a name. People who type "ack 1" also
 * type "mute 1", which must not silence Fan 1 instead.
 */
export async function episodeByNumber(
  db: Db,
  typed: string,
  index: NameIndex<Node>,
): Promise<NamedEpisode | undefined> {
  const name = unquote(typed);
  const [, word, digits] = name.match(/^(episode )?#?(\d{1,9})$/i) ?? [];
  const episode = digits === undefined ? undefined : await findEpisode(db, Number(digits));
  if (!episode || !isOpen(episode)) return undefined;
  const { nodes } = index.match(name);
  const isWholeName = ({ name: own, asset, assetName, area }: Node): boolean =>
    [own, asset, assetName, area].some((one) => one && squash(one) === squash(name));
  if (nodes.some(isWholeName)) return undefined;
  if (word || !nodes[0]) return episode;
  throw new UserError(
    `${digits} could be episode ${episode.id} (${nodeOnAsset(episode)}), or part of a name (${nodeOnAsset(nodes[0])}), so nothing was changed. Write "episode ${episode.id}", or more of the name.`,
  );
}
