import { describe, expect, it } from 'vitest';
import { MINUTE } from '../../support/rig.js';
import {
  changesBy,
  expectAsked,
  expectChanges,
  shelfOnB,
  startTroubledPlant,
  TWO_HOURS,
} from '../../support/troubled-plant.js';

// It is 9:00 AM on a Wednesday in Chicago. A row has what is typed, the button if the bot asks, and what must change.
describe('the time of a shelf', () => {
  it.each([
    ['until 2:30', shelfOnB('now to Wed 14:30')],
    ['until 2pm get parts', shelfOnB('now to Wed 14:00', 'get parts')],
    ['until 2pm west wing repair', shelfOnB('now to Wed 14:00', 'west wing repair')],
    ['until 5pm Eastern', shelfOnB('now to Wed 16:00')],
    ['until 5 p.m. EST, seal swap', shelfOnB('now to Wed 16:00', 'seal swap')],
    ['until 17:00 UTC', shelfOnB('now to Wed 12:00')],
    ['2h at 14:00', shelfOnB('Wed 14:00 to Wed 16:00')],
    ['2h starting at 3', shelfOnB('Wed 15:00 to Wed 17:00')],
    ['in 2 hours for 30m', shelfOnB('Wed 11:00 to Wed 11:30')],
    ['tomorrow for 2h at 14:00', shelfOnB('Thu 14:00 to Thu 16:00')],
    ['1 hour and 30 minutes', shelfOnB('now to Wed 10:30')],
    ['an hour and a half', shelfOnB('now to Wed 10:30')],
    ['1h30', shelfOnB('now to Wed 10:30')],
    ['1,5h', shelfOnB('now to Wed 10:30')],
    ['2h.', shelfOnB(TWO_HOURS)],
    ['for 2h from now', shelfOnB(TWO_HOURS)],
    ['from 9am to 5pm', shelfOnB('now to Wed 17:00')],
    ['9-5', shelfOnB('now to Wed 17:00')],
    ['1pm to 3pm', shelfOnB('Wed 13:00 to Wed 15:00')],
    ['10pm - 6am', shelfOnB('Wed 22:00 to Thu 06:00')],
    ['2pm to 4pm tomorrow', shelfOnB('Thu 14:00 to Thu 16:00')],
    ['on Friday from 1 to 3pm', shelfOnB('Fri 13:00 to Fri 15:00')],
    ['from Friday 16:00 until Friday 24:00', shelfOnB('Fri 16:00 to Sat 00:00')],
    ['from Saturday 10:00 for 8h', shelfOnB('Sat 10:00 to Sat 18:00')],
    ['until tonight at 8', shelfOnB('now to Wed 20:00')],
    ['until midnight', shelfOnB('now to Thu 00:00')],
    ['until the 12th at 5pm', shelfOnB('now to Fri 17:00')],
    ['2h @3pm', shelfOnB('Wed 15:00 to Wed 17:00')],
    ['until Friday', shelfOnB('now to Fri 00:00')],
    ['through Wednesday', shelfOnB('now to Thu 00:00')],
    ['sat-sun', shelfOnB('Sat 00:00 to Mon 00:00')],
    ['2h PM', shelfOnB(TWO_HOURS, 'PM')],
    ['through Friday', shelfOnB('now to Sat 00:00')],
    ['until 6/12 5pm', shelfOnB('now to Fri 17:00')],
    ['until 2026-06-12 17:00', shelfOnB('now to Fri 17:00')],
    ['for the rest of the day', shelfOnB('now to Thu 00:00')],
    ...[
      'changing the seal',
      'is it the seal?',
      'probe sat in the sun',
      'need to replace the pressure sensor',
      'keeps tripping on high vibration',
      'sorry for the noise',
      'replacing bearing no 2',
      'a seal is leaking',
    ].map((reason) => [`2h ${reason}`, shelfOnB(TWO_HOURS, reason)]),
    ['4h 2 days of work', shelfOnB('now to Wed 13:00', '2 days of work')],
    ['2h "until fixed, except tomorrow"', shelfOnB(TWO_HOURS, 'until fixed, except tomorrow')],
  ])('is read in: mute pump b %s', (words, meant) => expectChanges(`mute pump b ${words}`, meant));

  it.each([
    ['until Friday 5', /Fri 5:00 PM/, shelfOnB('now to Fri 17:00')],
    ['until Wednesday', /Thu 12:00 AM/, shelfOnB('now to Thu 00:00')],
    ['until tomorrow lunch', /my reason/, shelfOnB('now to Thu 00:00', 'lunch')],
    ['bearing swap 2h', /is when/, shelfOnB(TWO_HOURS, 'bearing swap')],
    ['until 8', /Thu 8:00 AM/, shelfOnB('now to Thu 08:00')],
    ['8h tomorrow', /Thu 6:00 AM/, shelfOnB('Thu 06:00 to Thu 14:00')],
    ['tomorrow', /^Thu 12:00 AM to Fri/, shelfOnB('Thu 00:00 to Fri 00:00')],
    ['overnight', /^Wed 6:00 PM to Thu 6:00 AM/, shelfOnB('Wed 18:00 to Thu 06:00')],
    ['from 6am to 5pm', /^Now until Wed 5:00 PM/, shelfOnB('now to Wed 17:00')],
    ['until next Friday 5pm', /Fri 5:00 PM/, shelfOnB('now to Fri 17:00')],
    ['30', /30 min/, shelfOnB('now to Wed 09:30')],
    ['2h seal swap at 3pm', /is when/, shelfOnB('Wed 15:00 to Wed 17:00', 'seal swap')],
    ['for maintenance until 3pm', /is when/, shelfOnB('now to Wed 15:00', 'for maintenance')],
    ['2h 3pm inspection', /^Now, for 2 h/, shelfOnB(TWO_HOURS, '3pm inspection')],
    ['until 5pm eastern line repair', /my reason/, shelfOnB('now to Wed 17:00', 'eastern line repair')],
    ['2h after lunch', /my reason/, shelfOnB(TWO_HOURS, 'after lunch')],
    ['2h every other day', /my reason/, shelfOnB(TWO_HOURS, 'every other day')],
    ['2h?', 'Do it', shelfOnB(TWO_HOURS)],
    ['2h, ok?', 'Do it', shelfOnB(TWO_HOURS)],
    ['2h no wait 30m', '30m instead', shelfOnB('now to Wed 09:30')],
    ['2h, actually 3h', '3h instead', shelfOnB('now to Wed 12:00')],
    ['until 2pm seal swap, make that until 3pm', /instead/, shelfOnB('now to Wed 15:00', 'seal swap')],
    ['2h as soon as the crew arrives', /my reason/, shelfOnB(TWO_HOURS, 'as soon as the crew arrives')],
    ['1h 30', /my reason/, shelfOnB('now to Wed 10:00', '30')],
  ])('is asked about before anything changes in: mute pump b %s', (words, label, meant) =>
    expectAsked(`mute pump b ${words}`, label, meant),
  );

  it('that has only just passed starts a shelf now', async () => {
    const rig = await startTroubledPlant();
    await rig.pass(3 * MINUTE);
    expect((await changesBy(rig, () => rig.ask('mute pump b from 9am to 5pm'))).changes).toEqual(
      shelfOnB('now to Wed 17:00'),
    );
  });
});
