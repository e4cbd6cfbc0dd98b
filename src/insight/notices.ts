import type { Db } from '../store/database.js';
import { labelled } from '../store/register.js';
import { type RejectionSummary, summariseRejections } from '../store/rejections.js';
import { type SilentNode, silentNodes } from '../store/silent-nodes.js';
import { sourcesById, sourcesInNotice } from '../store/sources.js';
import type { Notice } from '../store/tables/delivery.table.js';
import type { Source } from '../store/tables/results.table.js';

export type NoticeContent = { notice: Notice } & (
  | { kind: 'sync' | 'channel' | 'clock' | 'destination' }
  | { kind: 'silence' | 'collision'; sources: Source[] }
  | { kind: 'nodes'; nodes: SilentNode[] }
  | { kind: 'rejected'; summary: RejectionSummary }
);

export async function noticeContent(db: Db, notice: Notice): Promise<NoticeContent> {
  const { kind, id } = notice;
  if (kind === 'silence') return { notice, kind, sources: await sourcesInNotice(db, id) };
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
