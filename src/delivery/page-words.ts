import { isActive, type NamedEpisode } from '../episodes/episode.js';
import { assetOf, course, facts, oneLine, staleWarning, timeLeft } from '../insight/episode-words.js';
import { clip } from '../text/clip.js';
import { formatCount } from '../text/numbers.js';
import type { Viewpoint } from '../text/times.js';
import type { EpisodeSummary, ParcelContent } from './external-message.js';

/** What a page says, in PagerDuty and by email. */

export type PageContent = ParcelContent & { type: 'page' };

const LONGEST_REMEDIATION = 4000;

export const remediationOf = ({ episode: { detail } }: EpisodeSummary): string | null =>
  detail.message && clip(detail.message, LONGEST_REMEDIATION);

export function assetLine({ episode, asset }: EpisodeSummary): string {
  const details = [
    episode.assetName && episode.asset,
    episode.area,
    asset.maintenance_id && `maintenance ID ${asset.maintenance_id}`,
  ].filter(Boolean);
  return `Asset: ${assetOf(episode)}${details.length > 0 ? ` (${details.join(', ')})` : ''}`;
}

export function episodeLines(brief: EpisodeSummary, view: Viewpoint): string[] {
  const { episode } = brief;
  const remediation = remediationOf(brief);
  return [
    staleWarning(episode, view),
    remediation && `What to do: ${remediation}`,
    facts(episode, view.zone),
    timeLeft(episode, view),
    assetLine(brief),
    `${course(episode, view)} · Episode ${episode.id}`,
  ].filter((line) => line !== null);
}

/** For an episode that is listed after the one that a message is mainly about. */
export function briefLine(episode: NamedEpisode, { zone }: Viewpoint): string {
  const { id, kind, detail } = episode;
  const parts = [
    `${oneLine(episode)} (episode ${id})`,
    kind === 'prediction' && facts(episode, zone),
    detail.message && clip(detail.message, 500),
  ];
  return parts.filter(Boolean).join('. ');
}

export function whyPaged({ page }: PageContent): string {
  return page.reason === 'slack down'
    ? 'Slack cannot be reached, so nobody has seen this there.'
    : 'Nobody has acknowledged this in Slack.';
}

export function detailLines({ page, briefs, count, words }: PageContent, view: Viewpoint): string[] {
  if (words) return words.lines;
  const [first, ...rest] = briefs;
  if (first && !page.is_flood)
    return [...episodeLines(first, view), ...rest.map(({ episode }) => briefLine(episode, view))];
  const lines = briefs.map(({ episode }) => briefLine(episode, view));
  return count > briefs.length ? [...lines, `And ${formatCount(count - briefs.length)} more.`] : lines;
}

/** What has become of it, for a step after the first. */
export function stepLine({ step, page, briefs: [brief], words }: PageContent): string {
  if (words && step === 'acknowledge') return '☑️ Acknowledged.';
  if (words) return words.title.startsWith('✅') ? words.title : 'This no longer needs a page.';
  if (step === 'acknowledge')
    return `☑️ Acknowledged${brief?.acknowledgedBy ? ` by ${brief.acknowledgedBy.name}` : ''}.`;
  if (page.is_flood || !brief) return 'All of it has ended, is shelved, or has been paged again.';
  const { episode } = brief;
  const isRaisedAgain = isActive(episode) && episode.shelf_id === null;
  return isRaisedAgain ? 'It needs acknowledging again, so a new page follows.' : oneLine(episode);
}
