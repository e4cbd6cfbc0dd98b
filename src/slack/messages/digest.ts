import type { KnownBlock } from '@slack/types';
import { type CaseEpisodes, earliest, hasWorkOrder } from '../../cases/case.js';
import { worstOf } from '../../cases/worst-first.js';
import { type NamedEpisode, rangeOf, wantsAcknowledging } from '../../episodes/episode.js';
import { headline, lasted, nodeOnAsset } from '../../insight/episode-words.js';
import { CASES_IN_A_PART, type Handover } from '../../insight/handover.js';
import { clip } from '../../text/clip.js';
import { formatCount } from '../../text/numbers.js';
import { formatCrossingRange, formatTime, type Viewpoint } from '../../text/times.js';
import { assetLine } from './assets.js';
import {
  bold,
  buttonRow,
  fallbackText,
  footnote,
  header,
  type Line,
  type Message,
  mention,
  optionalParagraph,
  paragraph,
  type RichTextSpan,
} from './blocks.js';
import { askButton } from './buttons.js';
import { restOfCase } from './case-list.js';
import { healthLines } from './health.js';
import { lastAnswered, ownership } from './people.js';
import { checkBackWords } from './repair.js';
import { shelfLine } from './shelf.js';
import { shiftLine, takeShiftButton } from './shift.js';

const LISTS = '/aos alerts and /aos predictions';
const ITEMS_IN_AN_OPTIONAL_PART = 4;

function part<T>(
  title: string,
  items: T[],
  whereAll: string,
  lineOf: (item: T) => Line,
  most: number = CASES_IN_A_PART,
): KnownBlock {
  const more = items.length - most;
  return paragraph(
    bold(`${title} (${formatCount(items.length)})`),
    ...items.slice(0, most).map(lineOf),
    more > 0 && `And ${formatCount(more)} more: see ${whereAll}.`,
    items.length === 0 && 'None.',
  );
}

/** A shorter part, which is left out if it has nothing to list. */
function optionalPart<T>(title: string, items: T[], whereAll: string, lineOf: (item: T) => Line): KnownBlock[] {
  return items.length > 0 ? [part(title, items, whereAll, lineOf, ITEMS_IN_AN_OPTIONAL_PART)] : [];
}

function whoAcknowledged(episodes: CaseEpisodes): RichTextSpan[] {
  const answered = lastAnswered(episodes);
  if (episodes.some((one) => wantsAcknowledging(one) && one.shelf_id === null)) return [' · needs acknowledging'];
  if (answered?.acked_by) {
    const { closed_by, acked_by } = answered;
    return [closed_by ? ' · closed by ' : ' · acknowledged by ', mention(closed_by ?? acked_by)];
  }
  return [episodes.some(({ shelf_id }) => shelf_id !== null) ? ' · shelved' : ' · not announced'];
}

function howLong(episodes: CaseEpisodes): string {
  const length = lasted(episodes);
  if (length === null) return ', in one evaluation';
  return `, ${episodes.length > 1 ? 'on and off ' : ''}${length}`;
}

export function digestMessage(
  { from, nextShiftEnd, open, cameAndWent, unfixed, cases, crossings, shelves, stopped, shift, health }: Handover,
  view: Viewpoint,
): Message {
  const title = (episode: NamedEpisode): string =>
    clip(headline(episode, { subject: nodeOnAsset(episode, clip(episode.name, 60)), namesRule: true }), 200);
  const caseTitle = (episodes: CaseEpisodes): string => `${title(worstOf(episodes))}${restOfCase(episodes)}`;
  const since = (episodes: CaseEpisodes): number => earliest(episodes.map(({ first_at }) => first_at));
  const ownerOf = ({ owner }: NamedEpisode): RichTextSpan[] => (owner ? [' · owner ', mention(owner)] : []);
  const plansOf = ([{ case_id }]: CaseEpisodes): string => {
    const theCase = cases.get(case_id ?? 0);
    const order = hasWorkOrder(theCase) ? ` · work order ${theCase?.order_number ?? 'requested'}` : '';
    const checkBack = checkBackWords(theCase, view, 60);
    return `${order}${checkBack ? ` · check back ${checkBack}` : ''}`;
  };
  const summary = `${formatCount(open.length)} open, ${formatCount(cameAndWent.length)} came and went, ${formatCount(crossings.length)} expected to cross next shift`;
  return {
    text: fallbackText(`📋 Shift handover: ${summary}`),
    blocks: [
      header('📋 Shift handover'),
      ...optionalParagraph(shift && shiftLine(shift, view)),
      part('Open now', open, LISTS, (episodes) => [
        `${caseTitle(episodes)} · since ${formatTime(since(episodes), view)}`,
        episodes.some(({ stale_since }) => stale_since !== null) && ' · no fresh data',
        ...whoAcknowledged(episodes),
        ...(ownership(lastAnswered(episodes) ?? episodes[0]) ? ownerOf(episodes[0]) : []),
        plansOf(episodes),
      ]),
      part('Came and went', cameAndWent, LISTS, (episodes) => [
        `${caseTitle(episodes)} · ${formatTime(since(episodes), view)}`,
        howLong(episodes),
        ...whoAcknowledged(episodes),
      ]),
      ...optionalPart('Ended, but not yet fixed', unfixed, '/aos mine', (episodes) => [
        caseTitle(episodes),
        ...ownerOf(episodes[0]),
        plansOf(episodes),
      ]),
      part('Crossings expected next shift', crossings, '/aos predictions', (episode) => {
        const range = rangeOf(episode);
        return (
          range &&
          `${title(episode)} · ${formatCrossingRange(range, view.zone)}${range.latest < view.now ? ' · overdue' : ''}`
        );
      }),
      ...optionalPart('Stopped', stopped, '/aos assets', (asset) => assetLine(asset, view)),
      ...optionalPart('Shelved', shelves, '/aos shelved', (shelf) =>
        shelfLine({ ...shelf, reason: clip(shelf.reason, 60) }, view),
      ),
      paragraph(...healthLines(health, view).slice(0, 8)),
      footnote(
        `Covers ${formatTime(from, view)} to ${formatTime(view.now, view)}. The next shift runs to ${formatTime(nextShiftEnd, view)}.`,
      ),
      ...buttonRow(askButton('Alerts', 'alerts'), askButton('Predictions', 'predictions'), takeShiftButton()),
    ],
  };
}
