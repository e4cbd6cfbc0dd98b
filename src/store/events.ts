import type { Episode } from '../episodes/episode.js';
import type { Period } from '../runtime/clock.js';
import { idsOf } from '../runtime/collections.js';
import { matcher, type Pattern } from '../text/names.js';
import { type Db, isAmong } from './database.js';
import { asList, type Bind, isListed, prepared } from './prepared.js';
import { addRows } from './rows.js';
import type { Action, LogEvent } from './tables/alarms.table.js';
import type { Node } from './tables/results.table.js';

interface LoggedAction {
  at: number;
  action: Action;
  /** Null when the bot did it. */
  user: string | null;
  detail?: string;
}

/** Adds a line to the log for each episode or pattern. A null subject stands for the whole plant. */
export async function logEvents(
  trx: Db,
  { at, action, user, detail }: LoggedAction,
  subjects: (Episode | Pattern | null)[],
): Promise<void> {
  const rows = subjects.map((subject) => {
    const episode = subject && 'sightings' in subject ? subject : null;
    const pattern = subject && 'pattern' in subject ? subject : null;
    return {
      at,
      action,
      user_id: user,
      detail: detail ?? null,
      episode_id: episode?.id ?? null,
      node_id: episode?.node_id ?? null,
      pattern: pattern?.pattern ?? null,
      fit: pattern?.fit ?? null,
    };
  });
  await addRows(trx, 'events', rows);
}

const notes = prepared((db, bind: Bind<{ episodes: string }>) =>
  db
    .selectFrom('events')
    .selectAll()
    .where(isListed('episode_id', bind('episodes')))
    .where('action', '=', 'noted')
    .orderBy('id'),
);

export function notesOn(db: Db, episodeIds: number[]): Promise<LogEvent[]> {
  return notes(db, { episodes: asList(episodeIds) });
}

/** The log's lines about these episodes that have one of these actions, oldest first. */
export function eventsOn(db: Db, episodeIds: number[], actions: Action[]): Promise<LogEvent[]> {
  return db
    .selectFrom('events')
    .selectAll()
    .where(isAmong('episode_id', episodeIds))
    .where('action', 'in', actions)
    .orderBy('id')
    .execute();
}

export interface NamedEvent extends LogEvent {
  name: string | null;
}

/**
 * The log, newest first. With `nodes`, only the lines about those nodes, or about a pattern that matches one of them.
 */
export async function readLog(
  db: Db,
  nodes: Node[] | undefined,
  period: Period | undefined,
  slice: { offset: number; limit: number },
): Promise<NamedEvent[]> {
  let query = db
    .selectFrom('events')
    .leftJoin('nodes', 'nodes.id', 'events.node_id')
    .selectAll('events')
    .select('nodes.name')
    .orderBy('events.id', 'desc')
    .limit(slice.limit)
    .offset(slice.offset);
  if (period) query = query.where('at', '>=', period.from).where('at', '<=', period.to);
  if (nodes) {
    const byPattern = await db
      .selectFrom('events')
      .select(['id', 'pattern', 'fit'])
      .where('pattern', 'is not', null)
      .execute();
    const covering = byPattern.filter((event) => nodes.some(matcher(event as Pattern))).map(({ id }) => id);
    query = query.where(({ or }) => or([isAmong('node_id', idsOf(nodes)), isAmong('events.id', covering)]));
  }
  return query.execute();
}
