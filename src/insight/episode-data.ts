import { type Case, hasWorkOrder } from '../cases/case.js';
import { isActive, isHeldForStop, type NamedEpisode, wantsAcknowledging } from '../episodes/episode.js';
import type { NodeState } from './node-state.js';

/**
 * The shapes that `aos-bot query --json` prints and the webhook sends. Programs rely on them, so fields may be added
 * but never changed.
 */

/** Null for an episode from history, which belongs to no case. */
export function caseData({ case_id, case_opened_at, case_ended_at }: NamedEpisode): object | null {
  return case_id === null ? null : { id: case_id, openedAt: case_opened_at, endedAt: case_ended_at };
}

export function episodeData(episode: NamedEpisode): object {
  const {
    id,
    kind,
    name,
    asset,
    user,
    first_at,
    last_at,
    cleared_at,
    sightings,
    acked_at,
    acked_by,
    crossed_at,
    detail,
  } = episode;
  const { kind: _kind, node: _node, ...record } = detail;
  return {
    id,
    kind,
    node: name,
    asset,
    assetName: episode.assetName ?? null,
    area: episode.area ?? null,
    priority: episode.priority,
    user,
    active: isActive(episode),
    needsAcknowledging: wantsAcknowledging(episode),
    shelved: episode.shelf_id !== null,
    heldForStop: isHeldForStop(episode),
    noFreshData: episode.stale_since !== null,
    evaluations: sightings,
    firstAt: first_at,
    lastAt: last_at,
    clearedAt: cleared_at,
    crossedAt: crossed_at,
    acknowledgedAt: acked_at,
    acknowledgedBy: acked_by,
    owner: episode.owner,
    endedAs: episode.ended_as,
    successor: episode.successor_id,
    record,
    case: caseData(episode),
  };
}

export function nodeData({ node, latest, isOld, open }: NodeState): object {
  const { p10, p30, p50, p70, p90, min, max, units, at } = latest ?? {};
  return {
    id: node.id,
    node: node.name,
    asset: node.asset,
    assetName: node.assetName ?? null,
    area: node.area ?? null,
    user: node.user_id,
    old: isOld,
    latest: latest ? { at, units, p10, p30, p50, p70, p90, min, max } : null,
    open: open.map(episodeData),
  };
}

export function caseRecord(theCase: Case): object {
  const { id, asset, opened_at, ended_at, owner, outcome, failure_mode, action, notes, found_by, found_at } = theCase;
  const { order_number: number, order_link: link, ordered_by: requestedBy, ordered_at: requestedAt } = theCase;
  const { later_until, later_by, later_reason } = theCase;
  return {
    id,
    asset,
    openedAt: opened_at,
    endedAt: ended_at,
    owner,
    finding: outcome && { outcome, failureMode: failure_mode, action, notes, by: found_by, at: found_at },
    workOrder: hasWorkOrder(theCase) ? { number, link, requestedBy, requestedAt } : null,
    checkBack: later_until === null ? null : { at: later_until, by: later_by, reason: later_reason },
  };
}
