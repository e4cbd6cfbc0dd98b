import { readText } from './fields.js';
import { isObject, type JsonObject } from './json.js';
import { LONGEST_NAME } from './limits.js';

/**
 * Finds the asset that a manifest is about. The vendor does not document its field, so the first of these is used:
 * 1. The field that AOS_ASSET_FIELD names.
 * 2. `external_asset_id`, `asset_id`, or `asset` as text.
 * 3. In an `asset` object: `external_id`, `external_asset_id`, `name`, `asset_id` or `id`.
 * 4. At any depth, an external ID, then an ID, then a name, whose key or whose parent's key says "asset".
 *
 * If a manifest has none, the caller uses its configuration's ID as the asset.
 */

/** A text or number outside a manifest's records, with its dotted path. */
interface Leaf {
  path: string;
  text: string;
  holder: object;
  key: string;
}

/** The first release read only these, in this order. Sources that it stored are named by them. */
const FIRST_RELEASE_PATHS = [
  'external_asset_id',
  'asset_id',
  'asset',
  'asset.external_asset_id',
  'asset.name',
  'asset.asset_id',
  'asset.id',
];
/** Likeliest first. Each is tried on a path's last two keys, without case or punctuation. */
const ASSET_PATH_PATTERNS = [
  /(^|\.)(externalasset(instance)?id|asset(instance)?externalid)$/,
  /asset(s|instance|info|details?|ref|data)?\.external(id|key|identifier)$/,
  /(^|\.)asset(instance)?(id|uuid|key|tag|code|identifier)$/,
  /asset(s|instance|info|details?|ref|data)?\.(id|uuid|key|tag|code|identifier)$/,
  /(^|\.)asset(instance)?(name)?$/,
  /asset(s|instance|info|details?|ref|data)?\.name$/,
];
/** Paths that describe something shared by many assets, such as a type or a parent. */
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

/**
 * A manifest's leaves, shallowest first. A list is entered only if it has one item, since only then does the item
 * describe the whole manifest.
 */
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

function findByPattern(leaves: Leaf[]): Leaf | undefined {
  const spelled = leaves
    .filter(({ path }) => !NOT_THE_ASSET.test(path))
    .map((leaf) => ({ leaf, name: leaf.path.toLowerCase().replace(/\.0\b|[^a-z.]/g, '') }));
  return ASSET_PATH_PATTERNS.map((shape) => spelled.find(({ name }) => shape.test(name))).find(Boolean)?.leaf;
}

interface AssetMatch {
  leaf: Leaf | undefined;
  /** The leaf is the field that AOS_ASSET_FIELD names. */
  isConfigured: boolean;
  /** The asset as read without AOS_ASSET_FIELD, and as the first release read it. Undefined means the configuration. */
  former: (string | undefined)[];
}

export function readAsset(manifest: JsonObject, recordKeys: Set<string>, field: string | undefined): AssetMatch {
  let first: Leaf | undefined;
  for (const path of FIRST_RELEASE_PATHS) first ??= leafAt(manifest, path);
  const isTopLevel = first !== undefined && !first.path.includes('.');
  const guess = isTopLevel
    ? first
    : (leafAt(manifest, 'asset.external_id') ?? first ?? findByPattern(leavesOf(manifest, recordKeys)));
  const configured = field === undefined ? undefined : leafAt(manifest, field);
  return { leaf: configured ?? guess, isConfigured: configured !== undefined, former: [guess?.text, first?.text] };
}
