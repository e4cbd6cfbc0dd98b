import { type Kysely, sql } from 'kysely';

const STATEMENTS = [
  'alter table episodes add column owner text',
  'alter table episodes add column all_clear_at bigint',
  'update episodes set owner = acked_by where acked_by is not null',
  `create table repairs (episode_id bigint primary key, asked_at bigint, outcome text, failure_mode text, action text,
    notes text, found_by text, found_at bigint, fixed_at bigint, ordered_by text, ordered_at bigint, order_number text,
    order_link text)`,
  `create table pages (id integer primary key, key text not null, thread text not null, title text not null,
    reason text not null, priority text not null, notice_id bigint, is_flood integer not null, via text not null,
    state text not null, opened_at bigint not null, pager_ref text, polled_at bigint)`,
  'create index pages_by_state on pages (state)',
  'create index pages_by_time on pages (opened_at)',
  'create table paged (episode_id bigint primary key, page_id integer not null, joined_at bigint not null)',
  'create index paged_by_page on paged (page_id)',
  'create table destinations (name text primary key, fingerprint text not null, failures integer not null, error text)',
  "create index outbox_to_send on outbox (destination, channel, id) where work = 'send'",
  `create view episode_findings as select e.id as episode, e.kind, n.user_id, n.asset as external_asset_id, n.name as node,
    e.first_at as started_at, e.cleared_at as ended_at, e.first_acked_at as acknowledged_at, e.owner, r.outcome,
    r.failure_mode, r.action, r.notes, r.found_by, r.found_at, r.order_number as work_order, r.order_link as work_order_link
    from episodes e join nodes n on n.id = e.node_id left join repairs r on r.episode_id = e.id`,
];

export async function up(db: Kysely<unknown>): Promise<void> {
  for (const statement of STATEMENTS) await sql.raw(statement).execute(db);
}
