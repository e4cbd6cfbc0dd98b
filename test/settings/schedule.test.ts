import fc from 'fast-check';
import cron from 'node-cron';
import { describe, expect, it } from 'vitest';
import { cronSchedule } from '../../src/settings/schedule.js';
import { seeded } from '../support/arbitraries.js';
import { HOUR, MINUTE, startRig } from '../support/rig.js';

describe('a schedule', () => {
  it('skips no turn that node-cron would take, around clock changes too', () => {
    const field = (...choices) => fc.constantFrom('*', ...choices);
    const expressions = fc
      .tuple(field('*/7', '30'), field('1-2', '23'), field('1,8'), field('3,11'), field('0', '1-5'))
      .map((fields) => fields.join(' '));
    const starts = fc.constantFrom('2026-02-28T22:00Z', '2026-03-08T05:10Z', '2026-11-01T05:45Z').map(Date.parse);
    fc.assert(
      fc.property(
        expressions,
        starts,
        fc.constantFrom('America/New_York', 'Asia/Kathmandu'),
        (expression, start, timezone) => {
          const task = cron.createTask(expression, () => {}, { timezone });
          const day = Array.from({ length: 1440 }, (_, minutes) => start + (minutes + 1) * 60_000);
          const next = cronSchedule(expression, timezone)(start);
          expect(next <= day.at(-1) ? next : undefined).toBe(day.find((at) => task.match(new Date(at))));
        },
      ),
      { ...seeded, numRuns: 60 },
    );
  });

  it("takes a seconds field, and keeps the plant's time", () => {
    const at = Date.parse('2026-07-01T12:00:07Z');
    expect(cronSchedule('*/5 * * * * *', 'UTC')(at)).toBe(at + 3000);
    expect(cronSchedule('30 6 * * *', 'America/Chicago')(at)).toBe(Date.parse('2026-07-02T11:30Z'));
  });

  it('that falls in the hour that clocks skip runs as they go forward, and then as usual', async () => {
    const at = Date.UTC(2026, 2, 8, 6);
    const rig = await startRig({ at, env: { AOS_TIMEZONE: 'America/New_York', AOS_SYNC_CRON: '30 2 * * *' } });
    await rig.pass(25 * HOUR, 30 * MINUTE);
    expect([...new Set(rig.api.requests.map((request) => request.at - at))]).toEqual([0, HOUR, 24.5 * HOUR]);
  });

  it.each([
    ['Europe/Berlin', '15 2 * * 0', '2026-03-23T00:00Z', '2026-03-29T01:00Z'],
    ['Europe/Berlin', '15 2 * * 1', '2026-03-28T00:00Z', '2026-03-30T00:15Z'],
    ['Australia/Lord_Howe', '10 2 4 10 *', '2026-01-01T00:00Z', '2026-10-03T15:30Z'],
    ['America/Santiago', '0 0 * * *', '2026-09-05T12:00Z', '2026-09-06T04:00Z'],
  ])('in %s has the turn of "%s" after %s at %s', (zone, expression, after, expected) => {
    expect(new Date(cronSchedule(expression, zone)(Date.parse(after)))).toEqual(new Date(expected));
  });

  it.each([
    ['2026-03-08', Date.UTC(2026, 2, 8, 5)],
    ['2026-11-01', Date.UTC(2026, 10, 1, 4)],
  ])('keeps syncs going as New York changes its clocks on %s', async (_date, at) => {
    const rig = await startRig({ at, env: { AOS_TIMEZONE: 'America/New_York', AOS_SYNC_CRON: '*/10 * * * *' } });
    await rig.pass(4 * HOUR, 5 * MINUTE);
    const times = [...new Set(rig.api.requests.map((request) => request.at))];
    expect(times).toEqual(Array.from({ length: 25 }, (_, index) => at + index * 10 * MINUTE));
  });
});
