import { describe, expect, it } from 'vitest';
import { buttonsOf, MINUTE, textOf } from '../../support/rig.js';
import { ANA, changesBy, expectAsked, expectChanges, startTroubledPlant } from '../../support/troubled-plant.js';

// It is 9:00 AM on a Wednesday.

/** In place of changes: the phrase is ambiguous, so nothing changes, and the answer has a button. */
const ASKS = 'asks';

const CHANGES = [
  ['mute pump b for the next 2 hours', ['shelf on Pump B, now to Wed 11:00']],
  ['silence fan 1 till noon', ['shelf on Fan 1, now to Wed 12:00']],
  ['snooze pump b 45 mins, checking the seal', ['shelf on Pump B, now to Wed 09:45: checking the seal']],
  ['please mute pump a for an hour', ['shelf on Pump A, now to Wed 10:00']],
  ['mute pump b for half an hour', ['shelf on Pump B, now to Wed 09:30']],
  ['mute the vibration on pump b for 3h', ['shelf on Pump B Vibration, now to Wed 12:00']],
  ['mute 2h pump b', ['shelf on Pump B, now to Wed 11:00']],
  ['shelve pump a, pump b 4h', ['shelf on Pump A, Pump B, now to Wed 13:00']],
  ['mute pump b tomorrow 8am-12pm', ['shelf on Pump B, Thu 08:00 to Thu 12:00']],
  ['mute pump b between 1 and 3pm', ['shelf on Pump B, Wed 13:00 to Wed 15:00']],
  ['mute everything except fan 1 for 1h', ['shelf on Pump A, Pump B, now to Wed 10:00']],
  ['mute pump b until 3', ['shelf on Pump B, now to Wed 15:00']],
  ['mute pump b 1.5 hrs', ['shelf on Pump B, now to Wed 10:30']],
  ['mute pump b 2 days waiting for parts', ['shelf on Pump B, now to Fri 09:00: waiting for parts']],
  ['mute pump b until end of shift', ASKS],
  ['mute pump b 30', ASKS],
  ['mute pump b at 10am for 90 minutes', ['shelf on Pump B, Wed 10:00 to Wed 11:30']],
  ['mute pump b 2h but not temperature', ['shelf on Pump B Pressure, Pump B Vibration, now to Wed 11:00']],
  ["don't mute pump b 2h", []],
  ['mute pump b until 1400', ['shelf on Pump B, now to Wed 14:00']],
  ['mute pump b overnight', ASKS],
  ['unmute pump b please', ['no longer shelf on Pump B, now to Wed 13:00'], 'mute pump b 4h'],
  ['unsnooze everything', ['no longer shelf on Pump B, now to Wed 13:00'], 'mute pump b 4h'],
  ['ack 1 and 3', ['acknowledged 1', 'acknowledged 3']],
  ['ack 1-3', ['acknowledged 1', 'acknowledged 2', 'acknowledged 3']],
  ['acknowledge #2', ['acknowledged 2']],
  ['ack fan 1', ['acknowledged 3']],
  ['ack 1, looking at it now', ['acknowledged 1', 'note on Pump B: looking at it now']],
  ['ack all but 3', ASKS],
  ['ack 2 in 10 minutes', ASKS],
  ['undo ack 1', ['no longer acknowledged 1'], 'ack 1'],
  ["i'll take 3", ['Fan 1 handed to U0OPERATOR']],
  [`assign 3 to ${ANA}`, ['Fan 1 handed to U0ANA']],
  [`give pump b to ${ANA}`, ['Pump B handed to U0ANA']],
  ['close 3 - false alarm', ['closed 3: false alarm']],
  ['close 1, 2: sensor swapped', ['closed 1: sensor swapped', 'closed 2: sensor swapped']],
  ['note on pump b: seal is weeping', ['note on Pump B: seal is weeping']],
  ['note 3 2 bolts were loose', ASKS],
  ['wo 3 WO-4471', ['work order for Fan 1: WO-4471']],
  ['raise a work order for fan 1', ['work order requested for Fan 1']],
  ['finding fan 1 no fault found', ['finding on Fan 1: no_fault']],
  ['make fan 1 high priority', ['high: Fan 1']],
  ['priority of pump b low', ['low: Pump B']],
  ['subscribe this channel to fan 1 alerts', ['C0ALERTS takes fan 1 alert low']],
  ['unsubscribe from fan 1', ['no longer C0ALERTS takes fan 1 both low'], 'subscribe fan 1'],
];

it.each(CHANGES)('a command makes the change that was meant, or asks: %s', async (phrase, meant, before) => {
  const rig = await startTroubledPlant(...(before ? [before] : []));
  const { answer, changes } = await changesBy(rig, () => rig.ask(phrase));
  expect(changes, textOf(answer)).toEqual(meant === ASKS ? [] : meant);
  if (meant === ASKS) expect(buttonsOf(answer), textOf(answer)).not.toEqual([]);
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

describe('a work order command', () => {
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
