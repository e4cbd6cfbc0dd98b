import { isDeepStrictEqual } from 'node:util';
import { assetOf } from '../../insight/episode-words.js';
import { byId, groupBy, idsOf, unique } from '../../runtime/collections.js';
import { recheckOpenCases } from '../../store/cases.js';
import { openEpisodes } from '../../store/episodes.js';
import { allNodes } from '../../store/nodes.js';
import { SEND_ORDER } from '../../store/outbox.js';
import { assetRow, readRegister, saveAssets } from '../../store/register.js';
import type { AssetRow } from '../../store/tables/register.table.js';
import type { Node } from '../../store/tables/results.table.js';
import { squash } from '../../text/names.js';
import { dispatchNews } from '../external/events.js';
import { redrawSilences } from '../notices.js';
import type { Rerouting } from '../notifications.js';
import { redrawEpisodes } from '../notifications.js';
import { reviewStops } from '../stops.js';
import { followRenames } from './renames.js';
import { actualPriorities, announceReroutings, type Changer, findReroutings } from './rerouting.js';

/**
 * Runs `change` on the register, then updates the affected cards, notices and cases. `ruleSets` are those that the
 * change gives a priority. Tells each channel that loses alerts by the change, and returns those losses.
 */
export async function changeRegister(
  changer: Changer,
  ruleSets: string[],
  change: () => Promise<void>,
): Promise<Rerouting[]> {
  const { db: trx, now } = changer;
  const [registerBefore, before] = [await readRegister(trx), byId(await openEpisodes(trx))];
  const ranked = [...ruleSets, ...registerBefore.priorities.flatMap(({ rule_set }) => rule_set ?? [])];
  const reroutings = await findReroutings(changer, actualPriorities(ranked), change);
  await announceReroutings(trx, now, reroutings);
  const [register, open] = [await readRegister(trx), await openEpisodes(trx)];
  const reranked = open.filter(({ id, priority }) => before.get(id)?.priority !== priority);
  const relabelled = open.filter(
    ({ asset }) => !isDeepStrictEqual(assetRow(registerBefore, asset), assetRow(register, asset)),
  );
  await redrawEpisodes(trx, unique(idsOf([...reranked, ...relabelled])), SEND_ORDER.state, now);
  await redrawSilences(trx, now, () => true);
  await recheckOpenCases(trx, now);
  for (const episode of reranked.filter(({ visibility }) => visibility === 'placed'))
    await dispatchNews(trx, now, { event: 'priority changed', episode });
  return reroutings;
}

/**
 * Why each of `rows` cannot have its name, by asset: the name cannot be typed, is taken in its area, or is another
 * asset's ID. `ids` are the IDs of all assets.
 */
export function nameClashes(rows: AssetRow[], others: AssetRow[], ids: string[]): Map<string, string> {
  const keyOf = ({ name, area }: AssetRow): string => `${squash(name ?? '')}\0${squash(area ?? '')}`;
  const changed = new Set(rows.map(({ asset }) => asset));
  const taken = new Map(others.filter(({ asset }) => !changed.has(asset)).map((row) => [keyOf(row), row.asset]));
  const byId = new Map(ids.map((id) => [squash(id), id]));
  const clashes = new Map<string, string>();
  for (const row of rows) {
    if (row.name === null) continue;
    const [namesake, owner = row.asset] = [taken.get(keyOf(row)), byId.get(squash(row.name))];
    if (['', '*'].includes(squash(row.name))) clashes.set(row.asset, `"${row.name}" cannot be typed as a name`);
    else if (namesake) clashes.set(row.asset, `${namesake} is called "${row.name}" already`);
    else if (squash(owner) !== squash(row.asset)) clashes.set(row.asset, `"${row.name}" is the ID of another asset`);
    taken.set(keyOf(row), row.asset);
  }
  return clashes;
}

/**
 * Saves assets' rows. Returns a sentence for each side effect: a machine's priority changes, or a channel loses alerts.
 */
export async function relabelAssets(changer: Changer, rows: AssetRow[]): Promise<string[]> {
  const { db: trx } = changer;
  const [before, nodesBefore] = [await readRegister(trx), await allNodes(trx)];
  const reroutings = await changeRegister(changer, [], async () => {
    await saveAssets(trx, rows);
    await followRenames(trx, before, nodesBefore, rows);
    await reviewStops(trx, changer.now);
  });
  const [after, nodes] = [await readRegister(trx), await allNodes(trx)];
  const reranked = nodes.flatMap((node, at) => {
    const { priority } = assetRow(after, node.asset);
    const [old, current] = [
      before.prioritise(nodesBefore[at] as Node, null, priority),
      after.prioritise(node, null, priority),
    ];
    return old === current ? [] : { node, words: `${current} priority, not ${old}` };
  });
  return [
    ...[...groupBy(reranked, ({ node, words }) => `${assetOf(node)} is now ${words}`).keys()].map(
      (words) => `By its new labels, ${words}.`,
    ),
    ...reroutings.map(({ what }) => `A channel no longer gets ${what}, and is told so.`),
  ];
}
