import { byCase, earliest, hasFinding, latest } from '../cases/case.js';
import { worstOf } from '../cases/worst-first.js';
import { type Episode, isActive, lengthOf, ruleOf, ruleSetOf } from '../episodes/episode.js';
import { isFalseAlarm } from '../episodes/findings.js';
import type { Period } from '../runtime/clock.js';
import { byId, groupBy, idsOf } from '../runtime/collections.js';
import { percentile } from '../runtime/statistics.js';
import { casesOf } from '../store/cases.js';
import type { Db } from '../store/database.js';
import { episodesDuring, episodesOfCases } from '../store/episodes.js';
import type { Named } from '../text/names.js';

export interface RepairReport {
  /** The rules whose findings most often were no fault or a sensor fault. */
  criesWolf: (Named & { ruleSet: string | null; falseAlarms: number; findings: number })[];
  repaired: number;
  medianToRepairMs: number | null;
  p90ToRepairMs: number | null;
}

const RULES_LISTED = 5;

/**
 * The time from the first episode's start to the fix. If the episodes ended first, it is how long they lasted, unless
 * the fault is known to have remained after they cleared.
 */
function timeToRepair(episodes: Episode[], fixedAt: number): number {
  const before = episodes.filter(({ first_at }) => first_at <= fixedAt);
  const untilFixed = Math.max(0, fixedAt - earliest(before.map(({ first_at }) => first_at)));
  // Only a finding that replaced "not yet fixed" is dated after the last clearing.
  const isFixedLater = fixedAt > latest(before.map(({ cleared_at }) => cleared_at));
  return isFixedLater || before.some(isActive) ? untilFixed : Math.min(untilFixed, lengthOf(before));
}

/** Covers the cases that began in the period. Each finding counts once, for the rule of the worst episode before it. */
export async function readRepairReport(db: Db, { from, to }: Period): Promise<RepairReport> {
  const cases = [...(await casesOf(db, await episodesDuring(db, from, to))).values()].filter(hasFinding);
  const caseOf = byId(cases);
  const found = byCase(await episodesOfCases(db, idsOf(cases)))
    .map((own) => {
      const theCase = caseOf.get(own[0].case_id ?? 0);
      const known = own.filter(({ announced_at }) => (announced_at ?? 0) <= (theCase?.found_at ?? 0));
      return {
        theCase,
        own,
        worst: worstOf(known.length > 0 ? known : own),
        beganAt: earliest(own.map(({ first_at }) => first_at)),
      };
    })
    .filter(({ beganAt }) => beganAt >= from);
  const criesWolf = [...groupBy(found, ({ worst }) => ruleOf(worst)).values()].flatMap((own) => {
    const falseAlarms = own.filter(({ theCase }) => isFalseAlarm(theCase?.outcome)).length;
    if (!own[0] || falseAlarms === 0) return [];
    const { name, asset, assetName, detail } = own[0].worst;
    return { name, asset, assetName, ruleSet: ruleSetOf(detail), falseAlarms, findings: own.length };
  });
  const times = found.flatMap(({ theCase, own }) =>
    theCase?.fixed_at == null ? [] : timeToRepair(own, theCase.fixed_at),
  );
  return {
    criesWolf: criesWolf
      .sort((a, b) => b.falseAlarms - a.falseAlarms || a.findings - b.findings)
      .slice(0, RULES_LISTED),
    repaired: times.length,
    medianToRepairMs: percentile(times, 0.5),
    p90ToRepairMs: percentile(times, 0.9),
  };
}
