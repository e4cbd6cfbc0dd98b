BEGIN TRANSACTION;
CREATE TABLE alerts (id integer primary key, evaluation_id bigint not null, node_id integer not null,
    at bigint not null, rule_key text not null, result_percentage double precision, rule_percentage double precision,
    rule_set text, rule_message text, rule_left_value double precision, rule_left_inclusive integer,
    rule_right_value double precision, rule_right_inclusive integer, units text);
INSERT INTO "alerts" VALUES(1,1,1,1781100060000,'["alert","Pressure rule",10,500,20,true,false]',89.7,20.0,'Pressure rule','Stop the pump and look for a leak.',10.0,1,500.0,0,'PSI');
INSERT INTO "alerts" VALUES(2,1,1,1781100060000,'["alert","Pressure rule",10,500,20,true,false] cEpopeCbLuxo',89.7,20.0,'Pressure rule','Call the supervisor.',10.0,1,500.0,0,'PSI');
INSERT INTO "alerts" VALUES(3,2,1,1781100060000,'["alert","Pressure rule",10,500,20,true,false]',89.7,20.0,'Pressure rule','Stop the pump and look for a leak.',10.0,1,500.0,0,'PSI');
INSERT INTO "alerts" VALUES(4,4,1,1781100120000,'["alert","Pressure rule",10,500,20,true,false]',89.7,20.0,'Pressure rule','Stop the pump and look for a leak.',10.0,1,500.0,0,'PSI');
INSERT INTO "alerts" VALUES(5,4,1,1781100120000,'["alert","Pressure rule",10,500,20,true,false] cEpopeCbLuxo',89.7,20.0,'Pressure rule','Call the supervisor.',10.0,1,500.0,0,'PSI');
INSERT INTO "alerts" VALUES(6,5,1,1781100120000,'["alert","Pressure rule",10,500,20,true,false]',89.7,20.0,'Pressure rule','Stop the pump and look for a leak.',10.0,1,500.0,0,'PSI');
INSERT INTO "alerts" VALUES(7,7,1,1781100180000,'["alert","Pressure rule",10,500,20,true,false]',89.7,20.0,'Pressure rule','Stop the pump and look for a leak.',10.0,1,500.0,0,'PSI');
INSERT INTO "alerts" VALUES(8,7,1,1781100180000,'["alert","Pressure rule",10,500,20,true,false] cEpopeCbLuxo',89.7,20.0,'Pressure rule','Call the supervisor.',10.0,1,500.0,0,'PSI');
INSERT INTO "alerts" VALUES(9,8,1,1781100180000,'["alert","Pressure rule",10,500,20,true,false]',89.7,20.0,'Pressure rule','Stop the pump and look for a leak.',10.0,1,500.0,0,'PSI');
INSERT INTO "alerts" VALUES(10,10,1,1781100240000,'["alert","Pressure rule",10,500,20,true,false]',89.7,20.0,'Pressure rule','Stop the pump and look for a leak.',10.0,1,500.0,0,'PSI');
INSERT INTO "alerts" VALUES(11,10,1,1781100240000,'["alert","Pressure rule",10,500,20,true,false] cEpopeCbLuxo',89.7,20.0,'Pressure rule','Call the supervisor.',10.0,1,500.0,0,'PSI');
INSERT INTO "alerts" VALUES(12,11,1,1781100240000,'["alert","Pressure rule",10,500,20,true,false]',89.7,20.0,'Pressure rule','Stop the pump and look for a leak.',10.0,1,500.0,0,'PSI');
INSERT INTO "alerts" VALUES(13,13,1,1781100300000,'["alert","Pressure rule",10,500,20,true,false]',89.7,20.0,'Pressure rule','Stop the pump and look for a leak.',10.0,1,500.0,0,'PSI');
INSERT INTO "alerts" VALUES(14,13,1,1781100300000,'["alert","Pressure rule",10,500,20,true,false] cEpopeCbLuxo',89.7,20.0,'Pressure rule','Call the supervisor.',10.0,1,500.0,0,'PSI');
INSERT INTO "alerts" VALUES(15,14,1,1781100300000,'["alert","Pressure rule",10,500,20,true,false]',89.7,20.0,'Pressure rule','Stop the pump and look for a leak.',10.0,1,500.0,0,'PSI');
CREATE TABLE calculations (evaluation_id bigint not null, node_id integer not null, units_id integer not null,
    p10 double precision, p30 double precision, p50 double precision, p70 double precision,
  p90 double precision, min double precision, max double precision, primary key (evaluation_id, node_id)) without rowid;
INSERT INTO "calculations" VALUES(1,1,1,48.0,49.0,50.0,51.0,52.0,NULL,NULL);
INSERT INTO "calculations" VALUES(1,2,1,3.0,4.0,5.0,6.0,7.0,NULL,NULL);
INSERT INTO "calculations" VALUES(2,1,1,48.0,49.0,50.0,51.0,52.0,NULL,NULL);
INSERT INTO "calculations" VALUES(4,1,1,48.0,49.0,50.0,51.0,52.0,NULL,NULL);
INSERT INTO "calculations" VALUES(4,2,1,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "calculations" VALUES(5,1,1,48.0,49.0,50.0,51.0,52.0,NULL,NULL);
INSERT INTO "calculations" VALUES(7,1,1,48.0,49.0,50.0,51.0,52.0,NULL,NULL);
INSERT INTO "calculations" VALUES(7,2,1,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "calculations" VALUES(8,1,1,48.0,49.0,50.0,51.0,52.0,NULL,NULL);
INSERT INTO "calculations" VALUES(10,1,1,48.0,49.0,50.0,51.0,52.0,NULL,NULL);
INSERT INTO "calculations" VALUES(10,2,1,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "calculations" VALUES(11,1,1,48.0,49.0,50.0,51.0,52.0,NULL,NULL);
INSERT INTO "calculations" VALUES(13,1,1,48.0,49.0,50.0,51.0,52.0,NULL,NULL);
INSERT INTO "calculations" VALUES(13,2,1,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "calculations" VALUES(14,1,1,48.0,49.0,50.0,51.0,52.0,NULL,NULL);
CREATE TABLE cards (id integer primary key, episode_id bigint not null, channel text not null,
    message_id bigint not null, flood_id bigint, placed_at bigint not null, notify text not null,
    escalate text not null, escalate_after_ms bigint, fallback_reason text, check_at bigint, reminded_at bigint,
    reminders integer not null, warned_near integer not null, followed_up_at bigint, unique (episode_id, channel));
INSERT INTO "cards" VALUES(1,1,'C0ALERTS',1,NULL,1781100060000,'','',NULL,NULL,1781186465000,NULL,0,0,NULL);
INSERT INTO "cards" VALUES(2,2,'C0ALERTS',2,NULL,1781100060000,'','',NULL,NULL,1781101860000,NULL,0,0,NULL);
INSERT INTO "cards" VALUES(3,3,'C0ALERTS',3,NULL,1781100060000,'','',NULL,NULL,NULL,NULL,0,0,NULL);
CREATE TABLE digests (channel text primary key, times text not null, next_at bigint not null, last_at bigint);
CREATE TABLE episodes (id integer primary key, kind text not null, node_id integer not null,
    source_id integer not null, rule_key text not null, first_at bigint not null, last_at bigint not null,
    cleared_at bigint, sightings integer not null, detail text not null, first_soonest bigint,
    first_likely bigint, first_latest bigint, told_likely bigint,
    crossed_at bigint, returns integer not null, chattering integer not null, stale_since bigint,
    visibility text not null, shelf_id bigint, was_past integer not null, announced_at bigint, raised_at bigint, round integer not null,
    acked_at bigint, acked_by text, first_acked_at bigint, closed_at bigint, closed_by text, close_reason text, opened_at bigint not null default 0, spells text, ended_as text, successor_id bigint, past_at bigint, rearms_at bigint, steady_from bigint, gap text, acked_share double precision, lapsed_ack text);
INSERT INTO "episodes" VALUES(1,'alert',1,1,'["alert","Pressure rule",10,500,20,true,false]',1781100060000,1781100300000,NULL,10,'{"kind":"alert","node":"Pump B Discharge Pressure","units":"PSI","message":"Stop the pump and look for a leak.","ruleSet":"Pressure rule","percentage":89.7,"rulePercentage":20,"low":10,"lowInclusive":true,"high":500,"highInclusive":false}',NULL,NULL,NULL,NULL,NULL,0,0,NULL,'placed',NULL,0,1781100060000,1781100060000,0,1781100065000,'U0OPERATOR',1781100065000,NULL,NULL,NULL,1781100060000,'[{"source_id":1,"first_at":1781100060000,"last_at":1781100300000,"sightings":5,"clean":[],"cleared_at":null,"detail":{"kind":"alert","node":"Pump B Discharge Pressure","units":"PSI","message":"Stop the pump and look for a leak.","ruleSet":"Pressure rule","percentage":89.7,"rulePercentage":20,"low":10,"lowInclusive":true,"high":500,"highInclusive":false}},{"source_id":2,"first_at":1781100060000,"last_at":1781100300000,"sightings":5,"clean":[],"cleared_at":null,"detail":{"kind":"alert","node":"Pump B Discharge Pressure","units":"PSI","message":"Stop the pump and look for a leak.","ruleSet":"Pressure rule","percentage":89.7,"rulePercentage":20,"low":10,"lowInclusive":true,"high":500,"highInclusive":false}}]',NULL,NULL,NULL,NULL,NULL,NULL,89.7,NULL);
INSERT INTO "episodes" VALUES(2,'alert',1,1,'["alert","Pressure rule",10,500,20,true,false] cEpopeCbLuxo',1781100060000,1781100300000,NULL,5,'{"kind":"alert","node":"Pump B Discharge Pressure","units":"PSI","message":"Call the supervisor.","ruleSet":"Pressure rule","percentage":89.7,"rulePercentage":20,"low":10,"lowInclusive":true,"high":500,"highInclusive":false}',NULL,NULL,NULL,NULL,NULL,0,0,NULL,'placed',NULL,0,1781100060000,1781100060000,0,NULL,NULL,NULL,NULL,NULL,NULL,1781100060000,'[{"source_id":1,"first_at":1781100060000,"last_at":1781100300000,"sightings":5,"clean":[],"cleared_at":null,"detail":{"kind":"alert","node":"Pump B Discharge Pressure","units":"PSI","message":"Call the supervisor.","ruleSet":"Pressure rule","percentage":89.7,"rulePercentage":20,"low":10,"lowInclusive":true,"high":500,"highInclusive":false}}]',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "episodes" VALUES(3,'prediction',3,3,'["prediction","upper_threshold",550]',1781100060000,1781100300000,NULL,5,'{"kind":"prediction","node":"Winding","units":"Degrees F","message":"Switch the motor off and check its coolant.","thresholdName":"Winding","thresholdType":"upper_threshold","threshold":550,"roughAt":1781877600000,"stateName":"CROSSING_IMMINENT","range":{"soonest":1781877500000,"likely":1781877600000,"latest":1781877700000}}',1781877500000,1781877600000,1781877700000,1781877600000,NULL,0,0,NULL,'placed',1,0,1781100060000,1781100060000,0,NULL,NULL,NULL,NULL,NULL,NULL,1781100060000,'[{"source_id":3,"first_at":1781100060000,"last_at":1781100300000,"sightings":5,"clean":[],"cleared_at":null,"detail":{"kind":"prediction","node":"Winding","units":"Degrees F","message":"Switch the motor off and check its coolant.","thresholdName":"Winding","thresholdType":"upper_threshold","threshold":550,"roughAt":1781877600000,"stateName":"CROSSING_IMMINENT","range":{"soonest":1781877500000,"likely":1781877600000,"latest":1781877700000}}}]',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
CREATE TABLE evaluations (id integer primary key, source_id integer not null, at bigint not null, started_at bigint,
    calculation_count integer not null, extra text, received_at bigint, settles_at bigint, misdated integer);
INSERT INTO "evaluations" VALUES(1,1,1781100060000,NULL,2,NULL,1781100060000,NULL,NULL);
INSERT INTO "evaluations" VALUES(2,2,1781100060000,NULL,1,NULL,1781100060000,NULL,NULL);
INSERT INTO "evaluations" VALUES(3,3,1781100060000,NULL,0,NULL,1781100060000,NULL,NULL);
INSERT INTO "evaluations" VALUES(4,1,1781100120000,NULL,2,NULL,1781100120000,NULL,NULL);
INSERT INTO "evaluations" VALUES(5,2,1781100120000,NULL,1,NULL,1781100120000,NULL,NULL);
INSERT INTO "evaluations" VALUES(6,3,1781100120000,NULL,0,NULL,1781100120000,NULL,NULL);
INSERT INTO "evaluations" VALUES(7,1,1781100180000,NULL,2,NULL,1781100180000,NULL,NULL);
INSERT INTO "evaluations" VALUES(8,2,1781100180000,NULL,1,NULL,1781100180000,NULL,NULL);
INSERT INTO "evaluations" VALUES(9,3,1781100180000,NULL,0,NULL,1781100180000,NULL,NULL);
INSERT INTO "evaluations" VALUES(10,1,1781100240000,NULL,2,NULL,1781100240000,NULL,NULL);
INSERT INTO "evaluations" VALUES(11,2,1781100240000,NULL,1,NULL,1781100240000,NULL,NULL);
INSERT INTO "evaluations" VALUES(12,3,1781100240000,NULL,0,NULL,1781100240000,NULL,NULL);
INSERT INTO "evaluations" VALUES(13,1,1781100300000,NULL,2,NULL,1781100300000,NULL,NULL);
INSERT INTO "evaluations" VALUES(14,2,1781100300000,NULL,1,NULL,1781100300000,NULL,NULL);
INSERT INTO "evaluations" VALUES(15,3,1781100300000,NULL,0,NULL,1781100300000,NULL,NULL);
CREATE TABLE events (id integer primary key, at bigint not null, action text not null, user_id text,
    episode_id bigint, node_id integer, pattern text, fit text, detail text);
INSERT INTO "events" VALUES(1,1781100065000,'acknowledged','U0OPERATOR',1,1,NULL,NULL,NULL);
INSERT INTO "events" VALUES(2,1781100068000,'shelved','U0OPERATOR',NULL,NULL,'Motor','phrase','until Jun 10, 1:01 PM CDT: bearing swap');
CREATE TABLE gathered (id integer primary key, gathering_id bigint not null, episode_id bigint not null,
    mentions text not null, urgent integer not null);
CREATE TABLE gatherings (id integer primary key, kind text not null, channel text not null,
    message_id bigint not null, started_at bigint not null, ended_at bigint, told_through bigint not null,
    told_at bigint not null);
CREATE TABLE "kysely_migration" ("name" varchar(255) not null primary key, "timestamp" varchar(255) not null);
INSERT INTO "kysely_migration" VALUES('0001-first-format','2026-12-20T05:00:15.798Z');
INSERT INTO "kysely_migration" VALUES('0002-evidence-by-source','2026-12-20T05:00:15.810Z');
CREATE TABLE "kysely_migration_lock" ("id" varchar(255) not null primary key, "is_locked" integer default 0 not null);
INSERT INTO "kysely_migration_lock" VALUES('migration_lock',0);
CREATE TABLE latest_values (node_id integer not null, source_id integer not null, at bigint not null,
    units_id integer not null, p10 double precision, p30 double precision, p50 double precision, p70 double precision,
  p90 double precision, min double precision, max double precision, interval_ms bigint, primary key (node_id, source_id)) without rowid;
INSERT INTO "latest_values" VALUES(1,1,1781100300000,1,48.0,49.0,50.0,51.0,52.0,NULL,NULL,NULL);
INSERT INTO "latest_values" VALUES(1,2,1781100300000,1,48.0,49.0,50.0,51.0,52.0,NULL,NULL,NULL);
INSERT INTO "latest_values" VALUES(2,1,1781100060000,1,3.0,4.0,5.0,6.0,7.0,NULL,NULL,0);
CREATE TABLE nodes (id integer primary key, user_id text not null, asset text not null, name text not null);
INSERT INTO "nodes" VALUES(1,'','Pump B','Pump B Discharge Pressure');
INSERT INTO "nodes" VALUES(2,'','Pump B','Flow');
INSERT INTO "nodes" VALUES(3,'','Motor','Winding');
CREATE TABLE notices (id integer primary key, kind text not null, subject text not null, cause text not null,
    message_id bigint not null, opened_at bigint not null, updated_at bigint not null, resolved_at bigint);
INSERT INTO "notices" VALUES(1,'nodes','','',6,1781100241000,1781100241000,NULL);
CREATE TABLE outbox (id integer primary key, delivery_id text not null, kind text not null, channel text not null,
    subject_id bigint, parent_id bigint, broadcast integer not null, payload text, ts text, work text,
    priority integer not null, version integer not null, due_at bigint not null, waiting_since bigint not null,
    created_at bigint not null, attempts integer not null, in_doubt integer not null, failed_lookups integer not null,
    plainness integer not null, reposted integer not null, dropped integer not null, error text, destination text not null default 'slack');
INSERT INTO "outbox" VALUES(1,'49aa7105-30a3-4f71-8cbf-63e63b2b8545','card','C0ALERTS',1,NULL,0,NULL,'1781100060.000000',NULL,3,6,1781100060000,1781100301000,1781100060000,0,0,0,0,0,0,NULL,'slack');
INSERT INTO "outbox" VALUES(2,'db021a6f-80ed-4320-82ee-c91b29b8a75a','card','C0ALERTS',2,NULL,0,NULL,'1781100061.000000',NULL,3,4,1781100060000,1781100301000,1781100060000,0,0,0,0,0,0,NULL,'slack');
INSERT INTO "outbox" VALUES(3,'e2e02261-2bed-4b78-9bbd-30f0b344aa0a','card','C0ALERTS',3,NULL,0,NULL,'1781100062.000000',NULL,3,5,1781100060000,1781100301000,1781100060000,0,0,0,0,0,0,NULL,'slack');
INSERT INTO "outbox" VALUES(4,'2ec90cb6-476b-419a-bc8b-4fc1cb983665','fixed','C0ALERTS',NULL,1,0,'{"type":"action","action":"acknowledged","user":"U0OPERATOR","at":1781100065000}','1781100065.000000',NULL,2,0,1781100065000,1781100065000,1781100065000,0,0,0,0,0,0,NULL,'slack');
INSERT INTO "outbox" VALUES(5,'c360ddba-7541-466b-bbb7-12b039408a42','fixed','C0ALERTS',NULL,NULL,0,'{"type":"shelved","shelf":{"pattern":"Motor","fit":"phrase","node_id":null,"rule_key":null,"covers":{"assets":[{"user":"","asset":"Motor"}],"nodes":[]},"reason":"bearing swap","user_id":"U0OPERATOR","until":1781114468000,"ended_at":null,"id":1}}','1781100068.000001',NULL,1,0,1781100068000,1781100068000,1781100068000,0,0,0,0,0,0,NULL,'slack');
INSERT INTO "outbox" VALUES(6,'7ac2451d-7986-4724-b828-a7a533181cc2','notice','C0ALERTS',1,NULL,0,NULL,'1781100241.000000',NULL,1,0,1781100241000,1781100241000,1781100241000,0,0,0,0,0,0,NULL,'slack');
CREATE TABLE predictions (id integer primary key, evaluation_id bigint not null, node_id integer not null,
    at bigint not null, rule_key text not null, threshold_name text, threshold_type text,
    threshold_value double precision, lead_time_message text, units text, soonest bigint, likely bigint,
    latest bigint, rough bigint);
INSERT INTO "predictions" VALUES(1,3,3,1781100060000,'["prediction","upper_threshold",550]','Winding','upper_threshold',550.0,'Switch the motor off and check its coolant.','Degrees F',1781877500000,1781877600000,1781877700000,1781877600000);
INSERT INTO "predictions" VALUES(2,6,3,1781100120000,'["prediction","upper_threshold",550]','Winding','upper_threshold',550.0,'Switch the motor off and check its coolant.','Degrees F',1781877500000,1781877600000,1781877700000,1781877600000);
INSERT INTO "predictions" VALUES(3,9,3,1781100180000,'["prediction","upper_threshold",550]','Winding','upper_threshold',550.0,'Switch the motor off and check its coolant.','Degrees F',1781877500000,1781877600000,1781877700000,1781877600000);
INSERT INTO "predictions" VALUES(4,12,3,1781100240000,'["prediction","upper_threshold",550]','Winding','upper_threshold',550.0,'Switch the motor off and check its coolant.','Degrees F',1781877500000,1781877600000,1781877700000,1781877600000);
INSERT INTO "predictions" VALUES(5,15,3,1781100300000,'["prediction","upper_threshold",550]','Winding','upper_threshold',550.0,'Switch the motor off and check its coolant.','Degrees F',1781877500000,1781877600000,1781877700000,1781877600000);
CREATE TABLE predictive_threshold_cdf_result (id integer primary key, predictivethreshold_result_data bigint not null,
    threshold_analysis_point text, threshold_analysis_point_value double precision,
    result_timestamp_prediction bigint, result_prediction_time_delta double precision,
    result_state double precision, result_state_name text);
INSERT INTO "predictive_threshold_cdf_result" VALUES(1,1,'10',509.9,1781877500000,3600000.0,4.0,'CROSSING_IMMINENT');
INSERT INTO "predictive_threshold_cdf_result" VALUES(2,1,'50',509.9,1781877600000,3600000.0,4.0,'CROSSING_IMMINENT');
INSERT INTO "predictive_threshold_cdf_result" VALUES(3,1,'90',509.9,1781877700000,3600000.0,4.0,'CROSSING_IMMINENT');
INSERT INTO "predictive_threshold_cdf_result" VALUES(4,1,'gross_estimation',509.9,1781877600000,3600000.0,4.0,'CROSSING_IMMINENT');
INSERT INTO "predictive_threshold_cdf_result" VALUES(5,2,'10',509.9,1781877500000,3600000.0,4.0,'CROSSING_IMMINENT');
INSERT INTO "predictive_threshold_cdf_result" VALUES(6,2,'50',509.9,1781877600000,3600000.0,4.0,'CROSSING_IMMINENT');
INSERT INTO "predictive_threshold_cdf_result" VALUES(7,2,'90',509.9,1781877700000,3600000.0,4.0,'CROSSING_IMMINENT');
INSERT INTO "predictive_threshold_cdf_result" VALUES(8,2,'gross_estimation',509.9,1781877600000,3600000.0,4.0,'CROSSING_IMMINENT');
INSERT INTO "predictive_threshold_cdf_result" VALUES(9,3,'10',509.9,1781877500000,3600000.0,4.0,'CROSSING_IMMINENT');
INSERT INTO "predictive_threshold_cdf_result" VALUES(10,3,'50',509.9,1781877600000,3600000.0,4.0,'CROSSING_IMMINENT');
INSERT INTO "predictive_threshold_cdf_result" VALUES(11,3,'90',509.9,1781877700000,3600000.0,4.0,'CROSSING_IMMINENT');
INSERT INTO "predictive_threshold_cdf_result" VALUES(12,3,'gross_estimation',509.9,1781877600000,3600000.0,4.0,'CROSSING_IMMINENT');
INSERT INTO "predictive_threshold_cdf_result" VALUES(13,4,'10',509.9,1781877500000,3600000.0,4.0,'CROSSING_IMMINENT');
INSERT INTO "predictive_threshold_cdf_result" VALUES(14,4,'50',509.9,1781877600000,3600000.0,4.0,'CROSSING_IMMINENT');
INSERT INTO "predictive_threshold_cdf_result" VALUES(15,4,'90',509.9,1781877700000,3600000.0,4.0,'CROSSING_IMMINENT');
INSERT INTO "predictive_threshold_cdf_result" VALUES(16,4,'gross_estimation',509.9,1781877600000,3600000.0,4.0,'CROSSING_IMMINENT');
INSERT INTO "predictive_threshold_cdf_result" VALUES(17,5,'10',509.9,1781877500000,3600000.0,4.0,'CROSSING_IMMINENT');
INSERT INTO "predictive_threshold_cdf_result" VALUES(18,5,'50',509.9,1781877600000,3600000.0,4.0,'CROSSING_IMMINENT');
INSERT INTO "predictive_threshold_cdf_result" VALUES(19,5,'90',509.9,1781877700000,3600000.0,4.0,'CROSSING_IMMINENT');
INSERT INTO "predictive_threshold_cdf_result" VALUES(20,5,'gross_estimation',509.9,1781877600000,3600000.0,4.0,'CROSSING_IMMINENT');
CREATE TABLE refetches (id integer primary key, user_id text not null, from_at bigint not null,
    to_at bigint not null, due_at bigint not null, is_history integer not null, reason text not null default 'sweep', end_at bigint not null default 0, looks integer not null default 0);
CREATE TABLE rejected_records (id integer primary key, digest text not null unique, kind text not null,
    evaluation_id bigint, asset text, node text, reason text not null, raw text not null,
    received_at bigint not null, noticed integer not null);
CREATE TABLE rollups (hours integer not null, bucket integer not null, node_id integer not null,
    units_id integer not null, count integer not null, sum_p10 double precision not null,
    sum_p30 double precision not null, sum_p50 double precision not null, sum_p70 double precision not null,
    sum_p90 double precision not null, low double precision not null, high double precision not null,
    primary key (hours, bucket, node_id, units_id)) without rowid;
INSERT INTO "rollups" VALUES(1,494750,1,1,10,480.0,490.0,500.0,510.0,520.0,50.0,50.0);
INSERT INTO "rollups" VALUES(1,494750,2,1,1,3.0,4.0,5.0,6.0,7.0,5.0,5.0);
INSERT INTO "rollups" VALUES(24,20614,1,1,10,480.0,490.0,500.0,510.0,520.0,50.0,50.0);
INSERT INTO "rollups" VALUES(24,20614,2,1,1,3.0,4.0,5.0,6.0,7.0,5.0,5.0);
CREATE TABLE shelves (id integer primary key, pattern text not null, fit text not null, node_id integer,
    rule_key text, reason text not null, user_id text not null, until bigint not null, ended_at bigint, covers text);
INSERT INTO "shelves" VALUES(1,'Motor','phrase',NULL,NULL,'bearing swap','U0OPERATOR',1781114468000,NULL,'{"assets":[{"user":"","asset":"Motor"}],"nodes":[]}');
CREATE TABLE silent_nodes (node_id integer primary key, silent_after bigint not null, notice_id bigint,
    dismissed_at bigint, recovered_at bigint);
INSERT INTO "silent_nodes" VALUES(2,1781100060000,1,NULL,NULL);
CREATE TABLE sources (id integer primary key, user_id text not null, configuration_id text not null,
    asset text not null, sync_user text, last_at bigint, heard_at bigint, interval_ms bigint, pruned_to bigint,
    silent_after bigint, notice_id bigint, dismissed_at bigint, recent text, found_at bigint, looked_at bigint, window_ms bigint not null default 0, ahead_ms bigint not null default 0, records_lag_ms bigint, records_trail_ms bigint not null default 0);
INSERT INTO "sources" VALUES(1,'','model','Pump B','',1781100300000,1781100300000,60000,NULL,NULL,NULL,NULL,'1781100060000 1781100120000 1781100180000 1781100240000 1781100300000',1781100060000,NULL,0,0,NULL,0);
INSERT INTO "sources" VALUES(2,'','second','Pump B','',1781100300000,1781100300000,60000,NULL,NULL,NULL,NULL,'1781100060000 1781100120000 1781100180000 1781100240000 1781100300000',1781100060000,NULL,0,0,NULL,0);
INSERT INTO "sources" VALUES(3,'','model','Motor','',1781100300000,1781100300000,60000,NULL,NULL,NULL,NULL,'1781100060000 1781100120000 1781100180000 1781100240000 1781100300000',1781100060000,NULL,0,0,NULL,0);
CREATE TABLE subscriptions (id integer primary key, channel text not null, pattern text not null, fit text not null,
    kind text not null, notify text not null, escalate text not null, escalate_after_ms bigint);
CREATE TABLE sync_state (user_id text primary key, cursor_at bigint, checked_to bigint not null,
    history_from bigint not null, history_target bigint not null, window_ms bigint not null,
    longest_evaluation_ms bigint not null, swept_at bigint not null, succeeded_at bigint, failures integer not null,
    failing_since bigint, error text, catch_up_error text, not_before bigint not null, deep_swept_at bigint, filters_on text, clock_offset_ms bigint not null default 0);
INSERT INTO "sync_state" VALUES('',1781100300000,1781100300000,1780927200000,1780927200000,230400000,0,1781100000000,1781100300000,0,NULL,NULL,NULL,0,1781100000000,NULL,0);
CREATE TABLE thresholds (node_id integer not null, rule_key text not null, type text, value double precision,
    units text, first_at bigint not null, last_at bigint not null, primary key (node_id, rule_key));
INSERT INTO "thresholds" VALUES(3,'["prediction","upper_threshold",550]','upper_threshold',550.0,'Degrees F',1781100060000,1781100300000);
CREATE TABLE units (id integer primary key, name text not null);
INSERT INTO "units" VALUES(1,'PSI');
CREATE TABLE worded_rules (node_id integer not null, rule_key text not null);
INSERT INTO "worded_rules" VALUES(1,'["alert","Pressure rule",10,500,20,true,false] cEpopeCbLuxo');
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
