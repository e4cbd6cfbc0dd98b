import { recordFinding } from '../../alarms/actions/repairs.js';
import { describeFinding, FAILURE_MODES, type Finding, OUTCOMES, REPAIR_ACTIONS } from '../../episodes/findings.js';
import { casesWithFindings } from '../../store/cases.js';
import { write } from '../../store/database.js';
import { describePeriod } from '../../text/calendar.js';
import { plural } from '../../text/numbers.js';
import { readChange } from '../grammar/change.js';
import { Doubt } from '../grammar/doubt.js';
import { plantFor } from '../grammar/plant.js';
import { say } from '../messages/blocks.js';
import { episodeButton } from '../messages/buttons.js';
import { caseList, casesAskedFor } from './case-entries.js';
import type { Command } from './command.js';
import { episodeLines, labelOfCases } from './episode-actions.js';
import { casesNamed, textAfterMachine } from './named-cases.js';
import { periodOf, questionHandler } from './questions.js';

const OUTCOME_WORDS: Record<Finding['outcome'], RegExp> = {
  fault_fixed: /^((fault |now |it is |it's )?(fixed|repaired))$/,
  fault_not_fixed: /^((fault )?not (yet )?(fixed|repaired)( yet)?|unfixed)$/,
  no_fault: /^(no faults?( found)?|nothing (found|wrong)|nff)$/,
  sensor_fault: /^(sensor fault|(faulty|bad) sensor)$/,
  change_of_operation: /^change (of|in) operation$/,
};

function keyOf<Key extends string>(clause: string, labels: Record<Key, string>): Key | undefined {
  return (Object.keys(labels) as Key[]).find((key) => labels[key].toLowerCase() === clause);
}

const outcomeOf = (clause: string): Finding['outcome'] | undefined =>
  (Object.keys(OUTCOME_WORDS) as Finding['outcome'][]).find((outcome) => OUTCOME_WORDS[outcome].test(clause));

/**
 * Parses text such as "fixed, wear, replaced: the outer race". The report uses the outcome to list rules that raise
 * false alarms, so it counts only as a clause of its own: "no fault in the motor, but the belt is loose" has none.
 */
function readFinding(text: string): Omit<Finding, 'outcome'> & Partial<Finding> {
  const finding: Omit<Finding, 'outcome'> & Partial<Finding> = { failure_mode: null, action: null, notes: null };
  let rest = text;
  for (;;) {
    const [whole = '', own = ''] = rest.match(/^([^,:;.]+?)(?:[,:;.] *| [-–—] |$)/) ?? [];
    const clause = own.trim().toLowerCase();
    const [outcome, mode, action] = [outcomeOf(clause), keyOf(clause, FAILURE_MODES), keyOf(clause, REPAIR_ACTIONS)];
    if (outcome && !finding.outcome) finding.outcome = outcome;
    else if (mode && !finding.failure_mode) finding.failure_mode = mode;
    else if (action && !finding.action) finding.action = action;
    else break;
    rest = rest.slice(whole.length);
  }
  const [, before, last = ''] = rest.match(/^(.+)(?:[,:;.] +| [-–—] )([^,:;.]+)\.?$/) ?? [];
  const trailing = finding.outcome ? undefined : outcomeOf(last.toLowerCase());
  return { ...finding, outcome: finding.outcome ?? trailing, notes: (trailing ? before : rest) || null };
}

export const finding: Command = {
  name: 'finding',
  yieldsToNames: true,
  phrasings: /((record|add)( an?| the)? )?finding/,
  usage: 'NUMBER|MACHINE [fixed|not fixed|no fault|sensor fault|change of operation:] TEXT',
  summary: 'Say what was found',
  access: 'change',
  run: (context, args) =>
    write(context.db, async (db) => {
      const [inquiry, example] = [{ ...context, db }, '/aos finding 12 fixed: the belt was loose'];
      const change = readChange(args, await plantFor(db, args), {
        numbers: 'episodes',
        parts: {},
        text: 'finding',
        example,
      });
      const cases = await casesNamed(inquiry, change, example, true);
      const leads = cases.map(({ episodes }) => episodes[0]);
      const text = readFinding(change.text).outcome ? change.text : textAfterMachine(change, cases);
      const { outcome, ...details } = readFinding(text);
      if (!outcome) {
        const numbers = leads.map(({ id }) => id).join(',');
        throw new Doubt(
          `How did ${labelOfCases(cases)} turn out? Nothing is recorded until you choose.${text && ` Your words go with it: ${text}`}`,
          Object.values(OUTCOMES).map((label) => ({
            label,
            args: `episode ${numbers}: ${label}${text && `: ${text}`}`,
          })),
          text === '' ? episodeButton('Open the form', 'finding', cases[0].episodes[0]) : undefined,
        );
      }
      for (const lead of leads) await recordFinding(db, context, lead, { outcome, ...details });
      return say(
        `🔧 Recorded on ${labelOfCases(cases)}: ${describeFinding({ outcome, ...details })}`,
        ...(await episodeLines(inquiry, leads)),
      );
    }),
};

export const findings: Command = {
  name: 'findings',
  yieldsToNames: true,
  usage: '[name] [period]',
  summary: 'What was found, newest first',
  access: 'read',
  run: questionHandler(
    async (context, asked) => {
      const period = await periodOf(context, asked);
      const cases = casesAskedFor(await casesWithFindings(context.db, period), asked);
      const note = `${period ? `Recorded from ${describePeriod(period, context)}. ` : ''}/aos finding records one.`;
      return caseList(context, asked, cases, plural(cases.length, 'finding'), note);
    },
    { isNumberFirst: true },
  ),
};
