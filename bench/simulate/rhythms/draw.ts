import { DateTime } from 'luxon';
import { Random } from '../../support/random.js';
import { DAY, HOUR } from '../plant.js';
import {
  type Act,
  type Evaluation,
  type Machine,
  MUTE_LASTS,
  type Plant,
  RULES,
  type Rule,
  SHIFT_LASTS,
  STEP,
  type Turns,
  ZONE,
} from './plant.js';

/**
 * Generates a random plant of 3 or 4 machines from a seed, evaluated hourly for 5 days in Chicago's time. Two of the
 * three starting dates lead over a change of the clocks. Machines stop and start, running signals go missing, and
 * shelves repeat. People check back, take shifts and mention the bot in threads, while Slack sends events twice and the
 * bot restarts.
 */

const STEPS = (5 * DAY) / STEP;
/** The bot needs healthy values to know which way an alert lies. */
const HEALTHY_STEPS = 6;
const NAMES = ['Pump B', 'Fan 1', 'Mixer 7'];
const PEOPLE = ['U0ANA', 'U0BEN', 'U0CARLA'];
/** Thursdays. Chicago's clocks change on the Sundays after the first two. */
const FIRST_DAYS = ['2026-03-05', '2026-10-29', '2026-06-11'];
const TURNS: Turns[] = [
  { words: 'from 8pm until 5am daily', days: [1, 2, 3, 4, 5, 6, 7], from: 20, until: 5 },
  { words: 'from 7am until 11am weekdays', days: [1, 2, 3, 4, 5], from: 7, until: 11 },
  { words: 'from 10pm until 6am weekdays', days: [1, 2, 3, 4, 5], from: 22, until: 6 },
  { words: 'from 6pm until 9am every Saturday', days: [6], from: 18, until: 9 },
  { words: 'from 6am until 6pm every Sunday', days: [7], from: 6, until: 18 },
];

/** A span of steps. `to` is the first step after it. */
interface Span {
  from: number;
  to: number;
}

interface Trouble extends Span {
  rule: Rule;
}

const covers = ({ from, to }: Span, step: number): boolean => from <= step && step < to;

function pick<const T>(random: Random, items: readonly T[]): T {
  return random.pick(items) as T;
}

function several<T>(random: Random, least: number, most: number, draw: () => T): T[] {
  return Array.from({ length: random.between(least, most) }, draw);
}

function drawSpan(random: Random, lengths: number[]): Span {
  const from = random.between(HEALTHY_STEPS, STEPS - 10);
  return { from, to: from + pick(random, lengths) };
}

function drawStops(random: Random): Span[] {
  const stops: Span[] = [];
  for (let from = HEALTHY_STEPS + random.between(2, 20); from < STEPS; ) {
    const to = from + pick(random, [1, 2, 3, 4, 8, 14, 28, 36]);
    stops.push({ from, to });
    from = to + pick(random, [2, 3, 4, 8, 14, 20, 30, 40]);
  }
  return stops;
}

/** What one stop causes, and the trouble that it interrupts. */
function troublesAround(random: Random, stop: Span): Trouble[] {
  const troubles: Trouble[] = [];
  // The bot holds an alert through the third evaluation after a start, and posts it at the fourth.
  const afterStart = (): number => stop.to + pick(random, [0, 0, 1, 2, 3, 3, 4, 4, 9]);
  const onset = (): number => pick(random, [stop.from, stop.from, stop.from + 1, stop.to + 2, stop.from - 1]);
  if (random.chance(0.8)) troubles.push({ rule: 'low', from: onset(), to: afterStart() });
  if (random.chance(0.3)) troubles.push({ rule: 'falling', from: onset(), to: afterStart() });
  if (random.chance(0.2)) troubles.push({ rule: 'hot', from: onset(), to: stop.from + random.between(3, 10) });
  if (random.chance(0.4)) {
    troubles.push({ rule: 'high', from: stop.from - random.between(2, 8), to: stop.from });
    const from = stop.to + pick(random, [0, 2, 10, 21, 28]);
    if (random.chance(0.6)) troubles.push({ rule: 'high', from, to: from + random.between(2, 12) });
  }
  return troubles;
}

/** Chatter has rules of its own, so a return within an hour of clearing is put off. */
function removeChatter(evaluations: Evaluation[], rule: Rule, clearAfter: number): void {
  let clean = Infinity;
  for (const evaluation of evaluations) {
    const isQuickReturn = clean >= clearAfter && clean < clearAfter + HOUR / STEP;
    if (isQuickReturn) evaluation.reports = evaluation.reports.filter((one) => one !== rule);
    clean = evaluation.reports.includes(rule) ? 0 : clean + 1;
  }
}

function drawMachine(random: Random, name: string, clearAfter: number): Machine {
  const stops = drawStops(random);
  const troubles = [
    ...stops.flatMap((stop) => troublesAround(random, stop)),
    ...several(random, 0, 2, () => ({ rule: pick(random, RULES), ...drawSpan(random, [2, 6, 30, 60, 100]) })),
  ];
  const gaps = several(random, 0, 2, () => drawSpan(random, [1, 3, 8]));
  const evaluations = Array.from({ length: STEPS }, (_, step): Evaluation => {
    const current = troubles.filter((trouble) => step >= HEALTHY_STEPS && covers(trouble, step));
    return {
      at: step * STEP,
      isStopped: stops.some((stop) => covers(stop, step)),
      hasSignal: !gaps.some((gap) => covers(gap, step)),
      reports: RULES.filter((rule) => current.some((trouble) => trouble.rule === rule)),
    };
  });
  for (const rule of RULES) removeChatter(evaluations, rule, clearAfter);
  return {
    name,
    signal: pick(random, ['above', 'above', 'below', 'below', undefined]),
    turns: random.chance(0.4) ? pick(random, TURNS) : undefined,
    evaluations,
  };
}

/** People act within a few hours of a rule's firing, if at all. */
function drawAnswers(random: Random, { name: machine, evaluations }: Machine): Act[] {
  const onsets = evaluations.filter(({ reports }, step) =>
    reports.some((rule) => !evaluations[step - 1]?.reports.includes(rule)),
  );
  const acts: Act[] = [];
  for (const onset of onsets) {
    const someone = (): Pick<Act, 'at' | 'user'> => ({
      at: onset.at + STEP * random.between(0, 6),
      user: pick(random, PEOPLE),
    });
    for (const kind of ['ack', 'mute', 'note'] as const) {
      const retry = pick(random, ['at once', 'after the next sync', undefined]);
      if (random.chance(kind === 'ack' ? 0.7 : 0.15)) acts.push({ ...someone(), kind, machine, retry });
    }
    if (random.chance(0.15)) acts.push({ ...someone(), kind: 'later', machine, days: random.between(1, 3) });
  }
  return acts;
}

/** A machine that stays hot while its owner waits for parts. The others are seldom left alone for a day. */
function drawLongWait(random: Random): { machine: Machine; acts: Act[] } {
  const [name, user] = ['Kiln 3', pick(random, PEOPLE)];
  const from = HEALTHY_STEPS + random.between(0, 10);
  const news = drawSpan(random, [0, 4]);
  const evaluations = Array.from({ length: STEPS }, (_, step): Evaluation => {
    const reports = RULES.filter((rule) => (rule === 'hot' && step >= from) || (rule === 'high' && covers(news, step)));
    return { at: step * STEP, isStopped: false, hasSignal: true, reports };
  });
  const ackAt = (step: number): Act => ({ at: step * STEP, user, kind: 'ack', machine: name, retry: undefined });
  const later: Act = { at: (from + 2) * STEP, user, kind: 'later', machine: name, days: random.between(2, 3) };
  return {
    machine: { name, signal: undefined, turns: undefined, evaluations },
    acts: [ackAt(from + 1), later, ackAt(news.from + 1)],
  };
}

function drawShifts(random: Random): Act[] {
  const acts: Act[] = [];
  for (let step = random.between(1, 10); step < STEPS; step += pick(random, [4, 8, 12, 15, 20, 30]))
    acts.push({ at: step * STEP, user: pick(random, PEOPLE), kind: 'shift' });
  return acts;
}

/** Nobody acts in the minute in which a shift or a mute runs out, since either could then come first. */
function withoutRaces(acts: Act[]): Act[] {
  const ends = acts.flatMap(({ kind, at }) => {
    if (kind === 'shift') return at + SHIFT_LASTS;
    return kind === 'mute' ? at + MUTE_LASTS : [];
  });
  return acts.filter(({ at }) => !ends.includes(at));
}

export function drawRhythms(seed: number): Plant {
  const random = new Random(seed, 'rhythms');
  const clearAfter = pick(random, [1, 2, 3, 3]);
  const machines = NAMES.map((name) => drawMachine(new Random(seed, name), name, clearAfter));
  const waits = seed % 3 === 0 ? [drawLongWait(new Random(seed, 'long wait'))] : [];
  const acts = withoutRaces([
    ...machines.flatMap((machine) => drawAnswers(random, machine)),
    ...drawShifts(random),
    ...waits.flatMap((wait) => wait.acts),
  ]);
  const retried = acts.filter((act) => 'retry' in act && act.retry === 'after the next sync');
  return {
    startsAt: DateTime.fromISO(`${pick(random, FIRST_DAYS)}T12:00`, { zone: ZONE }).toMillis(),
    length: STEPS * STEP,
    clearAfter,
    calls: pick(random, ['notify', 'escalate']),
    machines: [...machines, ...waits.map(({ machine }) => machine)],
    acts,
    // One restart comes between an event and its retry.
    restarts: [
      ...several(random, 0, 3, () => STEP * random.between(1, STEPS - 2)),
      ...retried.slice(0, 1).map(({ at }) => at),
    ],
  };
}
