import fc from 'fast-check';
import { DateTime } from 'luxon';
import { describe, expect, it } from 'vitest';
import { turnAt } from '../../src/episodes/turns.js';
import { repeatWords } from '../../src/insight/repeat-words.js';
import { possibleRepeats, repeatPart } from '../../src/slack/grammar/repeats.js';
import { Sentence } from '../../src/slack/grammar/sentence.js';
import { timePart } from '../../src/slack/grammar/times.js';
import { told } from '../support/answers.js';
import { interruptions } from '../support/posted-messages.js';
import { buttonsOf, DAY, HOUR, MINUTE, textOf } from '../support/rig.js';
import { RUNNING, SHAKES, startPump } from '../support/running-pump.js';
import { startTroubledPlant } from '../support/troubled-plant.js';

const NIGHTLY = 'mute Pump B from 8pm until 5am daily';

/** To a time in Chicago in summer. */
const passUntil = (rig, time, offset = '-05:00') => rig.pass(Date.parse(`${time}${offset}`) - rig.now, HOUR);

const check = (property) => fc.assert(property, { seed: 19, numRuns: 200 });
const YEAR_START = Date.UTC(2026, 0, 1);
const times = fc.integer({ min: 0, max: 365 * 24 }).map((hours) => YEAR_START + hours * HOUR);
const repeats = fc
  .record({
    days: fc.subarray([1, 2, 3, 4, 5, 6, 7], { minLength: 1 }),
    start: fc.nat(95),
    length: fc.integer({ min: 1, max: 88 }),
  })
  .map(({ days, start, length }) => ({ days, start: start * 15, end: (start + length) * 15 }));

describe('a shelf that repeats', () => {
  it('is announced once, hides what comes and goes each night, and stays listed', async () => {
    const rig = await startPump([NIGHTLY]);
    for (const day of [10, 11, 12]) {
      await passUntil(rig, `2026-06-${day}T22:00`);
      await rig.evaluate(SHAKES);
      await rig.repeat(3, RUNNING);
      await passUntil(rig, `2026-06-${day + 1}T09:00`);
    }
    expect(rig.slack.allMessages().map(textOf)).toEqual([
      expect.stringContaining('Pump B every day from 8:00 PM until 5:00 AM'),
    ]);
    for (const question of ['shelved', 'digest', 'Pump B'])
      expect(await told(rig, question)).toContain('every day from 8:00 PM until 5:00 AM (next on Jun 13, 8:00 PM CDT)');
    expect(await told(rig, 'log')).toMatch(/shelf expired Pump B · until its next turn/);
  });

  it('hides nothing between its turns', async () => {
    const rig = await startPump([NIGHTLY]);
    await rig.evaluate(SHAKES);
    expect(rig.cards()).toHaveLength(1);
    expect(await told(rig, 'why 1')).toMatch(/Jun 10, 8:00 PM CDT · A turn begins/);
  });

  it.each([
    ['it is running', async () => {}],
    ['it was down at the time', (rig) => rig.stop()],
  ])("tells what is still active at a turn's end, if %s", async (_when, before) => {
    const rig = await startPump([NIGHTLY]);
    await passUntil(rig, '2026-06-11T04:50');
    await rig.repeat(2, SHAKES);
    expect(rig.cards()).toEqual([]);
    await before(rig);
    await rig.pass(20 * MINUTE);
    await rig.restart();
    await rig.evaluate(SHAKES);
    expect(interruptions(rig).slice(1).map(textOf)).toEqual([
      expect.stringContaining('Vibration on Pump B is too high'),
    ]);
  });

  it.each([
    ['forward', '2026-03-07T09:00-06:00', 'Mar 8, 5:00 AM CDT', '2026-03-08T04:55', '-05:00'],
    ['back', '2026-10-31T09:00-05:00', 'Nov 1, 5:00 AM CST', '2026-11-01T04:55', '-06:00'],
  ])('keeps to the wall clock when that goes %s', async (_way, start, end, justBefore, offset) => {
    const rig = await startPump([NIGHTLY], {}, Date.parse(start));
    await passUntil(rig, justBefore, offset);
    await rig.repeat(4, SHAKES);
    expect(rig.cards()).toEqual([]);
    expect(await told(rig, 'why 1')).toContain(`${end} · A turn ends`);
    await rig.repeat(2, SHAKES);
    expect(rig.cards()).toHaveLength(1);
  });

  it('ends for good with unshelve, or with Undo', async () => {
    const rig = await startPump();
    await rig.click(await rig.ask(NIGHTLY), 'Undo');
    expect(await told(rig, 'shelved')).toContain('Nothing is shelved');
    await rig.ask(NIGHTLY);
    await passUntil(rig, '2026-06-10T22:00');
    expect(await told(rig, 'unmute Pump B')).toContain('no longer shelved every day');
    await passUntil(rig, '2026-06-11T22:00');
    await rig.evaluate(SHAKES);
    expect(rig.cards()).toHaveLength(1);
  });

  it('is not ended by ending a single shelf on the same machine', async () => {
    const rig = await startPump([NIGHTLY, 'mute Pump B 2h', 'unmute Pump B']);
    expect(await told(rig, 'shelved')).toMatch(/^1 shelf.*every day/s);
  });
});

describe('shelves whose turns touch', () => {
  const DAYS = 'mute Pump B 6am to 6pm daily';

  it('may not hide anything for more than 72 hours on end', async () => {
    const rig = await startTroubledPlant(DAYS);
    for (const name of ['Pump B', 'Pump B vibration', 'episode 1', 'all pumps', 'all'])
      expect(await told(rig, `mute ${name} 6pm to 6am daily`), name).toMatch(
        /the shelf on Pump B \(every day from 6:00 AM until 6:00 PM\).*more than 72 hours.*Leave a gap/s,
      );
    expect(await told(rig, 'shelved')).toMatch(/^1 shelf/);
    for (const words of ['all except Pump B 6pm to 6am daily', 'Pump B 6pm to 5am daily', 'Pump B 7am to 5pm daily'])
      expect(await told(rig, `mute ${words}`), words).toMatch(/^Shelved/);
  });

  it('are counted across the end of the week, and rule by rule', async () => {
    const rig = await startTroubledPlant('mute Pump B every weekend');
    expect(await told(rig, 'mute Pump B every Monday to Wednesday')).toContain('more than 72 hours');
    expect(await told(rig, 'mute episode 1 every Monday')).toMatch(/^Shelved/);
    expect(await told(rig, 'mute episode 2 every Friday')).toMatch(/^Shelved/);
    expect(await told(rig, 'mute Pump B every Friday')).toMatch(/every Monday.*more than 72 hours/s);
  });

  it('are not brought back by Undo', async () => {
    const rig = await startTroubledPlant(DAYS);
    const shortened = await rig.ask('mute Pump B 7am to 5pm daily');
    await rig.ask('mute Pump B 6pm to 6am daily');
    expect(textOf(await rig.click(shortened, 'Undo'))).toContain('more than 72 hours');
    expect(await told(rig, 'shelved')).not.toContain('from 6:00 AM');
  });
});

describe('the words of a shelf that repeats', () => {
  const WEEKDAYS = [1, 2, 3, 4, 5];
  const DAILY = [...WEEKDAYS, 6, 7];
  const turn = (days, from, to) => ({ days, start: from * 60, end: to * 60 });
  const MEANINGS = {
    'from 8pm until 5am daily': turn(DAILY, 20, 29),
    'nightly 22:00-06:00': turn(DAILY, 22, 30),
    'every night from 10 to 6': turn(DAILY, 22, 30),
    'daily from 8pm until 5 for washdown': turn(DAILY, 20, 29),
    'weekdays 6pm to 6am': turn(WEEKDAYS, 18, 30),
    'from 1 to 3pm every mon-fri': turn(WEEKDAYS, 13, 15),
    'every Saturday': turn([6], 0, 24),
    'every weekend': turn([6, 7], 0, 24),
    'on Saturdays 06:00-14:00': turn([6], 6, 14),
    'weekly from Saturday 6am until 2pm': turn([6], 6, 14),
    'every Friday 6pm until Monday 6am': turn([5], 18, 78),
    'every Monday and Thursday at 7am for 2h': { ...turn([1, 4], 7, 9), isFixedLength: true },
    'every day except Sunday 1pm-3pm': turn([...WEEKDAYS, 6], 13, 15),
  };
  const IN_DOUBT = [
    'weekdays',
    'daily',
    '2h daily',
    'until 5am daily',
    'every night',
    'weekdays 8 to 5',
    'every Monday from 6am for 4 days',
    '8pm to 5am every other day',
    '8pm to 5am every 2 weeks',
    '8pm to 5am monthly',
    'daily 8pm-5am until Friday',
    'daily from tomorrow 8pm until 5am',
    'from 8pm until 5am daily washdown',
    'from 8pm until 5am Eastern daily',
    '8pm to 5am daily for 2 weeks',
    '8pm-5am daily except holidays',
    'every saturday in july',
    'every saturday for the summer',
    'weekends while we rebuild it',
    '2h dialy',
    '8pm-5am evry shift',
  ];

  it('are read as they were meant, or change nothing', async () => {
    const rig = await startTroubledPlant();
    const standing = () => rig.query('select repeats from shelves where ended_at is null');
    for (const words of IN_DOUBT) {
      expect(await told(rig, `mute Fan 1 ${words}`), words).toMatch(/^⚠️/);
      expect(await standing(), words).toEqual([]);
    }
    for (const [words, meaning] of Object.entries(MEANINGS)) {
      await rig.ask(`mute Fan 1 ${words}`);
      expect(
        (await standing()).map(({ repeats }) => JSON.parse(repeats)),
        words,
      ).toEqual([meaning]);
      await rig.ask('unmute Fan 1');
      await rig.pass(MINUTE, MINUTE);
    }
  });

  it('are asked about if they are mistyped or shortened', async () => {
    const rig = await startTroubledPlant();
    for (const [words, days] of [
      ['8pm-5am dialy', 'every day'],
      ['8pm-5am evry day', 'every day'],
      ['8pm-5am nitely', 'every day'],
      ['8pm-5am weekdys', 'every weekday'],
      ['weekdys 8pm-5am', 'every weekday'],
      ['8pm-5am M-F', 'every weekday'],
      ['8pm-5am mon-fri', 'every weekday'],
      ['Monday to Friday from 8pm until 5am', 'every weekday'],
      ['8pm-5am Tu/Th', 'every Tuesday and Thursday'],
      ['8pm-5am washdown, wknds', 'every Saturday and Sunday'],
    ]) {
      const doubt = await rig.ask(`mute Fan 1 ${words}`);
      expect(await told(rig, 'shelved'), words).toContain('Nothing is shelved');
      expect(textOf(await rig.click(doubt, /^Repeat it/)), words).toContain(`${days} from 8:00 PM until 5:00 AM`);
      await rig.ask('unmute Fan 1');
      await rig.pass(MINUTE, MINUTE);
    }
    expect(await told(rig, 'mute Fan 1 2h every other day')).toMatch(/Nothing was changed.*can repeat daily/s);
    expect(await told(rig, 'mute Fan 1 8pm-5am delay')).toContain('Reason: delay');
  });

  it('offer each reading of their hours, and keep "daily inspection" as a reason', async () => {
    const rig = await startTroubledPlant();
    const doubt = await rig.ask('mute Fan 1 weekdays 8 to 5');
    expect(buttonsOf(doubt).map(({ label }) => label)).toEqual(['8:00 AM until 5:00 PM', '8:00 PM until 5:00 AM']);
    expect(textOf(await rig.click(doubt, '8:00 PM until 5:00 AM'))).toContain(
      'for 9 h at a time, every weekday from 8:00 PM',
    );
    expect(await told(rig, 'mute Pump A 2h daily inspection')).toMatch(/for 2 h, until.*Reason: daily inspection/s);
  });
});

it('a time is in a turn exactly if the wall clock says so, away from the hours that a change of the clocks skips or repeats', () => {
  const zones = fc.constantFrom('America/Chicago', 'Europe/Berlin', 'Australia/Lord_Howe', 'Asia/Kolkata');
  const nearChanges = fc
    .tuple(
      fc.constantFrom('2026-03-07', '2026-03-28', '2026-04-04', '2026-10-03', '2026-10-24', '2026-10-31'),
      fc.nat(72),
    )
    .map(([day, hours]) => Date.parse(day) + hours * HOUR);
  check(
    fc.property(repeats, fc.oneof(times, nearChanges), zones, (repeat, at, zone) => {
      const wall = DateTime.fromMillis(at, { zone });
      fc.pre(wall.plus({ hours: 2 }).offset === wall.minus({ hours: 2 }).offset);
      const isInside = [0, 1].some((daysAgo) => {
        const minutes = wall.hour * 60 + wall.minute + daysAgo * 1440;
        return (
          repeat.days.includes(wall.minus({ days: daysAgo }).weekday) && minutes >= repeat.start && minutes < repeat.end
        );
      });
      const { from, to } = turnAt(repeat, at, zone);
      expect(from <= at).toBe(isInside);
      expect(to).toBeGreaterThan(at);
      expect(from - at).toBeLessThan(15 * DAY);
    }),
  );
});

it('the words for a repeat are read back as that repeat alone', () => {
  check(
    fc.property(repeats, times, (repeat, now) => {
      const [sentence, time] = [new Sentence(repeatWords(repeat)), timePart({ now, zone: 'America/Chicago' })];
      const days = repeatPart(time)(sentence, 0);
      const words = [];
      for (let at = days.end; at < sentence.length; at = words.at(-1).end) words.push(time(sentence, at));
      expect(
        possibleRepeats(
          days.value,
          words.map(({ value }) => value),
          'America/Chicago',
        ),
      ).toEqual([repeat]);
    }),
  );
});
