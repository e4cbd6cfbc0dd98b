import { copyFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { expectRefused, told } from '../../support/answers.js';
import { freshSqlitePath } from '../../support/databases.js';
import { shown } from '../../support/posted-messages.js';
import { firing, startPlant, startWithCard } from '../../support/pump-and-fan.js';
import { buttonsOf, manifest, SECOND, startRig, textOf } from '../../support/rig.js';
import { IN_ALARM } from '../../support/worked-example.js';

describe('the Acknowledge button', () => {
  it('records who and when, and can be undone, but not by an Undo from an earlier acknowledgement', async () => {
    const rig = await startRig();
    await rig.evaluate(IN_ALARM);
    const [card] = rig.cards();
    await rig.click(card, 'Acknowledge', { user: 'U0ENGINEER' });
    expect(textOf(card)).toContain('Acknowledged by <@U0ENGINEER> on Jun 10, 9:01 AM CDT');
    const acknowledged = { ...card };
    await rig.click(card, 'Undo');
    expect(buttonsOf(card)[0].label).toBe('Acknowledge');
    await rig.click(card, 'Acknowledge');
    expect(textOf(await rig.click(acknowledged, 'Undo'))).toContain('out of date');
    await expectRefused(rig, () => rig.click(acknowledged, 'Undo'), /out of date/);
    expect(textOf(card)).toContain('Acknowledged by <@U0OPERATOR>');
  });

  it('gives one acknowledgement when two people click at once', async () => {
    const rig = await startRig();
    await rig.evaluate(IN_ALARM);
    const card = { ...rig.cards()[0] };
    const clicks = await Promise.all(['U0ONE', 'U0TWO'].map((user) => rig.slack.click(card, 'Acknowledge', { user })));
    await rig.pass(3 * SECOND);
    const events = await rig.query('select user_id from events');
    expect(events).toHaveLength(1);
    expect(clicks.flatMap(({ replies }) => replies.map(textOf))).toEqual([
      expect.stringContaining(`Acknowledged by <@${events[0].user_id}>`),
    ]);
    expect(rig.thread(card)).toHaveLength(1);
  });
});

describe('a button whose value is forged', () => {
  it('changes nothing if the value is malformed, or names nothing', async () => {
    const { rig, card } = await startWithCard();
    const junk = ['', 'null', '{', '{"episode":"1 or 1=1"}', '{"episode":1e99}', '{"episodes":[[-1,0]]}'];
    for (const label of ['Acknowledge', 'Chart', 'Close']) {
      for (const value of [...junk, ...junk.map((one) => `close ${one}`), 'toString {}'])
        await expectRefused(rig, () => rig.click(card, label, { value }), /not valid/);
    }
    for (const [label, value, answer] of [
      ['Acknowledge', { episodes: [[99, 0]] }, /not known/],
      ['Acknowledge', { episodes: [[1, 7]] }, /nothing was acknowledged/],
    ])
      await expectRefused(rig, () => rig.click(card, label, { value: JSON.stringify(value) }), answer);
    await expectRefused(rig, () => rig.click(card, 'Shelve', { value: 'shelve {"episode":99}' }), /no episode 99/);
    expect(rig.slack.modal()).toBeUndefined();
  });

  it.each(['close 1 x', 'nonsense', 'episode 99'])(
    'only acknowledges, and says so, if the value asks for "%s" afterwards',
    async (text) => {
      const { rig, card } = await startWithCard();
      const value = JSON.stringify({ episodes: [[1, 0]], from: { text, page: 0 } });
      expect(textOf(await rig.click(card, 'Acknowledge', { value }))).toBe('☑️ You acknowledged 1 episode.');
      expect(textOf(card)).toMatch(/🔴 Alert.*Acknowledged by/s);
    },
  );
});

describe("after a restore has given an episode's number to another", () => {
  async function restored() {
    const rig = await startPlant({ DATABASE_URL: freshSqlitePath() });
    const backup = freshSqlitePath();
    await rig.stop();
    copyFileSync(rig.env.DATABASE_URL, backup);
    await rig.restart();
    const at = await rig.evaluate(firing());
    const [card, list] = [{ ...rig.cards()[0] }, await rig.ask('alerts')];
    await rig.slack.click(card, 'Note');
    await rig.ask('shelve Pump B 1h');
    await rig.pass(3 * SECOND);
    const [shelf] = shown(rig, /While it is shelved/);
    await rig.stop();
    copyFileSync(backup, rig.env.DATABASE_URL);
    rig.api.add([manifest(at - SECOND, firing('Fan 1', 'Vibration'))]);
    await rig.restart();
    await rig.ask('shelve Pump B 2h');
    await rig.pass(5 * SECOND);
    expect(await told(rig, 'episode 1')).toContain('Vibration');
    return { rig, card, list, shelf };
  }

  it('every button on an old message is out of date', async () => {
    const { rig, card, list, shelf } = await restored();
    const clicks = [[list, 'Acknowledge'], [shelf, 'Unshelve'], ...buttonsOf(card).map(({ label }) => [card, label])];
    for (const [target, label] of clicks) await expectRefused(rig, () => rig.click(target, label), /out of date/);
    const { ack } = await rig.slack.submit(rig.slack.modal(), { note: 'Seal' });
    expect(ack.errors.note).toContain('out of date');
  });

  it('a button from the first release, which has only the number, is out of date too', async () => {
    const { rig, card } = await restored();
    const value = JSON.stringify({ episodes: [[1, 0]] });
    await expectRefused(rig, () => rig.click(card, 'Acknowledge', { value }), /out of date/);
    const [current] = shown(rig, /Alert · Vibration/);
    await rig.click(current, 'Acknowledge', { value });
    expect(textOf(current)).toContain('Acknowledged by');
  });
});
