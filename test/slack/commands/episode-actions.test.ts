import { describe, expect, it } from 'vitest';
import { expectRefused, told } from '../../support/answers.js';
import { skip } from '../../support/passing-time.js';
import { shown } from '../../support/posted-messages.js';
import { firing, many, startPlant } from '../../support/pump-and-fan.js';
import { alert, DAY, PUMPS, SECOND, textOf } from '../../support/rig.js';

describe('notes and closing', () => {
  it('puts a note on the card and in its thread', async () => {
    const rig = await startPlant();
    await rig.evaluate(firing());
    await rig.fill(rig.cards()[0], 'Note', { note: 'Work order 4471' }, { user: 'U0ANA' });
    await rig.restart();
    expect(await told(rig, 'note 1 seal was worn')).toContain('Discharge Pressure on Pump B');
    await rig.pass(3 * SECOND);
    expect(textOf(rig.cards()[0])).toMatch(/<@U0ANA>: Work order 4471\n.*seal was worn/);
    expect(rig.thread(rig.cards()[0]).map(textOf)).toEqual([
      expect.stringContaining('4471'),
      expect.stringContaining('worn'),
    ]);
  });

  it('closes by hand with a reason, stays closed across a restart, and returns if reported again', async () => {
    const rig = await startPlant();
    await rig.evaluate(firing());
    const before = { ...rig.cards()[0] };
    await rig.fill(before, 'Close', { reason: 'model retired' });
    await rig.restart();
    await skip(rig, DAY);
    expect(rig.cards().map(textOf)).toEqual([expect.stringMatching(/Closed alert.*Reason: model retired/s)]);
    expect(shown(rig, /Reminder/)).toEqual([]);
    for (const label of ['Close', 'Shelve']) await expectRefused(rig, () => rig.click(before, label), /already ended/);
    await rig.evaluate(firing());
    expect(textOf(rig.cards()[1])).toMatch(/🔴 Alert.*Needs acknowledging/s);
    await expectRefused(rig, () => rig.click(before, 'Acknowledge'), /Closed by/);
  });

  it('logs who did what and when, for the plant or for a name', async () => {
    const rig = await startPlant();
    await rig.evaluate(firing(), firing('Pump C'));
    await rig.click(rig.cards()[0], 'Acknowledge', { user: 'U0ANA' });
    await rig.fill(rig.cards()[1], 'Shelve', { duration: '1h', reason: 'seal' });
    await rig.ask('subscribe Pump B', { channel: PUMPS });
    await rig.ask('close 1 sensor removed', { user: 'U0BEN' });
    await rig.restart();
    expect((await told(rig, 'log Pump B')).split('\n').slice(1, -1)).toEqual([
      'Jun 10, 9:02 AM CDT · <@U0BEN> closed Discharge Pressure (Pump B, episode 1) · sensor removed',
      'Jun 10, 9:02 AM CDT · <@U0OPERATOR> subscribed Pump B · alerts and predictions, in <#C0PUMPS>',
      'Jun 10, 9:02 AM CDT · <@U0ANA> acknowledged Discharge Pressure (Pump B, episode 1)',
    ]);
    expect(await told(rig, 'log')).toContain('shelved Pump C · Discharge Pressure · until Jun 10, 10:02 AM CDT: seal');
  });

  it('refuses an unknown episode, a missing reason and an unknown name', async () => {
    const rig = await startPlant();
    await rig.evaluate(firing());
    for (const [text, answer] of [
      ['note 99 hello', /no episode 99/],
      ['note Boiler hello', /No node or asset matches "Boiler hello"/],
      ['note Fan 1 hello', /no open case/],
      ['close 1', /Add a few words/],
      ['log Boiler', /No node or asset matches/],
    ])
      await expectRefused(rig, () => rig.ask(text), answer);
  });
});

describe('naming a case by its machine', () => {
  async function startAlike() {
    const rig = await startPlant();
    await rig.evaluate(many('Pump 1', 2), many('Pump 1-1', 1));
    return rig;
  }

  it('closes all of it, and nothing of a machine with a like name', async () => {
    const rig = await startAlike();
    expect(await told(rig, 'close pump 1 test run')).toContain('the case on Pump 1.');
    expect(await rig.query('select external_asset_id as asset from episode_findings where ended_at is null')).toEqual([
      { asset: 'Pump 1-1' },
    ]);
    expect(await told(rig, 'note "Pump 1-1" 1 bolt is loose')).toContain('the case on Pump 1-1.');
  });

  it("reads a node's name after the machine's as part of the name, except in free text", async () => {
    const rig = await startPlant();
    await rig.evaluate({ asset: 'Kiln', alerts: [alert('Seal Leak'), alert('Shell')] });
    await rig.ask('note Kiln Shell paint is flaking');
    await rig.ask('workorder Kiln Seal Leak WO-7');
    expect(await told(rig, 'log')).toContain('Shell paint is flaking');
    expect(textOf(rig.posts()[0])).toContain('Work order WO-7');
  });

  it.each(['close Kiln Seal Leak unplugged', 'close seal leak unplugged'])(
    'does not take "%s" for the whole machine',
    async (text) => {
      const rig = await startPlant();
      await rig.evaluate({ asset: 'Kiln', alerts: [alert('Seal Leak'), alert('Shell')] });
      await expectRefused(rig, () => rig.ask(text), /\[Close only Seal Leak\] \[Close all of Kiln\]/);
      expect(await told(rig, 'close "Kiln" Seal Leak unplugged')).toContain('the case on Kiln');
      expect(await told(rig, 'status')).toContain('0 active');
    },
  );

  it.each([
    ['note Pump 1 1 bolt is loose', /could be Pump 1 or Pump 1 1/],
    ['note Pump is loud', /only a part of a name/],
    ['note Fan 1 is loud', /Fan 1 has no open case/],
    ['close Pump 1-1', /Add a few words/],
    ['assign Pump 1-1 tomorrow <@U0ANA>', /could not place "tomorrow"/],
  ])('refuses "%s"', async (text, pattern) => {
    const rig = await startAlike();
    await expectRefused(rig, () => rig.ask(text), pattern);
  });
});
