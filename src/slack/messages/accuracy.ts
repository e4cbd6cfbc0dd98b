import type { Accuracy } from '../../insight/accuracy.js';
import { formatDuration } from '../../text/durations.js';
import { formatCount, formatShare, plural } from '../../text/numbers.js';
import { formatTime, type Viewpoint } from '../../text/times.js';
import { bold, fallbackText, footnote, type Message, paragraph } from './blocks.js';

const FEWEST_TO_JUDGE = 10;

function outOf(part: number, whole: number): string {
  return whole === 0 ? 'none to count' : `${formatCount(part)} of ${formatCount(whole)} (${formatShare(part, whole)})`;
}

/**
 * A warning when there is too little data. Many forecasts with few crossings do show how often forecasts come true, but
 * not how good their ranges are.
 */
function caution(settled: number, crossed: number): string | false {
  if (settled < FEWEST_TO_JUDGE) {
    return `⚠️ Too few to judge: that takes ${FEWEST_TO_JUDGE} forecasts with a known outcome.`;
  }
  return (
    crossed < FEWEST_TO_JUDGE &&
    `⚠️ Too few crossings to judge the range or the warning time: that takes ${FEWEST_TO_JUDGE}.`
  );
}

export function accuracyMessage(subject: string, accuracy: Accuracy, view: Viewpoint): Message {
  const { crossed, within, early, late, missed, withdrawn, open, unscored, unpredicted, medianWarningMs } = accuracy;
  const { overdue, prunedUntil } = accuracy;
  // A withdrawn forecast interrupted people too, so leaving it out would flatter the model.
  const settled = crossed + missed + withdrawn + accuracy.noFault;
  const warning = caution(settled, crossed);
  const title = `Forecast accuracy · ${subject}`;
  return {
    text: fallbackText(`${title}: followed by a crossing, ${outOf(crossed, settled)}`),
    blocks: [
      paragraph(
        bold(title),
        `${plural(accuracy.forecasts, 'forecast')} began from ${formatTime(accuracy.from, view)} to ${formatTime(accuracy.to, view)}.`,
        warning && bold(warning),
      ),
      paragraph(
        `Followed by a crossing: ${outOf(crossed, settled)}`,
        `Withdrawn: ${formatCount(withdrawn)} (no repair is recorded)`,
        accuracy.noFault > 0 && `No fault found: ${formatCount(accuracy.noFault)} (withdrawn, and nothing was wrong)`,
        `Stood to the end of their range, with no crossing: ${formatCount(missed)}`,
        `Crossed within the 10–90 range: ${outOf(within, crossed)}${early + late > 0 ? `; ${early} earlier, ${late} later` : ''}`,
        `Median warning time: ${medianWarningMs === null ? 'none to count' : formatDuration(medianWarningMs)}`,
        `Crossings that nothing predicted: ${formatCount(unpredicted)}${prunedUntil === null ? '' : ` since ${formatTime(prunedUntil, view)}; AOS_RETENTION has deleted the results before that`}`,
      ),
      paragraph(
        bold('Counted apart'),
        `Caught in time: ${formatCount(accuracy.caughtInTime)} (a fault was fixed, and no crossing came)`,
        `Still open: ${formatCount(open)}${overdue > 0 ? ` (${formatCount(overdue)} already past the range first given)` : ''}`,
        unscored > 0 &&
          `Cannot be scored: ${formatCount(unscored)} (no medians to compare, or past the threshold from the start)`,
      ),
      footnote(
        "Each episode's first range is scored against the first evaluation whose median passed the threshold. A well-judged 10–90 range holds about 80 % of crossings.",
      ),
    ],
  };
}
