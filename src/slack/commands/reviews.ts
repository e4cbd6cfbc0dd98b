import { scoreForecasts } from '../../insight/accuracy.js';
import { shortName } from '../../insight/episode-words.js';
import { periodFor } from '../../insight/periods.js';
import { readAlarmReport } from '../../insight/report.js';
import { DAY } from '../../runtime/clock.js';
import { allNodes } from '../../store/nodes.js';
import { Doubt } from '../grammar/doubt.js';
import { accuracyMessage } from '../messages/accuracy.js';
import { reportMessage } from '../messages/report.js';
import type { Command } from './command.js';
import { orWholePlant, questionHandler, whenOf } from './questions.js';

export const accuracy: Command = {
  name: 'accuracy',
  usage: '[name] [period]',
  summary: 'Whether forecasts come true',
  access: 'read',
  run: questionHandler(async (context, asked) => {
    const [{ pattern, nodes }, when] = [await orWholePlant(context, asked), whenOf(asked, context) ?? 90 * DAY];
    const scores = await scoreForecasts(context, nodes, await periodFor(context, nodes, when));
    return { ...accuracyMessage(pattern === '*' ? 'whole plant' : shortName(pattern), scores, context), data: scores };
  }),
};

export const report: Command = {
  name: 'report',
  usage: '[period]',
  summary: 'Alarm health beside the ISA-18.2 targets',
  access: 'read',
  run: questionHandler(async (context, asked) => {
    const { pattern = '*' } = asked.selection ?? {};
    if (pattern !== '*') {
      const options = ['alerts', 'accuracy'].map((command) => ({
        label: `/aos ${command} ${pattern}`,
        command,
        args: pattern,
      }));
      throw new Doubt(
        `The report is for the whole plant. "${shortName(pattern)}" is not a duration or a date.`,
        options,
      );
    }
    const when = whenOf(asked, context) ?? 7 * DAY;
    const period = await periodFor(context, await allNodes(context.db), when);
    const figures = await readAlarmReport(context, period);
    return { ...reportMessage(figures, period, context), data: figures };
  }),
};
