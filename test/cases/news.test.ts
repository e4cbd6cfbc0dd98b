import { describe, expect, it } from 'vitest';
import { episodeRepeatedBy, findNews } from '../../src/cases/news.js';
import { DAY, HOUR, MINUTE } from '../../src/runtime/clock.js';
import { aCase, aChannel, aForecast, anAlert, endedAt, POLICY } from '../support/case-data.js';

/** Runs `findNews` on a case at each `[time, episodes]` in turn, and gives the times at which there was news. */
function newsOver(looks) {
  let milestones = [];
  return looks.flatMap(([now, episodes]) => {
    const news = findNews(aCase({ milestones }), episodes, [aChannel(episodes)], POLICY, now);
    milestones = news.milestones;
    return [...news.raises.values()].map((reason) => [now, reason]);
  });
}

/** One forecast, with the time left at each of these times. Null is withdrawn, and `past` beyond the threshold. */
function story(...looks) {
  const firstSoonest = looks[0][1];
  return looks.map(([now, left]) => {
    const state = left === null ? endedAt(now) : left === 'past' ? { past_at: now, crossed_at: now } : {};
    return [now, [aForecast(1, now + (typeof left === 'number' ? left : 0), { firstSoonest, ...state })]];
  });
}

describe('a forecast', () => {
  const near = (...times) => times.map((at) => [at, 'drew near']);

  it.each([
    [
      'that nears steadily',
      story(
        [0, 20 * DAY],
        [1, 8 * DAY],
        [2, 6 * DAY],
        [3, 2 * DAY],
        [4, 20 * HOUR],
        [5, 3 * HOUR],
        [6, HOUR],
        [7, 10 * MINUTE],
      ),
      near(2, 4, 6),
    ],
    ['that jumps three steps', story([0, 90 * DAY], [1, 40 * MINUTE]), near(1)],
    ['that swings inside a step', story([0, 14 * HOUR], [1, 10 * HOUR], [2, 14 * HOUR], [3, 10 * HOUR]), []],
    ['that swings across a step', story([0, 26 * HOUR], [1, 22 * HOUR], [2, 26 * HOUR], [3, 22 * HOUR]), near(1)],
    ['that recedes two steps and returns', story([0, 5 * HOUR], [1, HOUR], [2, 3 * DAY], [3, HOUR]), near(1, 3)],
    [
      'that is outside a step for a day',
      story([0, 20 * HOUR], [HOUR, 3 * DAY], [DAY + HOUR, 20 * HOUR]),
      near(DAY + HOUR),
    ],
    ['that is withdrawn for some hours', story([0, 20 * HOUR], [HOUR, null], [9 * HOUR, 20 * HOUR]), []],
    [
      'first told with under 2 hours',
      story([0, HOUR], [30 * MINUTE, 30 * MINUTE], [45 * MINUTE, 15 * MINUTE]),
      near(45 * MINUTE),
    ],
    ['whose median hovers', story([0, 5 * HOUR], [1, 'past'], [2, 5 * HOUR], [3, 'past']), [[1, 'came true']]],
    [
      'whose median touches the threshold, and later really nears it',
      story([0, 10 * DAY], [1, 'past'], [2, 10 * DAY], [3, 40 * MINUTE], [4, 'past']),
      [
        [1, 'came true'],
        [3, 'drew near'],
        [4, 'came true'],
      ],
    ],
    [
      'whose median falls just back',
      story([0, 5 * HOUR], [1, 'past'], [2, 5 * MINUTE], [3, 'past']),
      [[1, 'came true']],
    ],
    [
      'that crosses again after a day on the safe side',
      story([0, 5 * HOUR], [1, 'past'], [2, 5 * HOUR], [2 * DAY, 'past']),
      [
        [1, 'came true'],
        [2 * DAY, 'came true'],
      ],
    ],
  ])('%s is news once for each step that it reaches, and for each real crossing', (_what, looks, expected) =>
    expect(newsOver(looks)).toEqual(expected),
  );

  it('that comes within 2 hours is news, though another node has long been past its threshold', () => {
    const past = aForecast(1, 0, { past_at: 0, crossed_at: 0 });
    const look = (now, left) => [now, [past, aForecast(2, now + left, { firstSoonest: 5 * DAY })]];
    expect(newsOver([look(0, 5 * DAY), look(3 * DAY, HOUR)])).toEqual([[3 * DAY, 'drew near']]);
  });

  it('that touched its threshold under a shelf is news when it really crosses', () => {
    const looks = story([0, 5 * HOUR], [1, 'past'], [2, 5 * MINUTE], [3, 5 * MINUTE], [4, 'past']);
    for (const [, [forecast]] of looks.slice(1, 3)) forecast.shelf_id = 1;
    expect(newsOver(looks).at(-1)).toEqual([4, 'came true']);
  });

  it('that had touched its threshold before it was first told is news when it really crosses', () => {
    const looks = story([0, 5 * MINUTE], [1, 'past']);
    looks[0][1][0].crossed_at = 0;
    expect(newsOver(looks)).toEqual([[1, 'came true']]);
  });

  it('that the first sync after a start brings to one step, and the clock to the next, is told once', () => {
    const episodes = [aForecast(1, 3 * DAY + HOUR, { firstSoonest: 20 * DAY, last_at: 3 * DAY - 2 * HOUR })];
    const look = (milestones, isCatchingUp) =>
      findNews(aCase({ milestones }), episodes, [aChannel(episodes)], { ...POLICY, isCatchingUp }, 3 * DAY);
    const first = look([], true);
    expect([[...first.raises], [...look(first.milestones, false).raises]]).toEqual([[[1, 'drew near']], []]);
  });

  it('says when the clock alone will bring its next step', () => {
    const episodes = [aForecast(1, 3 * DAY)];
    expect(findNews(aCase(), episodes, [aChannel(episodes)], POLICY, 0).nextAt).toBe(2 * DAY);
  });

  it.each([
    ['of the same priority', {}, []],
    ['of higher priority', { priority: 'high' }, [[1, 'drew near']]],
  ])(
    '%s that reaches a step already told for another is news only if it outranks that one',
    (_what, fields, expected) => {
      const look = (now, left) => [
        now,
        [aForecast(1, 10 * HOUR), aForecast(2, left, { firstSoonest: 5 * DAY, ...fields })],
      ];
      expect(newsOver([look(0, 5 * DAY), look(1, 20 * HOUR)])).toEqual(expected);
    },
  );

  it.each([
    ['an alert has just begun', { at: HOUR, low: 500 }, []],
    ['an old alert lies beyond its threshold', { low: 550, high: 900 }, []],
    ['an old warning lies short of its threshold', { low: 500, high: 550 }, [[HOUR, 'came true']]],
    ['chatter has just returned without a word', { at: HOUR, low: 500, is_repeat: 1 }, [[HOUR, 'came true']]],
    ['only another node has an alert', { at: HOUR, node_id: 2 }, [[HOUR, 'came true']]],
  ])('that comes true is news unless an alert already says so: %s', (_what, alert, expected) => {
    const [first, [now, crossed]] = story([0, 5 * HOUR], [HOUR, 'past']);
    expect(newsOver([first, [now, [...crossed, anAlert(2, { node_id: 1, ...alert })]]])).toEqual(expected);
  });
});

it.each([
  ['a forecast that comes back', aForecast(1, DAY), aForecast(2, DAY, { node_id: 1 }), true],
  [
    'one that quotes a new reading',
    aForecast(1, DAY, { message: 'Now 5.1' }),
    aForecast(2, DAY, { node_id: 1, message: 'Now 12' }),
    true,
  ],
  ['one with other advice', aForecast(1, DAY), aForecast(2, DAY, { node_id: 1, message: 'Stop it.' }), false],
  ['one from another source', aForecast(1, DAY), aForecast(2, DAY, { node_id: 1, source_id: 2 }), false],
  ['one that was closed by hand', aForecast(1, DAY, { closed_at: 0 }), aForecast(2, DAY, { node_id: 1 }), false],
  ['one on another node', aForecast(1, DAY), aForecast(2, DAY), false],
])(
  'a forecast is a repeat only with the same node, source and advice, unless closed by hand: %s',
  (_what, earlier, later, isRepeat) => {
    expect(episodeRepeatedBy(later, [earlier]) === earlier).toBe(isRepeat);
  },
);

it.each([
  ['comes back a third time', 2, 0, false],
  ['chatters', 2, 1, true],
  ['chatters, but that people have only heard of once', 1, 1, false],
])(
  'an alert is a repeat only if it chatters and has been told twice: one that %s',
  (_what, timesTold, chattering, isRepeat) => {
    const earlier = Array.from({ length: timesTold }, (_, index) => anAlert(index + 1, { node_id: 1 }));
    expect(episodeRepeatedBy(anAlert(9, { node_id: 1, chattering }), earlier) === earlier.at(-1)).toBe(isRepeat);
  },
);
