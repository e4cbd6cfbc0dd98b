import { isObject, objectsIn } from '../json.js';

const FLAGS = ['include_cdf', 'include_mofn', 'include_predictions'];

function flagFor(key: string, value: unknown): string {
  if (key === 'cdf_results') return 'include_cdf';
  if (key === 'mofn_alerts') return 'include_mofn';
  // The key that holds predictions is not documented, so they are known by their shape.
  return objectsIn(value).some((item) => 'predictive_threshold_cdf_result' in item) ? 'include_predictions' : '';
}

/** Leaves out each kind of result that the query did not ask for. */
export function applyIncludeFlags(manifests: object[], query: URLSearchParams): object[] {
  const unset = FLAGS.filter((flag) => query.get(flag)?.toLowerCase() !== 'true');
  if (unset.length === 0) return manifests;
  return manifests.map((manifest) =>
    isObject(manifest)
      ? Object.fromEntries(Object.entries(manifest).filter(([key, value]) => !unset.includes(flagFor(key, value))))
      : manifest,
  );
}
