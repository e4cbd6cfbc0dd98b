import { UserError } from '../runtime/errors.js';
import { clip, listSome } from '../text/clip.js';
import { isObject, type JsonObject } from './json.js';

/** Finds the manifests in a reply's body. The vendor does not document how they are wrapped. */

const MANIFEST_KEYS = ['analytics_configuration_id', 'timestamp_evaluation_end', 'cdf_results', 'mofn_alerts'];
const FAILURE_KEYS = /^(errors?|error_\w+|exception|fault|detail|details)$/i;
const METADATA_KEYS = /^_?(links|warnings|meta|paging|pagination)$/i;
const DEEPEST_WRAPPING = 4;

export function isManifest(value: unknown): boolean {
  return isObject(value) && MANIFEST_KEYS.some((key) => key in value);
}

function reportsFailure(body: JsonObject): boolean {
  const hasError = Object.entries(body).some(
    ([key, value]) => FAILURE_KEYS.test(key) && (Array.isArray(value) ? value.length > 0 : Boolean(value)),
  );
  const status = body.status ?? body.statusCode ?? body.code;
  return hasError || body.ok === false || body.success === false || Number(status) >= 400 || status === 'error';
}

/** Each item may be a wrapper of its own, as in `[{ "manifest": { … } }]`. */
function unwrapItems(list: unknown[], depth: number): unknown[] {
  if (list.some(isManifest)) return list;
  return list.flatMap((item) => {
    const inner = isObject(item) ? listsIn(item, depth + 1).filter((some) => some.some(isManifest)) : [];
    return inner.length > 0 ? inner.flat() : [item];
  });
}

/** Every list in a wrapper that could hold manifests. A lone manifest counts as a list of one. */
function listsIn(body: JsonObject, depth: number): unknown[][] {
  if (depth > DEEPEST_WRAPPING) return [];
  return Object.entries(body).flatMap(([key, value]): unknown[][] => {
    if (FAILURE_KEYS.test(key) || METADATA_KEYS.test(key)) return [];
    if (Array.isArray(value)) return [unwrapItems(value, depth)];
    if (isManifest(value)) return [[value]];
    return isObject(value) ? listsIn(value, depth + 1) : [];
  });
}

/** The manifests in a list, a lone manifest or a wrapper. Any other body is an error, never "nothing new". */
export function unwrapManifests(body: unknown): unknown[] {
  const items = Array.isArray(body) ? unwrapItems(body, 1) : undefined;
  if (items && (items.length === 0 || items.some(isManifest))) return items;
  if (!isObject(body)) throw new UserError('it is JSON, but holds no evaluation manifests.');
  const isTimed = 'timestamp_evaluation_end' in body;
  if ('cdf_results' in body || 'mofn_alerts' in body) return [body];
  if (reportsFailure(body) && !isManifest(body)) throw new UserError('it is an error report, not results.');
  const lists = listsIn(body, 1);
  const manifests = lists.filter((list) => list.some(isManifest)).flat();
  // An object that holds a manifest's records also passes isManifest, but has no time. The body is then the manifest.
  const areParts = isTimed && !manifests.some((one) => isObject(one) && 'timestamp_evaluation_end' in one);
  if (manifests.length > 0 && !areParts) return manifests;
  if (isManifest(body)) return [body];
  if (lists.length > 0 && lists.every((list) => list.length === 0)) return [];
  const keys = Object.keys(body).map((key) => clip(key, 40));
  throw new UserError(`it is JSON, but holds no evaluation manifests (its fields: ${listSome(keys, 8) || 'none'}).`);
}
