import { DAY, MINUTE } from '../../src/runtime/clock.js';

// Plain data for the pure rules in src/cases. Time starts at zero, when the first episode is announced.

export const POLICY = {
  remindAfterMs: 30 * MINUTE,
  followUpAfterMs: DAY,
  paging: { pageAfterMs: 10 * MINUTE, fallbackAfterMs: 5 * MINUTE },
  isCatchingUp: false,
};

export function aCase(fields = {}) {
  const unset = ['ended_at', 'closed_at', 'owner', 'touched_at', 'outcome', 'found_at', 'ordered_at', 'order_number'];
  const onHold = ['stopped_at', 'quiet_from', 'later_until', 'later_by'];
  return {
    ...Object.fromEntries([...unset, ...onHold].map((name) => [name, null])),
    id: 1,
    opened_at: 0,
    milestones: [],
    ...fields,
  };
}

const UNSET = [
  'cleared_at',
  'inactive_since',
  'acked_at',
  'shelf_id',
  'raised_for',
  'crossed_at',
  'past_at',
  'closed_at',
  'ended_as',
];

function anEpisode(id, at, fields) {
  return {
    ...Object.fromEntries(UNSET.map((name) => [name, null])),
    id,
    case_id: 1,
    node_id: id,
    source_id: 1,
    priority: 'medium',
    visibility: 'placed',
    round: 0,
    is_repeat: 0,
    chattering: 0,
    was_past: 0,
    first_at: at,
    last_at: at,
    announced_at: at,
    raised_at: at,
    unanswered_since: at,
    ...fields,
  };
}

export function anAlert(id, { at = 0, low = 10, high = 500, message = 'Stop it.', ...fields } = {}) {
  const detail = { kind: 'alert', low, high, message, rulePercentage: 20 };
  return anEpisode(id, at, { kind: 'alert', rule_key: `alert ${low}`, detail, ...fields });
}

export function aForecast(id, soonest, { at = 0, firstSoonest = soonest, message = 'Plan it.', ...fields } = {}) {
  const rangeFrom = (time) => ({ soonest: time, likely: time + MINUTE, latest: time + 2 * MINUTE });
  const detail = {
    kind: 'prediction',
    thresholdType: 'upper_threshold',
    threshold: 550,
    message,
    range: rangeFrom(soonest),
  };
  return anEpisode(id, at, {
    kind: 'prediction',
    rule_key: 'forecast',
    detail,
    first_range: rangeFrom(firstSoonest),
    ...fields,
  });
}

export const endedAt = (at) => ({ cleared_at: at, inactive_since: at });
export const raisedAt = (at, raised_for) => ({ raised_at: at, raised_for, round: 1 });

export function aChannel(episodes, { channel = 'C', escalate = [], escalateAfterMs = null, ...fields } = {}) {
  const mentionsFor = () => ({ notify: [], escalate, escalateAfterMs });
  return { channel, episodes, awaitsCard: false, failingSince: null, mentionsFor, ...fields };
}

/** A call that was delivered, showing each of these episodes in its first round. */
export function delivered(at, reason, ids = [], fields = {}) {
  const audience = ['follow-up', 'question'].includes(reason) ? 'person' : 'channel';
  return {
    at,
    reason,
    audience,
    channel: 'C',
    rounds: ids.map((id) => [id, 0]),
    isEscalated: reason === 'escalation',
    ...fields,
  };
}
