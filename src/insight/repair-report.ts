import { ruleOf, ruleSetOf } from '../episodes/episode.js';
import { isFalseAlarm } from '../episodes/findings.js';
import type { Period } from '../runtime/clock.js';
import { groupBy, idsOf } from '../runtime/collections.js';
import { percentile } from '../runtime/statistics.js';
import type { Db } from '../store/database.js';
import { episodesDuring } from '../store/episodes.js';
import { hasFinding, repairsOf } from '../store/repairs.js';
import type { Named } from '../text/names.js';

export interface RepairReport {
  /** The rules whose findings most often were no fault, or a sensor's. */
  criesWolf: (Named & { ruleSet: string | null; falseAlarms: number; findings: number })[];
  repaired: number;
  medianToRepairMs: number | null;
  p90ToRepairMs: number | null;
}

const RULES_LISTED = 5;

/** Of the alerts and predictions that began in the period. */
export async function readRepairReport(db: Db, { from, to }: Period): Promise<RepairReport> {
  const begun = (await episodesDuring(db, from, to)).filter(({ first_at }) => first_at >= from);
  const repairs = await repairsOf(db, idsOf(begun));
  const rules = groupBy(
    begun.filter(({ id }) => hasFinding(repairs.get(id))),
    ruleOf,
  );
  const criesWolf = [...rules.values()].flatMap((own) => {
    const falseAlarms = own.filter(({ id }) => isFalseAlarm(repairs.get(id)?.outcome)).length;
    if (!own[0] || falseAlarms === 0) return [];
    const { name, asset, assetName, detail } = own[0];
    return { name, asset, assetName, ruleSet: ruleSetOf(detail), falseAlarms, findings: own.length };
  });
  const times = begun.flatMap(({ id, first_at }) => {
    const fixedAt = repairs.get(id)?.fixed_at;
    return fixedAt == null ? [] : Math.max(0, fixedAt - first_at);
  });
  return {
    criesWolf: criesWolf
      .sort((a, b) => b.falseAlarms - a.falseAlarms || a.findings - b.findings)
      .slice(0, RULES_LISTED),
    repaired: times.length,
    medianToRepairMs: percentile(times, 0.5),
    p90ToRepairMs: percentile(times, 0.9),
  };
}
