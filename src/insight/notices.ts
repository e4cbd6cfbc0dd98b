import { isMissingSource } from '../episodes/freshness.js';
import { groupBy } from '../runtime/collections.js';
import type { Db } from '../store/database.js';
import { allDestinations } from '../store/destinations.js';
import { nodesOfSource } from '../store/nodes.js';
import { openNotices } from '../store/notices.js';
import { lastVerdictSince } from '../store/receipts.js';
import { labelled, readRegister } from '../store/register.js';
import { type RejectionSummary, summariseRejections } from '../store/rejections.js';
import { type SilentNode, silentNodes } from '../store/silent-nodes.js';
import { allSources, sourcesById, sourcesInNotice } from '../store/sources.js';
import type { Notice } from '../store/tables/delivery.table.js';
import type { Source } from '../store/tables/results.table.js';
import { assetKey } from '../text/names.js';

export type NoticeContent = { notice: Notice } & (
  | { kind: 'sync' | 'channel' | 'clock' }
  /** `isUnproven`: the destination's last page rang nobody, and no page since has shown that it works. */
  | { kind: 'destination'; label: string; isUnproven: boolean }
  | { kind: 'silence' | 'collision'; sources: Source[] }
  | { kind: 'nodes'; nodes: SilentNode[] }
  | { kind: 'rejected'; summary: RejectionSummary }
);

export async function noticeContent(db: Db, notice: Notice): Promise<NoticeContent> {
  const { kind, id } = notice;
  if (kind === 'silence') return { notice, kind, sources: await sourcesInNotice(db, id) };
  if (kind === 'destination') {
    const destination = (await allDestinations(db)).find(({ name }) => name === notice.subject);
    const verdict = await lastVerdictSince(db, notice.subject, notice.opened_at);
    const isUnproven = verdict !== undefined && verdict !== 'ringing';
    return { notice, kind, label: destination?.label ?? 'A destination that has been removed', isUnproven };
  }
  if (kind === 'collision')
    return {
      notice,
      kind,
      sources: await labelled(db, [...(await sourcesById(db, notice.subject.split(' ').map(Number))).values()]),
    };
  if (kind === 'nodes')
    return { notice, kind, nodes: (await silentNodes(db)).filter(({ notice_id }) => notice_id === id) };
  return kind === 'rejected'
    ? { notice, kind, summary: await summariseRejections(db, notice.opened_at) }
    : { notice, kind };
}

export const machineOf = ({ user_id, asset }: Source): string => assetKey({ user: user_id, asset });

const isReporting = ({ sync_user, silent_after }: Source): boolean => sync_user !== null && silent_after === null;

/**
 * The sources on a notice of silence whose machines are of high priority, and send nothing at all. Where a machine's
 * sources are on several notices, only the latest counts, so that it is acknowledged and paged once.
 */
export async function silentHighPriority(db: Db, { id, kind, resolved_at }: Notice): Promise<Source[]> {
  if (kind !== 'silence' || resolved_at !== null) return [];
  const [sources, register] = [await allSources(db), await readRegister(db)];
  const sourcesOf = groupBy(sources, machineOf);
  const since = new Map<number | null, number>(
    (await openNotices(db, 'silence')).map((one) => [one.id, one.returned_at ?? one.opened_at]),
  );
  const isOnLaterNotice = ({ notice_id }: Source): boolean => (since.get(notice_id) ?? 0) > (since.get(id) ?? 0);
  const isHigh = async (source: Source): Promise<boolean> => {
    const ofAsset = register.assets.get(source.asset)?.priority ?? null;
    const nodes = await labelled(db, await nodesOfSource(db, source));
    return ofAsset === 'high' || nodes.some((node) => register.prioritise(node, null, ofAsset) === 'high');
  };
  const found: Source[] = [];
  for (const source of sources.filter((one) => one.notice_id === id && isMissingSource(one))) {
    const all = sourcesOf.get(machineOf(source)) ?? [];
    const missing = all.filter(isMissingSource);
    if (all.some(isReporting) || missing.some(isOnLaterNotice)) continue;
    if ((await Promise.all(missing.map(isHigh))).includes(true)) found.push(source);
  }
  return found;
}
