import { type Compilable, type CompiledQuery, type RawBuilder, type SqlBool, sql } from 'kysely';
import type { Db } from './database.js';
import { isPostgres } from './dialects/bulk.js';

/** Gives the SQL for a named parameter. The builder never sees a value, so no value can change the query's shape. */
export type Bind<Values> = <Name extends keyof Values & string>(name: Name) => RawBuilder<Values[Name]>;

class Slot {
  constructor(readonly name: string) {}
}

/** A query that is built once, for the path from a result to its card, where building costs ten times the running. */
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

/** A list as one parameter, for `isListed`. The keys of a JSON object are a list that both databases can read. */
export function asList(items: Iterable<number | string>): string {
  return `{${Array.from(new Set(items), (item) => `${JSON.stringify(String(item))}:0`)}}`;
}

export function isListed(column: string, list: RawBuilder<string>): RawBuilder<SqlBool> {
  return sql<SqlBool>`${sql.ref(column)} in (select cast(key as bigint) from json_each(${list}))`;
}
