import { acknowledge, requireEpisode } from '../../alarms/actions.js';
import { type NamedEpisode, wantsAcknowledging } from '../../episodes/episode.js';
import { oneLine, shortName } from '../../insight/episode-words.js';
import { withReadings } from '../../insight/readings.js';
import { idsOf } from '../../runtime/collections.js';
import { type Db, write } from '../../store/database.js';
import { openEpisodes } from '../../store/episodes.js';
import { nodeIndex } from '../../store/nodes.js';
import { clip } from '../../text/clip.js';
import { squash } from '../../text/names.js';
import { formatCount, plural } from '../../text/numbers.js';
import { buttonRow, fallbackText, footnote, paragraph, say } from '../messages/blocks.js';
import { acknowledgeButton } from '../messages/buttons.js';
import { acknowledgement } from '../messages/people.js';
import type { Answer, Command, InSlack } from './command.js';
import { unquote } from './command-text.js';
import { narrowSelection, selectAmong } from './selection.js';

const MOST_TO_CONFIRM = 25;
const NUMBERS = /^(episodes? )?#?\d{1,9}((,? |,| and )#?\d{1,9}){0,24}$/i;

const lineOf = (episode: NamedEpisode): string => `${clip(oneLine(episode), 300)} · episode ${episode.id}`;

/** `isExact` says that the words leave no doubt, as numbers do unless an asset is called by one. */
async function episodesNamed(db: Db, typed: string): Promise<{ episodes: NamedEpisode[]; isExact: boolean }> {
  const index = await nodeIndex(db);
  const name = /^(all|everything|)$/i.test(typed) ? '*' : typed;
  const numbers = NUMBERS.test(name) ? [...new Set(name.match(/\d+/g)?.map(Number))] : [];
  const isAsset =
    /^\d+$/.test(name) &&
    index.nodes.some(({ asset, assetName }) => [asset, assetName ?? ''].map(squash).includes(name));
  if (numbers.length > 0 && !isAsset) {
    const episodes: NamedEpisode[] = [];
    for (const id of numbers) episodes.push(await requireEpisode(db, id));
    return { episodes, isExact: true };
  }
  const { nodes } = name === '*' ? selectAmong(index, name) : narrowSelection(name, index);
  const wanted = new Set(idsOf(nodes));
  const waiting = (await openEpisodes(db)).filter(wantsAcknowledging);
  const episodes = waiting.filter(({ id, node_id }) => wanted.has(node_id) || numbers.includes(id));
  return { episodes, isExact: episodes.length === 1 && name !== '*' && !isAsset };
}

async function confirmation(context: InSlack, episodes: NamedEpisode[]): Promise<Answer> {
  const listed = await withReadings(context, episodes.slice(0, MOST_TO_CONFIRM));
  const more = episodes.length - listed.length;
  const title = `${plural(episodes.length, 'episode needs', 'episodes need')} acknowledging. Nothing is changed until you confirm.`;
  const label = listed.length === 1 ? 'Acknowledge' : `Acknowledge these ${listed.length}`;
  return {
    text: fallbackText(title),
    blocks: [
      paragraph(title, ...listed.map(lineOf)),
      footnote(
        `${more > 0 ? `${formatCount(more)} more are not listed, and will be left. ` : ''}For just one, type /aos ack and its number.`,
      ),
      ...buttonRow(acknowledgeButton(listed, undefined, label)),
    ],
  };
}

export const ack: Command = {
  name: 'ack',
  aliases: ['acknowledge'],
  usage: 'NUMBER|NAME',
  summary: 'Acknowledge. A name with several gets a list to confirm',
  access: 'change',
  async run(context, args) {
    const { episodes, isExact, done } = await write(context.db, async (trx) => {
      const found = await episodesNamed(trx, unquote(args));
      return { ...found, done: found.isExact ? await acknowledge(trx, context, found.episodes) : [] };
    });
    if (episodes.length === 0) return say(`Nothing${args && ` on ${shortName(unquote(args))}`} needs acknowledging.`);
    if (!isExact) return confirmation(context, episodes);
    const lines = (await withReadings(context, episodes)).flatMap((episode) => [
      lineOf(episode),
      !idsOf(done).includes(episode.id) && (acknowledgement(episode, context) ?? 'It no longer needs acknowledging.'),
    ]);
    return say(
      done.length > 0 ? `☑️ You acknowledged ${plural(done.length, 'episode')}.` : 'Nothing was changed.',
      ...lines,
    );
  },
};
