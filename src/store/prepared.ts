import { type Compilable, type CompiledQuery, type RawBuilder, type SqlBool, sql } from 'kysely';
import type { Db } from './database.js';
import { isPostgres, type Value } from './dialects/bulk.js';

/**
 * A query that is built once, for the path from a result to its card, where building costs ten times the running.
 * `build` gets stand-ins for its arguments, so it may only pass them on as values: no arithmetic, no branching.
 */
export function prepared<Args extends Value[], Row>(
  build: (db: Db, ...args: Args) => Compilable<Row>,
): (db: Db, ...args: Args) => Promise<Row[]> {
  const byDialect = new Map<boolean, { query: CompiledQuery<Row>; slots: number[] }>();
  return async (db, ...args) => {
    let compiled = byDialect.get(isPostgres(db));
    if (!compiled) {
      const standIns = args.map((_, index) => `\0${index}`);
      const query = build(db, ...(standIns as Args)).compile();
      compiled = { query, slots: query.parameters.map((parameter) => standIns.indexOf(parameter as string)) };
      byDialect.set(isPostgres(db), compiled);
    }
    const { query, slots } = compiled;
    const parameters = slots.map((slot, index) => (slot < 0 ? query.parameters[index] : args[slot]));
    return (await db.executeQuery<Row>({ ...query, parameters })).rows;
  };
}

/** A list as one parameter, for `isListed`. The keys of a JSON object are a list that both databases can read. */
export function asList(items: Iterable<number | string>): string {
  return `{${Array.from(new Set(items), (item) => `${JSON.stringify(String(item))}:0`)}}`;
}

export function isListed(column: string, list: string): RawBuilder<SqlBool> {
  return sql<SqlBool>`${sql.ref(column)} in (select cast(key as bigint) from json_each(${list}))`;
}
