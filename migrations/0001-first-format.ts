import { type Kysely, PostgresIntrospector, sql } from 'kysely';

const DISTRIBUTION = `p10 double precision, p30 double precision, p50 double precision, p70 double precision,
  p90 double precision, min double precision, max double precision`;

/** `ID` must be exactly "integer" on SQLite to be the row ID, and `CLUSTERED` stores a table in its key's order. */
const results = (ID: string, CLUSTERED: string): string[] => [
  `create table sources (id ${ID} primary key, user_id text not null, configuration_id text not null,
    asset text not null, sync_user text, last_at bigint, heard_at bigint, interval_ms bigint, pruned_to bigint,
    silent_after bigint, notice_id bigint, dismissed_at bigint)`,
  `create table nodes (id ${ID} primary key, user_id text not null, asset text not null, name text not null)`,
  `create table units (id ${ID} primary key, name text not null)`,
  `create table evaluations (id ${ID} primary key, source_id integer not null, at bigint not null, started_at bigint,
    calculation_count integer not null, extra text)`,
  'create unique index evaluations_by_source on evaluations (source_id, at)',
  'create index evaluations_by_time on evaluations (at)',
  `create table calculations (evaluation_id bigint not null, node_id integer not null, units_id integer not null,
    ${DISTRIBUTION}, primary key (evaluation_id, node_id)) ${CLUSTERED}`,
  `create table latest_values (node_id integer not null, source_id integer not null, at bigint not null,
    units_id integer not null, ${DISTRIBUTION}, primary key (node_id, source_id)) ${CLUSTERED}`,
  `create table rollups (hours integer not null, bucket integer not null, node_id integer not null,
    units_id integer not null, count integer not null, sum_p10 double precision not null,
    sum_p30 double precision not null, sum_p50 double precision not null, sum_p70 double precision not null,
    sum_p90 double precision not null, low double precision not null, high double precision not null,
    primary key (hours, bucket, node_id, units_id)) ${CLUSTERED}`,
  `create table alerts (id ${ID} primary key, evaluation_id bigint not null, node_id integer not null,
    at bigint not null, rule_key text not null, result_percentage double precision, rule_percentage double precision,
    rule_set text, rule_message text, rule_left_value double precision, rule_left_inclusive integer,
    rule_right_value double precision, rule_right_inclusive integer, units text)`,
  'create index alerts_by_evaluation on alerts (evaluation_id)',
  'create index alerts_by_node on alerts (node_id, at)',
  `create table predictions (id ${ID} primary key, evaluation_id bigint not null, node_id integer not null,
    at bigint not null, rule_key text not null, threshold_name text, threshold_type text,
    threshold_value double precision, lead_time_message text, units text, soonest bigint, likely bigint,
    latest bigint, rough bigint)`,
  'create index predictions_by_evaluation on predictions (evaluation_id)',
  'create index predictions_by_node on predictions (node_id, at)',
  `create table predictive_threshold_cdf_result (id ${ID} primary key, predictivethreshold_result_data bigint not null,
    threshold_analysis_point text, threshold_analysis_point_value double precision,
    result_timestamp_prediction bigint, result_prediction_time_delta double precision,
    result_state double precision, result_state_name text)`,
  'create index points_by_prediction on predictive_threshold_cdf_result (predictivethreshold_result_data)',
  `create table thresholds (node_id integer not null, rule_key text not null, type text, value double precision,
    units text, first_at bigint not null, last_at bigint not null, primary key (node_id, rule_key))`,
  `create table rejected_records (id ${ID} primary key, digest text not null unique, kind text not null,
    evaluation_id bigint, asset text, node text, reason text not null, raw text not null,
    received_at bigint not null, noticed integer not null)`,
  'create index rejected_by_evaluation on rejected_records (evaluation_id)',
  'create index rejected_to_notice on rejected_records (noticed)',
];

const syncing = (ID: string): string[] => [
  `create table sync_state (user_id text primary key, cursor_at bigint, checked_to bigint not null,
    history_from bigint not null, history_target bigint not null, window_ms bigint not null,
    longest_evaluation_ms bigint not null, swept_at bigint not null, succeeded_at bigint, failures integer not null,
    failing_since bigint, error text, catch_up_error text, not_before bigint not null)`,
  `create table refetches (id ${ID} primary key, user_id text not null, from_at bigint not null,
    to_at bigint not null, due_at bigint not null, is_history integer not null)`,
];

const alarms = (ID: string): string[] => [
  `create table episodes (id ${ID} primary key, kind text not null, node_id integer not null,
    source_id integer not null, rule_key text not null, first_at bigint not null, last_at bigint not null,
    cleared_at bigint, sightings integer not null, detail text not null, first_soonest bigint,
    first_likely bigint, first_latest bigint, told_likely bigint,
    crossed_at bigint, returns integer not null, chattering integer not null, stale_since bigint,
    visibility text not null, shelf_id bigint, was_past integer not null, announced_at bigint, raised_at bigint, round integer not null,
    acked_at bigint, acked_by text, first_acked_at bigint, closed_at bigint, closed_by text, close_reason text)`,
  'create index episodes_by_node on episodes (node_id, first_at)',
  'create index episodes_by_clearing on episodes (cleared_at, source_id)',
  'create index episodes_by_start on episodes (kind, first_at)',
  'create index episodes_by_shelf on episodes (shelf_id)',
  'create index episodes_by_forecast on episodes (first_latest)',
  'create index episodes_by_visibility on episodes (visibility, acked_at)',
  `create table events (id ${ID} primary key, at bigint not null, action text not null, user_id text,
    episode_id bigint, node_id integer, pattern text, fit text, detail text)`,
  'create index events_by_episode on events (episode_id)',
  `create table subscriptions (id ${ID} primary key, channel text not null, pattern text not null, fit text not null,
    kind text not null, notify text not null, escalate text not null, escalate_after_ms bigint)`,
  `create table shelves (id ${ID} primary key, pattern text not null, fit text not null, node_id integer,
    rule_key text, reason text not null, user_id text not null, until bigint not null, ended_at bigint)`,
  'create table digests (channel text primary key, times text not null, next_at bigint not null, last_at bigint)',
];

const delivery = (ID: string): string[] => [
  `create table outbox (id ${ID} primary key, delivery_id text not null, kind text not null, channel text not null,
    subject_id bigint, parent_id bigint, broadcast integer not null, payload text, ts text, work text,
    priority integer not null, version integer not null, due_at bigint not null, waiting_since bigint not null,
    created_at bigint not null, attempts integer not null, in_doubt integer not null, failed_lookups integer not null,
    plainness integer not null, reposted integer not null, dropped integer not null, error text)`,
  'create index outbox_by_work on outbox (work, priority, waiting_since)',
  `create table cards (id ${ID} primary key, episode_id bigint not null, channel text not null,
    message_id bigint not null, flood_id bigint, placed_at bigint not null, notify text not null,
    escalate text not null, escalate_after_ms bigint, fallback_reason text, check_at bigint, reminded_at bigint,
    reminders integer not null, warned_near integer not null, unique (episode_id, channel))`,
  'create index cards_by_channel on cards (channel, placed_at)',
  'create index cards_by_check on cards (check_at)',
  'create index cards_by_message on cards (message_id)',
  `create table gatherings (id ${ID} primary key, kind text not null, channel text not null,
    message_id bigint not null, started_at bigint not null, ended_at bigint, told_through bigint not null,
    told_at bigint not null)`,
  'create index gatherings_open on gatherings (ended_at)',
  `create table gathered (id ${ID} primary key, gathering_id bigint not null, episode_id bigint not null,
    mentions text not null, urgent integer not null)`,
  'create index gathered_by_gathering on gathered (gathering_id)',
  'create index gathered_by_episode on gathered (episode_id)',
  `create table notices (id ${ID} primary key, kind text not null, subject text not null, cause text not null,
    message_id bigint not null, opened_at bigint not null, updated_at bigint not null, resolved_at bigint)`,
  'create index notices_open on notices (resolved_at)',
];

const EVALUATION_COLUMNS = `e.at as timestamp_evaluation_end, e.started_at as timestamp_evaluation_start,
  s.configuration_id as analytics_configuration_id, s.asset as external_asset_id, s.user_id, n.name as node`;
const EVALUATION_JOINS = `join evaluations e on e.id = r.evaluation_id join sources s on s.id = e.source_id
  join nodes n on n.id = r.node_id and n.asset = s.asset and n.user_id = s.user_id`;

const vendorViews = [
  `create view cdf_results as select ${EVALUATION_COLUMNS}, r.p10 as result_10, r.p30 as result_30,
    r.p50 as result_50, r.p70 as result_70, r.p90 as result_90, r.min as result_min, r.max as result_max,
    u.name as units from calculations r ${EVALUATION_JOINS} left join units u on u.id = r.units_id`,
  `create view mofn_alerts as select r.id, ${EVALUATION_COLUMNS}, r.result_percentage, r.rule_percentage, r.rule_set,
    r.rule_message, r.rule_left_value, r.rule_left_inclusive = 1 as rule_left_inclusive, r.rule_right_value,
    r.rule_right_inclusive = 1 as rule_right_inclusive, r.units from alerts r ${EVALUATION_JOINS}`,
  `create view predictivethreshold_result_data as select r.id, ${EVALUATION_COLUMNS}, r.threshold_name,
    r.threshold_type, r.threshold_value, r.lead_time_message, r.units from predictions r ${EVALUATION_JOINS}`,
];

export async function up(db: Kysely<unknown>): Promise<void> {
  const [id, clustered] =
    db.introspection instanceof PostgresIntrospector ? ['bigint', ''] : ['integer', 'without rowid'];
  for (const statement of [...results(id, clustered), ...syncing(id), ...alarms(id), ...delivery(id), ...vendorViews]) {
    await sql.raw(statement).execute(db);
  }
}
