import { describe, expect, it } from 'vitest';
import { told } from '../support/answers.js';
import { archive } from '../support/faults.js';
import { skip } from '../support/passing-time.js';
import { laterPosts, shown, titles } from '../support/posted-messages.js';
import { clean, firing, startPlant, unsorted } from '../support/pump-and-fan.js';
import { ALERTS, MINUTE, PUMPS, SECOND, textOf } from '../support/rig.js';

async function startRouted(env = {}) {
  const rig = await startPlant(env);
  await rig.ask('subscribe Pump B', { channel: PUMPS });
  return rig;
}

const inPumps = { channel: PUMPS };

describe('a channel that breaks', () => {
  it('is reported once, while the other subscribed channel still gets its card', async () => {
    const rig = await startPlant();
    rig.slack.addChannel('C0NIGHT', 'night-shift');
    for (const channel of [PUMPS, 'C0NIGHT']) await rig.ask('subscribe Pump B', { channel });
    archive(rig, PUMPS);
    await rig.evaluate(firing());
    await rig.restart();
    await rig.evaluate(firing('Pump B', 'Flow'));
    for (const channel of ['C0NIGHT', ALERTS]) {
      expect(titles(rig, channel)).toEqual(['Alert · Discharge', 'Alert · Flow']);
      expect(laterPosts(rig, channel).map(textOf)).toEqual([
        expect.stringMatching(/^🔴 Alert · Flow.*What to do: Stop the pump.*\[Acknowledge\]/s),
      ]);
    }
    expect(rig.cards(ALERTS).map(textOf)).toEqual([expect.stringMatching(/Posted here because.*archived/)]);
    expect(shown(rig, /I cannot post in <#C0PUMPS>/)).toHaveLength(1);
  });

  it('has a flood moved to AOS_CHANNEL, though nothing edits its card', async () => {
    const rig = await startPlant();
    await rig.ask('subscribe Pump B', inPumps);
    await rig.evaluate(unsorted('Pump B', 30));
    await rig.pass(10 * SECOND);
    await skip(rig, 11 * MINUTE);
    archive(rig, PUMPS);
    await skip(rig, 21 * MINUTE, 20 * SECOND);
    expect(rig.cards(ALERTS)).toHaveLength(10);
    expect(shown(rig, /Alarm flood · 20 episodes.*because <#C0PUMPS> cannot be used/s)).toHaveLength(1);
  });

  it('is used again once it is mended, and the notice says so', async () => {
    const rig = await startPlant();
    await rig.ask('subscribe Pump B', inPumps);
    archive(rig, PUMPS);
    await rig.evaluate(firing());
    archive(rig, PUMPS, false);
    await rig.evaluate(firing('Pump B', 'Flow'));
    expect(titles(rig, PUMPS)).toEqual(['Alert · Flow']);
    expect(shown(rig, /Posting works again/)).toHaveLength(1);
  });

  it('can be unsubscribed from another channel, and does not double announcements meanwhile', async () => {
    const rig = await startPlant();
    await rig.ask('subscribe Pump B', inPumps);
    archive(rig, PUMPS);
    await rig.evaluate(firing());
    await rig.ask('shelve * 1h outage');
    await rig.pass(4 * SECOND);
    expect(shown(rig, /While it is shelved/)).toHaveLength(1);
    const list = await rig.ask('subscriptions');
    expect(textOf(list)).toContain('archived');
    expect(textOf(await rig.click(list, 'Unsubscribe that channel'))).toContain('Ended 1 subscription');
    await rig.evaluate(clean());
    expect(await told(rig, 'subscriptions')).toContain('0 subscriptions');
  });

  it('is named on the card that fell back, and its own card catches up once it is mended', async () => {
    const rig = await startRouted();
    await rig.evaluate(firing());
    archive(rig, PUMPS);
    await rig.evaluate(firing());
    expect(textOf(rig.cards(ALERTS)[0])).toContain('because <#C0PUMPS> cannot be used');
    await rig.click(rig.cards(ALERTS)[0], 'Acknowledge');
    archive(rig, PUMPS, false);
    await rig.evaluate(firing('Pump B', 'Flow'));
    expect(textOf(rig.cards(PUMPS)[0])).toContain('Acknowledged by');
  });

  it('gets no second card for a chattering alert once it is mended', async () => {
    const rig = await startRouted({ AOS_CLEAR_AFTER: '1' });
    for (const content of [firing(), clean(), firing(), clean(), firing()]) await rig.evaluate(content);
    await rig.click(rig.cards(PUMPS)[0], 'Acknowledge');
    archive(rig, PUMPS);
    await rig.evaluate(clean());
    archive(rig, PUMPS, false);
    await rig.evaluate(firing());
    expect(rig.cards(PUMPS).map(textOf)).toEqual([expect.stringMatching(/^🔴 Alert.*chattering · 4 times/)]);
  });

  it('has an acknowledged flood moved to AOS_CHANNEL, though that gets no reminders', async () => {
    const rig = await startRouted();
    await rig.evaluate(unsorted('Pump B', 15));
    await rig.pass(8 * SECOND);
    for (let id = 1; id <= 10; id++) await rig.ask(`close ${id} duplicate`);
    await rig.click(shown(rig, /Alarm flood/, PUMPS)[0], 'Acknowledge all 5');
    await rig.pass(12 * SECOND);
    archive(rig, PUMPS);
    await rig.evaluate(unsorted('Pump B', 5, 10));
    await rig.pass(3 * SECOND);
    expect(rig.cards(ALERTS)).toHaveLength(5);
  });

  it.each(['chat.postMessage', 'chat.update'])(
    'by refusing %s with an unlisted code has its card sent to AOS_CHANNEL with the reason',
    async (method) => {
      const rig = await startPlant();
      await rig.ask('subscribe Pump B', { channel: PUMPS });
      rig.slack.fail(
        method,
        { kind: 'error', error: 'brand_new_code' },
        { times: Infinity, when: ({ channel }) => channel === PUMPS },
      );
      await rig.repeat(2, firing());
      await rig.pass(MINUTE);
      expect(rig.cards().map(textOf)).toEqual([
        expect.stringMatching(/because <#C0PUMPS> cannot be used.*brand_new_code/),
      ]);
      expect(rig.calls(method).filter(({ outcome }) => outcome === 'error')).toHaveLength(3);
    },
  );
});
