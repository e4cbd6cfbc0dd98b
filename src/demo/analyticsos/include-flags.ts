import { isObject } from '../json.js';

/** The kinds of result that a request asks for. Each flag is false unless it is sent. */
export interface Includes {
  cdf: boolean;
  mofn: boolean;
  predictions: boolean;
}

export function includesIn(query: URLSearchParams): Includes {
  const isSet = (name: string): boolean => query.get(`include_${name}`)?.toLowerCase() === 'true';
  return { cdf: isSet('cdf'), mofn: isSet('mofn'), predictions: isSet('predictions') };
}

function kindOf(key: string, value: unknown): keyof Includes | undefined {
  if (key === 'cdf_results') return 'cdf';
  if (key === 'mofn_alerts') return 'mofn';
  // The key that holds predictions is not documented, so they are known by their shape.
  const holdsThem = /predict/.test(key) || JSON.stringify(value)?.includes('"predictive_threshold_cdf_result"');
  return holdsThem ? 'predictions' : undefined;
}

/**
 * Leaves out each kind of result that was not asked for. The documentation does not say whether a manifest that is left
 * with none is still listed, so `listsEmpty` chooses.
 */
export function applyIncludeFlags(manifests: object[], includes: Includes, listsEmpty: boolean): object[] {
  if (Object.values(includes).every(Boolean)) return manifests;
  return manifests.flatMap((manifest) => {
    if (!isObject(manifest)) return [manifest];
    const fields = Object.entries(manifest).map(([key, value]) => ({ key, value, kind: kindOf(key, value) }));
    const kept = fields.filter(({ kind }) => kind === undefined || includes[kind]);
    const hasResults = kept.some(({ kind, value }) => kind && value && Object.keys(value).length > 0);
    return hasResults || listsEmpty ? [Object.fromEntries(kept.map(({ key, value }) => [key, value]))] : [];
  });
}
