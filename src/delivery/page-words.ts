import { isActive } from '../episodes/episode.js';
import { assetOf, course, facts, oneLine, staleWarning, timeLeft } from '../insight/episode-words.js';
import { clip } from '../text/clip.js';
import { formatCount } from '../text/numbers.js';
import type { Viewpoint } from '../text/times.js';
import type { Brief, ParcelContent } from './parcel.js';

/** What a page says, in PagerDuty and by email. */

export type PageContent = ParcelContent & { type: 'page' };

const LONGEST_REMEDIATION = 4000;

export const remediationOf = ({ episode: { detail } }: Brief): string | null =>
  detail.message && clip(detail.message, LONGEST_REMEDIATION);

export function assetLine({ episode, asset }: Brief): string {
  const details = [
    episode.assetName && episode.asset,
    episode.area,
    asset.maintenance_id && `maintenance ID ${asset.maintenance_id}`,
  ].filter(Boolean);
  return `Asset: ${assetOf(episode)}${details.length > 0 ? ` (${details.join(', ')})` : ''}`;
}

export function episodeLines(brief: Brief, view: Viewpoint): string[] {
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

export function whyPaged({ page }: PageContent): string {
  return page.reason === 'slack down'
    ? 'Slack cannot be reached, so nobody has seen this there.'
    : 'Nobody has acknowledged this in Slack.';
}

export function detailLines({ page, briefs, count, words }: PageContent, view: Viewpoint): string[] {
  if (words) return words.lines;
  if (!page.is_flood) return briefs.flatMap((brief) => episodeLines(brief, view));
  const lines = briefs.map((brief) => {
    const remediation = remediationOf(brief);
    return `${oneLine(brief.episode)} (episode ${brief.episode.id})${remediation ? `. ${clip(remediation, 160)}` : ''}`;
  });
  return count > briefs.length ? [...lines, `And ${formatCount(count - briefs.length)} more.`] : lines;
}

/** What has become of it, for a step after the first. */
export function stepLine({ step, page, briefs: [brief], words }: PageContent): string {
  if (words) return words.title.startsWith('✅') ? words.title : 'This notice is now in Slack.';
  if (step === 'acknowledge')
    return `☑️ Acknowledged${brief?.acknowledgedBy ? ` by ${brief.acknowledgedBy.name}` : ''}.`;
  if (page.is_flood || !brief) return 'All of it has ended, is shelved, or has been paged again.';
  const { episode } = brief;
  const isRaisedAgain = isActive(episode) && episode.shelf_id === null;
  return isRaisedAgain ? 'It needs acknowledging again, so a new page follows.' : oneLine(episode);
}
