BEGIN TRANSACTION;
CREATE TABLE alerts (id integer primary key, evaluation_id bigint not null, node_id integer not null,
    at bigint not null, rule_key text not null, result_percentage double precision, rule_percentage double precision,
    rule_set text, rule_message text, rule_left_value double precision, rule_left_inclusive integer,
    rule_right_value double precision, rule_right_inclusive integer, units text);
INSERT INTO "alerts" VALUES(1,1,1,1781100060000,'["alert","Pressure rule",10,500]',89.7,20.0,'Pressure rule','Stop the pump and look for a leak.',10.0,1,500.0,0,'PSI');
INSERT INTO "alerts" VALUES(2,2,1,1781100120000,'["alert","Pressure rule",10,500]',89.7,20.0,'Pressure rule','Stop the pump and look for a leak.',10.0,1,500.0,0,'PSI');
INSERT INTO "alerts" VALUES(3,3,3,1781100120000,'["alert","Pressure rule",10,500]',89.7,20.0,'Pressure rule','Stop the pump and look for a leak.',10.0,1,500.0,0,'PSI');
INSERT INTO "alerts" VALUES(4,3,4,1781100120000,'["alert","Pressure rule",10,500]',89.7,20.0,'Pressure rule','Stop the pump and look for a leak.',10.0,1,500.0,0,'PSI');
INSERT INTO "alerts" VALUES(5,3,5,1781100120000,'["alert","Pressure rule",10,500]',89.7,20.0,'Pressure rule','Stop the pump and look for a leak.',10.0,1,500.0,0,'PSI');
INSERT INTO "alerts" VALUES(6,3,6,1781100120000,'["alert","Pressure rule",10,500]',89.7,20.0,'Pressure rule','Stop the pump and look for a leak.',10.0,1,500.0,0,'PSI');
INSERT INTO "alerts" VALUES(7,3,7,1781100120000,'["alert","Pressure rule",10,500]',89.7,20.0,'Pressure rule','Stop the pump and look for a leak.',10.0,1,500.0,0,'PSI');
INSERT INTO "alerts" VALUES(8,3,8,1781100120000,'["alert","Pressure rule",10,500]',89.7,20.0,'Pressure rule','Stop the pump and look for a leak.',10.0,1,500.0,0,'PSI');
INSERT INTO "alerts" VALUES(9,3,9,1781100120000,'["alert","Pressure rule",10,500]',89.7,20.0,'Pressure rule','Stop the pump and look for a leak.',10.0,1,500.0,0,'PSI');
INSERT INTO "alerts" VALUES(10,3,10,1781100120000,'["alert","Pressure rule",10,500]',89.7,20.0,'Pressure rule','Stop the pump and look for a leak.',10.0,1,500.0,0,'PSI');
INSERT INTO "alerts" VALUES(11,3,11,1781100120000,'["alert","Pressure rule",10,500]',89.7,20.0,'Pressure rule','Stop the pump and look for a leak.',10.0,1,500.0,0,'PSI');
CREATE TABLE calculations (evaluation_id bigint not null, node_id integer not null, units_id integer not null,
    p10 double precision, p30 double precision, p50 double precision, p70 double precision,
  p90 double precision, min double precision, max double precision, primary key (evaluation_id, node_id)) without rowid;
INSERT INTO "calculations" VALUES(1,1,1,48.0,49.0,50.0,51.0,52.0,NULL,NULL);
INSERT INTO "calculations" VALUES(1,2,2,508.0,509.0,510.0,511.0,512.0,NULL,NULL);
INSERT INTO "calculations" VALUES(2,1,1,48.0,49.0,50.0,51.0,52.0,NULL,NULL);
INSERT INTO "calculations" VALUES(2,2,2,508.0,509.0,510.0,511.0,512.0,NULL,NULL);
CREATE TABLE cards (id integer primary key, episode_id bigint not null, channel text not null,
    message_id bigint not null, flood_id bigint, placed_at bigint not null, notify text not null,
    escalate text not null, escalate_after_ms bigint, fallback_reason text, check_at bigint, reminded_at bigint,
    reminders integer not null, warned_near integer not null, unique (episode_id, channel));
INSERT INTO "cards" VALUES(1,1,'C0ALERTS',1,NULL,1781100060000,'','',NULL,NULL,NULL,NULL,0,0);
INSERT INTO "cards" VALUES(2,2,'C0ALERTS',2,NULL,1781100060000,'','',NULL,NULL,1781103620000,NULL,0,0);
INSERT INTO "cards" VALUES(3,3,'C0ALERTS',5,NULL,1781100120000,'','',NULL,NULL,1781101920000,NULL,0,0);
INSERT INTO "cards" VALUES(4,4,'C0ALERTS',6,NULL,1781100120000,'','',NULL,NULL,1781101920000,NULL,0,0);
INSERT INTO "cards" VALUES(5,5,'C0ALERTS',7,NULL,1781100120000,'','',NULL,NULL,1781101920000,NULL,0,0);
INSERT INTO "cards" VALUES(6,6,'C0ALERTS',8,NULL,1781100120000,'','',NULL,NULL,1781101920000,NULL,0,0);
INSERT INTO "cards" VALUES(7,7,'C0ALERTS',9,NULL,1781100120000,'','',NULL,NULL,1781101920000,NULL,0,0);
INSERT INTO "cards" VALUES(8,8,'C0ALERTS',10,NULL,1781100120000,'','',NULL,NULL,1781101920000,NULL,0,0);
INSERT INTO "cards" VALUES(9,9,'C0ALERTS',11,NULL,1781100120000,'','',NULL,NULL,1781101920000,NULL,0,0);
INSERT INTO "cards" VALUES(10,10,'C0ALERTS',12,NULL,1781100120000,'','',NULL,NULL,1781101920000,NULL,0,0);
INSERT INTO "cards" VALUES(11,11,'C0ALERTS',13,1,1781100120000,'','',NULL,NULL,1781101920000,NULL,0,0);
CREATE TABLE digests (channel text primary key, times text not null, next_at bigint not null, last_at bigint);
INSERT INTO "digests" VALUES('C0ALERTS','06:00',1781175600000,NULL);
CREATE TABLE episodes (id integer primary key, kind text not null, node_id integer not null,
    source_id integer not null, rule_key text not null, first_at bigint not null, last_at bigint not null,
    cleared_at bigint, sightings integer not null, detail text not null, first_soonest bigint,
    first_likely bigint, first_latest bigint, told_likely bigint,
    crossed_at bigint, returns integer not null, chattering integer not null, stale_since bigint,
    visibility text not null, shelf_id bigint, was_past integer not null, announced_at bigint, raised_at bigint, round integer not null,
    acked_at bigint, acked_by text, first_acked_at bigint, closed_at bigint, closed_by text, close_reason text);
INSERT INTO "episodes" VALUES(1,'alert',1,1,'["alert","Pressure rule",10,500]',1781100060000,1781100120000,NULL,2,'{"kind":"alert","node":"Pump B Discharge Pressure","units":"PSI","message":"Stop the pump and look for a leak.","ruleSet":"Pressure rule","percentage":89.7,"rulePercentage":20,"low":10,"lowInclusive":true,"high":500,"highInclusive":false}',NULL,NULL,NULL,NULL,NULL,0,0,NULL,'placed',NULL,0,1781100060000,1781100060000,0,1781100065000,'U0OPERATOR',1781100065000,NULL,NULL,NULL);
INSERT INTO "episodes" VALUES(2,'prediction',2,1,'["prediction","upper_threshold",550]',1781100060000,1781100120000,NULL,2,'{"kind":"prediction","node":"Motor Temperature","units":"Degrees F","message":"Switch the motor off and check its coolant.","thresholdName":"Motor Temperature","thresholdType":"upper_threshold","threshold":550,"roughAt":1781114400000,"stateName":"CROSSING_IMMINENT","range":{"soonest":1781114300000,"likely":1781114400000,"latest":1781114500000}}',1781114300000,1781114400000,1781114500000,1781114400000,NULL,0,0,NULL,'placed',NULL,0,1781100060000,1781100060000,0,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "episodes" VALUES(3,'alert',3,2,'["alert","Pressure rule",10,500]',1781100120000,1781100120000,NULL,1,'{"kind":"alert","node":"Fan 0","units":"PSI","message":"Stop the pump and look for a leak.","ruleSet":"Pressure rule","percentage":89.7,"rulePercentage":20,"low":10,"lowInclusive":true,"high":500,"highInclusive":false}',NULL,NULL,NULL,NULL,NULL,0,0,NULL,'placed',1,0,1781100120000,1781100120000,0,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "episodes" VALUES(4,'alert',4,2,'["alert","Pressure rule",10,500]',1781100120000,1781100120000,NULL,1,'{"kind":"alert","node":"Fan 1","units":"PSI","message":"Stop the pump and look for a leak.","ruleSet":"Pressure rule","percentage":89.7,"rulePercentage":20,"low":10,"lowInclusive":true,"high":500,"highInclusive":false}',NULL,NULL,NULL,NULL,NULL,0,0,NULL,'placed',NULL,0,1781100120000,1781100120000,0,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "episodes" VALUES(5,'alert',5,2,'["alert","Pressure rule",10,500]',1781100120000,1781100120000,NULL,1,'{"kind":"alert","node":"Fan 2","units":"PSI","message":"Stop the pump and look for a leak.","ruleSet":"Pressure rule","percentage":89.7,"rulePercentage":20,"low":10,"lowInclusive":true,"high":500,"highInclusive":false}',NULL,NULL,NULL,NULL,NULL,0,0,NULL,'placed',NULL,0,1781100120000,1781100120000,0,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "episodes" VALUES(6,'alert',6,2,'["alert","Pressure rule",10,500]',1781100120000,1781100120000,NULL,1,'{"kind":"alert","node":"Fan 3","units":"PSI","message":"Stop the pump and look for a leak.","ruleSet":"Pressure rule","percentage":89.7,"rulePercentage":20,"low":10,"lowInclusive":true,"high":500,"highInclusive":false}',NULL,NULL,NULL,NULL,NULL,0,0,NULL,'placed',NULL,0,1781100120000,1781100120000,0,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "episodes" VALUES(7,'alert',7,2,'["alert","Pressure rule",10,500]',1781100120000,1781100120000,NULL,1,'{"kind":"alert","node":"Fan 4","units":"PSI","message":"Stop the pump and look for a leak.","ruleSet":"Pressure rule","percentage":89.7,"rulePercentage":20,"low":10,"lowInclusive":true,"high":500,"highInclusive":false}',NULL,NULL,NULL,NULL,NULL,0,0,NULL,'placed',NULL,0,1781100120000,1781100120000,0,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "episodes" VALUES(8,'alert',8,2,'["alert","Pressure rule",10,500]',1781100120000,1781100120000,NULL,1,'{"kind":"alert","node":"Fan 5","units":"PSI","message":"Stop the pump and look for a leak.","ruleSet":"Pressure rule","percentage":89.7,"rulePercentage":20,"low":10,"lowInclusive":true,"high":500,"highInclusive":false}',NULL,NULL,NULL,NULL,NULL,0,0,NULL,'placed',NULL,0,1781100120000,1781100120000,0,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "episodes" VALUES(9,'alert',9,2,'["alert","Pressure rule",10,500]',1781100120000,1781100120000,NULL,1,'{"kind":"alert","node":"Fan 6","units":"PSI","message":"Stop the pump and look for a leak.","ruleSet":"Pressure rule","percentage":89.7,"rulePercentage":20,"low":10,"lowInclusive":true,"high":500,"highInclusive":false}',NULL,NULL,NULL,NULL,NULL,0,0,NULL,'placed',NULL,0,1781100120000,1781100120000,0,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "episodes" VALUES(10,'alert',10,2,'["alert","Pressure rule",10,500]',1781100120000,1781100120000,NULL,1,'{"kind":"alert","node":"Fan 7","units":"PSI","message":"Stop the pump and look for a leak.","ruleSet":"Pressure rule","percentage":89.7,"rulePercentage":20,"low":10,"lowInclusive":true,"high":500,"highInclusive":false}',NULL,NULL,NULL,NULL,NULL,0,0,NULL,'placed',NULL,0,1781100120000,1781100120000,0,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "episodes" VALUES(11,'alert',11,2,'["alert","Pressure rule",10,500]',1781100120000,1781100120000,NULL,1,'{"kind":"alert","node":"Fan 8","units":"PSI","message":"Stop the pump and look for a leak.","ruleSet":"Pressure rule","percentage":89.7,"rulePercentage":20,"low":10,"lowInclusive":true,"high":500,"highInclusive":false}',NULL,NULL,NULL,NULL,NULL,0,0,NULL,'placed',NULL,0,1781100120000,1781100120000,0,NULL,NULL,NULL,NULL,NULL,NULL);
CREATE TABLE evaluations (id integer primary key, source_id integer not null, at bigint not null, started_at bigint,
    calculation_count integer not null, extra text);
INSERT INTO "evaluations" VALUES(1,1,1781100060000,NULL,2,NULL);
INSERT INTO "evaluations" VALUES(2,1,1781100120000,NULL,2,NULL);
INSERT INTO "evaluations" VALUES(3,2,1781100120000,NULL,0,NULL);
CREATE TABLE events (id integer primary key, at bigint not null, action text not null, user_id text,
    episode_id bigint, node_id integer, pattern text, fit text, detail text);
INSERT INTO "events" VALUES(1,1781100065000,'acknowledged','U0OPERATOR',1,1,NULL,NULL,NULL);
INSERT INTO "events" VALUES(2,1781100068000,'noted','U0OPERATOR',1,1,NULL,NULL,'WO-4471');
INSERT INTO "events" VALUES(3,1781100068000,'subscribed','U0OPERATOR',NULL,NULL,'Motor','phrase','predictions, in channel C0PUMPS');
INSERT INTO "events" VALUES(4,1781100068000,'set the digest','U0OPERATOR',NULL,NULL,NULL,NULL,'06:00, in channel C0ALERTS');
INSERT INTO "events" VALUES(5,1781100125000,'shelved','U0OPERATOR',NULL,NULL,'Fan 0','phrase','until Jun 10, 1:02 PM CDT: bearing swap');
CREATE TABLE gathered (id integer primary key, gathering_id bigint not null, episode_id bigint not null,
    mentions text not null, urgent integer not null);
INSERT INTO "gathered" VALUES(1,1,11,'',0);
CREATE TABLE gatherings (id integer primary key, kind text not null, channel text not null,
    message_id bigint not null, started_at bigint not null, ended_at bigint, told_through bigint not null,
    told_at bigint not null);
INSERT INTO "gatherings" VALUES(1,'flood','C0ALERTS',13,1781100120000,NULL,1,0);
CREATE TABLE "kysely_migration" ("name" varchar(255) not null primary key, "timestamp" varchar(255) not null);
INSERT INTO "kysely_migration" VALUES('0001-first-format','2026-12-20T01:47:50.656Z');
CREATE TABLE "kysely_migration_lock" ("id" varchar(255) not null primary key, "is_locked" integer default 0 not null);
INSERT INTO "kysely_migration_lock" VALUES('migration_lock',0);
CREATE TABLE latest_values (node_id integer not null, source_id integer not null, at bigint not null,
    units_id integer not null, p10 double precision, p30 double precision, p50 double precision, p70 double precision,
  p90 double precision, min double precision, max double precision, primary key (node_id, source_id)) without rowid;
INSERT INTO "latest_values" VALUES(1,1,1781100120000,1,48.0,49.0,50.0,51.0,52.0,NULL,NULL);
INSERT INTO "latest_values" VALUES(2,1,1781100120000,2,508.0,509.0,510.0,511.0,512.0,NULL,NULL);
CREATE TABLE nodes (id integer primary key, user_id text not null, asset text not null, name text not null);
INSERT INTO "nodes" VALUES(1,'','Pump B','Pump B Discharge Pressure');
INSERT INTO "nodes" VALUES(2,'','Pump B','Motor Temperature');
INSERT INTO "nodes" VALUES(3,'','Fan','Fan 0');
INSERT INTO "nodes" VALUES(4,'','Fan','Fan 1');
INSERT INTO "nodes" VALUES(5,'','Fan','Fan 2');
INSERT INTO "nodes" VALUES(6,'','Fan','Fan 3');
INSERT INTO "nodes" VALUES(7,'','Fan','Fan 4');
INSERT INTO "nodes" VALUES(8,'','Fan','Fan 5');
INSERT INTO "nodes" VALUES(9,'','Fan','Fan 6');
INSERT INTO "nodes" VALUES(10,'','Fan','Fan 7');
INSERT INTO "nodes" VALUES(11,'','Fan','Fan 8');
CREATE TABLE notices (id integer primary key, kind text not null, subject text not null, cause text not null,
    message_id bigint not null, opened_at bigint not null, updated_at bigint not null, resolved_at bigint);
INSERT INTO "notices" VALUES(1,'rejected','calculation','',14,1781100120000,1781100121000,NULL);
CREATE TABLE outbox (id integer primary key, delivery_id text not null, kind text not null, channel text not null,
    subject_id bigint, parent_id bigint, broadcast integer not null, payload text, ts text, work text,
    priority integer not null, version integer not null, due_at bigint not null, waiting_since bigint not null,
    created_at bigint not null, attempts integer not null, in_doubt integer not null, failed_lookups integer not null,
    plainness integer not null, reposted integer not null, dropped integer not null, error text);
INSERT INTO "outbox" VALUES(1,'c2018a33-fcad-44cc-889b-8f7f4b93faf3','card','C0ALERTS',1,NULL,0,NULL,'1781100060.000000',NULL,3,3,1781100060000,1781100120000,1781100060000,0,0,0,0,0,0,NULL);
INSERT INTO "outbox" VALUES(2,'65ac63a4-4171-4340-ba13-685a3b917ee2','card','C0ALERTS',2,NULL,0,NULL,'1781100061.000000',NULL,3,1,1781100060000,1781100120000,1781100060000,0,0,0,0,0,0,NULL);
INSERT INTO "outbox" VALUES(3,'2706e241-dd6f-451d-9544-f96cc2342ea1','fixed','C0ALERTS',NULL,1,0,'{"text":"☑️ Acknowledged on Jun 10, 9:01 AM CDT","blocks":[{"type":"rich_text","elements":[{"type":"rich_text_section","elements":[{"type":"text","text":"☑️ Acknowledged by "},{"type":"user","user_id":"U0OPERATOR"},{"type":"text","text":" on Jun 10, 9:01 AM CDT"}]}]}]}','1781100065.000000',NULL,2,0,1781100065000,1781100065000,1781100065000,0,0,0,0,0,0,NULL);
INSERT INTO "outbox" VALUES(4,'9b039d02-1e04-4809-8250-71618262ff25','fixed','C0ALERTS',NULL,1,0,'{"text":"📝 Note on Jun 10, 9:01 AM CDT: WO-4471","blocks":[{"type":"rich_text","elements":[{"type":"rich_text_section","elements":[{"type":"text","text":"📝 Note by "},{"type":"user","user_id":"U0OPERATOR"},{"type":"text","text":" on Jun 10, 9:01 AM CDT\nWO-4471"}]}]}]}','1781100068.000001',NULL,2,0,1781100068000,1781100068000,1781100068000,0,0,0,0,0,0,NULL);
INSERT INTO "outbox" VALUES(5,'2046383a-d512-4477-b3e4-ad9a77e2cae6','card','C0ALERTS',3,NULL,0,NULL,'1781100120.000000',NULL,1,1,1781100120000,1781100125000,1781100120000,0,0,0,0,0,0,NULL);
INSERT INTO "outbox" VALUES(6,'a886405e-0bad-4ae7-80a4-f4d7d75473de','card','C0ALERTS',4,NULL,0,NULL,'1781100121.000000',NULL,1,0,1781100120000,1781100121000,1781100120000,0,0,0,0,0,0,NULL);
INSERT INTO "outbox" VALUES(7,'092f0e13-ee67-4e4c-8ab0-eed61bf75e77','card','C0ALERTS',5,NULL,0,NULL,'1781100122.000000',NULL,1,0,1781100120000,1781100122000,1781100120000,0,0,0,0,0,0,NULL);
INSERT INTO "outbox" VALUES(8,'ff6dea9d-80f9-4548-856f-da3e8e0577bf','card','C0ALERTS',6,NULL,0,NULL,'1781100123.000000',NULL,1,0,1781100120000,1781100123000,1781100120000,0,0,0,0,0,0,NULL);
INSERT INTO "outbox" VALUES(9,'149df797-0a1b-4a8f-8ed6-5644a5121af1','card','C0ALERTS',7,NULL,0,NULL,'1781100124.000000',NULL,1,0,1781100120000,1781100124000,1781100120000,0,0,0,0,0,0,NULL);
INSERT INTO "outbox" VALUES(10,'c5dfc7a8-17d8-4703-a34d-f87cc2dbb87c','card','C0ALERTS',8,NULL,0,NULL,'1781100125.000000',NULL,1,0,1781100120000,1781100125000,1781100120000,0,0,0,0,0,0,NULL);
INSERT INTO "outbox" VALUES(11,'a84b324a-63e4-4f86-9953-f4d6a833d7fa','card','C0ALERTS',9,NULL,0,NULL,'1781100126.000000',NULL,1,0,1781100120000,1781100126000,1781100120000,0,0,0,0,0,0,NULL);
INSERT INTO "outbox" VALUES(12,'b74f9fb1-68d4-43d9-9443-727c076ff24f','card','C0ALERTS',10,NULL,0,NULL,'1781100127.000000',NULL,1,0,1781100120000,1781100127000,1781100120000,0,0,0,0,0,0,NULL);
INSERT INTO "outbox" VALUES(13,'11b505b9-36b2-4950-a294-6ddb4572bb41','gathering','C0ALERTS',1,NULL,0,NULL,'1781100128.000000',NULL,1,0,1781100120000,1781100128000,1781100120000,0,0,0,0,0,0,NULL);
INSERT INTO "outbox" VALUES(14,'87374c4b-cb57-4cf1-b38f-f72469c0dbab','notice','C0ALERTS',1,NULL,0,NULL,'1781100129.000000',NULL,1,0,1781100121000,1781100129000,1781100121000,0,0,0,0,0,0,NULL);
INSERT INTO "outbox" VALUES(15,'234a7aa3-5f12-45d6-bab5-3ec891dd2b0f','fixed','C0ALERTS',NULL,NULL,0,'{"text":"💤 Fan 0 is shelved until Jun 10, 1:02 PM CDT: bearing swap","blocks":[{"type":"rich_text","elements":[{"type":"rich_text_section","elements":[{"type":"text","text":"💤 Fan 0","style":{"bold":true}},{"type":"text","text":" until Jun 10, 1:02 PM CDT (4 h left), by "},{"type":"user","user_id":"U0OPERATOR"},{"type":"text","text":": bearing swap\nWhile it is shelved nothing is posted for it. Results are still stored, and what is active at the end is posted again."}]}]},{"type":"actions","elements":[{"type":"button","text":{"type":"plain_text","text":"Unshelve","emoji":false},"action_id":"ask","value":"{\"text\":\"unshelve shelf:1\",\"page\":0}"}]}]}','1781100130.000000',NULL,1,0,1781100125000,1781100130000,1781100125000,0,0,0,0,0,0,NULL);
CREATE TABLE predictions (id integer primary key, evaluation_id bigint not null, node_id integer not null,
    at bigint not null, rule_key text not null, threshold_name text, threshold_type text,
    threshold_value double precision, lead_time_message text, units text, soonest bigint, likely bigint,
    latest bigint, rough bigint);
INSERT INTO "predictions" VALUES(1,1,2,1781100060000,'["prediction","upper_threshold",550]','Motor Temperature','upper_threshold',550.0,'Switch the motor off and check its coolant.','Degrees F',1781114300000,1781114400000,1781114500000,1781114400000);
INSERT INTO "predictions" VALUES(2,2,2,1781100120000,'["prediction","upper_threshold",550]','Motor Temperature','upper_threshold',550.0,'Switch the motor off and check its coolant.','Degrees F',1781114300000,1781114400000,1781114500000,1781114400000);
CREATE TABLE predictive_threshold_cdf_result (id integer primary key, predictivethreshold_result_data bigint not null,
    threshold_analysis_point text, threshold_analysis_point_value double precision,
    result_timestamp_prediction bigint, result_prediction_time_delta double precision,
    result_state double precision, result_state_name text);
INSERT INTO "predictive_threshold_cdf_result" VALUES(1,1,'10',509.9,1781114300000,3600000.0,4.0,'CROSSING_IMMINENT');
INSERT INTO "predictive_threshold_cdf_result" VALUES(2,1,'50',509.9,1781114400000,3600000.0,4.0,'CROSSING_IMMINENT');
INSERT INTO "predictive_threshold_cdf_result" VALUES(3,1,'90',509.9,1781114500000,3600000.0,4.0,'CROSSING_IMMINENT');
INSERT INTO "predictive_threshold_cdf_result" VALUES(4,1,'gross_estimation',509.9,1781114400000,3600000.0,4.0,'CROSSING_IMMINENT');
INSERT INTO "predictive_threshold_cdf_result" VALUES(5,2,'10',509.9,1781114300000,3600000.0,4.0,'CROSSING_IMMINENT');
INSERT INTO "predictive_threshold_cdf_result" VALUES(6,2,'50',509.9,1781114400000,3600000.0,4.0,'CROSSING_IMMINENT');
INSERT INTO "predictive_threshold_cdf_result" VALUES(7,2,'90',509.9,1781114500000,3600000.0,4.0,'CROSSING_IMMINENT');
INSERT INTO "predictive_threshold_cdf_result" VALUES(8,2,'gross_estimation',509.9,1781114400000,3600000.0,4.0,'CROSSING_IMMINENT');
CREATE TABLE refetches (id integer primary key, user_id text not null, from_at bigint not null,
    to_at bigint not null, due_at bigint not null, is_history integer not null);
CREATE TABLE rejected_records (id integer primary key, digest text not null unique, kind text not null,
    evaluation_id bigint, asset text, node text, reason text not null, raw text not null,
    received_at bigint not null, noticed integer not null);
INSERT INTO "rejected_records" VALUES(1,'SN-EVlHWKWiA0vC-N23_Zz','calculation',2,'Pump B',NULL,'it has no node name','"garbled"',1781100120000,1);
CREATE TABLE rollups (hours integer not null, bucket integer not null, node_id integer not null,
    units_id integer not null, count integer not null, sum_p10 double precision not null,
    sum_p30 double precision not null, sum_p50 double precision not null, sum_p70 double precision not null,
    sum_p90 double precision not null, low double precision not null, high double precision not null,
    primary key (hours, bucket, node_id, units_id)) without rowid;
INSERT INTO "rollups" VALUES(1,494750,1,1,2,96.0,98.0,100.0,102.0,104.0,50.0,50.0);
INSERT INTO "rollups" VALUES(1,494750,2,2,2,1016.0,1018.0,1020.0,1022.0,1024.0,510.0,510.0);
INSERT INTO "rollups" VALUES(24,20614,1,1,2,96.0,98.0,100.0,102.0,104.0,50.0,50.0);
INSERT INTO "rollups" VALUES(24,20614,2,2,2,1016.0,1018.0,1020.0,1022.0,1024.0,510.0,510.0);
CREATE TABLE shelves (id integer primary key, pattern text not null, fit text not null, node_id integer,
    rule_key text, reason text not null, user_id text not null, until bigint not null, ended_at bigint);
INSERT INTO "shelves" VALUES(1,'Fan 0','phrase',NULL,NULL,'bearing swap','U0OPERATOR',1781114525000,NULL);
CREATE TABLE sources (id integer primary key, user_id text not null, configuration_id text not null,
    asset text not null, sync_user text, last_at bigint, heard_at bigint, interval_ms bigint, pruned_to bigint,
    silent_after bigint, notice_id bigint, dismissed_at bigint);
INSERT INTO "sources" VALUES(1,'','model','Pump B','',1781100120000,1781100120000,60000,NULL,NULL,NULL,NULL);
INSERT INTO "sources" VALUES(2,'','model','Fan','',1781100120000,1781100120000,NULL,NULL,NULL,NULL,NULL);
CREATE TABLE subscriptions (id integer primary key, channel text not null, pattern text not null, fit text not null,
    kind text not null, notify text not null, escalate text not null, escalate_after_ms bigint);
INSERT INTO "subscriptions" VALUES(1,'C0PUMPS','Motor','phrase','prediction','U0ENGINEER','',NULL);
CREATE TABLE sync_state (user_id text primary key, cursor_at bigint, checked_to bigint not null,
    history_from bigint not null, history_target bigint not null, window_ms bigint not null,
    longest_evaluation_ms bigint not null, swept_at bigint not null, succeeded_at bigint, failures integer not null,
    failing_since bigint, error text, catch_up_error text, not_before bigint not null);
INSERT INTO "sync_state" VALUES('',1781100120000,1781100120000,1780927200000,1780927200000,230400000,0,1781100000000,1781100120000,0,NULL,NULL,NULL,0);
CREATE TABLE thresholds (node_id integer not null, rule_key text not null, type text, value double precision,
    units text, first_at bigint not null, last_at bigint not null, primary key (node_id, rule_key));
INSERT INTO "thresholds" VALUES(2,'["prediction","upper_threshold",550]','upper_threshold',550.0,'Degrees F',1781100060000,1781100120000);
CREATE TABLE units (id integer primary key, name text not null);
INSERT INTO "units" VALUES(1,'PSI');
INSERT INTO "units" VALUES(2,'Degrees F');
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
COMMIT;
