import { DAY, HOUR, MINUTE, SECOND } from '../../bench/simulate/plant.js';

const asset = 'Pump 1-1';
const source = (pace, rest = {}) => ({ asset, model: 'v1', pace, from: -14 * pace - SECOND, ...rest });
const alarm = (at, until, rest = {}) => ({ kind: 'alarm', asset, rule: 'high', at, until, ...rest });
const forecast = (at, until, likely) => ({ kind: 'forecast', asset, model: 'v1', at, until, likely });
const past = (at, until) => ({ kind: 'past the threshold', asset, at, until });
const acknowledge = (at) => ({ kind: 'acknowledge', asset, at });
const outage = (at, until, backlogAt?) => ({
  kind: 'outage',
  asset,
  model: 'v1',
  at,
  until,
  backlog: backlogAt && { at: backlogAt, order: [0, 1, 2], every: 0 },
});
const subscribe = (at, escalate) => ({ kind: 'subscribe', asset, at, escalate });

const plant = (step, steps, happenings, rest = {}) => ({
  step,
  length: steps * step,
  clearAfter: 3,
  filter: 'end',
  sources: [source(step)],
  happenings,
  ...rest,
});
const minutes = (steps, happenings, rest?) => plant(MINUTE, steps, happenings, rest);
const hours = (steps, happenings, rest?) => plant(HOUR, steps, happenings, rest);
const [m, h] = [MINUTE, HOUR];
const punctual = (pace) => source(pace, { asset: 'Pump 11' });

/** Small plants: what each has, the check that release d060b2f fails on it, and the plant. */
export const SAMPLES = [
  [
    'a clock two days slow',
    'no notice of a fault',
    minutes(20, [{ kind: 'bot down', at: 2 * m, until: 3 * m, clock: -2 * DAY }, alarm(5 * m, h)]),
  ],
  [
    'a source whose clock is an hour fast',
    'ended while in alarm',
    minutes(50, [alarm(2 * m, h)], { sources: [source(m, { clock: h })] }),
  ],
  [
    'a trip on top of an acknowledged alarm',
    'in alarm with no card',
    minutes(10, [alarm(m, h), acknowledge(3 * m), alarm(5 * m, h, { rule: 'trip' })]),
  ],
  [
    'a dead sensor',
    'no notice of missing data',
    minutes(20, [{ kind: 'dead sensor', asset, node: 'Pressure', as: 'null', at: m, until: h }]),
  ],
  [
    'a full disk',
    'no notice of a fault',
    minutes(12, [{ kind: 'disk full', at: 2 * m, until: 8 * m }, alarm(3 * m, h)]),
  ],
  [
    'a rule edited while it fires',
    'green while in alarm',
    minutes(12, [alarm(m, 5 * m), alarm(5 * m, h, { rule: 'edited' })]),
  ],
  ['a restored backup', 'an old button acknowledged another episode', minutes(2, [], { endsWithRestore: true })],
  [
    'a shelf beside a machine of a like name',
    'a shelf misstated',
    minutes(9, [{ kind: 'shelve', asset, at: m, until: h }], { sources: [source(m), punctual(m)] }),
  ],
  [
    'an acknowledged forecast that comes true',
    'a crossing went unannounced',
    minutes(20, [forecast(m, 9 * m, 9 * m), acknowledge(3 * m), past(8 * m, h)]),
  ],
  [
    'a shelved machine that falls silent',
    'a notice under a shelf',
    minutes(30, [{ kind: 'shelve', asset, at: m, until: 20 * m }, outage(2 * m, h)]),
  ],
  [
    'a subscription replaced during an alarm',
    'the wrong person is called',
    minutes(40, [subscribe(m, 'U0FIRST'), alarm(2 * m, h), subscribe(5 * m, 'U0SECOND')]),
  ],
  [
    'an acknowledged alarm that gets much worse',
    'much worse behind an acknowledgement',
    hours(60, [alarm(h, 7 * DAY, { worseAt: 4 * h }), acknowledge(3 * h)]),
  ],
  [
    'a new model that alarms after an acknowledgement',
    'another source behind an acknowledgement',
    hours(22, [alarm(h, 4 * h), acknowledge(3 * h), alarm(18 * h, DAY)], {
      sources: [source(h, { to: 4 * h }), source(h, { model: 'v2', from: 4 * h })],
    }),
  ],
  [
    'a gateway that returns in alarm',
    'a return after a gap behind an acknowledgement',
    hours(82, [alarm(h, 4 * h), acknowledge(3 * h), outage(4 * h, 76 * h, 78 * h), alarm(76 * h, 99 * h)]),
  ],
  [
    'a weekly source and a week of retention',
    'active against the evidence',
    plant(6 * h, 200, [alarm(DAY, 8 * DAY)], { retention: 7 * DAY, sources: [source(7 * DAY)] }),
  ],
  [
    'a forecast that touches its threshold and then jumps',
    'a step was not told',
    minutes(20, [forecast(m, 12 * m, 10 * DAY), past(4 * m, 5 * m), acknowledge(8 * m), forecast(12 * m, h, 52 * m)]),
  ],
  [
    'acknowledged chatter that stays on',
    'stayed on behind an acknowledgement',
    minutes(130, [alarm(m, DAY, { chatter: { period: 5, steadyAt: 26 * m } }), acknowledge(25 * m)]),
  ],
  [
    'an acknowledged alarm imported from a year ago',
    'a card arrived acknowledged',
    minutes(9, [{ kind: 'import', at: 0, asset, age: 365 * DAY, isAcknowledged: true }, alarm(0, h)], {
      sources: [source(m, { from: 2 * m })],
    }),
  ],
  [
    'a daily model beside an hourly one',
    'ended while in alarm',
    hours(36, [alarm(20 * h, 26 * h), acknowledge(22 * h)], {
      sources: [source(h), source(DAY, { model: 'v2', lag: 7 * h })],
    }),
  ],
  [
    'alerts added after their calculations',
    'ended while in alarm',
    minutes(60, [alarm(2 * m, h)], { sources: [source(m, { recordsAfter: 3 * m })] }),
  ],
  [
    'a late source with a three-day backlog',
    'not fetched in time',
    plant(10 * m, 630, [outage(2 * h, 74 * h, 74 * h), alarm(10 * h, 15 * h)], {
      sources: [source(h, { lag: 15 * m }), punctual(10 * m)],
    }),
  ],
  [
    'a minute that the API cannot serve',
    'not fetched in time',
    minutes(20, [{ kind: 'unservable minute', minute: 2 * m, at: 3 * m, until: h }, alarm(8 * m, h)]),
  ],
  [
    'seven-day evaluations filtered by their start',
    'not fetched in time',
    hours(130, [alarm(h, 4 * DAY)], { filter: 'start', sources: [source(6 * h, { window: 7 * DAY }), punctual(h)] }),
  ],
  [
    'a channel that refuses posts',
    'in alarm with no card',
    minutes(9, [subscribe(m, 'U0FIRST'), { kind: 'channel refuses', at: 2 * m }, alarm(3 * m, h)]),
  ],
] as const;
