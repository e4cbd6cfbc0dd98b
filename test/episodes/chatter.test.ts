import { describe, expect, it } from 'vitest';
import { told } from '../support/answers.js';
import { skip } from '../support/passing-time.js';
import { laterPosts, shown } from '../support/posted-messages.js';
import { clean, firing, startPlant } from '../support/pump-and-fan.js';
import { DAY, MINUTE, startRig, textOf } from '../support/rig.js';
import { IN_ALARM, NORMAL } from '../support/worked-example.js';

async function flap(rig, times) {
  for (let count = 0; count < times; count++) {
    await rig.evaluate(firing());
    await rig.evaluate(clean());
  }
}

describe('an alert that keeps clearing and returning', () => {
  it('stays on its card without a post from its second quick return, across a restart', async () => {
    const rig = await startPlant({ AOS_CLEAR_AFTER: '1' });
    await flap(rig, 4);
    const posted = rig.slack.allMessages().length;
    await rig.restart();
    await flap(rig, 5);
    await rig.evaluate(firing());
    expect(rig.slack.allMessages()).toHaveLength(posted);
    expect([rig.cards().length, laterPosts(rig).length]).toEqual([1, 1]);
    expect(textOf(rig.cards()[0])).toMatch(/^🔴 Alert.*chattering · 10 times/);
    expect(await told(rig, 'episode 3')).toMatch(/🔴 Alert.*Chattering.*7 returns/s);
    await skip(rig, 30 * MINUTE);
    expect(shown(rig, /Reminder/)).toHaveLength(1);
  });

  it('stays acknowledged while it chatters, and gets a fresh card after a quiet day', async () => {
    const rig = await startPlant({ AOS_CLEAR_AFTER: '1' });
    await flap(rig, 3);
    await rig.click(rig.cards()[0], 'Acknowledge');
    const posted = rig.posts().length;
    await flap(rig, 2);
    expect(textOf(rig.cards()[0])).toContain('Acknowledged by');
    expect(rig.posts()).toHaveLength(posted);
    await skip(rig, DAY);
    await rig.evaluate(firing());
    expect(textOf(rig.cards()[1])).toContain('Needs acknowledging');
    expect(textOf(rig.cards()[1])).not.toMatch(/chattering/i);
  });

  it('respects a shelf that began while it was clear', async () => {
    const rig = await startPlant({ AOS_CLEAR_AFTER: '1' });
    await flap(rig, 3);
    await rig.ask('shelve Pump B 2h tuning');
    await rig.evaluate(firing());
    await skip(rig, 60 * MINUTE);
    expect(textOf(rig.cards()[0])).toContain('Shelved alert');
    expect(shown(rig, /Reminder/)).toEqual([]);
  });

  it('gets a reminder if it was clear when its shelf ended, and is back', async () => {
    const rig = await startPlant({ AOS_CLEAR_AFTER: '1' });
    for (const content of [firing(), clean(), firing(), clean(), firing()]) await rig.evaluate(content);
    await rig.ask('mute Pump B 3m');
    await rig.repeat(5, clean());
    await rig.evaluate(firing());
    await skip(rig, 31 * MINUTE);
    expect(shown(rig, /Reminder/)).toHaveLength(1);
  });

  it('is one card and no other post when it is in every other evaluation, 20 times', async () => {
    const rig = await startRig({ env: { AOS_REMIND_AFTER: '1d' } });
    for (let round = 0; round < 20; round++) {
      await rig.evaluate(IN_ALARM);
      await rig.evaluate(NORMAL);
    }
    expect(rig.slack.allMessages()).toHaveLength(1);
    expect(textOf(rig.cards()[0])).toContain('20 evaluations');
  });
});
