import type { Accuracy } from '../../insight/accuracy.js';
import { formatDuration } from '../../text/durations.js';
import { formatCount, formatShare, plural } from '../../text/numbers.js';
import { formatTime, type Viewpoint } from '../../text/times.js';
import { bold, fallbackText, footnote, type Message, paragraph } from './blocks.js';

const FEWEST_TO_JUDGE = 10;

function outOf(part: number, whole: number): string {
  return whole === 0 ? 'none to count' : `${formatCount(part)} of ${formatCount(whole)} (${formatShare(part, whole)})`;
}

export function accuracyMessage(subject: string, accuracy: Accuracy, view: Viewpoint): Message {
  const { crossed, within, early, late, missed, withdrawn, open, unscored, unpredicted, medianWarningMs } = accuracy;
  const settled = crossed + missed;
  const title = `Forecast accuracy · ${subject}`;
  return {
    text: fallbackText(`${title}: followed by a crossing, ${outOf(crossed, settled)}`),
    blocks: [
      paragraph(
        bold(title),
        `${plural(accuracy.forecasts, 'forecast')} began from ${formatTime(accuracy.from, view)} to ${formatTime(accuracy.to, view)}.`,
        Math.min(settled, crossed) < FEWEST_TO_JUDGE &&
          bold(`⚠️ Too few to judge: that takes ${FEWEST_TO_JUDGE} crossings or more.`),
      ),
      paragraph(
        `Followed by a crossing: ${outOf(crossed, settled)}`,
        `Crossed within the 10–90 range: ${outOf(within, crossed)}${early + late > 0 ? `; ${early} earlier, ${late} later` : ''}`,
        `Median warning time: ${medianWarningMs === null ? 'none to count' : formatDuration(medianWarningMs)}`,
        `Crossings that nothing predicted: ${formatCount(unpredicted)}`,
      ),
      paragraph(
        bold('Counted apart'),
        `Withdrawn: ${formatCount(withdrawn)} (a repair may have prevented them)`,
        `Still open: ${formatCount(open)}`,
        unscored > 0 &&
          `Cannot be scored: ${formatCount(unscored)} (no medians to compare, or past the threshold from the start)`,
      ),
      footnote(
        "Each episode's first range is scored against the first evaluation whose median passed the threshold. A well-judged 10–90 range holds about 80 % of crossings.",
      ),
    ],
  };
}
