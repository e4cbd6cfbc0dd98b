import { readText } from './fields.js';
import { isObject, type JsonObject } from './json.js';
import { LONGEST_NAME } from './limits.js';

/** Finds the asset that a manifest is about. The field that holds it is not documented. */

/** A value outside a manifest's records, with its dotted path. */
export interface Leaf {
  path: string;
  text: string;
  holder: object;
  key: string;
}

/** The first release read these alone, in this order. */
const FIRST_PATHS = [
  'external_asset_id',
  'asset_id',
  'asset',
  'asset.external_asset_id',
  'asset.name',
  'asset.asset_id',
  'asset.id',
];
/** Likeliest first. Each is tried on a path's last two keys, without case or punctuation. */
const SHAPES = [
  /(^|\.)(externalasset(instance)?id|asset(instance)?externalid)$/,
  /asset(s|instance|info|details?|ref|data)?\.external(id|key|identifier)$/,
  /(^|\.)asset(instance)?(id|uuid|key|tag|code|identifier)$/,
  /asset(s|instance|info|details?|ref|data)?\.(id|uuid|key|tag|code|identifier)$/,
  /(^|\.)asset(instance)?(name)?$/,
  /asset(s|instance|info|details?|ref|data)?\.name$/,
];
/** What many assets share. */
const NOT_THE_ASSET = /parent|type|class|template|group|categor|owner/i;
const MOST_LEAVES = 200;

function leafAt(manifest: JsonObject, path: string): Leaf | undefined {
  let [holder, value, key]: [unknown, unknown, string] = [undefined, manifest, path];
  for (key of path in manifest ? [path] : path.split('.')) {
    holder = value;
    value =
      typeof value === 'object' && value !== null && Object.hasOwn(value, key) ? (value as JsonObject)[key] : undefined;
  }
  const text = readText(value, LONGEST_NAME);
  return text ? { path, text, holder: holder as object, key } : undefined;
}

/** Shallowest first. Of a list, only a lone item can say something of the whole manifest. */
export function leavesOf(manifest: JsonObject, recordKeys: Set<string>): Leaf[] {
  const leaves: Leaf[] = [];
  const queue: [prefix: string, holder: object][] = [['', manifest]];
  for (const [prefix, holder] of queue) {
    for (const [key, value] of Object.entries(holder)) {
      const text = readText(value, LONGEST_NAME);
      if (text) leaves.push({ path: prefix + key, text, holder, key });
      const isWithin = (isObject(value) && !('node' in value)) || (Array.isArray(value) && value.length === 1);
      const isRecords = prefix === '' && recordKeys.has(key) && (Array.isArray(value) || /predict|mofn|cdf/i.test(key));
      if (isWithin && !isRecords) queue.push([`${prefix}${key}.`, value]);
    }
    if (leaves.length > MOST_LEAVES) break;
  }
  return leaves;
}

function byShape(leaves: Leaf[]): Leaf | undefined {
  const spelled = leaves
    .filter(({ path }) => !NOT_THE_ASSET.test(path))
    .map((leaf) => ({ leaf, name: leaf.path.toLowerCase().replace(/\.0\b|[^a-z.]/g, '') }));
  return SHAPES.map((shape) => spelled.find(({ name }) => shape.test(name))).find(Boolean)?.leaf;
}

export interface AssetReading {
  leaf: Leaf | undefined;
  isConfigured: boolean;
  /** What it would have been without AOS_ASSET_FIELD, and in the first release. Undefined is the configuration. */
  former: (string | undefined)[];
}

export function readAsset(manifest: JsonObject, recordKeys: Set<string>, field: string | undefined): AssetReading {
  let first: Leaf | undefined;
  for (const path of FIRST_PATHS) first ??= leafAt(manifest, path);
  const isSure = first !== undefined && !first.path.includes('.');
  const guess = isSure
    ? first
    : (leafAt(manifest, 'asset.external_id') ?? first ?? byShape(leavesOf(manifest, recordKeys)));
  const configured = field === undefined ? undefined : leafAt(manifest, field);
  return { leaf: configured ?? guess, isConfigured: configured !== undefined, former: [guess?.text, first?.text] };
}
