import { Random } from '../support/random.js';
import { drawCases } from './draw-cases.js';
import { Drawing, TEMPOS, type Tempo } from './drawing.js';
import {
  DAY,
  type Happening,
  HOUR,
  happeningsOf,
  MINUTE,
  NODES,
  type Plant,
  PRIORITIES,
  SECOND,
  type Source,
} from './plant.js';

/**
 * Generates a random plant of two or three assets from a seed, at one of the four tempos in drawing.ts. With
 * draw-cases.ts, it draws:
 * - Sources: evaluated every 10 seconds to once a week, with sliding windows, publishing lag, wrong clocks and records
 *   added later; replaced, or sharing a rule.
 * - Alarms: tiers, edited rules, changed advice, chatter and dead sensors. Forecasts move, jitter, come and go, cross
 *   and recede. Some machines decline for weeks.
 * - The API: it filters on an evaluation's end, its start or both, and may leave out manifests that have no alert.
 * - Faults: outages with backlogs in any order, long outages of Slack and the pager, minutes that cannot be served, a
 *   full disk, a refused channel, restarts, restores, and a wrong clock in the bot.
 * - People: they acknowledge, on old posts too, and at night nobody does. They shelve, dismiss, close, subscribe,
 *   import, and give priorities and names, among assets whose names look alike.
 * - Destinations: half the plants also have PagerDuty, email and a webhook.
 *
 * Changing what a seed draws changes what the kept seeds in test/seeds test. Draw anything new from a new `Random`
 * stream.
 */

const ASSETS = ['Pump 1-1', 'Pump 11', 'Pump 1'];
const EVALUATIONS_OF_HISTORY = 14;

function drawSource(draw: Drawing, asset: string, model: string): Source {
  const { step, paces } = draw.tempo;
  const pace = draw.pick(paces);
  const lag = draw.sometimes(0.35, [3 * MINUTE, 15 * MINUTE, 2 * HOUR, ...(step >= HOUR ? [2 * DAY] : [])]);
  const clock = draw.sometimes(0.3, [10 * MINUTE, HOUR, 6 * HOUR, -10 * MINUTE, -5 * HOUR]);
  const phase = SECOND * draw.random.between(1, pace / SECOND);
  const isQuick = step <= 10 * MINUTE;
  return {
    asset,
    model,
    pace,
    from: phase - EVALUATIONS_OF_HISTORY * pace - (lag ?? 0),
    lag,
    clock,
    window: draw.sometimes(
      0.5,
      [pace, pace, 4 * pace, ...(isQuick ? [] : [7 * DAY])].filter((ms) => ms <= 7 * DAY),
    ),
    recordsAfter: isQuick ? draw.sometimes(0.15, step === MINUTE ? [3 * MINUTE] : [20 * MINUTE]) : undefined,
  };
}

function drawSources(draw: Drawing, asset: string): Source[] {
  const first = drawSource(draw, asset, 'v1');
  const arrangement = draw.pick(['alone', 'alone', 'alone', 'shared', 'replaced']);
  if (arrangement === 'alone') return [first];
  const second = drawSource(draw, asset, 'v2');
  if (arrangement === 'shared') return [first, second];
  const to = draw.moment(0.5);
  return [
    { ...first, to },
    { ...second, from: to + SECOND },
  ];
}

function drawAlarms(draw: Drawing, asset: string, sources: Source[], clearAfter: number): void {
  const { step, length } = draw.tempo;
  const source = (): Source => draw.pick(sources);
  const unit = (): number => Math.max(source().pace, step / 2);
  const alarm = { kind: 'alarm', asset, rule: 'high' } as const;
  draw.times(3, () => {
    const span = draw.span(unit(), 1, draw.pick([3, 12, 120]));
    const rule = draw.pick(['high', 'high', 'high', 'hot']);
    const worseAt = draw.sometimes(0.25, [(span.at + span.until) / 2]);
    return { ...alarm, ...span, rule, model: draw.sometimes(0.4, [source().model]), worseAt };
  });
  draw.maybe(0.2, () => ({
    ...alarm,
    at: -unit() * draw.random.between(1, 12),
    until: draw.pick([-unit(), length / 3]),
  }));
  draw.maybe(0.35, () => {
    const { at, until } = draw.span(unit(), 8, 60);
    const [middle, rule] = [(at + until) / 2, draw.pick(['trip', 'edited', 'twin'])];
    return [
      { ...alarm, at, until: rule === 'edited' ? middle : until },
      { ...alarm, rule, at: middle, until: rule === 'trip' ? until + draw.pick([-1, 4]) * unit() : until },
    ];
  });
  draw.maybe(0.25, () => {
    const { pace, model } = source();
    const [at, period] = [draw.moment(0.3), clearAfter + draw.random.between(1, 3)];
    const steadyAt = at + pace * period * draw.random.between(4, 8);
    return [
      { ...alarm, model, at, until: steadyAt + draw.pick([0, 3 * HOUR]), chatter: { period, steadyAt } },
      { kind: 'acknowledge', asset, at: steadyAt - pace },
    ];
  });
}

/** A forecast is a run of legs, each with its own expected time. It may touch its threshold, come true, or both. */
function drawForecast(draw: Drawing, { asset, model, pace }: Source, mayCross: boolean): Happening[] {
  const unit = Math.max(pace, draw.tempo.step);
  const legs: Happening[] = [];
  let at = draw.moment(0.4);
  for (let count = draw.random.between(1, 4); count > 0; count--) {
    const until = at + unit * draw.random.between(4, 20);
    legs.push({ kind: 'forecast', asset, model, at, until, likely: until + (until - at) * draw.pick([1, 8, 60]) });
    if (draw.random.chance(0.6)) legs.push({ kind: 'acknowledge', asset, at: until - unit });
    if (mayCross && draw.random.chance(count === 1 ? 0.6 : 0.2)) {
      const lasts = count === 1 ? unit * draw.random.between(2, 40) : pace;
      legs.push({ kind: 'past the threshold', asset, at: until - pace, until: until - pace + lasts });
    }
    at = until;
  }
  return legs;
}

function drawOutage(draw: Drawing, { asset, model, pace }: Source, longest: number): Happening {
  const { step } = draw.tempo;
  const span = draw.span(Math.max(pace, step), 2, draw.pick([8, 80]));
  const until = Math.min(span.until, span.at + longest);
  const backlog = {
    at: until + step * draw.pick([0, 0, 3, 10]),
    order: draw.random.shuffled([0, 1, 2]),
    every: step * draw.pick([0, 0, 2]),
  };
  return { kind: 'outage', asset, model, at: span.at, until, backlog: draw.sometimes(0.75, [backlog]) };
}

function drawAsset(draw: Drawing, plant: Plant, asset: string): void {
  const { step } = draw.tempo;
  const sources = drawSources(draw, asset);
  const first = sources[0] as Source;
  plant.sources.push(...sources);
  drawAlarms(draw, asset, sources, plant.clearAfter);
  draw.maybe(0.45, () => drawForecast(draw, first, sources.length === 1));
  const isSimple = sources.length === 1 && !first.lag && !first.recordsAfter && step <= 10 * MINUTE;
  if (isSimple && draw.random.chance(0.2)) {
    Object.assign(first, { clock: (step === MINUTE ? 1 : 6) * HOUR + 3 * SECOND, correctedAt: draw.moment() });
  } else {
    draw.times(1, () => drawOutage(draw, draw.pick(sources), (plant.retention ?? 30 * DAY) / 3));
  }
  draw.maybe(0.25, () => {
    const span = draw.span(Math.max(first.pace, step), 1, 60);
    const as = draw.pick(['null', 'absent']);
    return NODES.slice(draw.pick([0, 0, 1]), draw.pick([1, 2, 2])).map((node) => ({
      kind: 'dead sensor',
      asset,
      node,
      as,
      ...span,
    }));
  });
  draw.maybe(0.15, () => ({ kind: 'import', at: 0, asset, age: 365 * DAY, isAcknowledged: draw.random.chance(0.5) }));
  draw.times(8, () => ({ kind: 'acknowledge', asset, at: draw.moment() }));
  draw.maybe(0.25, () => ({ kind: 'shelve', asset, ...draw.span(step, 3, 100) }));
  draw.maybe(0.15, () => ({ kind: 'close', asset, at: draw.moment() }));
}

function drawFaults(draw: Drawing, plant: Plant): void {
  const { step } = draw.tempo;
  // The longest outage stays within AOS_RETENTION, since the bot does not ask for older results.
  const span = (most: number): { at: number; until: number } => draw.span(step, 1, step > HOUR ? 8 : most);
  draw.times(2, () => ({
    kind: 'bot down',
    ...span(draw.pick([1, 40])),
    clock: draw.sometimes(0.3, [-2 * DAY, -20 * MINUTE, 3 * HOUR]) ?? 0,
  }));
  draw.maybe(0.2, () => ({ kind: 'API down', ...span(20) }));
  draw.maybe(0.15, () => ({ kind: 'disk full', ...span(10) }));
  draw.maybe(plant.filter === 'both' ? 0 : 0.2, () => {
    const at = draw.moment(0.7);
    return { kind: 'unservable minute', minute: at - MINUTE, at, until: at + step * draw.pick([8, 1000]) };
  });
  draw.times(2, () => ({ kind: 'dismiss', at: draw.moment() }));
  draw.maybe(0.4, () => [
    { kind: 'subscribe', at: step, asset: 'Pump 1-1', escalate: 'U0FIRST' },
    { kind: 'subscribe', at: draw.moment(), asset: 'Pump 1-1', escalate: 'U0SECOND' },
    ...(draw.random.chance(0.3) ? [{ kind: 'channel refuses', at: draw.moment() } as const] : []),
  ]);
}

/** Priorities, names and planned shelves, and a machine whose every rule fires at once. */
function drawOperations(draw: Drawing, plant: Plant): void {
  const { step } = draw.tempo;
  for (const asset of new Set(plant.sources.map((source) => source.asset))) {
    const prioritise = (at: number): Happening => ({ kind: 'prioritise', at, asset, priority: draw.pick(PRIORITIES) });
    draw.maybe(0.4, () => prioritise(step));
    draw.maybe(0.15, () => prioritise(draw.moment()));
    draw.maybe(0.2, () => ({ kind: 'name', at: draw.moment(), asset }));
    draw.maybe(plant.happenings.some((one) => one.kind === 'shelve' && one.asset === asset) ? 0 : 0.15, () => {
      const { at, until } = draw.span(step, 12, 60);
      return { kind: 'plan a shelf', asset, at, from: at + step * draw.random.between(3, 8), until };
    });
    draw.maybe(0.2, () => {
      const span = draw.span(step, 5, 40);
      return (['high', 'trip', 'edited', 'hot'] as const).map((rule) => ({ kind: 'alarm', asset, rule, ...span }));
    });
  }
  const least = draw.sometimes(0.4, ['medium', 'high']);
  for (const subscription of happeningsOf(plant, 'subscribe')) subscription.least = least;
  plant.happenings.push(...draw.happenings);
}

export function drawPlant(seed: number): Plant {
  const random = new Random(seed, 'plant');
  const tempo = TEMPOS[random.pick([0, 0, 0, 1, 1, 1, 2, 2, 2, 3]) as number] as Tempo;
  const draw = new Drawing(random, tempo);
  const plant: Plant = {
    step: tempo.step,
    length: tempo.length,
    clearAfter: draw.pick([3, 3, 3, 2, 1]),
    retention: tempo.step >= HOUR ? draw.sometimes(0.3, [7 * DAY]) : undefined,
    filter: draw.pick(['end', 'end', 'end', 'start', 'start', 'both']),
    endsWithRestore: draw.sometimes(0.1, [true]),
    omitsEmpty: new Random(seed, 'listing').chance(0.35) || undefined,
    handsOff: new Random(seed, 'hand-off').chance(0.5) || undefined,
    sources: [],
    happenings: draw.happenings,
  };
  for (const asset of ASSETS.slice(0, random.between(2, 3))) drawAsset(draw, plant, asset);
  drawFaults(draw, plant);
  drawOperations(new Drawing(new Random(seed, 'operations'), tempo), plant);
  // An API that filters on an evaluation's start needs every evaluation to have a start.
  if (plant.filter !== 'end') for (const source of plant.sources) source.window ??= source.pace;
  drawCases(seed, tempo, plant);
  return plant;
}
