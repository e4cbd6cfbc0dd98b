import { isActive, type NamedEpisode } from '../episodes/episode.js';
import { assetOf, durationLine, facts, oneLine, staleWarning, timeLeftLine } from '../insight/episode-words.js';
import { clip } from '../text/clip.js';
import { formatCount } from '../text/numbers.js';
import type { Viewpoint } from '../text/times.js';
import type { EpisodeSummary, ExternalContent } from './external-message.js';

/** The text of pages and work orders, shared by the external destinations. */

export type PageContent = ExternalContent & { type: 'page' };

const LONGEST_REMEDIATION = 4000;

export const remediationOf = ({ episode: { detail } }: EpisodeSummary): string | null =>
  detail.message && clip(detail.message, LONGEST_REMEDIATION);

function assetLine({ episode, asset }: EpisodeSummary): string {
  const details = [
    episode.assetName && episode.asset,
    episode.area,
    asset.maintenance_id && `maintenance ID ${asset.maintenance_id}`,
  ].filter(Boolean);
  return `Asset: ${assetOf(episode)}${details.length > 0 ? ` (${details.join(', ')})` : ''}`;
}

export function episodeLines(summary: EpisodeSummary, view: Viewpoint): string[] {
  const { episode } = summary;
  const remediation = remediationOf(summary);
  return [
    staleWarning(episode, view),
    remediation && `What to do: ${remediation}`,
    facts(episode, view.zone),
    timeLeftLine(episode, view),
    assetLine(summary),
    `${durationLine(episode, view)} · Episode ${episode.id}`,
  ].filter((line) => line !== null);
}

/** One line for an episode that is listed after a message's main episode. */
export function shortEpisodeLine(episode: NamedEpisode, { zone }: Viewpoint): string {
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

/**
 * The body of a page: a notice's text, or the worst episode in full and a line for each other. A flood has only lines.
 */
export function detailLines(
  { page, episodeSummaries: summaries, count, words }: PageContent,
  view: Viewpoint,
): string[] {
  if (words) return words.lines;
  const [first, ...rest] = summaries;
  if (first && !page.is_flood)
    return [...episodeLines(first, view), ...rest.map(({ episode }) => shortEpisodeLine(episode, view))];
  const lines = summaries.map(({ episode }) => shortEpisodeLine(episode, view));
  return count > summaries.length ? [...lines, `And ${formatCount(count - summaries.length)} more.`] : lines;
}

/** The sentence for a page's `acknowledge` or `resolve` step. */
export function stepLine({ step, page, episodeSummaries: [summary], words }: PageContent): string {
  if (words && step === 'acknowledge') return '☑️ Acknowledged.';
  if (words) return words.title.startsWith('✅') ? words.title : 'This no longer needs a page.';
  if (step === 'acknowledge')
    return `☑️ Acknowledged${summary?.acknowledgedBy ? ` by ${summary.acknowledgedBy.name}` : ''}.`;
  if (page.is_flood || !summary) return 'All of it has ended, is shelved, or has been paged again.';
  const { episode } = summary;
  const isRaisedAgain = isActive(episode) && episode.shelf_id === null;
  return isRaisedAgain ? 'It needs acknowledging again, so a new page follows.' : oneLine(episode);
}
