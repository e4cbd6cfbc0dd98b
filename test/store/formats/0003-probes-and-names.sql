BEGIN TRANSACTION;
CREATE TABLE alerts (id integer primary key, evaluation_id bigint not null, node_id integer not null,
    at bigint not null, rule_key text not null, result_percentage double precision, rule_percentage double precision,
    rule_set text, rule_message text, rule_left_value double precision, rule_left_inclusive integer,
    rule_right_value double precision, rule_right_inclusive integer, units text);
INSERT INTO "alerts" VALUES(1,1,1,1781100060000,'["alert","Pressure rule",10,500,20,true,false]',89.7,20.0,'Pressure rule','Stop the pump and look for a leak.',10.0,1,500.0,0,'PSI');
INSERT INTO "alerts" VALUES(2,3,1,1781100120000,'["alert","Pressure rule",10,500,20,true,false]',89.7,20.0,'Pressure rule','Stop the pump and look for a leak.',10.0,1,500.0,0,'PSI');
INSERT INTO "alerts" VALUES(3,5,1,1781100180000,'["alert","Pressure rule",10,500,20,true,false]',89.7,20.0,'Pressure rule','Stop the pump and look for a leak.',10.0,1,500.0,0,'PSI');
CREATE TABLE arrivals (user_id text not null, received_at bigint not null, from_at bigint not null,
    to_at bigint not null, primary key (user_id, received_at, from_at));
INSERT INTO "arrivals" VALUES('',1781100060000,1781100060000,1781100060000);
INSERT INTO "arrivals" VALUES('',1781100120000,1781100120000,1781100120000);
INSERT INTO "arrivals" VALUES('',1781100180000,1781100180000,1781100180000);
CREATE TABLE calculations (evaluation_id bigint not null, node_id integer not null, units_id integer not null,
    p10 double precision, p30 double precision, p50 double precision, p70 double precision,
  p90 double precision, min double precision, max double precision, primary key (evaluation_id, node_id)) without rowid;
INSERT INTO "calculations" VALUES(1,1,1,48.0,49.0,50.0,51.0,52.0,NULL,NULL);
INSERT INTO "calculations" VALUES(2,2,1,-1.0,0.0,1.0,2.0,3.0,NULL,NULL);
INSERT INTO "calculations" VALUES(3,1,1,48.0,49.0,50.0,51.0,52.0,NULL,NULL);
INSERT INTO "calculations" VALUES(4,2,1,-1.0,0.0,1.0,2.0,3.0,NULL,NULL);
INSERT INTO "calculations" VALUES(5,1,1,48.0,49.0,50.0,51.0,52.0,NULL,NULL);
INSERT INTO "calculations" VALUES(6,2,1,-1.0,0.0,1.0,2.0,3.0,NULL,NULL);
CREATE TABLE cards (id integer primary key, episode_id bigint not null, channel text not null,
    message_id bigint not null, flood_id bigint, placed_at bigint not null, notify text not null,
    escalate text not null, escalate_after_ms bigint, fallback_reason text, check_at bigint, reminded_at bigint,
    reminders integer not null, warned_near integer not null, followed_up_at bigint, unique (episode_id, channel));
INSERT INTO "cards" VALUES(1,1,'C0ALERTS',1,NULL,1781100060000,'','',NULL,NULL,1781186585000,NULL,0,0,NULL);
CREATE TABLE digests (channel text primary key, times text not null, next_at bigint not null, last_at bigint);
CREATE TABLE episodes (id integer primary key, kind text not null, node_id integer not null,
    source_id integer not null, rule_key text not null, first_at bigint not null, last_at bigint not null,
    cleared_at bigint, sightings integer not null, detail text not null, first_soonest bigint,
    first_likely bigint, first_latest bigint, told_likely bigint,
    crossed_at bigint, returns integer not null, chattering integer not null, stale_since bigint,
    visibility text not null, shelf_id bigint, was_past integer not null, announced_at bigint, raised_at bigint, round integer not null,
    acked_at bigint, acked_by text, first_acked_at bigint, closed_at bigint, closed_by text, close_reason text, opened_at bigint not null default 0, spells text, ended_as text, successor_id bigint, past_at bigint, rearms_at bigint, steady_from bigint, gap text, acked_share double precision, lapsed_ack text);
INSERT INTO "episodes" VALUES(1,'alert',1,1,'["alert","Pressure rule",10,500,20,true,false]',1781100060000,1781100180000,NULL,3,'{"kind":"alert","node":"Flow","units":"PSI","message":"Stop the pump and look for a leak.","ruleSet":"Pressure rule","percentage":89.7,"rulePercentage":20,"low":10,"lowInclusive":true,"high":500,"highInclusive":false}',NULL,NULL,NULL,NULL,NULL,0,0,NULL,'placed',NULL,0,1781100060000,1781100060000,0,1781100185000,'U0OPERATOR',1781100185000,NULL,NULL,NULL,1781100060000,'[{"source_id":1,"first_at":1781100060000,"last_at":1781100180000,"sightings":3,"clean":[],"cleared_at":null,"detail":{"kind":"alert","node":"Flow","units":"PSI","message":"Stop the pump and look for a leak.","ruleSet":"Pressure rule","percentage":89.7,"rulePercentage":20,"low":10,"lowInclusive":true,"high":500,"highInclusive":false}}]',NULL,NULL,NULL,NULL,NULL,NULL,89.7,NULL);
CREATE TABLE evaluations (id integer primary key, source_id integer not null, at bigint not null, started_at bigint,
    calculation_count integer not null, extra text, received_at bigint, settles_at bigint, misdated integer);
INSERT INTO "evaluations" VALUES(1,1,1781100060000,NULL,1,NULL,1781100060000,NULL,NULL);
INSERT INTO "evaluations" VALUES(2,2,1781100060000,NULL,1,'{"unit":1}',1781100060000,NULL,NULL);
INSERT INTO "evaluations" VALUES(3,1,1781100120000,NULL,1,NULL,1781100120000,NULL,NULL);
INSERT INTO "evaluations" VALUES(4,2,1781100120000,NULL,1,'{"unit":1}',1781100120000,NULL,NULL);
INSERT INTO "evaluations" VALUES(5,1,1781100180000,NULL,1,NULL,1781100180000,NULL,NULL);
INSERT INTO "evaluations" VALUES(6,2,1781100180000,NULL,1,'{"unit":1}',1781100180000,NULL,NULL);
CREATE TABLE events (id integer primary key, at bigint not null, action text not null, user_id text,
    episode_id bigint, node_id integer, pattern text, fit text, detail text);
INSERT INTO "events" VALUES(1,1781100185000,'acknowledged','U0OPERATOR',1,1,NULL,NULL,NULL);
CREATE TABLE gathered (id integer primary key, gathering_id bigint not null, episode_id bigint not null,
    mentions text not null, urgent integer not null);
CREATE TABLE gatherings (id integer primary key, kind text not null, channel text not null,
    message_id bigint not null, started_at bigint not null, ended_at bigint, told_through bigint not null,
    told_at bigint not null);
CREATE TABLE "kysely_migration" ("name" varchar(255) not null primary key, "timestamp" varchar(255) not null);
INSERT INTO "kysely_migration" VALUES('0001-first-format','2026-12-20T08:26:08.673Z');
INSERT INTO "kysely_migration" VALUES('0002-evidence-by-source','2026-12-20T08:26:08.686Z');
INSERT INTO "kysely_migration" VALUES('0003-probes-and-names','2026-12-20T08:26:08.691Z');
CREATE TABLE "kysely_migration_lock" ("id" varchar(255) not null primary key, "is_locked" integer default 0 not null);
INSERT INTO "kysely_migration_lock" VALUES('migration_lock',0);
CREATE TABLE latest_values (node_id integer not null, source_id integer not null, at bigint not null,
    units_id integer not null, p10 double precision, p30 double precision, p50 double precision, p70 double precision,
  p90 double precision, min double precision, max double precision, interval_ms bigint, primary key (node_id, source_id)) without rowid;
INSERT INTO "latest_values" VALUES(1,1,1781100180000,1,48.0,49.0,50.0,51.0,52.0,NULL,NULL,NULL);
INSERT INTO "latest_values" VALUES(2,2,1781100180000,1,-1.0,0.0,1.0,2.0,3.0,NULL,NULL,NULL);
CREATE TABLE nodes (id integer primary key, user_id text not null, asset text not null, name text not null);
INSERT INTO "nodes" VALUES(1,'','Pump B','Flow');
INSERT INTO "nodes" VALUES(2,'','model','Current');
CREATE TABLE notices (id integer primary key, kind text not null, subject text not null, cause text not null,
    message_id bigint not null, opened_at bigint not null, updated_at bigint not null, resolved_at bigint);
INSERT INTO "notices" VALUES(1,'collision','2','',2,1781100061000,1781100061000,NULL);
INSERT INTO "notices" VALUES(2,'rejected','field','',3,1781100060000,1781100181000,NULL);
CREATE TABLE outbox (id integer primary key, delivery_id text not null, kind text not null, channel text not null,
    subject_id bigint, parent_id bigint, broadcast integer not null, payload text, ts text, work text,
    priority integer not null, version integer not null, due_at bigint not null, waiting_since bigint not null,
    created_at bigint not null, attempts integer not null, in_doubt integer not null, failed_lookups integer not null,
    plainness integer not null, reposted integer not null, dropped integer not null, error text, destination text not null default 'slack');
INSERT INTO "outbox" VALUES(1,'8b78b0f7-d7de-4bf2-aa3f-2c32f939f58f','card','C0ALERTS',1,NULL,0,NULL,'1781100060.000000',NULL,1,4,1781100060000,1781100185000,1781100060000,0,0,0,0,0,0,NULL,'slack');
INSERT INTO "outbox" VALUES(2,'4ca02188-2f54-4db3-8dd4-abd0188babe5','notice','C0ALERTS',1,NULL,0,NULL,'1781100061.000000',NULL,1,0,1781100061000,1781100061000,1781100061000,0,0,0,0,0,0,NULL,'slack');
INSERT INTO "outbox" VALUES(3,'48f82a5c-4dd7-432f-8dbb-e64834f27033','notice','C0ALERTS',2,NULL,0,NULL,'1781100062.000000',NULL,3,2,1781100061000,1781100181000,1781100061000,0,0,0,0,0,0,NULL,'slack');
INSERT INTO "outbox" VALUES(4,'08793ac5-cf4f-4b2f-bbc7-b67715e81f72','fixed','C0ALERTS',NULL,1,0,'{"type":"action","action":"acknowledged","user":"U0OPERATOR","at":1781100185000}','1781100185.000000',NULL,2,0,1781100185000,1781100185000,1781100185000,0,0,0,0,0,0,NULL,'slack');
CREATE TABLE predictions (id integer primary key, evaluation_id bigint not null, node_id integer not null,
    at bigint not null, rule_key text not null, threshold_name text, threshold_type text,
    threshold_value double precision, lead_time_message text, units text, soonest bigint, likely bigint,
    latest bigint, rough bigint);
CREATE TABLE predictive_threshold_cdf_result (id integer primary key, predictivethreshold_result_data bigint not null,
    threshold_analysis_point text, threshold_analysis_point_value double precision,
    result_timestamp_prediction bigint, result_prediction_time_delta double precision,
    result_state double precision, result_state_name text);
CREATE TABLE refetches (id integer primary key, user_id text not null, from_at bigint not null,
    to_at bigint not null, due_at bigint not null, is_history integer not null, reason text not null default 'sweep', end_at bigint not null default 0, looks integer not null default 0, asks text not null default 'everything');
CREATE TABLE rejected_records (id integer primary key, digest text not null unique, kind text not null,
    evaluation_id bigint, asset text, node text, reason text not null, raw text not null,
    received_at bigint not null, noticed integer not null);
INSERT INTO "rejected_records" VALUES(1,'L4qJfp2PCg-mIQP0bi68j6','field',2,'model','Current','the node appears twice in one evaluation; the first was kept','{"node":"Current","units":"PSI","p10":0,"p30":1,"p50":2,"p70":3,"p90":4,"min":null,"max":null}',1781100060000,1);
INSERT INTO "rejected_records" VALUES(2,'7JdfIgWbysc9U-wD3aSJqI','field',4,'model','Current','the node appears twice in one evaluation; the first was kept','{"node":"Current","units":"PSI","p10":0,"p30":1,"p50":2,"p70":3,"p90":4,"min":null,"max":null}',1781100120000,1);
INSERT INTO "rejected_records" VALUES(3,'vG0_yIMLFF--hUC8OSHAVU','field',6,'model','Current','the node appears twice in one evaluation; the first was kept','{"node":"Current","units":"PSI","p10":0,"p30":1,"p50":2,"p70":3,"p90":4,"min":null,"max":null}',1781100180000,1);
CREATE TABLE rollups (hours integer not null, bucket integer not null, node_id integer not null,
    units_id integer not null, count integer not null, sum_p10 double precision not null,
    sum_p30 double precision not null, sum_p50 double precision not null, sum_p70 double precision not null,
    sum_p90 double precision not null, low double precision not null, high double precision not null,
    primary key (hours, bucket, node_id, units_id)) without rowid;
INSERT INTO "rollups" VALUES(1,494750,1,1,3,144.0,147.0,150.0,153.0,156.0,50.0,50.0);
INSERT INTO "rollups" VALUES(1,494750,2,1,3,-3.0,0.0,3.0,6.0,9.0,1.0,1.0);
INSERT INTO "rollups" VALUES(24,20614,1,1,3,144.0,147.0,150.0,153.0,156.0,50.0,50.0);
INSERT INTO "rollups" VALUES(24,20614,2,1,3,-3.0,0.0,3.0,6.0,9.0,1.0,1.0);
CREATE TABLE shelves (id integer primary key, pattern text not null, fit text not null, node_id integer,
    rule_key text, reason text not null, user_id text not null, until bigint not null, ended_at bigint, covers text);
CREATE TABLE silent_nodes (node_id integer primary key, silent_after bigint not null, notice_id bigint,
    dismissed_at bigint, recovered_at bigint);
CREATE TABLE slack_names (id text primary key, name text not null);
INSERT INTO "slack_names" VALUES('#plant-alerts','C0ALERTS');
INSERT INTO "slack_names" VALUES('U0OPERATOR','u0operator');
CREATE TABLE sources (id integer primary key, user_id text not null, configuration_id text not null,
    asset text not null, sync_user text, last_at bigint, heard_at bigint, interval_ms bigint, pruned_to bigint,
    silent_after bigint, notice_id bigint, dismissed_at bigint, recent text, found_at bigint, looked_at bigint, window_ms bigint not null default 0, ahead_ms bigint not null default 0, records_lag_ms bigint, records_trail_ms bigint not null default 0, lag_ms bigint, continues_as text, split_at bigint, collision text, collided_at bigint);
INSERT INTO "sources" VALUES(1,'','model','Pump B','',1781100180000,1781100180000,60000,NULL,NULL,NULL,NULL,'1781100060000 1781100120000 1781100180000',1781100060000,NULL,0,0,NULL,0,0,NULL,NULL,NULL,NULL);
INSERT INTO "sources" VALUES(2,'','model','model','',1781100180000,1781100180000,60000,NULL,NULL,NULL,NULL,'1781100060000 1781100120000 1781100180000',1781100060000,NULL,0,0,NULL,0,0,NULL,NULL,'["unit"]',1781100180000);
CREATE TABLE subscriptions (id integer primary key, channel text not null, pattern text not null, fit text not null,
    kind text not null, notify text not null, escalate text not null, escalate_after_ms bigint);
CREATE TABLE sync_state (user_id text primary key, cursor_at bigint, checked_to bigint not null,
    history_from bigint not null, history_target bigint not null, window_ms bigint not null,
    longest_evaluation_ms bigint not null, swept_at bigint not null, succeeded_at bigint, failures integer not null,
    failing_since bigint, error text, catch_up_error text, not_before bigint not null, deep_swept_at bigint, filters_on text, clock_offset_ms bigint not null default 0, lists_empty integer, probe_ms bigint not null default 3600000, recent_at bigint not null default 0, holes_at bigint not null default 0, old_holes_at bigint not null default 0);
INSERT INTO "sync_state" VALUES('',1781100180000,1781100180000,1780927200000,1780927200000,230400000,0,1781100000000,1781100180000,0,NULL,NULL,NULL,0,1781100000000,NULL,0,1,3600000,1781100180000,1781100120000,1781100000000);
CREATE TABLE thresholds (node_id integer not null, rule_key text not null, type text, value double precision,
    units text, first_at bigint not null, last_at bigint not null, primary key (node_id, rule_key));
CREATE TABLE totals (name text primary key, count bigint not null);
INSERT INTO "totals" VALUES('evaluations',6);
INSERT INTO "totals" VALUES('calculations',6);
INSERT INTO "totals" VALUES('alerts',3);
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
COMMIT;
