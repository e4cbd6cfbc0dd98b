import type { Priority, PriorityRule } from '../../episodes/priority.js';

export interface AssetRow {
  /** The vendor's ID, which results and the SQL views keep. */
  asset: string;
  name: string | null;
  area: string | null;
  priority: Priority | null;
  maintenance_id: string | null;
  link: string | null;
  /** The running signal's node, and its condition, such as "above 5". Both are set, or neither. */
  running_node: string | null;
  running_when: string | null;
}

export interface RegisterTables {
  /** The name, area, priority, maintenance ID, link and running signal that people have given each asset. */
  assets: AssetRow;
  /** The priority rules, other than an asset's own priority. `node_ids` and `formerly` are JSON. */
  priorities: Omit<PriorityRule, 'node_ids' | 'formerly'> & { node_ids: string | null; formerly: string | null };
  /** At most one row, whose token changes with each write to `assets` or `priorities`, so that they can be cached. */
  register_version: { token: string };
}
