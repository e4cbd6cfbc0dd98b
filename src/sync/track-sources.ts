import { staleAfter } from '../episodes/freshness.js';
import type { Origin } from '../episodes/sightings.js';
import type { Period } from '../insight/periods.js';
import { median, stepsBetween } from '../insight/statistics.js';
import { groupBy } from '../runtime/collections.js';
import type { Db } from '../store/database.js';
import { recentEvaluationTimes, type StoredEvaluation } from '../store/evaluations.js';
import { updateRow } from '../store/rows.js';
import type { Source } from '../store/tables/results.table.js';

const EVALUATIONS_FOR_INTERVAL = 12;
const MISSED_INTERVALS_IN_A_GAP = 2.5;

/** Brings each source's row, and the object given, up to date. Returns the silences that have just ended. */
export async function trackSources(
  trx: Db,
  sources: Map<number, Source>,
  evaluations: StoredEvaluation[],
  { origin, now, syncUser }: { origin: Origin; now: number; syncUser: string | null },
): Promise<Period[]> {
  const gaps: Period[] = [];
  for (const [sourceId, own] of groupBy(evaluations, (stored) => stored.sourceId)) {
    const source = sources.get(sourceId) as Source;
    const added = own.filter((stored) => stored.knownCalculations === null).map(({ evaluation }) => evaluation.at);
    const newer = added.filter((at) => at > (source.last_at ?? 0));
    const change: Partial<Source> = {};
    if (syncUser !== null && source.sync_user !== syncUser) change.sync_user = syncUser;
    const [first, last] = [newer[0], newer.at(-1)];
    if (first !== undefined && last !== undefined) {
      const longestStep =
        source.interval_ms === null ? staleAfter(null, undefined) : source.interval_ms * MISSED_INTERVALS_IN_A_GAP;
      const wasSilent =
        source.last_at !== null && (source.silent_after !== null || last - source.last_at > longestStep);
      if (wasSilent) gaps.push({ from: source.last_at as number, to: first });
      change.last_at = last;
      change.heard_at = origin === 'live' ? now : Math.min(now, last);
    }
    if (newer.length > 0 || (added.length > 0 && source.interval_ms === null)) {
      const usual = median(stepsBetween(await recentEvaluationTimes(trx, sourceId, EVALUATIONS_FOR_INTERVAL)));
      change.interval_ms = usual === null ? null : Math.round(usual);
    }
    if (Object.keys(change).length === 0) continue;
    await updateRow(trx, 'sources', sourceId, change);
    Object.assign(source, change);
  }
  return gaps;
}
