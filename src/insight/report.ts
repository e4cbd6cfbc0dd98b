import { startsChatter } from '../episodes/chatter.js';
import type { NamedEpisode } from '../episodes/episode.js';
import { isHeldForStop, lengthOf, ruleOf, ruleSetOf } from '../episodes/episode.js';
import { PRIORITIES, type Priority } from '../episodes/priority.js';
import { DAY, MINUTE, type Period } from '../runtime/clock.js';
import { groupBy } from '../runtime/collections.js';
import { percentile } from '../runtime/statistics.js';
import { earliestEvaluationTime } from '../store/evaluations.js';
import type { Inquiry } from './node-state.js';
import { occurrencesDuring } from './occurrences.js';
import { type RepairReport, readRepairReport } from './repair-report.js';

export interface AlarmReport extends Period, RepairReport {
  alerts: number;
  periods: number;
  perTenMinutes: number;
  floodedPeriods: number;
  /** Alerts that had been active for over a day at the end of the period. */
  standing: number;
  /** Rules that chattered in the period. */
  chattering: number;
  mostFrequent: { name: string; asset: string; assetName?: string; ruleSet: string | null; count: number }[];
  /** The new alerts, by the priority that each has now. */
  byPriority: Record<Priority, number>;
  announced: number;
  acknowledged: number;
  medianToAcknowledgeMs: number | null;
  p90ToAcknowledgeMs: number | null;
}

const TEN_MINUTES = 10 * MINUTE;
const FLOODED_ABOVE = 10;
/** Far enough back to see the episodes that make a return early in the period count as chatter. */
const LOOK_BACK_MS = DAY;

/** History is not marked as chattering when it is stored, so the rule is applied again here. */
function chatters(episodes: NamedEpisode[], from: number): boolean {
  return episodes.some(
    ({ first_at, chattering }, index) =>
      first_at >= from && (chattering === 1 || startsChatter(episodes.slice(Math.max(0, index - 2), index), first_at)),
  );
}

/** Whether the episode was active at `at`, and had been for over a day. If it has ended, it must have lasted a day. */
function isStanding(episode: NamedEpisode, at: number): boolean {
  const { first_at, cleared_at } = episode;
  return at - first_at > DAY && (cleared_at === null || (cleared_at > at && lengthOf([episode]) > DAY));
}

/** Counts the whole plant's alerts. Each return of a chattering alert counts, and an outage counts as quiet time. */
export async function readAlarmReport(inquiry: Inquiry, asked: Period): Promise<AlarmReport> {
  const overlapping = (await occurrencesDuring(inquiry, asked.from - LOOK_BACK_MS, asked.to)).filter(
    (episode) => episode.kind === 'alert' && !isHeldForStop(episode),
  );
  const { to } = asked;
  // Start at the first result, or earlier time would count as quiet. Episodes count too, as results may be pruned.
  const firstResult = Math.min(
    (await earliestEvaluationTime(inquiry.db)) ?? Infinity,
    overlapping[0]?.first_at ?? Infinity,
  );
  const from = Math.min(Math.max(asked.from, firstResult), to);
  const periods = firstResult > to ? 0 : Math.max(1, Math.ceil((to - from) / TEN_MINUTES));
  const begun = overlapping.filter(({ first_at }) => first_at >= from);
  // The 10-minute periods follow the clock, so whether a burst was a flood does not depend on when someone asks.
  const byPeriod = groupBy(begun, ({ first_at }) => Math.floor(first_at / TEN_MINUTES));
  // Time to acknowledge runs from the announcement to the first acknowledgement that was not undone.
  const waits = begun.flatMap(({ announced_at, first_acked_at }) =>
    announced_at === null || first_acked_at === null ? [] : [Math.max(0, first_acked_at - announced_at)],
  );
  return {
    from,
    to,
    alerts: begun.length,
    periods,
    perTenMinutes: begun.length / Math.max(periods, 1),
    floodedPeriods: Math.min(periods, [...byPeriod.values()].filter(({ length }) => length > FLOODED_ABOVE).length),
    standing: overlapping.filter((episode) => isStanding(episode, to)).length,
    chattering: [...groupBy(overlapping, ruleOf).values()].filter((own) => chatters(own, from)).length,
    mostFrequent: [...groupBy(begun, ruleOf).values()]
      .map((own) => ({
        name: own[0]?.name ?? '',
        asset: own[0]?.asset ?? '',
        assetName: own[0]?.assetName,
        ruleSet: own[0] ? ruleSetOf(own[0].detail) : null,
        count: own.length,
      }))
      .sort((a, b) => b.count - a.count)
      .slice(0, 10),
    byPriority: Object.fromEntries(
      PRIORITIES.map((one) => [one, begun.filter(({ priority }) => priority === one).length]),
    ) as AlarmReport['byPriority'],
    ...(await readRepairReport(inquiry.db, { from, to })),
    announced: begun.filter(({ announced_at }) => announced_at !== null).length,
    acknowledged: waits.length,
    medianToAcknowledgeMs: percentile(waits, 0.5),
    p90ToAcknowledgeMs: percentile(waits, 0.9),
  };
}
