import { openCore } from '../app/core.js';
import { BREADTH } from '../episodes/priority.js';
import type { Settings } from '../settings/settings.js';
import { write } from '../store/database.js';
import { replacePriorities, saveAssets } from '../store/register.js';
import { ASSETS, COMPRESSOR, FANS, PUMP_A } from './plant/assets.js';

/**
 * Stores what an admin would have set up: names, areas, maintenance IDs, low priority for fans, high priority for
 * trips, and a running signal.
 */
export async function describePlant(settings: Settings): Promise<void> {
  const rows = ASSETS.map((asset, index) => ({
    asset: asset.id ?? asset.name,
    name: asset.id ? asset.name : null,
    area: FANS.includes(asset) ? 'Cooling Tower' : asset === COMPRESSOR ? 'Utilities' : 'Waterworks',
    priority: FANS.includes(asset) ? ('low' as const) : null,
    maintenance_id: `EQ-${1001 + index}`,
    link: null,
    running_node: asset === PUMP_A ? 'Pump A Power' : null,
    running_when: asset === PUMP_A ? 'above 5' : null,
  }));
  const everywhere = { pattern: '*', fit: 'phrase', node_ids: null, breadth: BREADTH.plant, size: 0 } as const;
  const { db } = await openCore(settings);
  await write(db, async (trx) => {
    await saveAssets(trx, rows);
    await replacePriorities(trx, [], [{ ...everywhere, rule_set: 'trip', priority: 'high' }]);
  }).finally(() => db.destroy());
}
