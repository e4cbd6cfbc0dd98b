// The baseline for a backfill. It fetches the same bodies as the bot, parses them, and makes one prepared insert a row
// into a SQLite table keyed by node and time, with the same WAL and full syncs.
import { readFileSync } from 'node:fs';
import Sqlite from 'better-sqlite3';

const { AOS_API_URL, AOS_TOKEN_URL, AOS_CLIENT_ID, AOS_CLIENT_SECRET, AOS_AUDIENCE, DATABASE_URL } = process.env;
const db = new Sqlite(DATABASE_URL);
db.pragma('journal_mode = wal');
db.pragma('synchronous = full');
db.exec(`create table results (node text, at integer, p10 real, p30 real, p50 real, p70 real, p90 real, min real,
  max real, units text, primary key (node, at)) without rowid`);
const insert = db.prepare('insert or ignore into results values (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)');
let stored = 0;
const store = db.transaction((manifests) => {
  for (const { timestamp_evaluation_end: at, cdf_results } of manifests) {
    for (const r of cdf_results) {
      stored += insert.run(
        r.node,
        at,
        r.result_10,
        r.result_30,
        r.result_50,
        r.result_70,
        r.result_90,
        r.result_min,
        r.result_max,
        r.units,
      ).changes;
    }
  }
});

const body = new URLSearchParams({
  grant_type: 'client_credentials',
  client_id: AOS_CLIENT_ID,
  client_secret: AOS_CLIENT_SECRET,
  audience: AOS_AUDIENCE,
});
const { access_token } = await (await fetch(AOS_TOKEN_URL, { method: 'POST', body })).json();
for (const { from, to } of JSON.parse(readFileSync(process.argv[2], 'utf8'))) {
  const url = `${AOS_API_URL}/result-manager/api/v1/eval-manifest?include_cdf=True&include_mofn=True&include_predictions=True&start_timestamp_ms=${from}&end_timestamp_ms=${to}`;
  store(JSON.parse(await (await fetch(url, { headers: { authorization: `Bearer ${access_token}` } })).text()));
}
db.close();
console.log(`${stored} calculations`);
