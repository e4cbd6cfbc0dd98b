import { isActive, type NamedEpisode, ruleOf } from '../episodes/episode.js';
import type { Finding } from '../episodes/findings.js';
import { DAY } from '../runtime/clock.js';
import { byId, groupBy } from '../runtime/collections.js';

/** A forecast's step or crossing that a case has reported. It is not reported again until it is reset (see news.ts). */
export interface Milestone {
  /** A step from 1 to 4 (see `STEPS_MS` in news.ts), or the crossing itself. */
  step: number | 'crossed';
  /** The forecast that it was reported for. */
  episodeId: number;
  /** Since when the forecast has been outside the step, or back on the safe side. Null while the milestone holds. */
  outsideSince: number | null;
  /** For a crossing: the time of the newest one that the case knows of, by its source's clock. */
  crossedAt?: number;
}

/** One machine's trouble, from its first announced episode until it is over. */
export interface Case extends Omit<Finding, 'outcome'> {
  /** The number of its first episode. */
  id: number;
  user_id: string;
  asset: string;
  /** Set where the asset is unknown or stands for several machines. The case is then about this node alone. */
  node_id: number | null;
  opened_at: number;
  ended_at: number | null;
  /** When someone last closed the case, or one of its episodes. */
  closed_at: number | null;
  /** The same machine's case before this one. */
  previous_id: number | null;
  owner: string | null;
  /** The time of the acknowledgement that made the owner. Null for an owner who was assigned. */
  owned_at: number | null;
  /** When someone last acted on the case. */
  touched_at: number | null;
  /** Since when the machine has been stopped, if the stop ended some of the case's episodes. */
  stopped_at: number | null;
  /** When the case went quiet, plus the time for which its machine has been stopped since. */
  quiet_from: number | null;
  /** The date to check back, from `/aos later`. There are no follow-ups before then. */
  later_until: number | null;
  later_by: string | null;
  later_reason: string | null;
  milestones: Milestone[];
  /** When to call `attend` for the case again. */
  check_at: number | null;
  outcome: Finding['outcome'] | null;
  found_by: string | null;
  found_at: number | null;
  /** When the repair is taken to have been made. */
  fixed_at: number | null;
  ordered_by: string | null;
  ordered_at: number | null;
  order_number: string | null;
  order_link: string | null;
}

export type Machine = Pick<Case, 'user_id' | 'asset' | 'node_id'>;

/** A case is over once nothing has been active for this long. */
export const OVER_AFTER_MS = DAY;
/** Replaces `OVER_AFTER_MS` for a case with a fault that is not yet fixed, or with a work order and no finding. */
const LONGEST_WAIT_FOR_REPAIR_MS = 30 * DAY;
export const LATEST_CHECK_BACK_MS = 90 * DAY;

export const machineKey = ({ user_id, asset, node_id }: Machine): string => JSON.stringify([user_id, asset, node_id]);

export function hasFinding(theCase: Case | undefined): theCase is Case & Finding & { found_at: number } {
  return theCase?.outcome != null;
}

export function hasWorkOrder(theCase: Case | undefined): boolean {
  return theCase !== undefined && (theCase.ordered_at !== null || theCase.order_number !== null);
}

export const latest = (times: (number | null)[]): number =>
  times.reduce<number>((most, at) => Math.max(most, at ?? -Infinity), -Infinity);

export const earliest = (times: (number | null)[]): number =>
  times.reduce<number>((least, at) => Math.min(least, at ?? Infinity), Infinity);

/** Since when no episode has been active, announced or raised. Infinity while one is active. */
function quietSince({ opened_at }: Case, episodes: NamedEpisode[]): number {
  if (episodes.some(isActive)) return Infinity;
  // Skip episodes that came and went under a repeating shelf: one each night would keep the case open for ever.
  const counted = episodes.filter(({ visibility, shelf_id }) => visibility !== 'held' || shelf_id !== null);
  return latest([opened_at, ...counted.flatMap(({ inactive_since, raised_at }) => [inactive_since, raised_at])]);
}

/** When the wait for the case's end starts. It does not run while the machine is stopped, or before a check-back. */
export function quietCountsFrom(theCase: Case, episodes: NamedEpisode[]): number {
  const { stopped_at, quiet_from, later_until } = theCase;
  return stopped_at === null ? latest([quietSince(theCase, episodes), quiet_from, later_until]) : Infinity;
}

/** The episodes that ended because their machine stopped, and whose rule has not fired again since. */
export function stoppedInAlarm(episodes: NamedEpisode[]): NamedEpisode[] {
  return episodes.filter(
    (episode) =>
      episode.ended_as === 'stopped' &&
      !episodes.some((later) => ruleOf(later) === ruleOf(episode) && later.first_at > episode.first_at),
  );
}

/** The change to a case when its machine stops, or starts again. */
export function withMachineStopped(
  theCase: Case,
  episodes: NamedEpisode[],
  isStopped: boolean,
  now: number,
): Partial<Case> {
  if (isStopped) return { stopped_at: now };
  const quiet = latest([quietSince(theCase, episodes), theCase.quiet_from]);
  const quietWhileRunning = Math.max(0, (theCase.stopped_at ?? now) - quiet);
  return { stopped_at: null, quiet_from: now - quietWhileRunning };
}

/**
 * Whether a new episode was announced after the finding, so that the finding does not explain it. "Fault not yet fixed"
 * is never outdated, since that fault may cause more episodes.
 */
export function isFindingOutdated({ outcome, found_at }: Case, episodes: NamedEpisode[]): boolean {
  if (found_at === null || outcome === 'fault_not_fixed') return false;
  return episodes.some(({ is_repeat, announced_at }) => !is_repeat && (announced_at ?? 0) > found_at);
}

/** When the case will be over, if nothing more happens. Infinity while an episode is active. */
export function endOf(theCase: Case, episodes: NamedEpisode[]): number {
  const { outcome, found_at, closed_at } = theCase;
  const quiet = quietSince(theCase, episodes);
  if (closed_at !== null && closed_at >= quiet) return closed_at;
  if (outcome === 'fault_fixed' && !isFindingOutdated(theCase, episodes)) return latest([quiet, found_at]);
  // A shelved machine is often switched off for its repair, so being quiet does not show that it is healthy.
  if (episodes.some(({ shelf_id }) => shelf_id !== null)) return Infinity;
  const awaitsRepair = outcome === 'fault_not_fixed' || (outcome === null && hasWorkOrder(theCase));
  return quietCountsFrom(theCase, episodes) + (awaitsRepair ? LONGEST_WAIT_FOR_REPAIR_MS : OVER_AFTER_MS);
}

/**
 * One case's announced, unshelved episodes that nobody has acknowledged. An episode that was replaced by another rule's
 * is left out once someone has acknowledged the replacement.
 */
export function unacknowledged(episodes: NamedEpisode[]): NamedEpisode[] {
  const episodeOf = byId(episodes);
  return episodes.filter(({ visibility, acked_at, shelf_id, unanswered_since, ended_as, successor_id }) => {
    if (visibility !== 'placed' || acked_at !== null || shelf_id !== null || unanswered_since === null) return false;
    // A repeat inherits an earlier acknowledgement. One that is older than this episode does not count for it.
    return ended_as !== 'replaced' || (episodeOf.get(successor_id ?? 0)?.acked_at ?? -Infinity) < unanswered_since;
  });
}

/**
 * The unacknowledged episodes that reminders and pages are timed from. One that had already ended when someone last
 * acknowledged anything in the case is left out.
 */
export function unanswered(episodes: NamedEpisode[]): NamedEpisode[] {
  const answeredAt = latest(episodes.map(({ acked_at }) => acked_at));
  return unacknowledged(episodes).filter(
    (one) => isActive(one) || (one.unanswered_since ?? 0) >= answeredAt || (one.inactive_since ?? 0) > answeredAt,
  );
}

/**
 * The time that reminders, escalation and the page count from: when the oldest of these episodes began to need
 * acknowledging. Further news, a change of tier and quiet periods do not move it.
 */
export function unansweredSince(waiting: NamedEpisode[]): number {
  return earliest(waiting.map(({ unanswered_since }) => unanswered_since));
}

export type CaseEpisodes = [NamedEpisode, ...NamedEpisode[]];

/** Groups episodes by case, in order of first appearance. An episode that has no case is a group by itself. */
export function byCase(episodes: NamedEpisode[]): CaseEpisodes[] {
  return [...groupBy(episodes, ({ id, case_id }) => case_id ?? -id).values()] as CaseEpisodes[];
}
