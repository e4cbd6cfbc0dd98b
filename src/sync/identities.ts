import type { Collision, Evaluation, Results } from '../analyticsos/results.js';
import { groupBy, unique } from '../runtime/collections.js';
import { type Db, write } from '../store/database.js';
import { updateRow } from '../store/rows.js';
import { allSources, sourceKey, sourcesByKey } from '../store/sources.js';
import type { Source } from '../store/tables/results.table.js';

/** A source that was stored before its asset's field was read keeps its name, its history and its cards. */

/** In `continues_as`: it has held several assets' results, so it is none of theirs. */
const MIXED = '';

interface Claim {
  evaluation: Evaluation;
  source: Source;
  field: string;
  isConfigured: boolean;
}

const labelOf = ({ field, evaluation }: Claim): string => `${field}=${evaluation.asset}`;

/** Decides which of the evaluations that would have been one source's still are. */
function decide(source: Source, claims: Claim[]): { kept: Claim[]; change: Partial<Source>; isCollision: boolean } {
  const { field, isConfigured } = claims[0] as Claim;
  const known = source.continues_as?.startsWith(`${field}=`) ? [source.continues_as] : [];
  const labels = unique([...known, ...claims.map(labelOf)]);
  const isMixed = source.continues_as === MIXED || (known.length === 0 && source.collision !== null);
  if (labels.length === 1 && !isMixed) return { kept: claims, change: { continues_as: labels[0] }, isCollision: false };
  // Only the setting splits a source, since that starts new cards. Until then the admin is told.
  if (!isConfigured) return { kept: claims, change: { continues_as: MIXED }, isCollision: labels.length > 1 };
  const [continues_as = MIXED] = isMixed ? [] : known;
  const split_at = source.split_at ?? source.last_at ?? 0;
  const kept = claims.filter((claim) => claim.evaluation.at <= split_at || labelOf(claim) === continues_as);
  return { kept, change: { continues_as, split_at, collision: null }, isCollision: false };
}

/** Gives such evaluations their stored source's asset again. Returns the sources that several assets then share. */
export async function keepIdentities(
  db: Db,
  evaluations: Evaluation[],
  renamed: Results['renamed'],
): Promise<Collision[]> {
  if (renamed.size === 0) return [];
  const stored = await allSources(db);
  const sources = sourcesByKey(stored);
  const siblings = groupBy(stored, ({ user_id, configuration_id }) => `${user_id}\0${configuration_id}`);
  const claims = evaluations.flatMap((evaluation): Claim[] => {
    const { formerAssets = [], field = '', isConfigured = false } = renamed.get(evaluation) ?? {};
    const source = formerAssets.map((asset) => sources.get(sourceKey({ ...evaluation, asset }))).find(Boolean);
    if (!source) return [];
    const claim = { evaluation, source, field, isConfigured };
    // Where assets have sources already, one named for the configuration only holds manifests that named none.
    const isCatchAll =
      source.asset === source.configuration_id &&
      source.continues_as === null &&
      (siblings.get(`${source.user_id}\0${source.configuration_id}`)?.length ?? 0) > 1;
    const hasItsOwn = sources.has(sourceKey(evaluation)) && evaluation.at > (source.split_at ?? 0);
    return isCatchAll || hasItsOwn ? [] : [claim];
  });
  const collisions: Collision[] = [];
  for (const [source, own] of groupBy(claims, (claim) => claim.source)) {
    const { kept, change, isCollision } = decide(source, own);
    const { evaluation, field } = own[0] as Claim;
    for (const claim of kept) claim.evaluation.asset = source.asset;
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
      // What came before a split is still fetched as the mixed source's, and is no news.
      if (!source || (source.continues_as === MIXED && source.split_at !== null)) continue;
      await updateRow(trx, 'sources', source.id, { collision: JSON.stringify(fields), collided_at: source.last_at });
    }
  });
}
