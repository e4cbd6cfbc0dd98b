import { PRIORITIES } from '../../episodes/priority.js';
import { nodeOnAsset, shortName } from '../../insight/episode-words.js';
import type { AlarmReport } from '../../insight/report.js';
import type { Period } from '../../runtime/clock.js';
import { describePeriod } from '../../text/calendar.js';
import { formatDuration } from '../../text/durations.js';
import type { Named } from '../../text/names.js';
import { formatCount, formatNumber, formatShare, plural } from '../../text/numbers.js';
import { formatTime, type Viewpoint } from '../../text/times.js';
import { bold, fallbackText, footnote, type Message, optionalParagraph, paragraph, say } from './blocks.js';

const verdict = (isMet: boolean): string => (isMet ? '✅ Met' : '⚠️ Missed');

const ruleNote = ({ ruleSet }: { ruleSet: string | null }): string => (ruleSet ? ` · ${shortName(ruleSet)}` : '');

export function reportMessage(report: AlarmReport, asked: Period, view: Viewpoint): Message {
  const { alerts, periods, floodedPeriods, standing, chattering, mostFrequent, acknowledged } = report;
  if (periods === 0)
    return say(
      `There are no results in that period, ${describePeriod(asked, view)}, so there is nothing to report on.`,
    );
  const rate = `New alerts per 10 minutes: ${formatNumber(report.perTenMinutes, 3)}`;
  const wait = (ms: number | null): string => formatDuration(ms ?? 0);
  const isListedTwice = (node: Named): boolean =>
    mostFrequent.filter(({ name, asset }) => name === node.name && asset === node.asset).length > 1;
  const share = (count: number): string => `${formatCount(count)} (${formatShare(count, alerts)})`;
  return {
    text: fallbackText(`Alarm health. ${rate}`),
    blocks: [
      paragraph(
        bold('Alarm health'),
        `${plural(alerts, 'new alert')} from ${formatTime(report.from, view)} to ${formatTime(report.to, view)}.`,
        report.from > asked.from && `That starts at the first result. You asked for ${describePeriod(asked, view)}.`,
        alerts > 0 &&
          `By priority: ${PRIORITIES.map((one) => `${one} ${share(report.byPriority[one])}`).join(', ')}. The usual aim is about 5, 15 and 80 %.`,
      ),
      paragraph(
        `${verdict(report.perTenMinutes <= 2)} · ${rate} (target about 1; 2 at most)`,
        `${verdict(floodedPeriods / periods < 0.01)} · 10-minute periods with over 10: ${formatShare(floodedPeriods, periods)}, ${formatCount(floodedPeriods)} of ${formatCount(periods)} (target under 1 %)`,
        `${verdict(standing < 5)} · Alerts standing over 24 h: ${formatCount(standing)} (target under 5)`,
        `${verdict(chattering === 0)} · Chattering alerts: ${formatCount(chattering)} (target none)`,
        acknowledged === 0
          ? 'Time to acknowledge: none was acknowledged'
          : `Time to acknowledge: median ${wait(report.medianToAcknowledgeMs)}, 90th percentile ${wait(report.p90ToAcknowledgeMs)} (${formatCount(acknowledged)} of ${formatCount(report.announced)} announced)`,
        report.repaired === 0
          ? 'Time from alert to repair: no finding says that a fault was fixed'
          : `Time from alert to repair: median ${wait(report.medianToRepairMs)}, 90th percentile ${wait(report.p90ToRepairMs)} (${plural(report.repaired, 'repair')})`,
      ),
      ...optionalParagraph(
        report.criesWolf.length > 0 && bold('Cries wolf most often'),
        ...report.criesWolf.map(
          (rule) =>
            `• ${nodeOnAsset(rule)}${ruleNote(rule)}: no fault or a sensor fault in ${rule.falseAlarms} of ${plural(rule.findings, 'finding')}`,
        ),
      ),
      ...(mostFrequent.length === 0
        ? []
        : [
            paragraph(
              bold('Most frequent'),
              ...mostFrequent.map(
                (node, index) =>
                  `${index + 1}. ${nodeOnAsset(node)}${isListedTwice(node) ? ruleNote(node) : ''}: ${share(node.count)}`,
              ),
            ),
          ]),
      footnote(
        'The targets are those commonly quoted from ISA-18.2 for one operator; the figures are for the whole plant. This is no statement of compliance.',
      ),
    ],
  };
}
