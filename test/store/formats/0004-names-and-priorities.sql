BEGIN TRANSACTION;
CREATE TABLE alerts (id integer primary key, evaluation_id bigint not null, node_id integer not null,
    at bigint not null, rule_key text not null, result_percentage double precision, rule_percentage double precision,
    rule_set text, rule_message text, rule_left_value double precision, rule_left_inclusive integer,
    rule_right_value double precision, rule_right_inclusive integer, units text);
INSERT INTO "alerts" VALUES(1,1,1,1781100060000,'["alert","Pressure rule",10,500,20,true,false]',89.7,20.0,'Pressure rule','Inspect Sensor 0.',10.0,1,500.0,0,'PSI');
INSERT INTO "alerts" VALUES(2,1,2,1781100060000,'["alert","Pressure rule",10,500,20,true,false]',89.7,20.0,'Pressure rule','Inspect Sensor 1.',10.0,1,500.0,0,'PSI');
INSERT INTO "alerts" VALUES(3,1,3,1781100060000,'["alert","Pressure rule",10,500,20,true,false]',89.7,20.0,'Pressure rule','Inspect Sensor 2.',10.0,1,500.0,0,'PSI');
INSERT INTO "alerts" VALUES(4,1,4,1781100060000,'["alert","Pressure rule",10,500,20,true,false]',89.7,20.0,'Pressure rule','Inspect Sensor 3.',10.0,1,500.0,0,'PSI');
INSERT INTO "alerts" VALUES(5,1,5,1781100060000,'["alert","Pressure rule",10,500,20,true,false]',89.7,20.0,'Pressure rule','Inspect Sensor 4.',10.0,1,500.0,0,'PSI');
CREATE TABLE arrivals (user_id text not null, received_at bigint not null, from_at bigint not null,
    to_at bigint not null, primary key (user_id, received_at, from_at));
INSERT INTO "arrivals" VALUES('',1781100060000,1781100060000,1781100060000);
CREATE TABLE assets (asset text primary key, name text, area text, priority text, maintenance_id text, link text);
INSERT INTO "assets" VALUES('plant_533_motor_b','Motor B',NULL,NULL,NULL,NULL);
CREATE TABLE calculations (evaluation_id bigint not null, node_id integer not null, units_id integer not null,
    p10 double precision, p30 double precision, p50 double precision, p70 double precision,
  p90 double precision, min double precision, max double precision, primary key (evaluation_id, node_id)) without rowid;
CREATE TABLE cards (id integer primary key, episode_id bigint not null, channel text not null,
    message_id bigint not null, flood_id bigint, placed_at bigint not null, notify text not null,
    escalate text not null, escalate_after_ms bigint, fallback_reason text, check_at bigint, reminded_at bigint,
    reminders integer not null, warned_near integer not null, followed_up_at bigint, unique (episode_id, channel));
INSERT INTO "cards" VALUES(1,1,'C0ALERTS',1,NULL,1781100060000,'','',NULL,NULL,1781100660000,NULL,0,0,NULL);
INSERT INTO "cards" VALUES(2,2,'C0ALERTS',2,NULL,1781100060000,'','',NULL,NULL,1781100660000,NULL,0,0,NULL);
INSERT INTO "cards" VALUES(3,3,'C0ALERTS',3,NULL,1781100060000,'','',NULL,NULL,1781100660000,NULL,0,0,NULL);
INSERT INTO "cards" VALUES(4,4,'C0ALERTS',4,1,1781100060000,'','',NULL,NULL,1781100660000,NULL,0,0,NULL);
INSERT INTO "cards" VALUES(5,5,'C0ALERTS',4,1,1781100060000,'','',NULL,NULL,1781100660000,NULL,0,0,NULL);
CREATE TABLE digests (channel text primary key, times text not null, next_at bigint not null, last_at bigint);
CREATE TABLE episodes (id integer primary key, kind text not null, node_id integer not null,
    source_id integer not null, rule_key text not null, first_at bigint not null, last_at bigint not null,
    cleared_at bigint, sightings integer not null, detail text not null, first_soonest bigint,
    first_likely bigint, first_latest bigint, told_likely bigint,
    crossed_at bigint, returns integer not null, chattering integer not null, stale_since bigint,
    visibility text not null, shelf_id bigint, was_past integer not null, announced_at bigint, raised_at bigint, round integer not null,
    acked_at bigint, acked_by text, first_acked_at bigint, closed_at bigint, closed_by text, close_reason text, opened_at bigint not null default 0, spells text, ended_as text, successor_id bigint, past_at bigint, rearms_at bigint, steady_from bigint, gap text, acked_share double precision, lapsed_ack text);
INSERT INTO "episodes" VALUES(1,'alert',1,1,'["alert","Pressure rule",10,500,20,true,false]',1781100060000,1781100060000,NULL,1,'{"kind":"alert","node":"Sensor 0","units":"PSI","message":"Inspect Sensor 0.","ruleSet":"Pressure rule","percentage":89.7,"rulePercentage":20,"low":10,"lowInclusive":true,"high":500,"highInclusive":false}',NULL,NULL,NULL,NULL,NULL,0,0,NULL,'placed',NULL,0,1781100060000,1781100060000,0,NULL,NULL,NULL,NULL,NULL,NULL,1781100060000,'[{"source_id":1,"first_at":1781100060000,"last_at":1781100060000,"sightings":1,"clean":[],"cleared_at":null,"detail":{"kind":"alert","node":"Sensor 0","units":"PSI","message":"Inspect Sensor 0.","ruleSet":"Pressure rule","percentage":89.7,"rulePercentage":20,"low":10,"lowInclusive":true,"high":500,"highInclusive":false}}]',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "episodes" VALUES(2,'alert',2,1,'["alert","Pressure rule",10,500,20,true,false]',1781100060000,1781100060000,NULL,1,'{"kind":"alert","node":"Sensor 1","units":"PSI","message":"Inspect Sensor 1.","ruleSet":"Pressure rule","percentage":89.7,"rulePercentage":20,"low":10,"lowInclusive":true,"high":500,"highInclusive":false}',NULL,NULL,NULL,NULL,NULL,0,0,NULL,'placed',NULL,0,1781100060000,1781100060000,0,NULL,NULL,NULL,NULL,NULL,NULL,1781100060000,'[{"source_id":1,"first_at":1781100060000,"last_at":1781100060000,"sightings":1,"clean":[],"cleared_at":null,"detail":{"kind":"alert","node":"Sensor 1","units":"PSI","message":"Inspect Sensor 1.","ruleSet":"Pressure rule","percentage":89.7,"rulePercentage":20,"low":10,"lowInclusive":true,"high":500,"highInclusive":false}}]',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "episodes" VALUES(3,'alert',3,1,'["alert","Pressure rule",10,500,20,true,false]',1781100060000,1781100060000,NULL,1,'{"kind":"alert","node":"Sensor 2","units":"PSI","message":"Inspect Sensor 2.","ruleSet":"Pressure rule","percentage":89.7,"rulePercentage":20,"low":10,"lowInclusive":true,"high":500,"highInclusive":false}',NULL,NULL,NULL,NULL,NULL,0,0,NULL,'placed',NULL,0,1781100060000,1781100060000,0,NULL,NULL,NULL,NULL,NULL,NULL,1781100060000,'[{"source_id":1,"first_at":1781100060000,"last_at":1781100060000,"sightings":1,"clean":[],"cleared_at":null,"detail":{"kind":"alert","node":"Sensor 2","units":"PSI","message":"Inspect Sensor 2.","ruleSet":"Pressure rule","percentage":89.7,"rulePercentage":20,"low":10,"lowInclusive":true,"high":500,"highInclusive":false}}]',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "episodes" VALUES(4,'alert',4,1,'["alert","Pressure rule",10,500,20,true,false]',1781100060000,1781100060000,NULL,1,'{"kind":"alert","node":"Sensor 3","units":"PSI","message":"Inspect Sensor 3.","ruleSet":"Pressure rule","percentage":89.7,"rulePercentage":20,"low":10,"lowInclusive":true,"high":500,"highInclusive":false}',NULL,NULL,NULL,NULL,NULL,0,0,NULL,'placed',NULL,0,1781100060000,1781100060000,0,NULL,NULL,NULL,NULL,NULL,NULL,1781100060000,'[{"source_id":1,"first_at":1781100060000,"last_at":1781100060000,"sightings":1,"clean":[],"cleared_at":null,"detail":{"kind":"alert","node":"Sensor 3","units":"PSI","message":"Inspect Sensor 3.","ruleSet":"Pressure rule","percentage":89.7,"rulePercentage":20,"low":10,"lowInclusive":true,"high":500,"highInclusive":false}}]',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "episodes" VALUES(5,'alert',5,1,'["alert","Pressure rule",10,500,20,true,false]',1781100060000,1781100060000,NULL,1,'{"kind":"alert","node":"Sensor 4","units":"PSI","message":"Inspect Sensor 4.","ruleSet":"Pressure rule","percentage":89.7,"rulePercentage":20,"low":10,"lowInclusive":true,"high":500,"highInclusive":false}',NULL,NULL,NULL,NULL,NULL,0,0,NULL,'placed',NULL,0,1781100060000,1781100060000,0,NULL,NULL,NULL,NULL,NULL,NULL,1781100060000,'[{"source_id":1,"first_at":1781100060000,"last_at":1781100060000,"sightings":1,"clean":[],"cleared_at":null,"detail":{"kind":"alert","node":"Sensor 4","units":"PSI","message":"Inspect Sensor 4.","ruleSet":"Pressure rule","percentage":89.7,"rulePercentage":20,"low":10,"lowInclusive":true,"high":500,"highInclusive":false}}]',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
CREATE TABLE evaluations (id integer primary key, source_id integer not null, at bigint not null, started_at bigint,
    calculation_count integer not null, extra text, received_at bigint, settles_at bigint, misdated integer);
INSERT INTO "evaluations" VALUES(1,1,1781100060000,NULL,0,NULL,1781100060000,NULL,NULL);
CREATE TABLE events (id integer primary key, at bigint not null, action text not null, user_id text,
    episode_id bigint, node_id integer, pattern text, fit text, detail text);
INSERT INTO "events" VALUES(1,1781100065000,'named','U0OPERATOR',NULL,NULL,'plant_533_motor_b','phrase','as Motor B');
INSERT INTO "events" VALUES(2,1781100065000,'set the priority of','U0OPERATOR',NULL,NULL,'*','phrase','high, for rule set Pressure rule');
INSERT INTO "events" VALUES(3,1781100065000,'planned a shelf on','U0OPERATOR',NULL,NULL,'Motor B','phrase','from Jun 11, 6:00 AM CDT until Jun 11, 2:00 PM CDT');
INSERT INTO "events" VALUES(4,1781100065000,'subscribed','U0OPERATOR',NULL,NULL,'*','phrase','alerts and predictions of high priority, in channel C0ALERTS');
CREATE TABLE gathered (id integer primary key, gathering_id bigint not null, episode_id bigint not null,
    mentions text not null, urgent integer not null);
INSERT INTO "gathered" VALUES(1,1,4,'',0);
INSERT INTO "gathered" VALUES(2,1,5,'',0);
CREATE TABLE gatherings (id integer primary key, kind text not null, channel text not null,
    message_id bigint not null, started_at bigint not null, ended_at bigint, told_through bigint not null,
    told_at bigint not null, asset text);
INSERT INTO "gatherings" VALUES(1,'asset','C0ALERTS',4,1781100060000,NULL,2,0,'["","plant_533_motor_b"]');
CREATE TABLE "kysely_migration" ("name" varchar(255) not null primary key, "timestamp" varchar(255) not null);
INSERT INTO "kysely_migration" VALUES('0001-first-format','2026-12-20T09:39:28.372Z');
INSERT INTO "kysely_migration" VALUES('0002-evidence-by-source','2026-12-20T09:39:28.384Z');
INSERT INTO "kysely_migration" VALUES('0003-probes-and-names','2026-12-20T09:39:28.389Z');
INSERT INTO "kysely_migration" VALUES('0004-names-and-priorities','2026-12-20T09:39:28.391Z');
CREATE TABLE "kysely_migration_lock" ("id" varchar(255) not null primary key, "is_locked" integer default 0 not null);
INSERT INTO "kysely_migration_lock" VALUES('migration_lock',0);
CREATE TABLE latest_values (node_id integer not null, source_id integer not null, at bigint not null,
    units_id integer not null, p10 double precision, p30 double precision, p50 double precision, p70 double precision,
  p90 double precision, min double precision, max double precision, interval_ms bigint, primary key (node_id, source_id)) without rowid;
CREATE TABLE nodes (id integer primary key, user_id text not null, asset text not null, name text not null);
INSERT INTO "nodes" VALUES(1,'','plant_533_motor_b','Sensor 0');
INSERT INTO "nodes" VALUES(2,'','plant_533_motor_b','Sensor 1');
INSERT INTO "nodes" VALUES(3,'','plant_533_motor_b','Sensor 2');
INSERT INTO "nodes" VALUES(4,'','plant_533_motor_b','Sensor 3');
INSERT INTO "nodes" VALUES(5,'','plant_533_motor_b','Sensor 4');
CREATE TABLE notices (id integer primary key, kind text not null, subject text not null, cause text not null,
    message_id bigint not null, opened_at bigint not null, updated_at bigint not null, resolved_at bigint);
CREATE TABLE outbox (id integer primary key, delivery_id text not null, kind text not null, channel text not null,
    subject_id bigint, parent_id bigint, broadcast integer not null, payload text, ts text, work text,
    priority integer not null, version integer not null, due_at bigint not null, waiting_since bigint not null,
    created_at bigint not null, attempts integer not null, in_doubt integer not null, failed_lookups integer not null,
    plainness integer not null, reposted integer not null, dropped integer not null, error text, destination text not null default 'slack');
INSERT INTO "outbox" VALUES(1,'b7504fc6-cc89-4c46-946e-859db617e3d3','card','C0ALERTS',1,NULL,0,NULL,'1781100060.000000',NULL,2,2,1781100060000,1781100065000,1781100060000,0,0,0,0,0,0,NULL,'slack');
INSERT INTO "outbox" VALUES(2,'548e72d2-f5a9-4d6e-b8c1-6031e86cc655','card','C0ALERTS',2,NULL,0,NULL,'1781100061.000000',NULL,2,2,1781100060000,1781100065000,1781100060000,0,0,0,0,0,0,NULL,'slack');
INSERT INTO "outbox" VALUES(3,'1fe4963d-4b2d-44f7-914c-b2c59545e107','card','C0ALERTS',3,NULL,0,NULL,'1781100062.000000',NULL,2,2,1781100060000,1781100065000,1781100060000,0,0,0,0,0,0,NULL,'slack');
INSERT INTO "outbox" VALUES(4,'bc630b1d-9527-4259-b536-f9e6cb2387d7','gathering','C0ALERTS',1,NULL,0,NULL,'1781100063.000000',NULL,2,2,1781100060000,1781100065000,1781100060000,0,0,0,0,0,0,NULL,'slack');
INSERT INTO "outbox" VALUES(5,'e47ad35c-2961-46b4-88b9-69c292e2cf1c','fixed','C0ALERTS',NULL,NULL,0,'{"type":"shelved","shelf":{"pattern":"Motor B","fit":"phrase","node_id":null,"rule_key":null,"covers":{"assets":[{"user":"","asset":"plant_533_motor_b"}],"nodes":[]},"starts_at":1781175600000,"until":1781204400000,"reason":"","user_id":"U0OPERATOR","ended_at":null,"id":1}}','1781100065.000003',NULL,1,0,1781100065000,1781100065000,1781100065000,0,0,0,0,0,0,NULL,'slack');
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
INSERT INTO "priorities" VALUES(1,'*','phrase',NULL,'Pressure rule',4,0,'high');
CREATE TABLE refetches (id integer primary key, user_id text not null, from_at bigint not null,
    to_at bigint not null, due_at bigint not null, is_history integer not null, reason text not null default 'sweep', end_at bigint not null default 0, looks integer not null default 0, asks text not null default 'everything');
CREATE TABLE register_version (token text primary key);
INSERT INTO "register_version" VALUES('f5b8ea09-b9fa-460a-b770-1c0f6a76b3df');
CREATE TABLE rejected_records (id integer primary key, digest text not null unique, kind text not null,
    evaluation_id bigint, asset text, node text, reason text not null, raw text not null,
    received_at bigint not null, noticed integer not null);
CREATE TABLE rollups (hours integer not null, bucket integer not null, node_id integer not null,
    units_id integer not null, count integer not null, sum_p10 double precision not null,
    sum_p30 double precision not null, sum_p50 double precision not null, sum_p70 double precision not null,
    sum_p90 double precision not null, low double precision not null, high double precision not null,
    primary key (hours, bucket, node_id, units_id)) without rowid;
CREATE TABLE shelves (id integer primary key, pattern text not null, fit text not null, node_id integer,
    rule_key text, reason text not null, user_id text not null, until bigint not null, ended_at bigint, covers text, starts_at bigint);
INSERT INTO "shelves" VALUES(1,'Motor B','phrase',NULL,NULL,'','U0OPERATOR',1781204400000,NULL,'{"assets":[{"user":"","asset":"plant_533_motor_b"}],"nodes":[]}',1781175600000);
CREATE TABLE silent_nodes (node_id integer primary key, silent_after bigint not null, notice_id bigint,
    dismissed_at bigint, recovered_at bigint);
CREATE TABLE slack_names (id text primary key, name text not null);
INSERT INTO "slack_names" VALUES('U0OPERATOR','u0operator');
CREATE TABLE sources (id integer primary key, user_id text not null, configuration_id text not null,
    asset text not null, sync_user text, last_at bigint, heard_at bigint, interval_ms bigint, pruned_to bigint,
    silent_after bigint, notice_id bigint, dismissed_at bigint, recent text, found_at bigint, looked_at bigint, window_ms bigint not null default 0, ahead_ms bigint not null default 0, records_lag_ms bigint, records_trail_ms bigint not null default 0, lag_ms bigint, continues_as text, split_at bigint, collision text, collided_at bigint);
INSERT INTO "sources" VALUES(1,'','model','plant_533_motor_b','',1781100060000,1781100060000,NULL,NULL,NULL,NULL,NULL,'1781100060000',1781100060000,NULL,0,0,NULL,0,0,NULL,NULL,NULL,NULL);
CREATE TABLE subscriptions (id integer primary key, channel text not null, pattern text not null, fit text not null,
    kind text not null, notify text not null, escalate text not null, escalate_after_ms bigint, least_priority text not null default 'low');
INSERT INTO "subscriptions" VALUES(1,'C0ALERTS','*','phrase','both','','',NULL,'high');
CREATE TABLE sync_state (user_id text primary key, cursor_at bigint, checked_to bigint not null,
    history_from bigint not null, history_target bigint not null, window_ms bigint not null,
    longest_evaluation_ms bigint not null, swept_at bigint not null, succeeded_at bigint, failures integer not null,
    failing_since bigint, error text, catch_up_error text, not_before bigint not null, deep_swept_at bigint, filters_on text, clock_offset_ms bigint not null default 0, lists_empty integer, probe_ms bigint not null default 3600000, recent_at bigint not null default 0, holes_at bigint not null default 0, old_holes_at bigint not null default 0);
INSERT INTO "sync_state" VALUES('',1781100060000,1781100060000,1780927200000,1780927200000,230400000,0,1781100000000,1781100060000,0,NULL,NULL,NULL,0,1781100000000,NULL,0,NULL,3600000,1781100060000,1781100000000,1781100000000);
CREATE TABLE thresholds (node_id integer not null, rule_key text not null, type text, value double precision,
    units text, first_at bigint not null, last_at bigint not null, primary key (node_id, rule_key));
CREATE TABLE totals (name text primary key, count bigint not null);
INSERT INTO "totals" VALUES('evaluations',1);
INSERT INTO "totals" VALUES('alerts',5);
CREATE TABLE units (id integer primary key, name text not null);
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
