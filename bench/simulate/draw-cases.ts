import { Random } from '../support/random.js';
import { Drawing, type Tempo } from './drawing.js';
import { type Happening, HOUR, happeningsOf, MINUTE, type Plant, type Source } from './plant.js';

/** Adds to a plant what tests its cases: long trouble, people who answer at once or not at all, and outages. */

const ADVICE = ['Check it this week.', 'Stop the pump.', 'Call the supplier.'];
/** Under a day, so that no case can begin and end unseen. */
const LONGEST_OUTAGE = 20 * HOUR;

/** The sources that have their machine to themselves. */
const soleSources = ({ sources }: Plant): Source[] =>
  sources.filter((source) => !sources.some((other) => other !== source && other.asset === source.asset));

/** The shortest time in which the bot can see a source change. */
const unitOf = ({ tempo }: Drawing, { pace }: Source): number => Math.max(pace, tempo.step);

/** The first sync that is sure to have what the source found at `time`. */
function seenBy(draw: Drawing, source: Source, time: number): number {
  const { step } = draw.tempo;
  return step * Math.ceil((time + source.pace + (source.lag ?? 0) + (source.recordsAfter ?? 0)) / step);
}

function drawFillingWindows(draw: Drawing, plant: Plant): void {
  for (const source of soleSources(plant)) {
    const { asset, pace, window = 0 } = source;
    draw.maybe(window >= 4 * pace ? 0.8 : 0, () => {
      const at = draw.moment(0.4);
      const until = at + window + unitOf(draw, source) * draw.random.between(2, 10);
      return [
        { kind: 'alarm', asset, rule: draw.pick(['hot', 'edited']), at, until, fills: true },
        { kind: 'watched', asset, at, until: seenBy(draw, source, until) },
      ];
    });
  }
}

/** A forecast stands for most of the run. Then it comes true, with alerts in tiers, or is withdrawn. */
function drawDecline(draw: Drawing, plant: Plant): void {
  const { length } = draw.tempo;
  const isFree = ({ asset, pace }: Source): boolean =>
    pace <= length / 30 && !happeningsOf(plant, 'forecast').some((one) => one.asset === asset);
  const source = soleSources(plant).find(isFree);
  if (!source || !draw.random.chance(0.7)) return;
  const { asset, model, pace } = source;
  const [at, likely] = [draw.moment(0.1), (length * draw.random.between(60, 80)) / 100];
  const missing = plant.clearAfter + draw.random.between(0, 4);
  const period = missing + Math.ceil((unitOf(draw, source) / pace) * draw.random.between(4, 24));
  const until = likely - pace * draw.pick([0, 0, plant.clearAfter + 2]);
  const [jitter, flicker] = [draw.pick([5, 20, 40]), draw.sometimes(0.7, [{ period, missing }])];
  draw.happenings.push({ kind: 'forecast', asset, model, at, until, likely, jitter, flicker });
  const end = likely + length / 10;
  draw.maybe(0.7, () => [
    { kind: 'past the threshold', asset, at: likely, until: end },
    ...(['high', 'hot', 'trip'] as const).map(
      (rule): Happening => ({
        kind: 'alarm',
        asset,
        rule,
        at: likely + unitOf(draw, source) * draw.random.between(-6, 6),
        until: end,
      }),
    ),
  ]);
  draw.maybe(0.7, () => ({ kind: 'watched', asset, at, until: draw.pick([length / 2, length]) }));
  draw.maybe(0.3, () => ({ kind: 'prioritise', asset, at: draw.tempo.step, priority: 'high' }));
}

function drawAdvice(draw: Drawing, plant: Plant): void {
  const alarms = happeningsOf(plant, 'alarm');
  for (const trouble of [...alarms, ...happeningsOf(plant, 'forecast')]) {
    const { asset, at, until } = trouble;
    const rule = trouble.kind === 'alarm' ? trouble.rule : 'forecast';
    // Twins are told apart by their words alone, so neither can be reworded.
    const hasTwin = alarms.some((one) => one.asset === asset && one.rule === 'twin');
    const isLong = until - at > 8 * draw.tempo.step && at > 0;
    if (!isLong || (hasTwin && ['high', 'twin'].includes(rule)) || !draw.random.chance(0.15)) continue;
    for (const words of ADVICE.slice(0, draw.random.between(1, 3))) {
      const changesAt = at + Math.round(((until - at) * draw.random.between(20, 90)) / 100);
      draw.happenings.push({ kind: 'advice', asset, rule, words, at: changesAt });
      draw.maybe(0.7, () => ({ kind: 'acknowledge', asset, at: changesAt - draw.tempo.step }));
    }
  }
}

/** Another rule on the same node fires while the first is shelved. */
function drawRuleShelf(draw: Drawing, plant: Plant): void {
  draw.maybe(0.35, () => {
    const source = draw.pick(plant.sources);
    const [{ asset }, unit, at] = [source, unitOf(draw, source), draw.moment(0.5)];
    const shelvedAt = seenBy(draw, source, at);
    const until = shelvedAt + draw.tempo.step * draw.random.between(8, 60);
    const secondAt = shelvedAt + unit * draw.random.between(-1, 3);
    return [
      { kind: 'alarm', asset, rule: 'high', at, until: until + unit * draw.pick([-5, 5]) },
      { kind: 'shelve a rule', asset, rule: 'high', at: shelvedAt, until },
      { kind: 'alarm', asset, rule: draw.pick(['trip', 'edited']), at: secondAt, until: secondAt + 6 * unit },
    ];
  });
}

/** An alert is waiting for an answer when Slack fails, and ends meanwhile. Another begins meanwhile. */
function drawOutages(draw: Drawing, plant: Plant): void {
  const { step } = draw.tempo;
  const lasting = (): number => step * Math.min(draw.random.between(4, 70), Math.floor(LONGEST_OUTAGE / step));
  draw.maybe(0.35, () => {
    const source = draw.pick(plant.sources);
    const [{ asset }, begins] = [source, draw.moment(0.6)];
    const at = seenBy(draw, source, begins) + step;
    const until = at + lasting();
    const middle = (at + until) / 2;
    return [
      { kind: 'Slack down', at, until, as: draw.pick(['refusing', 'broken']) },
      { kind: 'alarm', asset, rule: 'hot', at: begins, until: middle },
      ...(draw.sometimes(
        0.5,
        plant.sources.map((one): Happening[] => [
          { kind: 'alarm', asset: one.asset, rule: 'edited', at, until: draw.pick([middle, until + 5 * step]) },
        ]),
      ) ?? []),
    ];
  });
  draw.maybe(plant.handsOff ? 0.5 : 0, () => {
    const { asset } = draw.pick(plant.sources);
    const at = draw.moment(0.6);
    const until = at + lasting();
    return [
      { kind: 'pager down', at, until },
      { kind: 'prioritise', at: step, asset, priority: 'high' },
      { kind: 'alarm', asset, rule: 'hot', at, until: draw.pick([(at + until) / 2, until + 5 * step]) },
      { kind: 'acknowledge', asset, at: until + step * draw.pick([-1, 3]) },
    ];
  });
}

/** An alarm moves from rule to rule, faster than anyone is paged or reminded, and nobody answers. */
function drawNight(draw: Drawing, plant: Plant): void {
  draw.maybe(0.45, () => {
    const source = draw.pick(plant.sources);
    const [{ asset }, at] = [source, draw.moment(0.5)];
    const every = Math.max(unitOf(draw, source), MINUTE * draw.random.between(4, 9));
    const lasts = every * draw.pick([1, 1, 4]);
    const tiers = (['high', 'edited', 'trip', 'hot'] as const).slice(0, draw.pick([1, 4, 4, 4]));
    return [
      { kind: 'nobody answers', at, until: seenBy(draw, source, at) + Math.max(12 * every, 90 * MINUTE) },
      { kind: 'prioritise', at: draw.tempo.step, asset, priority: draw.pick(['high', 'high', 'medium']) },
      ...tiers.map(
        (rule, index): Happening => ({
          kind: 'alarm',
          asset,
          rule,
          at: at + index * every,
          until: at + index * every + lasts,
        }),
      ),
    ];
  });
}

/** Chatter that someone is watching, and that then stays on. */
function drawSettlingChatter(draw: Drawing, plant: Plant): void {
  const period = plant.clearAfter + 2;
  const source = soleSources(plant).find(({ pace }) => pace * period <= HOUR);
  if (!source || !draw.random.chance(0.4)) return;
  const [{ asset, pace }, at] = [source, draw.moment(0.2)];
  const steadyAt = at + pace * period * draw.random.between(3, 6);
  draw.happenings.push(
    { kind: 'alarm', asset, rule: 'edited', at, until: steadyAt + 2 * HOUR, chatter: { period, steadyAt } },
    { kind: 'watched', asset, at, until: seenBy(draw, source, steadyAt) },
  );
}

function drawOldClicks(draw: Drawing, plant: Plant): void {
  draw.times(6, () => ({ kind: 'click an old post', asset: draw.pick(plant.sources).asset, at: draw.moment() }));
}

const STREAMS = {
  'filling windows': drawFillingWindows,
  decline: drawDecline,
  advice: drawAdvice,
  'rule shelf': drawRuleShelf,
  outages: drawOutages,
  night: drawNight,
  'settling chatter': drawSettlingChatter,
  'old clicks': drawOldClicks,
};

export function drawCases(seed: number, tempo: Tempo, plant: Plant): void {
  for (const [stream, drawInto] of Object.entries(STREAMS)) {
    const draw = new Drawing(new Random(seed, stream), tempo);
    drawInto(draw, plant);
    plant.happenings.push(...draw.happenings);
  }
}
