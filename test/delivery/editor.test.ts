import { describe, expect, it } from 'vitest';
import { told } from '../support/answers.js';
import { always } from '../support/faults.js';
import { clean, firing, NO_REMINDERS } from '../support/pump-and-fan.js';
import { ALERTS, HOUR, MINUTE, PUMPS, SECOND, startRig, textOf } from '../support/rig.js';
import { IN_ALARM, NORMAL } from '../support/worked-example.js';

describe('an edit that Slack refuses', () => {
  it('in an archived channel moves the card to AOS_CHANNEL, and is not sent again', async () => {
    const rig = await startRig({ env: NO_REMINDERS });
    await rig.evaluate(clean());
    await rig.ask('subscribe Pump B', { channel: PUMPS });
    await rig.evaluate(firing());
    rig.slack.channels.get(PUMPS).isArchived = true;
    await rig.repeat(10, firing());
    expect(rig.calls('chat.update').filter(({ outcome }) => outcome !== 'ok')).toMatchObject([
      { outcome: 'is_inactive' },
    ]);
    expect(rig.cards().map(textOf)).toEqual([expect.stringContaining('archived')]);
    expect(await told(rig, 'status')).toContain('Waiting for Slack: 0');
  });

  it('in an archived AOS_CHANNEL waits without being sent, says so, and is made when the channel is back', async () => {
    const rig = await startRig({ env: NO_REMINDERS });
    await rig.evaluate(firing());
    rig.slack.channels.get(ALERTS).isArchived = true;
    await rig.repeat(30, firing());
    expect(rig.calls('chat.update').length).toBeLessThanOrEqual(3);
    expect(await told(rig, 'status')).toContain('archived');
    rig.slack.channels.get(ALERTS).isArchived = false;
    await rig.pass(MINUTE);
    expect(rig.posts().map(textOf)).toEqual([expect.stringContaining('31 evaluations')]);
  });

  it.each([
    'streaming_state_conflict',
    'is_inactive',
    'block_mismatch',
    'update_failed',
    'missing_scope',
    'a_code_of_next_year',
  ])('every time with %s is given up, and the open card is posted anew, once', async (error) => {
    const rig = await startRig({ env: NO_REMINDERS });
    await rig.evaluate(firing());
    rig.slack.fail('chat.update', { kind: 'error', error }, always);
    await rig.repeat(2, firing());
    await rig.pass(1.2 * HOUR, 30 * SECOND);
    await rig.repeat(2, firing());
    await rig.pass(1.2 * HOUR, 30 * SECOND);
    const edits = rig.calls('chat.update').length;
    await rig.pass(HOUR);
    expect([rig.cards().length, rig.calls('chat.update').length]).toEqual([2, edits]);
    expect(await told(rig, 'status')).toContain('Waiting for Slack: 0');
  });

  it('as rich text, and then as plain blocks, is made as text alone', async () => {
    const rig = await startRig({ env: { AOS_CLEAR_AFTER: '1' } });
    await rig.evaluate(firing());
    rig.slack.refusedBlockTypes.add('rich_text');
    await rig.evaluate(clean());
    expect(rig.calls('chat.update').map(({ outcome }) => outcome)).toEqual(['invalid_blocks', 'block_mismatch', 'ok']);
    expect(rig.posts().map(textOf)).toEqual([expect.stringMatching(/^✅ Cleared alert/)]);
  });

  it('while its workspace is being moved waits, and the channel is not given up', async () => {
    const rig = await startRig({ env: NO_REMINDERS });
    await rig.evaluate(clean());
    await rig.ask('subscribe Pump B', { channel: PUMPS });
    await rig.evaluate(firing());
    rig.slack.fail('chat.update', { kind: 'error', error: 'org_login_required' }, { times: 12 });
    await rig.repeat(6, firing());
    expect(rig.posts().map(textOf)).toEqual([expect.stringMatching(/^🔀/)]);
    expect(rig.cards(PUMPS).map(textOf)).toEqual([expect.stringContaining('7 evaluations')]);
  });

  it('because the card was deleted has the card posted anew once, and no more', async () => {
    const rig = await startRig();
    await rig.evaluate(IN_ALARM);
    rig.slack.deleteMessage(ALERTS, rig.cards()[0].ts);
    await rig.evaluate(IN_ALARM);
    expect(rig.cards()).toHaveLength(1);
    rig.slack.deleteMessage(ALERTS, rig.cards()[0].ts);
    await rig.repeat(4, IN_ALARM);
    expect([rig.calls('chat.postMessage').length, rig.calls('chat.update').length]).toEqual([2, 2]);
    await rig.pass(30 * MINUTE);
    expect(rig.posts().map(textOf)).toEqual([expect.stringContaining('Reminder')]);
  });

  it('does not have the card posted anew once its alert is over', async () => {
    const rig = await startRig({ env: { AOS_CLEAR_AFTER: '1' } });
    await rig.evaluate(IN_ALARM);
    await rig.click(rig.cards()[0], 'Acknowledge');
    rig.slack.fail('chat.update', { kind: 'error', error: 'cant_update_message' }, always);
    await rig.repeat(3, NORMAL);
    expect(rig.posts()).toHaveLength(1);
    expect(rig.calls('chat.update')).toHaveLength(2);
  });

  it('with one 500 is retried, with no second card', async () => {
    const rig = await startRig();
    await rig.evaluate(IN_ALARM);
    rig.slack.fail('chat.update', { kind: 'status', status: 500 });
    await rig.click(rig.cards()[0], 'Acknowledge');
    expect(rig.posts().map(textOf)).toEqual([expect.stringContaining('Acknowledged by')]);
  });
});
