BEGIN TRANSACTION;
CREATE TABLE alerts (id integer primary key, evaluation_id bigint not null, node_id integer not null,
    at bigint not null, rule_key text not null, result_percentage double precision, rule_percentage double precision,
    rule_set text, rule_message text, rule_left_value double precision, rule_left_inclusive integer,
    rule_right_value double precision, rule_right_inclusive integer, units text);
INSERT INTO "alerts" VALUES(1,3,1,1781100120000,'["alert","Pressure rule",10,500,20,true,false]',89.7,20.0,'Pressure rule','Stop the pump and look for a leak.',10.0,1,500.0,0,'PSI');
CREATE TABLE arrivals (user_id text not null, received_at bigint not null, from_at bigint not null,
    to_at bigint not null, primary key (user_id, received_at, from_at));
INSERT INTO "arrivals" VALUES('',1781100060000,1781100060000,1781100060000);
INSERT INTO "arrivals" VALUES('',1781100120000,1781100120000,1781100120000);
CREATE TABLE assets (asset text primary key, name text, area text, priority text, maintenance_id text, link text);
INSERT INTO "assets" VALUES('Pump B',NULL,NULL,'high',NULL,NULL);
CREATE TABLE calculations (evaluation_id bigint not null, node_id integer not null, units_id integer not null,
    p10 double precision, p30 double precision, p50 double precision, p70 double precision,
  p90 double precision, min double precision, max double precision, primary key (evaluation_id, node_id)) without rowid;
INSERT INTO "calculations" VALUES(1,1,1,48.0,49.0,50.0,51.0,52.0,NULL,NULL);
INSERT INTO "calculations" VALUES(2,2,1,48.0,49.0,50.0,51.0,52.0,NULL,NULL);
INSERT INTO "calculations" VALUES(3,1,1,48.0,49.0,50.0,51.0,52.0,NULL,NULL);
CREATE TABLE cards (id integer primary key, episode_id bigint not null, channel text not null,
    message_id bigint not null, flood_id bigint, placed_at bigint not null, notify text not null,
    escalate text not null, escalate_after_ms bigint, fallback_reason text, check_at bigint, reminded_at bigint,
    reminders integer not null, warned_near integer not null, followed_up_at bigint, unique (episode_id, channel));
INSERT INTO "cards" VALUES(1,1,'C0ALERTS',1,NULL,1781100120000,'','',NULL,NULL,1781964120000,NULL,0,0,NULL);
CREATE TABLE destinations (name text primary key, fingerprint text not null, failures integer not null, error text);
INSERT INTO "destinations" VALUES('pagerduty','4e82',0,NULL);
INSERT INTO "destinations" VALUES('email','abeb',0,NULL);
INSERT INTO "destinations" VALUES('webhook','6ec8',3,'AOS_WEBHOOK_URL answered HTTP 503.');
INSERT INTO "destinations" VALUES('pagerduty_api','0f65',0,NULL);
CREATE TABLE digests (channel text primary key, times text not null, next_at bigint not null, last_at bigint);
CREATE TABLE episodes (id integer primary key, kind text not null, node_id integer not null,
    source_id integer not null, rule_key text not null, first_at bigint not null, last_at bigint not null,
    cleared_at bigint, sightings integer not null, detail text not null, first_soonest bigint,
    first_likely bigint, first_latest bigint, told_likely bigint,
    crossed_at bigint, returns integer not null, chattering integer not null, stale_since bigint,
    visibility text not null, shelf_id bigint, was_past integer not null, announced_at bigint, raised_at bigint, round integer not null,
    acked_at bigint, acked_by text, first_acked_at bigint, closed_at bigint, closed_by text, close_reason text, opened_at bigint not null default 0, spells text, ended_as text, successor_id bigint, past_at bigint, rearms_at bigint, steady_from bigint, gap text, acked_share double precision, lapsed_ack text, owner text, all_clear_at bigint);
INSERT INTO "episodes" VALUES(1,'alert',1,1,'["alert","Pressure rule",10,500,20,true,false]',1781100120000,1781100120000,NULL,1,'{"kind":"alert","node":"Discharge Pressure","units":"PSI","message":"Stop the pump and look for a leak.","ruleSet":"Pressure rule","percentage":89.7,"rulePercentage":20,"low":10,"lowInclusive":true,"high":500,"highInclusive":false}',NULL,NULL,NULL,NULL,NULL,0,0,NULL,'placed',NULL,0,1781100120000,1781100120000,0,NULL,NULL,NULL,NULL,NULL,NULL,1781100120000,'[{"source_id":1,"first_at":1781100120000,"last_at":1781100120000,"sightings":1,"clean":[],"cleared_at":null,"detail":{"kind":"alert","node":"Discharge Pressure","units":"PSI","message":"Stop the pump and look for a leak.","ruleSet":"Pressure rule","percentage":89.7,"rulePercentage":20,"low":10,"lowInclusive":true,"high":500,"highInclusive":false}}]',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'U0BEN',NULL);
CREATE TABLE evaluations (id integer primary key, source_id integer not null, at bigint not null, started_at bigint,
    calculation_count integer not null, extra text, received_at bigint, settles_at bigint, misdated integer);
INSERT INTO "evaluations" VALUES(1,1,1781100060000,NULL,1,NULL,1781100060000,NULL,NULL);
INSERT INTO "evaluations" VALUES(2,2,1781100060000,NULL,1,NULL,1781100060000,NULL,NULL);
INSERT INTO "evaluations" VALUES(3,1,1781100120000,NULL,1,NULL,1781100120000,NULL,NULL);
CREATE TABLE events (id integer primary key, at bigint not null, action text not null, user_id text,
    episode_id bigint, node_id integer, pattern text, fit text, detail text);
INSERT INTO "events" VALUES(1,1781100065000,'set the priority of','U0OPERATOR',NULL,NULL,'Pump B','phrase','high');
INSERT INTO "events" VALUES(2,1781100121000,'paged',NULL,1,1,NULL,NULL,'nobody had acknowledged it');
INSERT INTO "events" VALUES(3,1781100125000,'assigned','U0OPERATOR',1,1,NULL,NULL,'U0BEN');
INSERT INTO "events" VALUES(4,1781100125000,'requested a work order for','U0OPERATOR',1,1,NULL,NULL,NULL);
INSERT INTO "events" VALUES(5,1781100126000,'recorded a work order on',NULL,1,1,NULL,NULL,'WO-4471');
INSERT INTO "events" VALUES(6,1781100130000,'recorded a finding on','U0OPERATOR',1,1,NULL,NULL,'fault not yet fixed');
CREATE TABLE gathered (id integer primary key, gathering_id bigint not null, episode_id bigint not null,
    mentions text not null, urgent integer not null);
CREATE TABLE gatherings (id integer primary key, kind text not null, channel text not null,
    message_id bigint not null, started_at bigint not null, ended_at bigint, told_through bigint not null,
    told_at bigint not null, asset text);
CREATE TABLE "kysely_migration" ("name" varchar(255) not null primary key, "timestamp" varchar(255) not null);
INSERT INTO "kysely_migration" VALUES('0001-first-format','2026-12-20T10:03:10.429Z');
INSERT INTO "kysely_migration" VALUES('0002-evidence-by-source','2026-12-20T10:03:10.447Z');
INSERT INTO "kysely_migration" VALUES('0003-probes-and-names','2026-12-20T10:03:10.452Z');
INSERT INTO "kysely_migration" VALUES('0004-names-and-priorities','2026-12-20T10:03:10.454Z');
INSERT INTO "kysely_migration" VALUES('0005-hand-off','2026-12-20T10:03:10.456Z');
CREATE TABLE "kysely_migration_lock" ("id" varchar(255) not null primary key, "is_locked" integer default 0 not null);
INSERT INTO "kysely_migration_lock" VALUES('migration_lock',0);
CREATE TABLE latest_values (node_id integer not null, source_id integer not null, at bigint not null,
    units_id integer not null, p10 double precision, p30 double precision, p50 double precision, p70 double precision,
  p90 double precision, min double precision, max double precision, interval_ms bigint, primary key (node_id, source_id)) without rowid;
INSERT INTO "latest_values" VALUES(1,1,1781100120000,1,48.0,49.0,50.0,51.0,52.0,NULL,NULL,NULL);
INSERT INTO "latest_values" VALUES(2,2,1781100060000,1,48.0,49.0,50.0,51.0,52.0,NULL,NULL,NULL);
CREATE TABLE nodes (id integer primary key, user_id text not null, asset text not null, name text not null);
INSERT INTO "nodes" VALUES(1,'','Pump B','Discharge Pressure');
INSERT INTO "nodes" VALUES(2,'','Fan 1','Vibration');
CREATE TABLE notices (id integer primary key, kind text not null, subject text not null, cause text not null,
    message_id bigint not null, opened_at bigint not null, updated_at bigint not null, resolved_at bigint);
CREATE TABLE outbox (id integer primary key, delivery_id text not null, kind text not null, channel text not null,
    subject_id bigint, parent_id bigint, broadcast integer not null, payload text, ts text, work text,
    priority integer not null, version integer not null, due_at bigint not null, waiting_since bigint not null,
    created_at bigint not null, attempts integer not null, in_doubt integer not null, failed_lookups integer not null,
    plainness integer not null, reposted integer not null, dropped integer not null, error text, destination text not null default 'slack');
INSERT INTO "outbox" VALUES(1,'9f6f6ed9-59de-4a70-99e6-cb3b07af99c5','card','C0ALERTS',1,NULL,0,NULL,'1781100120.000000',NULL,1,7,1781100120000,1781100131000,1781100120000,0,0,0,0,0,0,NULL,'slack');
INSERT INTO "outbox" VALUES(3,'7fde0c56-1343-41d9-a18b-71b827b5d37e','fixed','C0ALERTS',NULL,1,0,'{"type":"assigned","episodeIds":[1],"user":"U0OPERATOR","owner":"U0BEN"}','1781100125.000001',NULL,2,0,1781100125000,1781100125000,1781100125000,0,0,0,0,0,0,NULL,'slack');
INSERT INTO "outbox" VALUES(4,'0861729a-3e1a-493e-b05a-1104415e817b','fixed','C0ALERTS',NULL,1,0,'{"type":"action","action":"requested a work order for","user":"U0OPERATOR","at":1781100125000}','1781100126.000000',NULL,2,0,1781100125000,1781100126000,1781100125000,0,0,0,0,0,0,NULL,'slack');
INSERT INTO "outbox" VALUES(5,'00d27578-1893-46a8-8271-5e2bb058632e','fixed','C0ALERTS',NULL,1,0,'{"type":"action","action":"recorded a finding on","user":"U0OPERATOR","at":1781100130000,"words":"fault not yet fixed"}','1781100131.000000',NULL,2,0,1781100130000,1781100131000,1781100130000,0,0,0,0,0,0,NULL,'slack');
INSERT INTO "outbox" VALUES(6,'8cc984f5-30ce-47a3-b5bd-b5504bb0f51a','fixed','episode 1',NULL,NULL,0,'{"type":"episode","event":"finding recorded","episode":{"id":1,"kind":"alert","node_id":1,"source_id":1,"rule_key":"[\"alert\",\"Pressure rule\",10,500,20,true,false]","first_at":1781100120000,"last_at":1781100120000,"cleared_at":null,"sightings":1,"detail":{"kind":"alert","node":"Discharge Pressure","units":"PSI","message":"Stop the pump and look for a leak.","ruleSet":"Pressure rule","percentage":89.7,"rulePercentage":20,"low":10,"lowInclusive":true,"high":500,"highInclusive":false},"told_likely":null,"crossed_at":null,"returns":0,"chattering":0,"stale_since":null,"visibility":"placed","shelf_id":null,"was_past":0,"announced_at":1781100120000,"raised_at":1781100120000,"round":0,"acked_at":null,"acked_by":null,"first_acked_at":null,"closed_at":null,"closed_by":null,"close_reason":null,"opened_at":1781100120000,"spells":[{"source_id":1,"first_at":1781100120000,"last_at":1781100120000,"sightings":1,"clean":[],"cleared_at":null,"detail":{"kind":"alert","node":"Discharge Pressure","units":"PSI","message":"Stop the pump and look for a leak.","ruleSet":"Pressure rule","percentage":89.7,"rulePercentage":20,"low":10,"lowInclusive":true,"high":500,"highInclusive":false}}],"ended_as":null,"successor_id":null,"past_at":null,"rearms_at":null,"steady_from":null,"gap":null,"acked_share":null,"lapsed_ack":null,"owner":"U0BEN","name":"Discharge Pressure","asset":"Pump B","user":"","first_range":null,"priority":"high"},"user":"U0OPERATOR"}',NULL,'send',2,0,1781100137160,1781100130000,1781100130000,3,0,0,0,0,0,'AOS_WEBHOOK_URL answered HTTP 503.','webhook');
CREATE TABLE paged (episode_id bigint primary key, page_id integer not null, joined_at bigint not null);
INSERT INTO "paged" VALUES(1,1,1781100121000);
CREATE TABLE pages (id integer primary key, key text not null, thread text not null, title text not null,
    reason text not null, priority text not null, notice_id bigint, is_flood integer not null, via text not null,
    state text not null, opened_at bigint not null, pager_ref text, polled_at bigint);
INSERT INTO "pages" VALUES(1,'aos-bot-28b63cf3-5e6d-498d-9f2e-4aac44035f9f','aos-bot-28b63cf3-5e6d-498d-9f2e-4aac44035f9f','🔴 High priority alert · Discharge Pressure on Pump B is in its alarm range: 50 PSI · Pressure rule (episode 1)','unacknowledged','high',NULL,0,'pagerduty email','open',1781100121000,'ehlf+8wy46n4eXb2lWbU5ExTiZV0gi74YT0XcaWogpiSo+Et+APN/g6srxmgi2TfoQqanSiWrMFpgmPD',1781100132000);
CREATE TABLE predictions (id integer primary key, evaluation_id bigint not null, node_id integer not null,
    at bigint not null, rule_key text not null, threshold_name text, threshold_type text,
    threshold_value double precision, lead_time_message text, units text, soonest bigint, likely bigint,
    latest bigint, rough bigint);
CREATE TABLE predictive_threshold_cdf_result (id integer primary key, predictivethreshold_result_data bigint not null,
    threshold_analysis_point text, threshold_analysis_point_value double precision,
    result_timestamp_prediction bigint, result_prediction_time_delta double precision,
    result_state double precision, result_state_name text);
CREATE TABLE priorities (id integer primary key, pattern text not null, fit text not null, node_ids text,
    rule_set text, breadth integer not null, size integer not null, priority text not null);
CREATE TABLE refetches (id integer primary key, user_id text not null, from_at bigint not null,
    to_at bigint not null, due_at bigint not null, is_history integer not null, reason text not null default 'sweep', end_at bigint not null default 0, looks integer not null default 0, asks text not null default 'everything');
CREATE TABLE register_version (token text primary key);
INSERT INTO "register_version" VALUES('32fdf121-01be-4a7b-9cb3-8b75bbedc627');
CREATE TABLE rejected_records (id integer primary key, digest text not null unique, kind text not null,
    evaluation_id bigint, asset text, node text, reason text not null, raw text not null,
    received_at bigint not null, noticed integer not null);
CREATE TABLE repairs (episode_id bigint primary key, asked_at bigint, outcome text, failure_mode text, action text,
    notes text, found_by text, found_at bigint, fixed_at bigint, ordered_by text, ordered_at bigint, order_number text,
    order_link text);
INSERT INTO "repairs" VALUES(1,NULL,'fault_not_fixed',NULL,NULL,NULL,'U0OPERATOR',1781100130000,NULL,'U0OPERATOR',1781100125000,'WO-4471','https://cmms.example/orders/4471');
CREATE TABLE rollups (hours integer not null, bucket integer not null, node_id integer not null,
    units_id integer not null, count integer not null, sum_p10 double precision not null,
    sum_p30 double precision not null, sum_p50 double precision not null, sum_p70 double precision not null,
    sum_p90 double precision not null, low double precision not null, high double precision not null,
    primary key (hours, bucket, node_id, units_id)) without rowid;
INSERT INTO "rollups" VALUES(1,494750,1,1,2,96.0,98.0,100.0,102.0,104.0,50.0,50.0);
INSERT INTO "rollups" VALUES(1,494750,2,1,1,48.0,49.0,50.0,51.0,52.0,50.0,50.0);
INSERT INTO "rollups" VALUES(24,20614,1,1,2,96.0,98.0,100.0,102.0,104.0,50.0,50.0);
INSERT INTO "rollups" VALUES(24,20614,2,1,1,48.0,49.0,50.0,51.0,52.0,50.0,50.0);
CREATE TABLE shelves (id integer primary key, pattern text not null, fit text not null, node_id integer,
    rule_key text, reason text not null, user_id text not null, until bigint not null, ended_at bigint, covers text, starts_at bigint);
CREATE TABLE silent_nodes (node_id integer primary key, silent_after bigint not null, notice_id bigint,
    dismissed_at bigint, recovered_at bigint);
CREATE TABLE slack_names (id text primary key, name text not null);
INSERT INTO "slack_names" VALUES('U0OPERATOR','u0operator');
CREATE TABLE sources (id integer primary key, user_id text not null, configuration_id text not null,
    asset text not null, sync_user text, last_at bigint, heard_at bigint, interval_ms bigint, pruned_to bigint,
    silent_after bigint, notice_id bigint, dismissed_at bigint, recent text, found_at bigint, looked_at bigint, window_ms bigint not null default 0, ahead_ms bigint not null default 0, records_lag_ms bigint, records_trail_ms bigint not null default 0, lag_ms bigint, continues_as text, split_at bigint, collision text, collided_at bigint);
INSERT INTO "sources" VALUES(1,'','model','Pump B','',1781100120000,1781100120000,60000,NULL,NULL,NULL,NULL,'1781100060000 1781100120000',1781100060000,NULL,0,0,NULL,0,0,NULL,NULL,NULL,NULL);
INSERT INTO "sources" VALUES(2,'','model','Fan 1','',1781100060000,1781100060000,NULL,NULL,NULL,NULL,NULL,'1781100060000',1781100060000,1781100120000,0,0,NULL,0,0,NULL,NULL,NULL,NULL);
CREATE TABLE subscriptions (id integer primary key, channel text not null, pattern text not null, fit text not null,
    kind text not null, notify text not null, escalate text not null, escalate_after_ms bigint, least_priority text not null default 'low');
CREATE TABLE sync_state (user_id text primary key, cursor_at bigint, checked_to bigint not null,
    history_from bigint not null, history_target bigint not null, window_ms bigint not null,
    longest_evaluation_ms bigint not null, swept_at bigint not null, succeeded_at bigint, failures integer not null,
    failing_since bigint, error text, catch_up_error text, not_before bigint not null, deep_swept_at bigint, filters_on text, clock_offset_ms bigint not null default 0, lists_empty integer, probe_ms bigint not null default 3600000, recent_at bigint not null default 0, holes_at bigint not null default 0, old_holes_at bigint not null default 0);
INSERT INTO "sync_state" VALUES('',1781100120000,1781100120000,1780927200000,1780927200000,230400000,0,1781100000000,1781100120000,0,NULL,NULL,NULL,0,1781100000000,NULL,0,1,3600000,1781100120000,1781100120000,1781100000000);
CREATE TABLE thresholds (node_id integer not null, rule_key text not null, type text, value double precision,
    units text, first_at bigint not null, last_at bigint not null, primary key (node_id, rule_key));
CREATE TABLE totals (name text primary key, count bigint not null);
INSERT INTO "totals" VALUES('evaluations',3);
INSERT INTO "totals" VALUES('calculations',3);
INSERT INTO "totals" VALUES('alerts',1);
CREATE TABLE units (id integer primary key, name text not null);
INSERT INTO "units" VALUES(1,'PSI');
CREATE TABLE worded_rules (node_id integer not null, rule_key text not null);
CREATE UNIQUE INDEX evaluations_by_source on evaluations (source_id, at);
CREATE INDEX evaluations_by_time on evaluations (at);
CREATE INDEX alerts_by_evaluation on alerts (evaluation_id);
CREATE INDEX alerts_by_node on alerts (node_id, at);
CREATE INDEX predictions_by_evaluation on predictions (evaluation_id);
CREATE INDEX predictions_by_node on predictions (node_id, at);
CREATE INDEX points_by_prediction on predictive_threshold_cdf_result (predictivethreshold_result_data);
CREATE INDEX rejected_by_evaluation on rejected_records (evaluation_id);
CREATE INDEX rejected_to_notice on rejected_records (noticed);
CREATE INDEX episodes_by_node on episodes (node_id, first_at);
CREATE INDEX episodes_by_clearing on episodes (cleared_at, source_id);
CREATE INDEX episodes_by_start on episodes (kind, first_at);
CREATE INDEX episodes_by_shelf on episodes (shelf_id);
CREATE INDEX episodes_by_forecast on episodes (first_latest);
CREATE INDEX episodes_by_visibility on episodes (visibility, acked_at);
CREATE INDEX events_by_episode on events (episode_id);
CREATE INDEX outbox_by_work on outbox (work, priority, waiting_since);
CREATE INDEX cards_by_channel on cards (channel, placed_at);
CREATE INDEX cards_by_check on cards (check_at);
CREATE INDEX cards_by_message on cards (message_id);
CREATE INDEX gatherings_open on gatherings (ended_at);
CREATE INDEX gathered_by_gathering on gathered (gathering_id);
CREATE INDEX gathered_by_episode on gathered (episode_id);
CREATE INDEX notices_open on notices (resolved_at);
CREATE VIEW cdf_results as select e.at as timestamp_evaluation_end, e.started_at as timestamp_evaluation_start,
  s.configuration_id as analytics_configuration_id, s.asset as external_asset_id, s.user_id, n.name as node, r.p10 as result_10, r.p30 as result_30,
    r.p50 as result_50, r.p70 as result_70, r.p90 as result_90, r.min as result_min, r.max as result_max,
    u.name as units from calculations r join evaluations e on e.id = r.evaluation_id join sources s on s.id = e.source_id
  join nodes n on n.id = r.node_id and n.asset = s.asset and n.user_id = s.user_id left join units u on u.id = r.units_id;
CREATE VIEW mofn_alerts as select r.id, e.at as timestamp_evaluation_end, e.started_at as timestamp_evaluation_start,
  s.configuration_id as analytics_configuration_id, s.asset as external_asset_id, s.user_id, n.name as node, r.result_percentage, r.rule_percentage, r.rule_set,
    r.rule_message, r.rule_left_value, r.rule_left_inclusive = 1 as rule_left_inclusive, r.rule_right_value,
    r.rule_right_inclusive = 1 as rule_right_inclusive, r.units from alerts r join evaluations e on e.id = r.evaluation_id join sources s on s.id = e.source_id
  join nodes n on n.id = r.node_id and n.asset = s.asset and n.user_id = s.user_id;
CREATE VIEW predictivethreshold_result_data as select r.id, e.at as timestamp_evaluation_end, e.started_at as timestamp_evaluation_start,
  s.configuration_id as analytics_configuration_id, s.asset as external_asset_id, s.user_id, n.name as node, r.threshold_name,
    r.threshold_type, r.threshold_value, r.lead_time_message, r.units from predictions r join evaluations e on e.id = r.evaluation_id join sources s on s.id = e.source_id
  join nodes n on n.id = r.node_id and n.asset = s.asset and n.user_id = s.user_id;
CREATE INDEX evaluations_unsettled on evaluations (source_id, at) where settles_at is not null;
CREATE INDEX latest_values_by_source on latest_values (source_id);
CREATE INDEX episodes_with_gap on episodes (id) where gap is not null;
CREATE INDEX outbox_by_ts on outbox (ts);
CREATE INDEX pages_by_state on pages (state);
CREATE INDEX pages_by_time on pages (opened_at);
CREATE INDEX paged_by_page on paged (page_id);
CREATE INDEX outbox_to_send on outbox (destination, channel, id) where work = 'send';
CREATE VIEW episode_findings as select e.id as episode, e.kind, n.user_id, n.asset as external_asset_id, n.name as node,
    e.first_at as started_at, e.cleared_at as ended_at, e.first_acked_at as acknowledged_at, e.owner, r.outcome,
    r.failure_mode, r.action, r.notes, r.found_by, r.found_at, r.order_number as work_order, r.order_link as work_order_link
    from episodes e join nodes n on n.id = e.node_id left join repairs r on r.episode_id = e.id;
COMMIT;
