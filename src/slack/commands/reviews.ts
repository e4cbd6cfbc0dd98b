import { scoreForecasts } from '../../insight/accuracy.js';
import { shortName } from '../../insight/episode-words.js';
import { periodFor } from '../../insight/periods.js';
import { readAlarmReport } from '../../insight/report.js';
import { DAY } from '../../runtime/clock.js';
import { allNodes } from '../../store/nodes.js';
import { accuracyMessage } from '../messages/accuracy.js';
import { reportMessage } from '../messages/report.js';
import type { Command } from './command.js';
import { readPeriod } from './period-text.js';
import { selectOverPeriod } from './selection.js';

export const accuracy: Command = {
  name: 'accuracy',
  usage: '[name] [period]',
  summary: 'Whether forecasts come true',
  access: 'read',
  async run(context, args) {
    const { pattern, nodes, when } = await selectOverPeriod(context, args, 90 * DAY, '*');
    const scores = await scoreForecasts(context, nodes, await periodFor(context, nodes, when));
    return { ...accuracyMessage(pattern === '*' ? 'whole plant' : shortName(pattern), scores, context), data: scores };
  },
};

export const report: Command = {
  name: 'report',
  usage: '[period]',
  summary: 'Alarm health beside the ISA-18.2 targets',
  access: 'read',
  async run(context, args) {
    const when = args === '' ? 7 * DAY : readPeriod(args, context);
    const period = await periodFor(context, await allNodes(context.db), when);
    const figures = await readAlarmReport(context, period);
    return { ...reportMessage(figures, period, context), data: figures };
  },
};
