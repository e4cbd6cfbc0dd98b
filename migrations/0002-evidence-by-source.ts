import { createHash } from 'node:crypto';
import { type Kysely, sql } from 'kysely';

const NEW_COLUMNS: Record<string, string[]> = {
  sources: [
    'recent text',
    'found_at bigint',
    'looked_at bigint',
    'window_ms bigint not null default 0',
    'ahead_ms bigint not null default 0',
    'records_lag_ms bigint',
    'records_trail_ms bigint not null default 0',
  ],
  evaluations: ['received_at bigint', 'settles_at bigint', 'misdated integer'],
  latest_values: ['interval_ms bigint'],
  sync_state: ['deep_swept_at bigint', 'filters_on text', 'clock_offset_ms bigint not null default 0'],
  refetches: [
    "reason text not null default 'sweep'",
    'end_at bigint not null default 0',
    'looks integer not null default 0',
  ],
  episodes: [
    'opened_at bigint not null default 0',
    'spells text',
    'ended_as text',
    'successor_id bigint',
    'past_at bigint',
    'rearms_at bigint',
    'steady_from bigint',
    'gap text',
    'acked_share double precision',
    'lapsed_ack text',
  ],
  shelves: ['covers text'],
  cards: ['followed_up_at bigint'],
  outbox: ["destination text not null default 'slack'"],
};

const STATEMENTS = [
  'create table worded_rules (node_id integer not null, rule_key text not null)',
  `create table silent_nodes (node_id integer primary key, silent_after bigint not null, notice_id bigint,
    dismissed_at bigint, recovered_at bigint)`,
  'create index evaluations_unsettled on evaluations (source_id, at) where settles_at is not null',
  'create index latest_values_by_source on latest_values (source_id)',
  'create index episodes_with_gap on episodes (id) where gap is not null',
  'create index outbox_by_ts on outbox (ts)',
  'update refetches set end_at = to_at',
  'update sync_state set deep_swept_at = swept_at',
  `update sources set window_ms = coalesce((select e.at - e.started_at from evaluations e
    where e.source_id = sources.id and e.at = sources.last_at and e.started_at < e.at), 0)`,
  'update episodes set past_at = crossed_at where cleared_at is null',
  'update episodes set steady_from = last_at where chattering = 1',
  // Follow-ups count from the upgrade, so that it does not set off one for every old acknowledgement.
  'update cards set followed_up_at = (select max(succeeded_at) from sync_state)',
  `update outbox set payload = '{"type":"drawn","message":' || payload || '}' where kind = 'fixed' and work is not null`,
];

type Flag = boolean | number | null;

/** An alert's key gains the share at which it fires, and whether each end of its range is inclusive. */
function keyEnding(share: number | null, ...flags: Flag[]): string {
  return `,${JSON.stringify([share, ...flags.map((flag) => (flag === null ? null : Boolean(flag)))]).slice(1)}`;
}

async function rowsOf<Row>(db: Kysely<unknown>, query: string): Promise<Row[]> {
  return (await sql.raw<Row>(query).execute(db)).rows;
}

async function refineAlertKeys(db: Kysely<unknown>): Promise<void> {
  const columns = ['rule_percentage', 'rule_left_inclusive', 'rule_right_inclusive'];
  for (const rule of await rowsOf<Record<string, number | null>>(db, `select distinct ${columns} from alerts`)) {
    const [share = null, ...flags] = columns.map((column) => rule[column] ?? null);
    const tests = columns.map(
      (name) => sql`${sql.ref(name)} ${rule[name] === null ? sql`is null` : sql`= ${rule[name]}`}`,
    );
    await sql`update alerts set rule_key = substr(rule_key, 1, length(rule_key) - 1) || ${keyEnding(share, ...flags)}
      where ${sql.join(tests, sql` and `)}`.execute(db);
  }
}

/** Newest first, so that a shelf on one rule stays with the episode that it holds, or else with the latest. */
async function refineEpisodeKeys(db: Kysely<unknown>): Promise<void> {
  type Row = { id: number; node_id: number; rule_key: string; detail: string; acked_at: number | null };
  for (let below = Number.MAX_SAFE_INTEGER; ; ) {
    const page = await rowsOf<Row>(
      db,
      `select id, node_id, rule_key, detail, acked_at from episodes where kind = 'alert' and id < ${below}
        order by id desc limit 1000`,
    );
    if (page.length === 0) return;
    for (const { id, node_id, rule_key, detail, acked_at } of page) {
      const { rulePercentage, lowInclusive, highInclusive, percentage } = JSON.parse(detail);
      const key = rule_key.slice(0, -1) + keyEnding(rulePercentage, lowInclusive, highInclusive);
      await sql`update episodes set rule_key = ${key}, acked_share = ${acked_at && percentage} where id = ${id}`.execute(
        db,
      );
      await sql`update shelves set rule_key = ${key} where node_id = ${node_id} and rule_key = ${rule_key}`.execute(db);
      below = id;
    }
  }
}

async function shortenThresholdKeys(db: Kysely<unknown>): Promise<void> {
  const long = await rowsOf<{ rule_key: string }>(db, 'select rule_key from thresholds where length(rule_key) > 500');
  for (const { rule_key } of long.filter((row) => Buffer.byteLength(row.rule_key) > 2000)) {
    const digest = createHash('sha256').update(rule_key).digest('base64url');
    for (const table of ['thresholds', 'predictions', 'episodes', 'shelves']) {
      await sql`update ${sql.table(table)} set rule_key = ${digest} where rule_key = ${rule_key}`.execute(db);
    }
  }
}

/** Without this, the next report from a source that already shares a card would pass for a new voice, and raise it. */
async function separateSources(db: Kysely<unknown>): Promise<void> {
  type Row = Record<'id' | 'source_id' | 'first_at' | 'last_at' | 'sightings', number> & {
    kind: string;
    detail: string;
  };
  for (const episode of await rowsOf<Row>(db, 'select * from episodes where cleared_at is null')) {
    const { id, source_id, first_at, last_at } = episode;
    const others = await rowsOf<Omit<Row, 'id' | 'kind' | 'detail'>>(
      db,
      `select e.source_id, min(r.at) as first_at, max(r.at) as last_at, count(*) as sightings
        from episodes p join ${episode.kind}s r on r.node_id = p.node_id and r.rule_key = p.rule_key
        join evaluations e on e.id = r.evaluation_id
        where p.id = ${id} and r.at >= p.first_at and e.source_id <> p.source_id
          ${episode.kind === 'prediction' ? 'and r.likely is not null' : ''}
        group by e.source_id`,
    );
    if (others.length === 0) continue;
    const sightings = Math.max(1, episode.sightings - others.reduce((sum, other) => sum + other.sightings, 0));
    const rest = { clean: [], cleared_at: null, detail: JSON.parse(episode.detail) };
    const spells = [...others, { source_id, first_at, last_at, sightings }].map((spell) => ({ ...spell, ...rest }));
    await sql`update episodes set spells = ${JSON.stringify(spells)} where id = ${id}`.execute(db);
  }
}

export async function up(db: Kysely<unknown>): Promise<void> {
  const additions = Object.entries(NEW_COLUMNS).flatMap(([table, columns]) =>
    columns.map((column) => `alter table ${table} add column ${column}`),
  );
  for (const statement of [...additions, ...STATEMENTS]) await sql.raw(statement).execute(db);
  await refineAlertKeys(db);
  await refineEpisodeKeys(db);
  await shortenThresholdKeys(db);
  await separateSources(db);
}
