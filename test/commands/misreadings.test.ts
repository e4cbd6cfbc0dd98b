import { describe, expect, it } from 'vitest';
import { ANA, buttonsOf, changesBy, MINUTE, machine, startTroubledPlant, textOf } from './plant.js';

// It is 9:00 AM on a Wednesday in Chicago. Each row is what was typed, what must change, and what was typed before it.

const on = (what, times, reason) => [`shelf on ${what}, ${times}${reason ? `: ${reason}` : ''}`];
const onB = (times, reason) => on('Pump B', times, reason);
const TWO_HOURS = 'now to Wed 11:00';

async function expectChanges(phrase, meant, ...before) {
  const rig = await startTroubledPlant(...before);
  const { answer, changes } = await changesBy(rig, () => rig.ask(phrase));
  expect(changes, textOf(answer)).toEqual(meant);
}

/** Nothing changes until the button is pressed. */
async function expectAsked(phrase, label, meant, ...before) {
  const rig = await startTroubledPlant(...before);
  const { answer, changes } = await changesBy(rig, () => rig.ask(phrase));
  expect(changes, textOf(answer)).toEqual([]);
  const clicked = await changesBy(rig, () => rig.click(answer, label));
  expect(clicked.changes, textOf(clicked.answer)).toEqual(meant);
}

describe('a time', () => {
  it.each([
    ['until 2:30', onB('now to Wed 14:30')],
    ['until 2pm get parts', onB('now to Wed 14:00', 'get parts')],
    ['until 2pm west wing repair', onB('now to Wed 14:00', 'west wing repair')],
    ['until 5pm Eastern', onB('now to Wed 16:00')],
    ['until 5 p.m. EST, seal swap', onB('now to Wed 16:00', 'seal swap')],
    ['until 17:00 UTC', onB('now to Wed 12:00')],
    ['2h at 14:00', onB('Wed 14:00 to Wed 16:00')],
    ['2h starting at 3', onB('Wed 15:00 to Wed 17:00')],
    ['in 2 hours for 30m', onB('Wed 11:00 to Wed 11:30')],
    ['tomorrow for 2h at 14:00', onB('Thu 14:00 to Thu 16:00')],
    ['1 hour and 30 minutes', onB('now to Wed 10:30')],
    ['an hour and a half', onB('now to Wed 10:30')],
    ['1h30', onB('now to Wed 10:30')],
    ['1,5h', onB('now to Wed 10:30')],
    ['2h.', onB(TWO_HOURS)],
    ['for 2h from now', onB(TWO_HOURS)],
    ['from 9am to 5pm', onB('now to Wed 17:00')],
    ['9-5', onB('now to Wed 17:00')],
    ['1pm to 3pm', onB('Wed 13:00 to Wed 15:00')],
    ['10pm - 6am', onB('Wed 22:00 to Thu 06:00')],
    ['2pm to 4pm tomorrow', onB('Thu 14:00 to Thu 16:00')],
    ['on Friday from 1 to 3pm', onB('Fri 13:00 to Fri 15:00')],
    ['from Friday 16:00 until Friday 24:00', onB('Fri 16:00 to Sat 00:00')],
    ['from Saturday 10:00 for 8h', onB('Sat 10:00 to Sat 18:00')],
    ['until tonight at 8', onB('now to Wed 20:00')],
    ['until midnight', onB('now to Thu 00:00')],
    ['until the 12th at 5pm', onB('now to Fri 17:00')],
    ['2h @3pm', onB('Wed 15:00 to Wed 17:00')],
    ['until Friday', onB('now to Fri 00:00')],
    ['through Wednesday', onB('now to Thu 00:00')],
    ['sat-sun', onB('Sat 00:00 to Mon 00:00')],
    ['2h PM', onB(TWO_HOURS, 'PM')],
    ['through Friday', onB('now to Sat 00:00')],
    ['until 6/12 5pm', onB('now to Fri 17:00')],
    ['until 2026-06-12 17:00', onB('now to Fri 17:00')],
    ['for the rest of the day', onB('now to Thu 00:00')],
    ...[
      'changing the seal',
      'is it the seal?',
      'probe sat in the sun',
      'need to replace the pressure sensor',
      'keeps tripping on high vibration',
      'sorry for the noise',
      'replacing bearing no 2',
      'a seal is leaking',
    ].map((reason) => [`2h ${reason}`, onB(TWO_HOURS, reason)]),
    ['4h 2 days of work', onB('now to Wed 13:00', '2 days of work')],
    ['2h "until fixed, except tomorrow"', onB(TWO_HOURS, 'until fixed, except tomorrow')],
  ])('is read in: mute pump b %s', (words, meant) => expectChanges(`mute pump b ${words}`, meant));

  it.each([
    ['until Friday 5', /Fri 5:00 PM/, onB('now to Fri 17:00')],
    ['until Wednesday', /Thu 12:00 AM/, onB('now to Thu 00:00')],
    ['until tomorrow lunch', /my reason/, onB('now to Thu 00:00', 'lunch')],
    ['bearing swap 2h', /is when/, onB(TWO_HOURS, 'bearing swap')],
    ['until 8', /Thu 8:00 AM/, onB('now to Thu 08:00')],
    ['8h tomorrow', /Thu 6:00 AM/, onB('Thu 06:00 to Thu 14:00')],
    ['tomorrow', /^Thu 12:00 AM to Fri/, onB('Thu 00:00 to Fri 00:00')],
    ['overnight', /^Wed 6:00 PM to Thu 6:00 AM/, onB('Wed 18:00 to Thu 06:00')],
    ['from 6am to 5pm', /^Now until Wed 5:00 PM/, onB('now to Wed 17:00')],
    ['until next Friday 5pm', /Fri 5:00 PM/, onB('now to Fri 17:00')],
    ['30', /30 min/, onB('now to Wed 09:30')],
    ['2h seal swap at 3pm', /is when/, onB('Wed 15:00 to Wed 17:00', 'seal swap')],
    ['for maintenance until 3pm', /is when/, onB('now to Wed 15:00', 'for maintenance')],
    ['2h 3pm inspection', /^Now, for 2 h/, onB(TWO_HOURS, '3pm inspection')],
    ['until 5pm eastern line repair', /my reason/, onB('now to Wed 17:00', 'eastern line repair')],
    ['2h after lunch', /my reason/, onB(TWO_HOURS, 'after lunch')],
    ['2h every other day', /my reason/, onB(TWO_HOURS, 'every other day')],
    ['2h?', 'Do it', onB(TWO_HOURS)],
    ['2h, ok?', 'Do it', onB(TWO_HOURS)],
    ['2h no wait 30m', '30m instead', onB('now to Wed 09:30')],
    ['2h, actually 3h', '3h instead', onB('now to Wed 12:00')],
    ['until 2pm seal swap, make that until 3pm', /instead/, onB('now to Wed 15:00', 'seal swap')],
    ['2h as soon as the crew arrives', /my reason/, onB(TWO_HOURS, 'as soon as the crew arrives')],
    ['1h 30', /my reason/, onB('now to Wed 10:00', '30')],
  ])('is asked about in: mute pump b %s', (words, label, meant) => expectAsked(`mute pump b ${words}`, label, meant));

  it('that has only just passed starts a shelf now', async () => {
    const rig = await startTroubledPlant();
    await rig.pass(3 * MINUTE);
    expect((await changesBy(rig, () => rig.ask('mute pump b from 9am to 5pm'))).changes).toEqual(
      onB('now to Wed 17:00'),
    );
  });
});

describe('a target', () => {
  it.each([
    ['mute pump b 2h except pressure', on('Pump B Temperature, Pump B Vibration', TWO_HOURS)],
    ['mute pump b 2h except pressure and vibration', on('Pump B Temperature', TWO_HOURS)],
    ['mute pump b 2h and fan 1', on('Fan 1, Pump B', TWO_HOURS)],
    ['mute pump a and b 2h', on('Pump A, Pump B', TWO_HOURS)],
    ['mute pumps a & b 2h', on('Pump A, Pump B', TWO_HOURS)],
    ['mute all pumps 2h', on('Pump A, Pump B', TWO_HOURS)],
    ['mute all 2h', on('Fan 1, Pump A, Pump B', TWO_HOURS)],
    ['mute all alerts on pump b for 2h', onB(TWO_HOURS)],
    ['mute pump b pressure and vibration 2h', on('Pump B Pressure, Pump B Vibration', TWO_HOURS)],
    ['mute pressure and vibration on pump b 2h', on('Pump B Pressure, Pump B Vibration', TWO_HOURS)],
    ["mute pump b's vibration 2h", on('Pump B Vibration', TWO_HOURS)],
    ['mute episode 3 2h', on('Fan 1 Vibration (one rule)', TWO_HOURS)],
    ['mute pump b 2h vibration sensor is being swapped', onB(TWO_HOURS, 'vibration sensor is being swapped')],
    ['mute pump b 2h not running', onB(TWO_HOURS, 'not running')],
    ['mute pump b 2h switched over to pump a', onB(TWO_HOURS, 'switched over to pump a')],
    ['unmute all', onB(TWO_HOURS).map((line) => `no longer ${line}`), 'mute pump b 2h'],
    ['Ack 2.', ['acknowledged 2']],
    ['ack 1,3', ['acknowledged 1', 'acknowledged 3']],
    ['ack 1-3 except 2', ['acknowledged 1', 'acknowledged 3']],
    ['ack 3 on my way', ['acknowledged 3', 'note on Fan 1: on my way']],
    ['ack pump b pressure', ['acknowledged 1']],
    ['ack pump b pressure only', ['acknowledged 1']],
    ['mute pump b pressure only 2h', on('Pump B Pressure', TWO_HOURS)],
    ['can you ack 1?', ['acknowledged 1']],
    ['ack 1, looking at it now', ['acknowledged 1', 'note on Pump B: looking at it now']],
    ['ack 1 sorry, 2 min late', ['acknowledged 1', 'note on Pump B: sorry, 2 min late']],
    ['ack 1 not yet on site', ['acknowledged 1', 'note on Pump B: not yet on site']],
    ['note 1 is it the seal?', ['note on Pump B: is it the seal?']],
    ['close 1, 3 false alarm', ['closed 1: false alarm', 'closed 3: false alarm']],
    ['close 3 no fault found', ['closed 3: no fault found']],
    ['close pump b replaced 2 bolts', ['closed 1: replaced 2 bolts', 'closed 2: replaced 2 bolts']],
    ['priority pump b from high to low', ['no longer high: Pump B', 'low: Pump B'], 'priority pump b high'],
    ['close 1 2 test run', ['closed 1: test run', 'closed 2: test run']],
    ['close 1 and 3 test run', ['closed 1: test run', 'closed 3: test run']],
    ['close 1 - 40 psi is normal', ['closed 1: 40 psi is normal']],
    ['close pump b vibration: sensor swapped', ['closed 2: sensor swapped']],
    ['note 1 and 3 same power supply', ['note on Pump B: same power supply', 'note on Fan 1: same power supply']],
    ['note pump b vibration is up, but not pressure', ['note on Pump B: vibration is up, but not pressure']],
    [`assign ${ANA} 3`, ['Fan 1 handed to U0ANA']],
    ['take 3', ['Fan 1 handed to U0OPERATOR']],
    ['unack pump b', ['no longer acknowledged 1', 'no longer acknowledged 2'], 'ack 1 2'],
    ['set pump b priority to high', ['high: Pump B']],
    ['priority everything high', ['high: Fan 1, Pump A, Pump B']],
    ['priority pump a and fan 1 low', ['low: Fan 1, Pump A']],
    ['priority Pressure rule high', ['high: rule set Pressure rule']],
    ['priority High High high', ['high: rule set High High']],
    ['ack 1 and the fan', ['acknowledged 1', 'acknowledged 3']],
    ['priority trip high', ['high: rule set trip']],
    ['subscribe me to pump b', ['C0ALERTS takes pump b both low U0OPERATOR']],
    ['rename fan 1 to Roof Fan', ['Fan 1 is called Roof Fan']],
    ['digest at 6am and 6pm', ['digest at 06:00 18:00']],
  ])('is read in: %s', expectChanges);

  it.each([
    ['mute pump b 2h vibration', /^Only/, on('Pump B Vibration', TWO_HOURS)],
    ['mute pump b 2h just the vibration', /^Only/, on('Pump B Vibration', TWO_HOURS)],
    ['mute pump b 2h vibraton', /^Only/, on('Pump B Vibration', TWO_HOURS)],
    ['mute pump b 2h fan 1 too', /too/, on('Fan 1, Pump B', TWO_HOURS)],
    [
      'mute pump b 2h seal swap, except pressure',
      /^All but/,
      on('Pump B Temperature, Pump B Vibration', TWO_HOURS, 'seal swap,'),
    ],
    ['mute pump b 2h not pressure related', /my reason/, onB(TWO_HOURS, 'not pressure related')],
    ['mute pump a and b vibration 2h', /^Only/, on('Pump A Vibration, Pump B Vibration', TWO_HOURS)],
    ['mute 1 2h', 'Fan 1', on('Fan 1', TWO_HOURS)],
    ['mute 1 2h', 'Episode 1', on('Pump B Pressure (one rule)', TWO_HOURS)],
    ['mute pmup b 2h', 'Pump B', onB(TWO_HOURS)],
    ['mtue pump b 2h', /^shelve/, onB(TWO_HOURS)],
    ['pump b mute 2h', /^shelve/, onB(TWO_HOURS)],
    ['close 1 2 bolts replaced', /own words/, ['closed 1: 2 bolts replaced']],
    ['close 1 2 is still open', /own words/, ['closed 1: 2 is still open']],
    ['close pump b vib fixed', /^Close only/, ['closed 2: fixed']],
    ['close pump b presure fixed', /^Close all/, ['closed 1: presure fixed', 'closed 2: presure fixed']],
    ['close pump b vib ok now', /^Close only|^Only/, ['closed 2: ok now']],
    ['close pump b except vibration fixed', /^All but/, ['closed 1: fixed']],
    ['close 1 fixed, 2 too', /too/, ['closed 1: fixed,', 'closed 2: fixed,']],
    ['mute pump b vibration 2h pressure too', /too/, on('Pump B Pressure, Pump B Vibration', TWO_HOURS)],
    ['mute pump b 2h fan too', /too/, on('Fan 1, Pump B', TWO_HOURS)],
    ['mute pump b 2h pressure stays on', /^All but/, on('Pump B Temperature, Pump B Vibration', TWO_HOURS, 'stays on')],
    ['turn alerts back on for fan 1', /^unshelve/, [`no longer shelf on Fan 1, ${TWO_HOURS}`], 'mute fan 1 2h'],
    ['close 3 tomorrow', /my reason/, ['closed 3: tomorrow']],
    ['close pump b vibration sensor swapped', /^Close only/, ['closed 2: sensor swapped']],
    ['ack pump b on my way', /^Acknowledge/, ['acknowledged 1', 'acknowledged 2', 'note on Pump B: on my way']],
    ['ack 1?', 'Do it', ['acknowledged 1']],
    ['close 3 fixed?', /my reason/, ['closed 3: fixed?']],
    ['take 3?', 'Do it', ['Fan 1 handed to U0OPERATOR']],
    ['digest at 6am?', 'Do it', ['digest at 06:00']],
    ['priority pump b low?', 'Make it low', ['low: Pump B']],
    ['priority fan 1 critical', 'high', ['high: Fan 1']],
    ['set priority of pump a to critical', 'high', ['high: Pump A']],
    ...['keep watching pressure', 'still need pressure readings'].map((reason) => [
      `mute pump b 2h, ${reason}`,
      /^All but/,
      on('Pump B Temperature, Pump B Vibration', TWO_HOURS, reason),
    ]),
    ['mute pump b 2h, pump a needed too', /too/, on('Pump A, Pump B', TWO_HOURS, 'needed too')],
    ['mute pump b 2h, A too', /too/, on('Pump A, Pump B', TWO_HOURS)],
    ['mute pump b 2h sorry, A', /instead/, on('Pump A', TWO_HOURS)],
    ['close pump b leave 2 open', /^All but/, ['closed 1: leave 2 open']],
    ['close 1-2 fixed, 2 stays open', /^All but/, ['closed 1: fixed, 2 stays open']],
    ['ack 1, 3 people on site', /own words/, ['acknowledged 1', 'note on Pump B: 3 people on site']],
    ['ack 1 and 3 people on site', /own words/, ['acknowledged 1', 'note on Pump B: and 3 people on site']],
    ['close 1 and 3 techs checked', /More to act/, ['closed 1: techs checked', 'closed 3: techs checked']],
    ['mute pump b 2h, same for A', /too/, on('Pump A, Pump B', TWO_HOURS)],
    ['ack 2 alerts', 'Episode 2', ['acknowledged 2']],
    ['ack 3 no sorry 2', 'Episode 2 instead', ['acknowledged 2']],
    ['close 3 no wait 2 test run', 'Episode 2 instead', ['closed 2: test run']],
    ['priority boiler high', /rule set/, ['high: rule set boiler']],
    ['finding 3 belt was loose', 'Fault fixed', ['finding on Fan 1: fault_fixed, belt was loose']],
    ['finding 3 no fault in the motor', /not yet/, ['finding on Fan 1: fault_not_fixed, no fault in the motor']],
  ])('is asked about in: %s', expectAsked);

  it.each([
    'mute pump c 2h',
    'mute pump 2 to 5pm',
    'mute pump b 2h except boiler',
    'mute pump b 2h except fan 1',
    'mute pump b 2h and boiler',
    'mute fan 1 2h and pressure check',
    'mute pump b predictions 2h',
    'mute pump b 2h until 5pm',
    'mute pump b another 2h',
    ...[
      '2-3 hours',
      '2h next week',
      '2h tomorow',
      '2h at shift change',
      '2h during lunch',
      'until 2 thirty',
      'until 5pm +2',
    ].map((words) => `mute pump b ${words}`),
    ...['warnings only', 'but not the trip', 'predictions', 'for me', 'in this channel'].map(
      (words) => `mute pump b 2h ${words}`,
    ),
    'name pump b as Booster and pump a as Spare',
    'close 3? not sure',
    ...[
      '2h this pm',
      '4h 2moro',
      '4h for cleaning sat',
      '2h but page if it trips',
      '2h seal swap, let me know if it gets worse',
      '2h seal swap once the crew is here',
      '2h seal swap, 3h instead',
      '2h cancel',
      '2h bearing swap when the crew arrives',
    ].map((words) => `mute pump b ${words}`),
    'close 3 no wait 2',
    'close 1 not yet',
    'close 1 fixed, no wait',
    'close 1 2moro',
    'close 1 wait until tomorrow',
    'ack 1 2 instead',
    'ack? 1',
    'ack 1, 3 night fitters coming',
    'subscribe pump b?',
    'name fan 1 as Roof Fan?',
    'mute pump b 4h tonite',
    'ack 1 and 99',
    'ack 3 on pump b',
    'close 1 and 99 test run',
    'close all test run',
    'priority * high except fan 1',
    'priority pump b high low',
    'priority high alerts',
    'subscribe * except fan 1',
    'subscribe pump b in <#C0PUMPS|pump-crew>',
    'take 3 tomorrow',
    'did I ack 3?',
    'never mute pump b for 2h',
  ])('changes nothing in: %s', (phrase) => expectChanges(phrase, []));

  it('whose number could be the start of a duration is asked about', async () => {
    const rig = await startTroubledPlant();
    await rig.evaluate(...[1, 2].map((number) => machine(`Boiler Feed Pump ${number}`, ['Flow'])));
    const answer = await rig.ask('mute feed pump 2 1/2 hour');
    expect((await changesBy(rig, () => rig.click(answer, 'feed pump 2'))).changes).toEqual(
      on('Boiler Feed Pump 2', 'now to Wed 09:31'),
    );
  });

  it('is never offered as a fragment of a name', async () => {
    const rig = await startTroubledPlant();
    const whole = /^(Pump A|Pump B|Fan 1)?( ?(Pressure|Vibration|Temperature|Current))?$/i;
    const offered = [];
    for (const phrase of [
      'ack 7x',
      'mute al 1h',
      'mute pmp 1h',
      'mute fna 1 1h',
      'pump b presure',
      'vibraton',
      'Ack q.',
    ])
      offered.push(...buttonsOf(await rig.ask(phrase)).map(({ label }) => label));
    expect(offered).toEqual(expect.arrayContaining(['Pump A', 'Fan 1', 'Vibration', 'pump b Pressure']));
    expect(offered.filter((label) => !whole.test(label) && label !== 'Open the form')).toEqual([]);
  });
});

it('an acknowledgement says what still waits on that machine, and offers it', async () => {
  const rig = await startTroubledPlant();
  const answer = await rig.ask('ack 1');
  expect(textOf(answer)).toMatch(/1 other episode on Pump B still needs acknowledging.*Vibration/s);
  expect((await changesBy(rig, () => rig.click(answer, 'Acknowledge episode 2'))).changes).toEqual(['acknowledged 2']);
  expect(textOf(await rig.ask('ack 3'))).not.toContain('still need');
});

describe('a second command', () => {
  it.each([
    ['ack 1, mute pump b 2h', ['acknowledged 1']],
    ['ack 1 then mute it', ['acknowledged 1']],
    ['ack 1 and close it', ['acknowledged 1']],
    ['ack 1 on it; priority high', ['acknowledged 1', 'note on Pump B: on it']],
    ['mute pump b 2h, ack 1', ['shelf on Pump B, now to Wed 11:00']],
    ['close 3 false alarm, mute it for a day', ['closed 3: false alarm']],
  ])('is not filed as a note or a reason: %s', async (phrase, first) => {
    const rig = await startTroubledPlant();
    const { answer, changes } = await changesBy(rig, () => rig.ask(phrase));
    expect(changes).toEqual([]);
    expect(textOf(answer)).toContain('looks like a second command');
    expect((await changesBy(rig, () => rig.click(answer, 'Do only the first'))).changes).toEqual(first);
  });

  it.each(['close the valve', 'take 2 samples', 'will mute if it repeats'])(
    'is not seen in the note: %s',
    async (note) => {
      const rig = await startTroubledPlant();
      const { changes } = await changesBy(rig, () => rig.ask(`ack 1, ${note}`));
      expect(changes).toEqual(['acknowledged 1', `note on Pump B: ${note}`]);
    },
  );
});

describe('a work order', () => {
  it.each([
    ['workorder 1 replace the belt', ['work order requested for Pump B']],
    ['workorder 1 replace 2 belts', ['work order requested for Pump B']],
    ['workorder 1 4471', ['work order for Pump B: 4471']],
    ['workorder 1 WO 88 https://cmms.example/88', ['work order for Pump B: WO 88']],
    ['work order 1 status', []],
    ['work order for pump b?', []],
    ['workorder 1 cancel', []],
    ['workorder 1 not needed', []],
    ['workorder 1 and 3', []],
    ['workorder 1 replace the belt', [], 'workorder 1 WO-7'],
  ])('is read in: %s', expectChanges);

  it.each([
    ['workorder 1 2', /^Yes/, ['work order for Pump B: 2']],
    ['workorder 1 urgent', /^No/, ['work order requested for Pump B', 'work order for Pump B: WO-4471']],
    ['workorder 1 WO-9 replace the belt', /^Yes/, ['work order for Pump B: WO-9']],
    [
      'workorder 1 WO-8',
      /^Replace/,
      ['no longer work order for Pump B: WO-7', 'work order for Pump B: WO-8'],
      'workorder 1 WO-7',
    ],
  ])('is asked about in: %s', expectAsked);

  it('carries the words of its request, and is shown to whoever asks for its status', async () => {
    const rig = await startTroubledPlant('workorder 1 replace the belt');
    await rig.pass(MINUTE);
    const requests = rig.hook.calls
      .map(({ raw }) => JSON.parse(raw))
      .filter(({ type }) => type === 'work_order.requested');
    expect(requests.map(({ data }) => data.request.note)).toEqual(['replace the belt']);
    expect(textOf(await rig.ask('work order 1 status'))).toContain('Work order WO-4471');
  });
});

describe('a question', () => {
  it.each([
    ["what's wrong with pump b?", /^🔴 Alarm · Pump B.*Pressure.*Needs acknowledging.*3 nodes/s],
    ['Pump A', /^✅ Normal · Pump A · fresh data\nPump A · 3 nodes/],
    ["what's alarming", /^Alerts · 3 open/],
    ["what's wrong", /^Alerts · 3 open/],
    ['what happened last night', /^Alerts.*Jun 9, 6:00 PM CDT to Jun 10, 6:00 AM CDT/s],
    ['who has 3', /Vibration on Fan 1.*Owner: <@U0ANA>/s, `assign 3 ${ANA}`],
    ['3', /Vibration on Fan 1.*Episode 3/s],
    ['unacked', /^Alerts · 2 to acknowledge/, 'ack 3'],
    ['alerts high', /^Alerts · high priority · 1 open.*Fan 1/s, 'priority fan 1 high'],
    ['priority high alerts', /^Alerts · high priority · 1 open.*Fan 1/s, 'priority fan 1 high'],
    ['show me the alerts for pump b', /^Alerts · pump b · 2 open/],
    ['export pump b last 30 days csv', /^Exported 3 rows.*pump b calculations, 30 days/],
    ['how is the vibration doing on pump b', /^Vibration · Pump B/],
    ['is pump a muted?', /^0 shelves on pump a/, 'mute pump b 2h'],
    ['findings', /^1 finding.*fault fixed, looseness: the belt/s, 'finding 3 fixed, looseness: the belt'],
    ['how is pump c', /No node or asset matches "pump c"/],
    ['alerts on boiler', /No node or asset matches "boiler"/],
    ['what is the deal with pump b', /left out: "deal".\n🔴 Alarm · Pump B/],
    ['line', /not a command/],
    ['on shift?', /^(?!.*You have the shift).*U0OPERATOR/s, 'shift take'],
    ['priority pump b low?', /is of high priority/, 'priority pump b high'],
    ['high priority alerts', /^Alerts · high priority · 1 open/, 'priority fan 1 high'],
    ['who acked 1', /^Log · Pump B · Pressure.*acknowledged/s, 'ack 1'],
    ['status please', /^Status/],
    ['99', /no episode 99/],
    ['alerts june 1-5', /Jun 1, 12:00 AM CDT to Jun 5, 11:59 PM CDT/],
    ['resolve 3', /"resolve" is not a command, so nothing was changed.*\[close 3\]/s],
    ['take a look at pump b', /^🔴 Alarm · Pump B/],
    ['alerts last 2 months', /Apr 10, 9:00 AM CDT to Jun 10, 9:00 AM CDT/],
    ['alerts last weekend', /Jun 6, 12:00 AM CDT to Jun 7, 11:59 PM CDT/],
    ['alerts over the weekend', /Jun 6, 12:00 AM CDT to Jun 7, 11:59 PM CDT/],
    ['alerts in the last week', /Jun 3, 9:00 AM CDT to Jun 10, 9:00 AM CDT/],
    ['alerts past two days', /Jun 8, 9:00 AM CDT to Jun 10, 9:00 AM CDT/],
    ['alerts yesterday afternoon', /Jun 9, 12:00 PM CDT to Jun 9, 6:00 PM CDT/],
    ['alerts Monday night', /Jun 8, 6:00 PM CDT to Jun 9, 6:00 AM CDT/],
    ['alerts since 6', /Jun 10, 6:00 AM CDT to Jun 10, 9:00 AM CDT/],
  ])('is answered: %s', async (phrase, meant, ...before) => {
    const rig = await startTroubledPlant(...before);
    expect(textOf(await rig.ask(phrase))).toMatch(meant);
  });

  it('since last night is from the evening before, even when asked in the evening', async () => {
    const rig = await startTroubledPlant();
    rig.clock.jump(11 * 60 * MINUTE);
    expect(textOf(await rig.ask('alerts since last night'))).toContain('Jun 9, 6:00 PM CDT to Jun 10, 8:00 PM CDT');
  });
});

describe("a plant whose nodes' names start with their machine's", () => {
  async function startPlant() {
    const rig = await startTroubledPlant();
    await rig.evaluate(machine('Fan 31', ['Fan 31 Bearing Temperature', 'Fan 31 Bearing Speed', 'Fan 31 Flow']));
    return rig;
  }

  it.each([
    ['node Fan 31 Baering Temperature', 'Fan 31 Bearing Temperature', /^Fan 31 Bearing Temperature/],
    ['fan 31 flwo', 'Fan 31 Flow', /^Fan 31 Flow/],
    ['priority Fan 31 Flwo high', 'Fan 31 Flow', /Fan 31 Flow.* is now high/],
  ])('names the machine once in a suggestion: %s', async (phrase, label, result) => {
    const rig = await startPlant();
    const answer = await rig.ask(phrase);
    expect(textOf(answer)).not.toMatch(/fan 31 fan 31/i);
    const offered = buttonsOf(answer).find((button) => button.label.toLowerCase() === label.toLowerCase());
    expect(textOf(await (await rig.slack.click(answer, offered.label)).firstReply())).toMatch(result);
  });
});
