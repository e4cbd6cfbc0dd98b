import { UserError } from '../runtime/errors.js';
import { clip, listSome } from '../text/clip.js';
import { isObject, type JsonObject } from './json.js';

const MANIFEST_MARKS = ['analytics_configuration_id', 'timestamp_evaluation_end', 'cdf_results', 'mofn_alerts'];
const FAILURE_KEYS = /^(errors?|error_\w+|exception|fault|detail|details)$/i;
const DEEPEST_WRAPPING = 3;

function isManifest(value: unknown): value is JsonObject {
  return isObject(value) && MANIFEST_MARKS.some((key) => key in value);
}

function reportsFailure(body: JsonObject): boolean {
  const hasError = Object.entries(body).some(
    ([key, value]) => FAILURE_KEYS.test(key) && (Array.isArray(value) ? value.length > 0 : Boolean(value)),
  );
  const status = body.status ?? body.statusCode ?? body.code;
  return hasError || body.ok === false || body.success === false || Number(status) >= 400 || status === 'error';
}

function listsIn(body: JsonObject, depth: number): unknown[][] {
  return Object.entries(body).flatMap(([key, value]): unknown[][] => {
    if (FAILURE_KEYS.test(key)) return [];
    if (Array.isArray(value)) return [value];
    if (isManifest(value)) return [[value]];
    return isObject(value) && depth < DEEPEST_WRAPPING ? listsIn(value, depth + 1) : [];
  });
}

/** The manifests in a list, a lone manifest or a wrapper. Any other body is an error, never "nothing new". */
export function unwrapManifests(body: unknown): unknown[] {
  if (Array.isArray(body) && (body.length === 0 || body.some(isManifest))) return body;
  if (!isObject(body)) throw new UserError('it is JSON, but holds no evaluation manifests.');
  if ('cdf_results' in body || 'mofn_alerts' in body) return [body];
  if (reportsFailure(body) && !isManifest(body)) throw new UserError('it is an error report, not results.');
  const lists = listsIn(body, 1);
  const manifests = lists.filter((list) => list.some(isManifest)).flat();
  if (manifests.length > 0) return manifests;
  if (isManifest(body)) return [body];
  if (lists.length > 0 && lists.every((list) => list.length === 0)) return [];
  const keys = Object.keys(body).map((key) => clip(key, 40));
  throw new UserError(`it is JSON, but holds no evaluation manifests (its fields: ${listSome(keys, 8) || 'none'}).`);
}
