import { isDeepStrictEqual } from 'node:util';
import { byId, groupBy, unique } from '../../runtime/collections.js';
import type { Db } from '../../store/database.js';
import { allNodes } from '../../store/nodes.js';
import { assetRow, labelsOf, type Register, readRegister, savePattern } from '../../store/register.js';
import { allSubscriptions, saveSubscription } from '../../store/subscriptions.js';
import type { AssetRow } from '../../store/tables/register.table.js';
import type { Node } from '../../store/tables/results.table.js';
import { type LastingPattern, matcher, squash } from '../../text/names.js';

/** Keeps priorities and subscriptions matching the same machines when a machine or an area is renamed. */

const areaOf = (register: Register, asset: string): string => squash(assetRow(register, asset).area ?? '');

/**
 * Maps each renamed area to its new name. An area counts as renamed if all its machines went to one area that did not
 * exist before. Any other change of area is a move.
 */
function renamedAreas(before: Register, after: Register): Map<string, string> {
  const members = groupBy(before.assets.keys(), (asset) => areaOf(before, asset));
  const renamed = [...members].flatMap(([old, assets]): [string, string][] => {
    const [area, another] = unique(assets.map((asset) => assetRow(after, asset).area ?? ''));
    return old !== '' && area && another === undefined && !members.has(squash(area)) ? [[old, area]] : [];
  });
  return new Map(renamed);
}

export async function followRenames(trx: Db, before: Register, nodesBefore: Node[], rows: AssetRow[]): Promise<void> {
  const [after, nodes] = [await readRegister(trx), byId(await allNodes(trx))];
  const areas = renamedAreas(before, after);
  const hasMoved = (asset: string): boolean =>
    areaOf(before, asset) !== areaOf(after, asset) && !areas.has(areaOf(before, asset));
  const changed = new Set(rows.map(({ asset }) => asset));

  /** The saved pattern after the renames: either changed to the new name, or with the old labels kept in `formerly`. */
  function followed<Saved extends LastingPattern>(saved: Saved): Saved {
    const matches = matcher(saved);
    const matched = nodesBefore.filter(matches);
    const lost = unique(
      matched
        .filter((node) => changed.has(node.asset) && !matches(nodes.get(node.id) as Node))
        .map(({ asset }) => asset),
    );
    // A pattern that is a machine's or an area's whole name takes the new name, so that people can find it under that.
    const [asset = '', another] = unique(matched.map((node) => node.asset));
    const isOwnName =
      lost.length > 0 && !another && squash(assetRow(before, asset).name ?? '') === squash(saved.pattern);
    const name = isOwnName ? (assetRow(after, asset).name ?? asset) : areas.get(squash(saved.pattern));
    if (name !== undefined && matched.every((node) => isOwnName || squash(node.area ?? '') === squash(saved.pattern)))
      return { ...saved, pattern: name, fit: 'phrase', formerly: null };
    const labels = [
      ...Object.entries(saved.formerly ?? {}),
      ...lost.map((one) => [one, labelsOf(before, one)] as const),
    ];
    const kept = labels.map(([one, own]) => [one, hasMoved(one) ? { assetName: own.assetName } : own]);
    return kept.length > 0 ? { ...saved, formerly: Object.fromEntries(kept) } : saved;
  }

  for (const rule of after.priorities.filter(({ node_ids, pattern }) => node_ids === null && pattern !== '*')) {
    const own = followed(rule);
    if (!isDeepStrictEqual(own, rule)) await savePattern(trx, own);
  }
  for (const subscription of (await allSubscriptions(trx)).filter(({ pattern }) => pattern !== '*')) {
    const own = followed(subscription);
    if (!isDeepStrictEqual(own, subscription)) await saveSubscription(trx, own, own.id);
  }
}
