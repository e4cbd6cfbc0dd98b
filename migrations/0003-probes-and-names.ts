import { type Kysely, sql } from 'kysely';

const NEW_COLUMNS: Record<string, string[]> = {
  sources: ['lag_ms bigint', 'continues_as text', 'split_at bigint', 'collision text', 'collided_at bigint'],
  sync_state: [
    'lists_empty integer',
    'probe_ms bigint not null default 3600000',
    'recent_at bigint not null default 0',
    'holes_at bigint not null default 0',
    'old_holes_at bigint not null default 0',
  ],
  refetches: ["asks text not null default 'everything'"],
};

const TOTALS = {
  evaluations: 'count(*) from evaluations',
  calculations: 'sum(calculation_count) from evaluations',
  alerts: 'count(*) from alerts',
  predictions: 'count(*) from predictions',
};

const STATEMENTS = [
  `create table arrivals (user_id text not null, received_at bigint not null, from_at bigint not null,
    to_at bigint not null, primary key (user_id, received_at, from_at))`,
  'create table slack_names (id text primary key, name text not null)',
  'create table totals (name text primary key, count bigint not null)',
  // An empty database stays empty, since `aos-bot copy` refuses a target that has rows.
  ...Object.entries(TOTALS).map(
    ([name, total]) =>
      `insert into totals select '${name}', (select ${total}) where exists (select 1 from evaluations)`,
  ),
];

export async function up(db: Kysely<unknown>): Promise<void> {
  const additions = Object.entries(NEW_COLUMNS).flatMap(([table, columns]) =>
    columns.map((column) => `alter table ${table} add column ${column}`),
  );
  for (const statement of [...additions, ...STATEMENTS]) await sql.raw(statement).execute(db);
}
