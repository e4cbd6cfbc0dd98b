import { describe, expect, it } from 'vitest';
import { always } from '../support/faults.js';
import { headlines } from '../support/posted-messages.js';
import { firing } from '../support/pump-and-fan.js';
import { ALERTS, PUMPS, prepareRig, startRig, textOf } from '../support/rig.js';
import { IN_ALARM } from '../support/worked-example.js';

describe('a channel given by its name', () => {
  it('is found at once among 25,000, and one that the bot is not in is found despite the rate limit', async () => {
    const rig = await prepareRig({ env: { AOS_CHANNEL: '#last', AOS_ALLOWED_CHANNELS: '#elsewhere' } });
    for (let index = 0; index < 25_000; index++) rig.slack.addChannel(`C${index}`, `c-${index}`, { isMember: false });
    rig.slack.addChannel('C0ELSEWHERE', 'elsewhere', { isMember: false });
    rig.slack.addChannel('C0LAST', 'last');
    await rig.start();
    await rig.evaluate(firing());
    expect(rig.calls('chat.postMessage').map(({ args }) => args.channel)).toEqual(['C0LAST']);
    expect(textOf(await rig.ask('alerts', { channel: 'C0ELSEWHERE' }))).toContain('1 open');
    expect(rig.calls('conversations.list').filter(({ outcome }) => outcome === 'ok')).toHaveLength(26);
  });

  it('is remembered when it is renamed, even if another takes the name', async () => {
    const rig = await startRig({ env: { AOS_CHANNEL: '#Plant-Alerts', AOS_ALLOWED_CHANNELS: '#pump-crew' } });
    rig.slack.channels.get(ALERTS).name = 'alarms';
    rig.slack.channels.get(PUMPS).name = 'pumps';
    rig.slack.addChannel('C0NEW', 'plant-alerts', { isMember: false });
    await rig.restart();
    await rig.evaluate(firing());
    expect(rig.cards()).toHaveLength(1);
    expect(textOf(await rig.ask('alerts', { channel: PUMPS }))).toContain('1 open');
  });

  it('gives way to a new one of that name when it has been archived', async () => {
    const rig = await startRig({ env: { AOS_CHANNEL: '#plant-alerts' } });
    Object.assign(rig.slack.channels.get(ALERTS), { name: 'old-alerts', isArchived: true });
    rig.slack.addChannel('C0NEW', 'plant-alerts');
    await rig.restart();
    await rig.evaluate(firing());
    expect(rig.cards('C0NEW')).toHaveLength(1);
  });

  it("is posted to when it may not be looked up, and its ID is taken from Slack's reply", async () => {
    const rig = await prepareRig({ env: { AOS_CHANNEL: '#plant-alerts' } });
    rig.slack.fail('conversations.list', { kind: 'error', error: 'missing_scope' }, always);
    await rig.start();
    await rig.repeat(2, IN_ALARM);
    expect(rig.posts().map(textOf)).toEqual([expect.stringContaining('2 evaluations')]);
  });
});

it.each(['D0ANA', 'C0GROUP'])(
  'a command that needs a channel says where to ask, when typed in direct message %s',
  async (channel) => {
    const rig = await startRig();
    rig.slack.addChannel('C0GROUP', 'mpdm-ana--bob-1', { isMember: false, isPrivate: true });
    await rig.evaluate(firing());
    for (const text of ['chart Pump B', 'export Pump B', 'subscribe Pump B', 'digest at 06:00']) {
      const answer = textOf(await rig.ask(text, { channel }));
      expect([answer.includes('Ask in a channel that I am in'), answer.includes('/invite')]).toEqual([true, false]);
    }
    expect(headlines(rig)).toEqual(['🔴 Alert']);
  },
);
