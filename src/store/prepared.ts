import { type Compilable, type CompiledQuery, type RawBuilder, type SqlBool, sql } from 'kysely';
import type { Db } from './database.js';
import { isPostgres } from './dialects/bulk.js';

/** Returns the SQL for a named parameter. The builder never sees a value, so no value can change the query's shape. */
export type Bind<Values> = <Name extends keyof Values & string>(name: Name) => RawBuilder<Values[Name]>;

/** Stands for a named parameter in a compiled query, until the query is run. */
class Slot {
  constructor(readonly name: string) {}
}

/**
 * A query that is compiled once for each dialect. Use it on hot paths: building a query can cost ten times running it.
 */
export function prepared<Row, Values = void>(
  build: (db: Db, bind: Bind<Values>) => Compilable<Row>,
): (db: Db, values: Values) => Promise<Row[]> {
  const byDialect = new Map<boolean, CompiledQuery<Row>>();
  return async (db, values) => {
    const query = byDialect.get(isPostgres(db)) ?? build(db, (name) => sql.val(new Slot(name) as never)).compile();
    byDialect.set(isPostgres(db), query);
    const parameters = query.parameters.map((one) => (one instanceof Slot ? values[one.name as keyof Values] : one));
    return (await db.executeQuery<Row>({ ...query, parameters })).rows;
  };
}

/** Encodes a list as one parameter, for `isListed`. It uses a JSON object's keys, which both databases can read. */
export function asList(items: Iterable<number | string>): string {
  return `{${Array.from(new Set(items), (item) => `${JSON.stringify(String(item))}:0`)}}`;
}

export function isListed(column: string, list: RawBuilder<string>): RawBuilder<SqlBool> {
  return sql<SqlBool>`${sql.ref(column)} in (select cast(key as bigint) from json_each(${list}))`;
}
