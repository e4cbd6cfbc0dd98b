import type { EpisodeSummary, ExternalContent, ExternalMessage } from '../../delivery/external-message.js';
import { remediationOf, shortEpisodeLine } from '../../delivery/page-words.js';
import { caseData, episodeData } from '../../insight/episode-data.js';
import { facts, oneLine } from '../../insight/episode-words.js';
import type { Viewpoint } from '../../text/times.js';

/** The bodies that docs/webhook.md describes. Within a version, fields are added and never changed. */

const VERSION = 1;

const isoTime = (at: number | null): string | null => (at === null ? null : new Date(at).toISOString());

function repairFields({ theCase }: EpisodeSummary): object {
  const { outcome, failure_mode, action, notes, order_number, order_link } = theCase ?? {};
  return {
    finding: outcome ? { outcome, failureMode: failure_mode, action, notes } : null,
    workOrder: order_number ? { number: order_number, link: order_link } : null,
  };
}

function episodeBody(summary: EpisodeSummary): object {
  const { episode, asset, cardUrl, owner } = summary;
  return {
    ...episodeData({ ...episode, detail: { ...episode.detail, message: remediationOf(summary) } }),
    summary: oneLine(episode),
    maintenanceId: asset.maintenance_id,
    ownerName: owner?.name ?? null,
    cardUrl,
    ...repairFields(summary),
  };
}

function caseBody({ episodeSummary: summary, episodeIds }: ExternalContent & { type: 'case ended' }): object {
  const { episode, asset, cardUrl, owner } = summary;
  return {
    ...caseData(episode),
    asset: episode.asset,
    assetName: asset.name,
    maintenanceId: asset.maintenance_id,
    episodes: episodeIds,
    owner: episode.owner,
    ownerName: owner?.name ?? null,
    cardUrl,
    ...repairFields(summary),
  };
}

function workOrderBody(
  { episodeSummary: summary, others, dueAt, by, note }: ExternalContent & { type: 'work order' },
  view: Viewpoint,
): object {
  const { episode, asset, cardUrl } = summary;
  return {
    asset: episode.asset,
    assetName: asset.name,
    maintenanceId: asset.maintenance_id,
    summary: oneLine(episode),
    evidence: facts(episode, view.zone),
    remediation: remediationOf(summary),
    alsoActive: others.map((other) => shortEpisodeLine(other, view)),
    priority: episode.priority,
    dueBefore: isoTime(dueAt),
    cardUrl,
    requestedBy: by,
    note: note ?? null,
  };
}

function typeAndData({ content, ...view }: ExternalMessage): [string, object] {
  if (content.type === 'episode') {
    const { event, episodeSummary: summary, by, note } = content;
    return [`episode.${event.replaceAll(' ', '_')}`, { episode: episodeBody(summary), by: by ?? undefined, note }];
  }
  if (content.type === 'work order')
    return [
      'work_order.requested',
      { request: workOrderBody(content, view), episode: episodeBody(content.episodeSummary) },
    ];
  if (content.type === 'case ended') return ['case.ended', { case: caseBody(content) }];
  if (content.type !== 'notice') return ['webhook.test', {}];
  const { event, notice, words } = content;
  const { id, kind, opened_at: openedAt, resolved_at: resolvedAt } = notice;
  return [`notice.${event}`, { notice: { id, kind, title: words.title, lines: words.lines, openedAt, resolvedAt } }];
}

export function messageOf(message: ExternalMessage): { type: string; body: string } {
  const [type, data] = typeAndData(message);
  const body = JSON.stringify({ type, timestamp: isoTime(message.now), data: { version: VERSION, ...data } });
  return { type, body };
}
