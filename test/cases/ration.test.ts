import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ration } from '../../src/cases/ration.js';
import { HOUR, MINUTE, SECOND } from '../../src/runtime/clock.js';

const NOW = HOUR;
const calls = (count, reason = 'begins', fields = {}) =>
  Array.from({ length: count }, () => ({ audience: 'channel', priority: 'medium', reason, ...fields }));
const sent = (count, ago, isShared = false) => Array(count).fill({ at: NOW - ago, isShared });
const flooded = [...sent(10, MINUTE), ...sent(1, 10 * SECOND, true)];

it.each([
  ['ten at once', calls(10), [], [10, 0, 0]],
  ['a thousand at once', calls(1000), [], [10, 990, 0]],
  ['a thousand of high priority', calls(1000, 'begins', { priority: 'high' }), [], [10, 990, 0]],
  ['five after eight', calls(5), sent(8, 9 * MINUTE), [2, 3, 0]],
  ['five long after eight', calls(5), sent(8, 10 * MINUTE), [5, 0, 0]],
  ['ten reminders', calls(10, 'reminder'), [], [10, 0, 0]],
  ['eleven reminders', calls(11, 'reminder'), [], [0, 11, 0]],
  ['news among many reminders', [...calls(30, 'reminder'), ...calls(2)], [], [2, 30, 0]],
  ['eleven pages', calls(11, 'unacknowledged', { audience: 'pager' }), [], [0, 11, 0]],
  ['more, just after a flood card', calls(3), flooded, [0, 3, 20 * SECOND]],
  ['a high priority, just after a flood card', calls(1, 'begins', { priority: 'high' }), flooded, [0, 1, 0]],
])('splits calls into single posts and a shared one: %s', (_what, waiting, recent, expected) => {
  const { singly, together, togetherAt } = ration(waiting, recent, NOW);
  expect([singly.length, together.length, togetherAt - NOW]).toEqual(expected);
});

it('loses no call, doubles none, and holds none back for as long as a minute', () => {
  const call = fc.record({
    audience: fc.constant('channel'),
    priority: fc.constantFrom('high', 'low'),
    reason: fc.constantFrom('begins', 'reminder'),
  });
  const post = fc.record({ at: fc.integer({ min: NOW - 20 * MINUTE, max: NOW }), isShared: fc.boolean() });
  const property = fc.property(
    fc.array(call, { maxLength: 30 }),
    fc.array(post, { maxLength: 30 }),
    (waiting, recent) => {
      const { singly, together, togetherAt } = ration(waiting, recent, NOW);
      expect(new Set([...singly, ...together])).toEqual(new Set(waiting));
      expect(singly.length + together.length).toBe(waiting.length);
      expect(togetherAt - NOW).toBeLessThan(MINUTE);
    },
  );
  fc.assert(property, { seed: 16, numRuns: 300 });
});
