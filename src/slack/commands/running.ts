import { relabelAssets } from '../../alarms/actions/register.js';
import { EVALUATIONS_TO_START, formatRunningLimit, readRunningLimit, showsStopped } from '../../episodes/stops.js';
import { assetOf, shortName } from '../../insight/episode-words.js';
import { nodesCalled, readStops, runningWords } from '../../insight/stops.js';
import { DAY } from '../../runtime/clock.js';
import { groupBy } from '../../runtime/collections.js';
import { UserError } from '../../runtime/errors.js';
import { type Db, write } from '../../store/database.js';
import { logEvents } from '../../store/events.js';
import { assetRow, readRegister } from '../../store/register.js';
import { readSignals, type Signal } from '../../store/signals.js';
import type { AssetRow } from '../../store/tables/register.table.js';
import type { Node } from '../../store/tables/results.table.js';
import { clip, listSome } from '../../text/clip.js';
import { squash } from '../../text/names.js';
import { formatNumber, plural, withUnits } from '../../text/numbers.js';
import { tryChange } from '../grammar/change.js';
import { Doubt } from '../grammar/doubt.js';
import { type Plant, plantFor } from '../grammar/plant.js';
import { quoted } from '../grammar/sentence.js';
import { type Line, say } from '../messages/blocks.js';
import type { Command, CommandAnswer, SlackCommandContext } from './command.js';
import { unquote } from './command-text.js';

const EXAMPLE = '/aos running Pump B when Current above 5';
const USAGE = `Give a machine, one of its nodes and a limit, as in: ${EXAMPLE}. To stop using that: /aos running Pump B off`;
const RULE =
  /^(.+?)(?: is)? ?(\b(?:above|over|below|under|(?:more|greater|less) than) |[<>] ?)(-?[\d.,]*\d) ?([^\d ].*)?$/i;
const JOINT = / (?:is running )?(?:when|if|while)(?: its| the)? /i;
/** Words that reverse the rule. No button is offered for them, since one that dropped them would set the opposite. */
const OPPOSITE = /\b(not|never|no|unless|off|stop(s|ped)?|idle|down|standby)\b|n['’]t\b/i;
const MOST_REPORTED = 10;

type RunningRule = Pick<AssetRow, 'asset' | 'running_node' | 'running_when'>;

/** Throws a Doubt if words that matched no name may reverse the rule. */
function refuseOpposite(words: string): void {
  if (OPPOSITE.test(words))
    throw new Doubt(`Nothing was changed. Say when it runs, with only above or below, as in: ${EXAMPLE}`);
}

/**
 * The nodes that the words name, by their machine. With `isWhole`, the words must name whole machines.
 * `rest` is the remainder of the command, which a button for another reading of the words must keep.
 */
function namedNodes(words: string, rest: string, plant: Plant, isWhole: boolean): Map<string, Node[]> {
  const { targets, except, doubt } = tryChange(words, plant, {
    numbers: 'names',
    parts: {},
    takesExcept: true,
    example: EXAMPLE,
  });
  if (doubt) {
    refuseOpposite(words);
    throw new Doubt(
      doubt.message,
      doubt.options.map((option) => ({ ...option, args: `${option.args} ${rest}` })),
    );
  }
  if (targets.length === 0 || (isWhole && !targets.every((target) => target.nodes.every(target.isWholeAsset))))
    throw new Doubt(`Nothing was changed. ${USAGE}`);
  const spared = new Set(except.flatMap(({ nodes }) => nodes));
  const nodes = targets.flatMap((target) => target.nodes).filter((node) => !spared.has(node));
  return groupBy(nodes, ({ asset }) => asset);
}

function signalsIn(subject: string, running_when: string, units: string | undefined, plant: Plant): RunningRule[] {
  const limit = withUnits(running_when, units ?? null);
  const [machines = '', node] = subject.split(JOINT, 2);
  if (subject.split(JOINT).length > 2) throw new Doubt(`Nothing was changed. ${USAGE}`);
  const named = namedNodes(machines, `${subject.slice(machines.length).trim()} ${limit}`, plant, node !== undefined);
  return [...named].map(([asset, own]) => {
    const all = [...new Set(own.map(({ name }) => name))];
    const names = node === undefined ? all : nodesCalled(unquote(node), own);
    if (names.length === 1) return { asset, running_node: names[0] as string, running_when };
    if (names.length === 0) refuseOpposite(node ?? '');
    const choices = (names.length > 0 ? names : all).slice(0, named.size > 1 ? 0 : MOST_REPORTED);
    throw new Doubt(
      `Which node shows that ${assetOf(own[0] as Node)} is running? Nothing was changed. It has: ${listSome(all.map(shortName), MOST_REPORTED)}.`,
      choices.map((name) => ({ label: name, args: `${quoted(asset)} when ${quoted(name)} ${limit}` })),
    );
  });
}

/** Refuses a node that has never had a value, and a limit in other units than the node's, since none are converted. */
function requireUsable(
  { asset, running_node }: RunningRule,
  signal: Signal | undefined,
  units: string | undefined,
): Signal {
  const node = shortName(running_node ?? '');
  if (!signal) throw new UserError(`${node} on ${shortName(asset)} has never had a value, so nothing was changed.`);
  const spell = (text: string): string => (/^amp(ere)?s?$/i.test(text) ? 'a' : squash(text) || text);
  if (units === undefined || spell(units) === spell(signal.units ?? '')) return signal;
  throw new UserError(
    `I could not place "${clip(units, 40)}", so nothing was changed. End with the limit as a number alone${signal.units ? `, in ${clip(signal.units, 40)}` : ''}, as in: ${EXAMPLE}`,
  );
}

/** How the rule would have judged the signal's last week, so that a wrong limit shows at once. */
async function lastWeekLines(db: Db, signal: Signal): Promise<Line[]> {
  const from = signal.at - 7 * DAY;
  const history = await readStops(db, signal, { from, to: signal.at });
  const medians = history.samples.flatMap(({ at, median }) => (at > from && median !== null ? median : []));
  const running = medians.filter((median) => !showsStopped(signal, median)).length;
  const share =
    running === 0 || running === medians.length
      ? Math.sign(running) * 100
      : Math.min(99, Math.max(1, Math.round((100 * running) / medians.length)));
  const [low, high] = [Math.min, Math.max].map((pick) => medians.reduce((a, b) => pick(a, b), signal.p50 ?? 0)) as [
    number,
    number,
  ];
  const stops = history.stops.filter(({ to }) => to > from).length;
  const value = (median: number): string => withUnits(formatNumber(median, 3), signal.units);
  return [
    `${assetOf(signal)} now counts as running when ${runningWords(signal)}.`,
    `That would have called it running for ${share} % of the last week (${plural(medians.length, 'evaluation')}), with ${plural(stops, 'stop')}. The median ran from ${value(low)} to ${value(high)}.`,
    signal.p50 !== null &&
      `Its latest is ${value(signal.p50)}: ${showsStopped(signal, signal.p50) ? 'stopped' : 'running'}.`,
    running === 0 &&
      '⚠️ It would never have counted as running. If it did run, the limit is wrong, and its low alerts would be held.',
    running === medians.length && '⚠️ It would never have counted as stopped. If it did stop, the limit is wrong.',
  ];
}

async function save(context: SlackCommandContext, changes: RunningRule[]): Promise<void> {
  const { db, now, user } = context;
  const register = await readRegister(db);
  await relabelAssets(
    context,
    changes.map((change) => ({ ...assetRow(register, change.asset), ...change })),
  );
  for (const { asset, running_node, running_when } of changes) {
    const detail = running_node === null ? 'off' : `${running_node} ${running_when}`;
    await logEvents(db, { at: now, action: 'set the running signal of', user, detail }, [
      { pattern: asset, fit: 'phrase' },
    ]);
  }
}

async function turnOff(context: SlackCommandContext, words: string, plant: Plant): Promise<CommandAnswer> {
  const register = await readRegister(context.db);
  const named = [...namedNodes(words, 'off', plant, false)].filter(
    ([asset]) => assetRow(register, asset).running_node !== null,
  );
  if (named.length === 0) throw new UserError('That has no running signal, so nothing was changed.');
  await save(
    context,
    named.map(([asset]) => ({ asset, running_node: null, running_when: null })),
  );
  const names = listSome(
    named.map(([, own]) => assetOf(own[0] as Node)),
    MOST_REPORTED,
  );
  return say(`${names} now always counts as running.`, 'Whatever was held, and is still reported, is announced.');
}

export const running: Command = {
  name: 'running',
  yieldsToNames: true,
  phrasings: /running(?=$|( .*)? (off$|when )| .*(above|over|below|under|than|[<>]) ?-?[\d.])/,
  usage: 'MACHINE when NODE above|below NUMBER',
  summary: 'Say how to tell that a machine runs, so that its stops interrupt nobody. MACHINE off undoes it',
  access: 'change',
  run: (context, typed) =>
    write(context.db, async (db) => {
      const args = typed.replace(/(,? (please|pls|thanks))?[.!]?$/i, '');
      const [inquiry, plant] = [{ ...context, db }, await plantFor(db, args)];
      const [, before, after] = args.match(/^(?:(.+) off|off (.+))$/i) ?? [];
      if (before ?? after) return turnOff(inquiry, before ?? after ?? '', plant);
      const [, subject = '', side = '', number = '', units] = args.match(RULE) ?? [];
      const limit = readRunningLimit(`${side.trim()} ${number}`);
      if (!limit) throw new Doubt(`Nothing was changed. ${number ? 'Write the limit like 1500 or 0.5.' : USAGE}`);
      const changes = signalsIn(subject, formatRunningLimit(limit), units, plant);
      await save(inquiry, changes);
      const all = [...(await readSignals(db)).values()];
      const signals = changes.map((change) =>
        requireUsable(
          change,
          all.find(({ asset }) => asset === change.asset),
          units,
        ),
      );
      const lines: Line[] = [];
      for (const signal of signals.slice(0, MOST_REPORTED)) lines.push(...(await lastWeekLines(db, signal)));
      return say(
        lines[0] as string,
        ...lines.slice(1),
        signals.length > MOST_REPORTED && `And ${plural(signals.length - MOST_REPORTED, 'more machine')}.`,
        `While it is stopped, and for ${EVALUATIONS_TO_START} evaluations after it starts, new alerts and forecasts of too low a value are held. Anything too high is posted as ever.`,
      );
    }),
};
