import { stringify } from 'csv-stringify/sync';
import type { Period } from '../runtime/clock.js';
import { byId, idsOf } from '../runtime/collections.js';
import type { Value } from '../store/dialects/bulk.js';
import { exportBatches, type ResultKind } from '../store/exports.js';
import type { Node } from '../store/tables/results.table.js';
import { inZone } from '../text/times.js';
import { episodeRows } from './episode-export.js';
import type { Inquiry } from './node-state.js';
import { sourcesOf } from './periods.js';

export type ExportKind = ResultKind | 'episodes';

const COLUMNS: Record<ExportKind, string[]> = {
  calculations: ['result_10', 'result_30', 'result_50', 'result_70', 'result_90', 'result_min', 'result_max', 'units'],
  alerts: [
    'result_percentage',
    'rule_percentage',
    'rule_set',
    'rule_left_value',
    'rule_left_inclusive',
    'rule_right_value',
    'rule_right_inclusive',
    'units',
    'rule_message',
  ],
  predictions: [
    'threshold_name',
    'threshold_type',
    'threshold_value',
    'units',
    'soonest',
    'likely',
    'latest',
    'rough',
    'lead_time_message',
  ],
  episodes: [
    'episode',
    'kind',
    'asset_name',
    'priority',
    'rule_set',
    'acknowledged',
    'ended',
    'owner',
    'outcome',
    'failure_mode',
    'action',
    'notes',
    'found_by',
    'found',
    'work_order',
    'work_order_link',
    'case',
  ],
};
export const EXPORT_KINDS = Object.keys(COLUMNS) as ExportKind[];

const TIME_COLUMNS = new Set(['soonest', 'likely', 'latest', 'rough', 'acknowledged', 'ended', 'found']);
/** Excel reads this format as a date and time in every locale. Excel has no time zones, so the zone has a column. */
const EXCEL_TIME = 'yyyy-MM-dd HH:mm:ss';
const FORMULA_START = /^\s*[=+\-@＝＋－＠]|^[\t\r]/;

const FORMAT = {
  record_delimiter: 'windows',
  quoted_match: /[\n\r;]/,
  // Text that starts like a formula gets a leading apostrophe. Numbers do not, so a negative one stays a number.
  cast: { string: (text: string) => (FORMULA_START.test(text) ? `'${text}` : text) },
} as const;

/** The file in pieces. It starts with a byte-order mark, without which Excel misreads "°C". */
export async function* csvPieces(
  { db, zone }: Inquiry,
  kind: ExportKind,
  nodes: Node[],
  period: Period,
): AsyncGenerator<{ text: string; rows: number }> {
  const columns = COLUMNS[kind];
  yield {
    text: stringify([['time', 'time_zone', 'time_utc', 'user_id', 'asset', 'node', ...columns]], {
      ...FORMAT,
      bom: true,
    }),
    rows: 0,
  };
  const nodesById = byId(nodes);
  const sourceIds = idsOf(await sourcesOf(db, nodes));
  const scope = { nodeIds: idsOf(nodes), sourceIds, ...period };
  for await (const batch of kind === 'episodes' ? episodeRows(db, scope) : exportBatches(db, kind, scope)) {
    const formatted = new Map<number, string>();
    const local = (at: number): string =>
      formatted.get(at) ?? (formatted.set(at, inZone(at, zone).toFormat(EXCEL_TIME)).get(at) as string);
    const cell = (column: string, value: Value | undefined): Value | undefined => {
      if (typeof value !== 'number') return value;
      if (column.endsWith('_inclusive')) return value ? 'TRUE' : 'FALSE';
      return TIME_COLUMNS.has(column) ? local(value) : value;
    };
    const records = batch.map((row) => {
      const { user_id, asset, name } = nodesById.get(row.node_id) as Node;
      return [
        local(row.at),
        zone,
        new Date(row.at).toISOString(),
        user_id,
        asset,
        name,
        ...columns.map((column) => cell(column, row[column])),
      ];
    });
    yield { text: stringify(records, FORMAT), rows: records.length };
  }
}
