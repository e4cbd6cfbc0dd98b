import type { Kind, Manifest, Result } from './evidence.js';

/** The results and episodes that the bot should have, worked out in one pass over all evaluations in time order. */

export interface Episode {
  kind: Kind;
  asset: string;
  node: string;
  firstAt: number;
  evaluations: number;
  isActive: boolean;
}

export function resultsIn(manifest: Manifest): Result[] {
  const place = { asset: manifest.external_asset_id, at: manifest.timestamp_evaluation_end };
  const result = (kind: Result['kind'], node: string, value: number): Result => ({ ...place, kind, node, value });
  return [
    ...manifest.cdf_results.map((one) => result('calculation', one.node, one.result_50)),
    ...manifest.mofn_alerts.map((one) => result('alert', one.node, one.result_percentage)),
    ...manifest.predictions.map((one) => result('prediction', one.node, one.threshold_value)),
  ];
}

/** A node here has one rule and one threshold, and a calculation in every evaluation of its asset. */
export function episodesIn(manifests: Manifest[], clearAfter: number): Episode[] {
  const episodes: Episode[] = [];
  const open = new Map<string, { episode: Episode; missed: number }>();
  for (const manifest of manifests.toSorted((a, b) => a.timestamp_evaluation_end - b.timestamp_evaluation_end)) {
    for (const one of open.values()) if (one.episode.asset === manifest.external_asset_id) one.missed++;
    for (const { kind, asset, node, at } of resultsIn(manifest)) {
      if (kind === 'calculation') continue;
      const rule = `${kind} ${asset} ${node}`;
      const episode = open.get(rule)?.episode ?? { kind, asset, node, firstAt: at, evaluations: 0, isActive: true };
      if (episode.evaluations++ === 0) episodes.push(episode);
      open.set(rule, { episode, missed: 0 });
    }
    for (const [rule, { episode, missed }] of open) {
      if (missed < clearAfter) continue;
      episode.isActive = false;
      open.delete(rule);
    }
  }
  return episodes;
}
