import { describe, expect, it } from 'vitest';
import { expectRefused, told } from '../../support/answers.js';
import { entriesOn } from '../../support/posted-messages.js';
import { clean, firing, startPlant } from '../../support/pump-and-fan.js';
import { alert, buttonsOf, SECOND } from '../../support/rig.js';
import {
  ANA,
  changesBy,
  expectAsked,
  expectChanges,
  machine,
  shelfOn,
  shelfOnB,
  startTroubledPlant,
  TWO_HOURS,
} from '../../support/troubled-plant.js';

// It is 9:00 AM on a Wednesday in Chicago. A row has what is typed, the button if the bot asks, and what must change.
describe('the target of a command', () => {
  it.each([
    ['mute pump b 2h except pressure', shelfOn('Pump B Temperature, Pump B Vibration', TWO_HOURS)],
    ['mute pump b 2h except pressure and vibration', shelfOn('Pump B Temperature', TWO_HOURS)],
    ['mute pump b 2h and fan 1', shelfOn('Fan 1, Pump B', TWO_HOURS)],
    ['mute pump a and b 2h', shelfOn('Pump A, Pump B', TWO_HOURS)],
    ['mute pumps a & b 2h', shelfOn('Pump A, Pump B', TWO_HOURS)],
    ['mute all pumps 2h', shelfOn('Pump A, Pump B', TWO_HOURS)],
    ['mute all 2h', shelfOn('Fan 1, Pump A, Pump B', TWO_HOURS)],
    ['mute all alerts on pump b for 2h', shelfOnB(TWO_HOURS)],
    ['mute pump b pressure and vibration 2h', shelfOn('Pump B Pressure, Pump B Vibration', TWO_HOURS)],
    ['mute pressure and vibration on pump b 2h', shelfOn('Pump B Pressure, Pump B Vibration', TWO_HOURS)],
    ["mute pump b's vibration 2h", shelfOn('Pump B Vibration', TWO_HOURS)],
    ['mute episode 3 2h', shelfOn('Fan 1 Vibration (one rule)', TWO_HOURS)],
    ['mute pump b 2h vibration sensor is being swapped', shelfOnB(TWO_HOURS, 'vibration sensor is being swapped')],
    ['mute pump b 2h not running', shelfOnB(TWO_HOURS, 'not running')],
    ['mute pump b 2h switched over to pump a', shelfOnB(TWO_HOURS, 'switched over to pump a')],
    ['unmute all', shelfOnB(TWO_HOURS).map((line) => `no longer ${line}`), 'mute pump b 2h'],
    ['Ack 2.', ['acknowledged 2']],
    ['ack 1,3', ['acknowledged 1', 'acknowledged 3']],
    ['ack 1-3 except 2', ['acknowledged 1', 'acknowledged 3']],
    ['ack 3 on my way', ['acknowledged 3', 'note on Fan 1: on my way']],
    ['ack pump b pressure', ['acknowledged 1']],
    ['ack pump b pressure only', ['acknowledged 1']],
    ['mute pump b pressure only 2h', shelfOn('Pump B Pressure', TWO_HOURS)],
    ['can you ack 1?', ['acknowledged 1']],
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
    ['mute pump b 2h vibration', /^Only/, shelfOn('Pump B Vibration', TWO_HOURS)],
    ['mute pump b 2h just the vibration', /^Only/, shelfOn('Pump B Vibration', TWO_HOURS)],
    ['mute pump b 2h vibraton', /^Only/, shelfOn('Pump B Vibration', TWO_HOURS)],
    ['mute pump b 2h fan 1 too', /too/, shelfOn('Fan 1, Pump B', TWO_HOURS)],
    [
      'mute pump b 2h seal swap, except pressure',
      /^All but/,
      shelfOn('Pump B Temperature, Pump B Vibration', TWO_HOURS, 'seal swap,'),
    ],
    ['mute pump b 2h not pressure related', /my reason/, shelfOnB(TWO_HOURS, 'not pressure related')],
    ['mute pump a and b vibration 2h', /^Only/, shelfOn('Pump A Vibration, Pump B Vibration', TWO_HOURS)],
    ['mute 1 2h', 'Fan 1', shelfOn('Fan 1', TWO_HOURS)],
    ['mute 1 2h', 'Episode 1', shelfOn('Pump B Pressure (one rule)', TWO_HOURS)],
    ['mute pmup b 2h', 'Pump B', shelfOnB(TWO_HOURS)],
    ['mtue pump b 2h', /^shelve/, shelfOnB(TWO_HOURS)],
    ['pump b mute 2h', /^shelve/, shelfOnB(TWO_HOURS)],
    ['close 1 2 bolts replaced', /own words/, ['closed 1: 2 bolts replaced']],
    ['close 1 2 is still open', /own words/, ['closed 1: 2 is still open']],
    ['close pump b vib fixed', /^Close only/, ['closed 2: fixed']],
    ['close pump b presure fixed', /^Close all/, ['closed 1: presure fixed', 'closed 2: presure fixed']],
    ['close pump b vib ok now', /^Close only|^Only/, ['closed 2: ok now']],
    ['close pump b except vibration fixed', /^All but/, ['closed 1: fixed']],
    ['close 1 fixed, 2 too', /too/, ['closed 1: fixed,', 'closed 2: fixed,']],
    ['mute pump b vibration 2h pressure too', /too/, shelfOn('Pump B Pressure, Pump B Vibration', TWO_HOURS)],
    ['mute pump b 2h fan too', /too/, shelfOn('Fan 1, Pump B', TWO_HOURS)],
    [
      'mute pump b 2h pressure stays on',
      /^All but/,
      shelfOn('Pump B Temperature, Pump B Vibration', TWO_HOURS, 'stays on'),
    ],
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
      shelfOn('Pump B Temperature, Pump B Vibration', TWO_HOURS, reason),
    ]),
    ['mute pump b 2h, pump a needed too', /too/, shelfOn('Pump A, Pump B', TWO_HOURS, 'needed too')],
    ['mute pump b 2h, A too', /too/, shelfOn('Pump A, Pump B', TWO_HOURS)],
    ['mute pump b 2h sorry, A', /instead/, shelfOn('Pump A', TWO_HOURS)],
    ['close pump b leave 2 open', /^All but/, ['closed 1: leave 2 open']],
    ['close 1-2 fixed, 2 stays open', /^All but/, ['closed 1: fixed, 2 stays open']],
    ['ack 1, 3 people on site', /own words/, ['acknowledged 1', 'note on Pump B: 3 people on site']],
    ['ack 1 and 3 people on site', /own words/, ['acknowledged 1', 'note on Pump B: and 3 people on site']],
    ['close 1 and 3 techs checked', /More to act/, ['closed 1: techs checked', 'closed 3: techs checked']],
    ['mute pump b 2h, same for A', /too/, shelfOn('Pump A, Pump B', TWO_HOURS)],
    ['ack 2 alerts', 'Episode 2', ['acknowledged 2']],
    ['ack 3 no sorry 2', 'Episode 2 instead', ['acknowledged 2']],
    ['close 3 no wait 2 test run', 'Episode 2 instead', ['closed 2: test run']],
    ['priority boiler high', /rule set/, ['high: rule set boiler']],
    ['finding 3 belt was loose', 'Fault fixed', ['finding on Fan 1: fault_fixed, belt was loose']],
    ['finding 3 no fault in the motor', /not yet/, ['finding on Fan 1: fault_not_fixed, no fault in the motor']],
  ])('is asked about before anything changes in: %s', expectAsked);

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
  ])('is refused or asked about, and nothing changes, in: %s', (phrase) => expectChanges(phrase, []));

  it('whose number could be the start of a duration is asked about', async () => {
    const rig = await startTroubledPlant();
    await rig.evaluate(...[1, 2].map((number) => machine(`Boiler Feed Pump ${number}`, ['Flow'])));
    const answer = await rig.ask('mute feed pump 2 1/2 hour');
    expect((await changesBy(rig, () => rig.click(answer, 'feed pump 2'))).changes).toEqual(
      shelfOn('Boiler Feed Pump 2', 'now to Wed 09:31'),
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

  it("can be an episode's number, which is never taken for part of another machine's name", async () => {
    const rig = await startPlant();
    const pump = { alerts: ['Flow', 'Speed'].map((node) => alert(node)) };
    await rig.evaluate(pump);
    for (const text of ['mute 1 2h', 'mute #1 2h', 'priority 1 low', 'unmute 1'])
      await expectRefused(rig, () => rig.ask(text), /episode 1 \(Flow on Pump B\).*Vibration on Fan 1/);
    await rig.ask('mute episode 1 2h');
    await rig.ask('priority 2 high');
    await rig.evaluate(pump, firing('Fan 1', 'Vibration'));
    const states = () => rig.cards().flatMap(entriesOn);
    const [speed, fan] = ['🔴 High priority alert · Speed on Pump B', '🔴 Alert · Vibration on Fan 1'];
    expect(states()).toEqual([speed, '💤 Shelved alert · Flow', fan]);
    expect(await told(rig, 'unmute episode 1')).toContain('Unshelved');
    await rig.pass(3 * SECOND);
    expect(states()).toEqual([speed, '🔴 Alert · Flow', fan]);
  });

  it('that is a number means the machine whose whole name it is', async () => {
    const rig = await startPlant();
    await rig.evaluate(firing(), clean('1', 'Level'));
    expect(await told(rig, 'mute 1 2h')).toContain('1: every node (Level)');
  });
});
