import type { Collision, Evaluation, Results } from '../analyticsos/results.js';
import { groupBy, unique } from '../runtime/collections.js';
import { type Db, write } from '../store/database.js';
import { updateRow } from '../store/rows.js';
import { allSources, sourceKey, sourcesByKey } from '../store/sources.js';
import type { Source } from '../store/tables/results.table.js';

/**
 * Keeps a source's name, history and cards when its asset starts to be read from a different manifest field, after an
 * upgrade or a change of AOS_ASSET_FIELD. Without this, each such source would start again as a new source.
 */

/** The value of `continues_as` for a source that has held the results of several assets. */
const MIXED = '';

/** An evaluation that would have belonged to the stored `source` before its asset was read from `field`. */
interface Candidate {
  evaluation: Evaluation;
  source: Source;
  field: string;
  isConfigured: boolean;
}

const labelOf = ({ field, evaluation }: Candidate): string => `${field}=${evaluation.asset}`;

/**
 * Decides which evaluations stay with a stored source:
 * - All of them, if they all name one asset and the source has never mixed several.
 * - All of them, if they name several but AOS_ASSET_FIELD is not set. The source is marked as mixed.
 * - Otherwise, those from before the split, and those of the asset that the source already stood for. Each other asset
 *   gets a new source.
 */
function decideIdentity(
  source: Source,
  candidates: Candidate[],
): { kept: Candidate[]; change: Partial<Source>; isCollision: boolean } {
  const { field, isConfigured } = candidates[0] as Candidate;
  const known = source.continues_as?.startsWith(`${field}=`) ? [source.continues_as] : [];
  const labels = unique([...known, ...candidates.map(labelOf)]);
  const isMixed = source.continues_as === MIXED || (known.length === 0 && source.collision !== null);
  if (labels.length === 1 && !isMixed)
    return { kept: candidates, change: { continues_as: labels[0] }, isCollision: false };
  // Only AOS_ASSET_FIELD splits a source, since a split starts new cards. Until it is set, a collision is reported.
  if (!isConfigured) return { kept: candidates, change: { continues_as: MIXED }, isCollision: labels.length > 1 };
  const [continues_as = MIXED] = isMixed ? [] : known;
  const split_at = source.split_at ?? source.last_at ?? 0;
  const kept = candidates.filter(
    (candidate) => candidate.evaluation.at <= split_at || labelOf(candidate) === continues_as,
  );
  return { kept, change: { continues_as, split_at, collision: null }, isCollision: false };
}

/**
 * Sets `asset` back to the stored source's name on each evaluation that stays with that source. Returns the sources
 * that several assets then share.
 */
export async function keepIdentities(
  db: Db,
  evaluations: Evaluation[],
  renamed: Results['renamed'],
): Promise<Collision[]> {
  if (renamed.size === 0) return [];
  const stored = await allSources(db);
  const sources = sourcesByKey(stored);
  const siblings = groupBy(stored, ({ user_id, configuration_id }) => `${user_id}\0${configuration_id}`);
  const candidates = evaluations.flatMap((evaluation): Candidate[] => {
    const { formerAssets = [], field = '', isConfigured = false } = renamed.get(evaluation) ?? {};
    const source = formerAssets.map((asset) => sources.get(sourceKey({ ...evaluation, asset }))).find(Boolean);
    if (!source) return [];
    const candidate = { evaluation, source, field, isConfigured };
    // If a configuration's assets have their own sources, the source named after it only holds manifests with no asset.
    const isCatchAll =
      source.asset === source.configuration_id &&
      source.continues_as === null &&
      (siblings.get(`${source.user_id}\0${source.configuration_id}`)?.length ?? 0) > 1;
    const hasOwnSource = sources.has(sourceKey(evaluation)) && evaluation.at > (source.split_at ?? 0);
    return isCatchAll || hasOwnSource ? [] : [candidate];
  });
  const collisions: Collision[] = [];
  for (const [source, own] of groupBy(candidates, (candidate) => candidate.source)) {
    const { kept, change, isCollision } = decideIdentity(source, own);
    const { evaluation, field } = own[0] as Candidate;
    for (const candidate of kept) candidate.evaluation.asset = source.asset;
    if (isCollision) collisions.push({ source: evaluation, fields: [field] });
    if (Object.entries(change).some(([column, value]) => source[column as keyof Source] !== value))
      await write(db, (trx) => updateRow(trx, 'sources', source.id, change));
  }
  return collisions;
}

export async function recordCollisions(db: Db, collisions: Collision[]): Promise<void> {
  if (collisions.length === 0) return;
  await write(db, async (trx) => {
    const sources = sourcesByKey(await allSources(trx));
    for (const { source: name, fields } of collisions) {
      const source = sources.get(sourceKey(name));
      // Results from before a split are still stored under the mixed source, so their collision is not reported again.
      if (!source || (source.continues_as === MIXED && source.split_at !== null)) continue;
      await updateRow(trx, 'sources', source.id, { collision: JSON.stringify(fields), collided_at: source.last_at });
    }
  });
}
