import { staleAfter } from '../episodes/freshness.js';
import type { Period } from '../runtime/clock.js';
import type { Db } from '../store/database.js';
import { allSources } from '../store/sources.js';
import type { Node } from '../store/tables/results.table.js';
import { periodEnding, type When } from '../text/calendar.js';
import type { Inquiry } from './node-state.js';

/** The sources on the nodes' assets. */
export async function sourcesOf(db: Db, nodes: Node[]): ReturnType<typeof allSources> {
  const assets = new Set(nodes.map(({ user_id, asset }) => `${user_id}\0${asset}`));
  return (await allSources(db)).filter(({ user_id, asset }) => assets.has(`${user_id}\0${asset}`));
}

/**
 * The period that a question means. A duration ends now, unless all the nodes' sources have gone quiet, as imported
 * history has. Then it ends at their last result.
 */
export async function periodFor({ db, settings, now }: Inquiry, nodes: Node[], when: When): Promise<Period> {
  if (typeof when !== 'number') return when;
  const sources = (await sourcesOf(db, nodes)).filter(({ last_at }) => last_at !== null);
  const newest = sources.reduce((most, { last_at }) => Math.max(most, last_at ?? 0), 0);
  const isQuiet =
    sources.length > 0 &&
    sources.every(({ last_at, interval_ms }) => now - (last_at ?? 0) > staleAfter(interval_ms, settings.staleAfterMs));
  const to = isQuiet ? newest : Math.max(now, newest);
  return periodEnding(when, to);
}

/** The time up to which AOS_RETENTION has deleted the nodes' results. Null if that is before the period. */
export async function prunedUntil(db: Db, nodes: Node[], { from }: Period): Promise<number | null> {
  const until = (await sourcesOf(db, nodes)).reduce((most, { pruned_to }) => Math.max(most, pruned_to ?? -1), -1);
  return until >= from ? until : null;
}
