import { type Kysely, sql } from 'kysely';

const STATEMENTS = [
  'create table assets (asset text primary key, name text, area text, priority text, maintenance_id text, link text)',
  `create table priorities (id integer primary key, pattern text not null, fit text not null, node_ids text,
    rule_set text, breadth integer not null, size integer not null, priority text not null)`,
  'create table register_version (token text primary key)',
  "alter table subscriptions add column least_priority text not null default 'low'",
  'alter table shelves add column starts_at bigint',
  'alter table gatherings add column asset text',
];

export async function up(db: Kysely<unknown>): Promise<void> {
  for (const statement of STATEMENTS) await sql.raw(statement).execute(db);
}
