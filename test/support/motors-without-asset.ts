import { NODE } from './pump-and-fan.js';
import { alert, calculation } from './records.js';

/** Evaluations that name their motor in other places than `external_asset_id`. */

export const motor = (fields, median, alerts = []) => ({
  asset: null,
  ...fields,
  calculations: [calculation(NODE, median)],
  alerts: alerts.map(() => alert(NODE)),
});
export const nested = (name, median, ...alerts) =>
  motor({ asset_instance: { id: median, external_id: name } }, median, alerts);
export const tagged = (name, median, ...alerts) => motor({ site: { line: 3, tag_number: name } }, median, alerts);
export const assets = async (rig) =>
  (await rig.query('select distinct external_asset_id as id from cdf_results order by 1')).map(({ id }) => id);
