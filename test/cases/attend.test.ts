import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { attend } from '../../src/cases/attend.js';
import { endOf } from '../../src/cases/case.js';
import { wantedPageState } from '../../src/cases/paging.js';
import { DAY, HOUR, MINUTE } from '../../src/runtime/clock.js';
import { aCase, aChannel, aForecast, anAlert, delivered, endedAt, POLICY, raisedAt } from '../support/case-data.js';

const CARD = delivered(0, 'begins', [1]);
const HIGH = { priority: 'high' };
const ACKED = { acked_at: MINUTE };

function attendTo({ episodes, calls = [CARD], theCase, channel, ringing = [], policy }, now) {
  const told = { channels: [aChannel(episodes, channel)], calls, ringing: new Map(ringing) };
  return attend(aCase(theCase), episodes, told, { ...POLICY, ...policy }, now);
}

const reasonsFor = (audiences, scene, now) =>
  attendTo(scene, now)
    .calls.filter(({ audience }) => audiences.includes(audience))
    .map(({ reason }) => reason);
const inSlack = (scene, now) => reasonsFor(['channel', 'person'], scene, now);
const onPager = (scene, now) => reasonsFor(['pager'], scene, now);

/** Expects the call at `at` and not before, and that `attend` asks to be run again by then. */
function expectFirstAt(callsAt, scene, at, reason) {
  expect([callsAt(scene, at - 1), callsAt(scene, at)]).toEqual([[], [reason]]);
  expect(attendTo(scene, at - 1).checkAt).toBeLessThanOrEqual(at);
}

describe('news on a case', () => {
  const told = anAlert(1, ACKED);

  it.each([
    ['an alert begins on an acknowledged machine', [told, anAlert(2, { at: HOUR })], ['begins']],
    ['two begin in one sync', [told, anAlert(2, { at: HOUR }), anAlert(3, { at: HOUR })], ['begins']],
    ['one began and ended before it could be told', [told, anAlert(2, { at: HOUR, ...endedAt(HOUR) })], ['begins']],
    ['one of low priority begins', [told, anAlert(2, { at: HOUR, priority: 'low' })], ['begins']],
    ['one was acknowledged on the card before it could be told', [told, anAlert(2, { at: HOUR, acked_at: HOUR })], []],
    ['one was shelved before it could be told', [told, anAlert(2, { at: HOUR, shelf_id: 1 })], []],
    ['a forecast comes back', [told, aForecast(2, 3 * DAY, { at: HOUR, is_repeat: 1 })], []],
    ['it got much worse', [anAlert(1, { ...raisedAt(HOUR, 'worsened'), unanswered_since: HOUR })], ['worsened']],
    ['it got much worse, and has since cleared', [anAlert(1, { ...raisedAt(HOUR, 'worsened'), ...endedAt(HOUR) })], []],
    [
      'a crossing came and went',
      [aForecast(1, 0, { ...raisedAt(HOUR, 'came true'), ...endedAt(HOUR) })],
      ['came true'],
    ],
  ])('is told only if it still needs an answer, when %s', (_what, episodes, expected) => {
    expect(inSlack({ episodes }, HOUR)).toEqual(expected);
  });

  it('is told once to each channel, by what that channel has had', () => {
    const episodes = [anAlert(1)];
    const told = {
      channels: [aChannel(episodes), aChannel(episodes, { channel: 'D' })],
      calls: [CARD],
      ringing: new Map(),
    };
    expect(attend(aCase(), episodes, told, POLICY, MINUTE).calls).toMatchObject([{ channel: 'D', reason: 'begins' }]);
  });

  it('is not told again because an earlier post was dated by a clock that was ahead', () => {
    const episodes = [anAlert(1, { ...raisedAt(HOUR, 'worsened'), unanswered_since: HOUR })];
    const calls = [CARD, delivered(HOUR, 'worsened', [], { rounds: [[1, 1]] }), delivered(2 * DAY, 'reminder', [1])];
    expect(inSlack({ episodes, calls }, HOUR + MINUTE)).toEqual([]);
  });

  it('is all that is told until the first sync after a start', () => {
    const policy = { isCatchingUp: true };
    expect(attendTo({ episodes: [anAlert(1, HIGH)], policy }, DAY).calls).toEqual([]);
    expect(inSlack({ episodes: [anAlert(1), anAlert(2, { at: DAY })], policy }, DAY)).toEqual(['begins']);
  });
});

describe('reminders and escalations, while nobody answers', () => {
  const tiers = [anAlert(1, endedAt(9 * MINUTE)), anAlert(2, { at: 7 * MINUTE })];
  const tiersTold = [CARD, delivered(7 * MINUTE, 'begins', [2])];
  const reminded = (...times) => [CARD, ...times.map((at) => delivered(at, 'reminder', [1]))];
  const boss = { escalate: ['BOSS'] };

  it.each([
    ['an alert', { episodes: [anAlert(1)] }, 30 * MINUTE, 'reminder'],
    ['a high alert', { episodes: [anAlert(1, HIGH)] }, 10 * MINUTE, 'reminder'],
    [
      'one reminded twice',
      { episodes: [anAlert(1)], calls: reminded(30 * MINUTE, 90 * MINUTE) },
      210 * MINUTE,
      'reminder',
    ],
    [
      'one reminded very often',
      { episodes: [anAlert(1)], calls: reminded(...Array(9).fill(DAY)) },
      2 * DAY,
      'reminder',
    ],
    ['one that moved up a tier', { episodes: tiers, calls: tiersTold }, 30 * MINUTE, 'reminder'],
    ['a forecast 14 days away', { episodes: [aForecast(1, 14 * DAY)] }, 3.5 * DAY, 'reminder'],
    [
      'one whose card waited out an outage',
      { episodes: [anAlert(1)], calls: [delivered(HOUR, 'begins', [1])] },
      90 * MINUTE,
      'reminder',
    ],
    ['one with people to escalate to', { episodes: [anAlert(1)], channel: boss }, 30 * MINUTE, 'escalation'],
    [
      'tiers, escalated after 10 minutes',
      { episodes: tiers, calls: tiersTold, channel: { ...boss, escalateAfterMs: 10 * MINUTE } },
      10 * MINUTE,
      'escalation',
    ],
    [
      'an alert that follows an answer, beside an old one that nobody acknowledged',
      {
        episodes: [anAlert(1, endedAt(MINUTE)), anAlert(2, { at: HOUR, acked_at: HOUR }), anAlert(3, { at: 2 * HOUR })],
        calls: [CARD, delivered(2 * HOUR, 'begins', [3])],
      },
      150 * MINUTE,
      'reminder',
    ],
  ])('are first due at the right time for %s', (_what, scene, at, reason) => expectFirstAt(inSlack, scene, at, reason));

  it.each([
    ['is of low priority', { priority: 'low' }],
    ['is shelved', { shelf_id: 1 }],
    ['has cleared', endedAt(MINUTE)],
  ])('are not made for an alert that %s', (_what, fields) => {
    expect(inSlack({ episodes: [anAlert(1, fields)], channel: boss }, 5 * HOUR)).toEqual([]);
  });
});

describe('the pager', () => {
  const down = { calls: [], channel: { awaitsCard: true, failingSince: 0 } };

  it.each([
    ['a high alert', { episodes: [anAlert(1, HIGH)] }, 10 * MINUTE, 'unacknowledged'],
    [
      'a high alert that has cleared unseen',
      { episodes: [anAlert(1, { ...HIGH, ...endedAt(6 * MINUTE) })] },
      10 * MINUTE,
      'unacknowledged',
    ],
    [
      'a high alert that was raised again',
      { episodes: [anAlert(1, { ...HIGH, ...raisedAt(8 * MINUTE, 'joined') })] },
      10 * MINUTE,
      'unacknowledged',
    ],
    [
      'a high alert that cleared after another was acknowledged',
      { episodes: [anAlert(1, { ...HIGH, ...endedAt(6 * MINUTE) }), anAlert(2, ACKED)] },
      10 * MINUTE,
      'unacknowledged',
    ],
    ['a high forecast 90 days away', { episodes: [aForecast(1, 90 * DAY, HIGH)] }, 89 * DAY, 'unacknowledged'],
    [
      'a high alert after an unanswered medium one',
      { episodes: [anAlert(1), anAlert(2, { ...HIGH, at: HOUR })] },
      70 * MINUTE,
      'unacknowledged',
    ],
    ['a medium alert that Slack will not take', { episodes: [anAlert(1)], ...down }, 5 * MINUTE, 'slack down'],
  ])('is called on time for %s', (_what, scene, at, reason) => expectFirstAt(onPager, scene, at, reason));

  it.each([
    ['a medium alert', { episodes: [anAlert(1)] }],
    ['an acknowledged high alert', { episodes: [anAlert(1, { ...HIGH, ...ACKED })] }],
    ['a high alert that has been quiet for over an hour', { episodes: [anAlert(1, { ...HIGH, ...endedAt(MINUTE) })] }],
    [
      'a high forecast that was withdrawn',
      { episodes: [aForecast(1, 3 * HOUR, { ...HIGH, ...endedAt(110 * MINUTE) })] },
    ],
    ['a medium alert that was told before Slack failed', { episodes: [anAlert(1)], channel: { failingSince: MINUTE } }],
    ['a low alert that Slack will not take', { episodes: [anAlert(1, { priority: 'low' })], ...down }],
    ['a high alert that is ringing already', { episodes: [anAlert(1, HIGH)], ringing: [[1, 0]] }],
    ['a high alert, where there is no pager', { episodes: [anAlert(1, HIGH)], policy: { paging: null } }],
  ])('is not called for %s', (_what, scene) => expect(onPager(scene, 2 * HOUR)).toEqual([]));

  it('has news added to the page that is ringing', () => {
    const episodes = [anAlert(1, HIGH), anAlert(2, { ...HIGH, at: HOUR })];
    expect(onPager({ episodes, ringing: [[1, 0]] }, HOUR)).toEqual(['page update']);
  });

  it.each([
    ['active', {}, 'open'],
    ['acknowledged', ACKED, 'acknowledged'],
    ['shelved', { shelf_id: 1 }, 'resolved'],
    ['cleared for 59 minutes', endedAt(61 * MINUTE), 'open'],
    ['cleared for an hour', endedAt(HOUR), 'resolved'],
    ['acknowledged and just cleared', { ...ACKED, ...endedAt(2 * HOUR) }, 'resolved'],
  ])('has a page that follows its episode, when that is %s', (_what, fields, state) => {
    expect(wantedPageState([anAlert(1, fields)], 2 * HOUR).state).toBe(state);
  });
});

describe('the owner', () => {
  const theCase = { owner: 'ANA' };
  const over = anAlert(1, { ...ACKED, ...endedAt(HOUR) });
  const withdrawn = aForecast(1, 9 * DAY, { ...ACKED, ...endedAt(HOUR) });

  it.each([
    [
      'two acknowledged alerts',
      { episodes: [anAlert(1, ACKED), anAlert(2, { acked_at: HOUR })], theCase },
      DAY + HOUR,
      'follow-up',
    ],
    [
      'one beside another that was acknowledged later, and is over',
      { episodes: [anAlert(1, ACKED), anAlert(2, { acked_at: 3 * HOUR, ...endedAt(4 * HOUR) })], theCase },
      DAY + 3 * HOUR,
      'follow-up',
    ],
    [
      'one with a note since',
      { episodes: [anAlert(1, ACKED)], theCase: { ...theCase, touched_at: 5 * HOUR } },
      DAY + 5 * HOUR,
      'follow-up',
    ],
    [
      'one that was followed up',
      { episodes: [anAlert(1, ACKED)], theCase, calls: [CARD, delivered(2 * DAY, 'follow-up')] },
      3 * DAY,
      'follow-up',
    ],
    ['an alert that is over', { episodes: [over], theCase }, DAY + HOUR, 'question'],
    [
      'a forecast that came true',
      { episodes: [{ ...withdrawn, crossed_at: MINUTE }], theCase },
      DAY + HOUR,
      'question',
    ],
    [
      'a forecast with a work order',
      { episodes: [withdrawn], theCase: { ...theCase, ordered_at: 0 } },
      DAY + HOUR,
      'question',
    ],
    ['a case closed by hand', { episodes: [over], theCase: { ...theCase, closed_at: 2 * HOUR } }, 2 * HOUR, 'question'],
  ])('is asked on time about %s', (_what, scene, at, reason) => {
    expectFirstAt(inSlack, scene, at, reason);
    expect(attendTo(scene, at).calls[0].mentions).toEqual(['ANA']);
  });

  it.each([
    ['a forecast that was only withdrawn', { episodes: [withdrawn], theCase }],
    ['a case with a finding', { episodes: [over], theCase: { ...theCase, outcome: 'no_fault' } }],
    ['a case that was asked about', { episodes: [over], theCase, calls: [CARD, delivered(DAY, 'question')] }],
    ['a shelved machine', { episodes: [{ ...over, shelf_id: 1 }], theCase }],
    [
      'an active alert, with follow-ups off',
      { episodes: [anAlert(1, ACKED)], theCase, policy: { followUpAfterMs: null } },
    ],
  ])('is not asked about %s', (_what, scene) => expect(inSlack(scene, 2 * DAY)).toEqual([]));
});

it.each([
  ['is active', {}, [anAlert(1)], Infinity],
  ['has cleared', {}, [anAlert(1, endedAt(HOUR))], DAY + HOUR],
  [
    'has cleared, and is found fixed',
    { outcome: 'fault_fixed', found_at: 2 * HOUR },
    [anAlert(1, endedAt(HOUR))],
    2 * HOUR,
  ],
  ['is found fixed, and then clears', { outcome: 'fault_fixed', found_at: MINUTE }, [anAlert(1, endedAt(HOUR))], HOUR],
  [
    'is found fixed, and then has another alert',
    { outcome: 'fault_fixed', found_at: MINUTE },
    [anAlert(1, endedAt(HOUR)), anAlert(2, { at: 5 * MINUTE, ...endedAt(HOUR) })],
    DAY + HOUR,
  ],
  ['has a work order', { order_number: 'WO-1' }, [anAlert(1, endedAt(HOUR))], 30 * DAY + HOUR],
  ['is not yet fixed', { outcome: 'fault_not_fixed' }, [anAlert(1, endedAt(HOUR))], 30 * DAY + HOUR],
  [
    'has a work order, and no fault was found',
    { ordered_at: 0, outcome: 'no_fault' },
    [anAlert(1, endedAt(HOUR))],
    DAY + HOUR,
  ],
  [
    'had one of two episodes closed',
    { closed_at: MINUTE },
    [anAlert(1, endedAt(MINUTE)), anAlert(2, endedAt(HOUR))],
    DAY + HOUR,
  ],
])('a case that %s ends at the time that its rule gives', (_what, fields, episodes, at) => {
  expect(endOf(aCase(fields), episodes)).toBe(at);
});

it('makes at most one call for each audience, and none before the time that it gives for the next check', () => {
  const minutes = fc.integer({ min: 0, max: 600 }).map((count) => count * MINUTE);
  const episode = fc.record({
    at: minutes,
    priority: fc.constantFrom('high', 'medium', 'low'),
    lasts: fc.option(minutes),
    answeredAfter: fc.option(minutes),
    crossesAfter: fc.option(minutes.map((ms) => 20 * ms)),
  });
  const property = fc.property(fc.array(episode, { minLength: 1, maxLength: 5 }), minutes, (drawn, later) => {
    const now = 1200 * MINUTE;
    const episodes = drawn.map(({ at, priority, lasts, answeredAfter, crossesAfter }, index) => {
      const fields = {
        at,
        priority,
        acked_at: answeredAfter === null ? null : at + answeredAfter,
        ...(lasts !== null && endedAt(at + lasts)),
      };
      return crossesAfter === null ? anAlert(index + 1, fields) : aForecast(index + 1, at + crossesAfter, fields);
    });
    const calls = [
      delivered(
        now - MINUTE,
        'reminder',
        episodes.map(({ id }) => id),
      ),
    ];
    const [first, then] = [attendTo({ episodes, calls }, now), attendTo({ episodes, calls }, now + 5 * later)];
    expect(first.checkAt).toBeGreaterThan(now);
    for (const { calls: made } of [first, then])
      expect(new Set(made.map(({ channel }) => channel)).size).toBe(made.length);
    if (first.calls.length === 0 && now + 5 * later < first.checkAt) expect(then.calls).toEqual([]);
  });
  fc.assert(property, { seed: 16, numRuns: 500 });
});
