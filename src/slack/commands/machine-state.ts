import type { KnownBlock } from '@slack/types';
import { byCase } from '../../cases/case.js';
import { nodesUnder } from '../../episodes/shelving.js';
import { assetStates } from '../../insight/assets.js';
import { readHealth } from '../../insight/health.js';
import { runningWords } from '../../insight/stops.js';
import { readCases } from '../../insight/with-node-status.js';
import { unique } from '../../runtime/collections.js';
import { openCasesOn } from '../../store/cases.js';
import { episodesOfCases, openEpisodes } from '../../store/episodes.js';
import { unendedShelves } from '../../store/shelves.js';
import { readSignals } from '../../store/signals.js';
import { clip } from '../../text/clip.js';
import { assetKey, matcher } from '../../text/names.js';
import type { ParsedQuestion } from '../grammar/question.js';
import { assetLine } from '../messages/assets.js';
import { buttonRow, paragraph } from '../messages/blocks.js';
import { caseSummary } from '../messages/case-list.js';
import { shelfLine } from '../messages/shelf.js';
import type { ReadCommandContext } from './command.js';

const MOST_MACHINES = 5;

/**
 * The state of the machines that a question names, to show above their values. Empty if the question names only some of
 * a machine's nodes. With `withCase`, it adds the open case and its owner, if there is just one case.
 */
export async function machineState(
  context: ReadCommandContext,
  { names, selection }: ParsedQuestion,
  withCase: boolean,
): Promise<KnownBlock[]> {
  const { db, question } = context;
  const { nodes = [], pattern } = selection ?? {};
  const assets = unique(nodes.map(({ asset }) => asset));
  if (pattern === '*' || assets.length > MOST_MACHINES) return [];
  if (!names.every((name) => name.nodes.every((node) => matcher(name)({ ...node, name: '' })))) return [];
  const health = await readHealth(context);
  const sources = health.sources.filter(({ asset }) => assets.includes(asset));
  const states = assetStates(context, { ...health, sources }, await openEpisodes(db)).slice(0, MOST_MACHINES);
  if (states.length === 0) return [];
  const shelves = (await unendedShelves(db))
    .filter((shelf) => (shelf.repeats || !shelf.starts_at) && nodesUnder(shelf, nodes).length > 0)
    .slice(0, 2);
  const signals = await readSignals(db);
  const lines = paragraph(
    ...states.flatMap((state) => {
      const signal = signals.get(assetKey(state));
      return [assetLine(state, context), signal && `It counts as running when ${runningWords(signal)}.`];
    }),
    ...shelves.map((shelf) => shelfLine({ ...shelf, reason: clip(shelf.reason, 60) }, context)),
  );
  const [theCase, another] = withCase ? await openCasesOn(db, assets) : [];
  const [episodes] =
    theCase && !another ? await readCases(context, byCase(await episodesOfCases(db, [theCase.id])), 1) : [];
  if (!episodes) return [lines];
  const { blocks, acknowledge } = caseSummary(episodes, theCase, context, question);
  return [lines, ...blocks, ...buttonRow(acknowledge)];
}
