import { describe, expect, it } from 'vitest';
import { expectRefused, told } from '../support/answers.js';
import { withoutProfiles } from '../support/faults.js';
import { skip } from '../support/passing-time.js';
import { firing, startPlant, startWithCard } from '../support/pump-and-fan.js';
import { ALERTS, buttonsOf, HOUR, MINUTE, PUMPS, prepareRig, startRig, textOf } from '../support/rig.js';

const GUEST = { user: 'U0GUEST', team: 'T0OTHER' };
const CHANGES = [
  'subscribe *',
  'unsubscribe *',
  'shelve Pump B 1h',
  'unshelve Pump B',
  'note 1 x',
  'close 1 x',
  'dismiss Pump B',
  'digest at 06:00',
  'digest off',
];

describe('access', () => {
  it('lets people from another organisation neither act nor query', async () => {
    const { rig, card } = await startWithCard();
    for (const text of [...CHANGES, 'alerts', 'node Pump B', 'export Pump B', 'log']) {
      await expectRefused(rig, () => rig.ask(text, GUEST), /another organisation/);
    }
    for (const { label } of buttonsOf(card)) {
      await expectRefused(rig, () => rig.click(card, label, GUEST), /another organisation/);
    }
    expect(textOf(await rig.home(GUEST.user, GUEST))).toMatch(/^⚠️ You are from another organisation[^\n]*$/);
    await rig.click(card, 'Close');
    const { ack } = await rig.slack.submit(rig.slack.modal(), { reason: 'x' }, GUEST);
    expect(ack.errors.reason).toContain('another organisation');
  });

  it('lets only AOS_OPERATORS change anything, and anyone ask', async () => {
    const { rig, card } = await startWithCard({ AOS_OPERATORS: 'U0ANA,S0CREW' });
    rig.slack.userGroups.set('S0CREW', ['U0BEN']);
    for (const text of CHANGES) await expectRefused(rig, () => rig.ask(text), /Only operators/);
    for (const label of ['Acknowledge', 'Shelve', 'Note', 'Close']) {
      await expectRefused(rig, () => rig.click(card, label), /Only operators/);
    }
    const value = JSON.stringify({ text: 'close 1 x', page: 0 });
    await expectRefused(rig, () => rig.click(card, 'History', { value: `ask ${value}` }), /Only operators/);
    expect(await told(rig, 'alerts')).toContain('Discharge Pressure');
    await rig.click(card, 'Acknowledge', { user: 'U0BEN' });
    expect(textOf(card)).toContain('Acknowledged by <@U0BEN>');
    rig.slack.userGroups.set('S0CREW', []);
    await skip(rig, 6 * MINUTE);
    await expectRefused(rig, () => rig.click(card, 'Undo', { user: 'U0BEN' }), /Only operators/);
    await rig.click(card, 'Undo', { user: 'U0ANA' });
    expect(textOf(card)).toContain('Needs acknowledging');
  });

  it('refuses, and says why, when a group cannot be read', async () => {
    const { rig, card } = await startWithCard({ AOS_OPERATORS: 'S0CREW' });
    rig.slack.fail('usergroups.users.list', { kind: 'error', error: 'missing_scope' });
    await expectRefused(rig, () => rig.click(card, 'Acknowledge'), /could not check.*lacks a scope/);
  });

  it('answers only in AOS_ALLOWED_CHANNELS, Home included', async () => {
    const { rig } = await startWithCard({ AOS_ALLOWED_CHANNELS: '#plant-alerts' });
    for (const channel of [PUMPS, 'D0ANA']) {
      for (const text of ['alerts', 'digest', 'subscribe *', 'chart Pump B', 'node Pmup']) {
        await expectRefused(rig, () => rig.ask(text, { channel }), /^⚠️ Plant data is not allowed in this channel/);
      }
    }
    expect(await told(rig, 'help', { channel: PUMPS })).toContain('/aos subscribe');
    expect(textOf(await rig.home())).toMatch(/^⚠️ Plant data is not allowed on Home[^\n]*$/);
    await rig.restart({ AOS_ALLOWED_CHANNELS: '#plant-alerts,home' });
    expect(textOf(await rig.home())).toContain('Discharge Pressure');
  });

  it('sends nothing more to a channel that is no longer allowed, and keeps its mentions and says why', async () => {
    const rig = await startPlant();
    for (const text of ['subscribe Pump B notify <@U0ANA>', 'digest at 10:00']) await rig.ask(text, { channel: PUMPS });
    await rig.evaluate(firing());
    await rig.restart({ AOS_ALLOWED_CHANNELS: ALERTS });
    const calls = rig.slack.calls.length;
    await rig.evaluate(firing('Pump B', 'Flow'));
    await rig.ask('shelve Pump B 10m');
    await skip(rig, 2 * HOUR);
    expect(rig.slack.calls.slice(calls).filter(({ args }) => args.channel === PUMPS)).toEqual([]);
    expect(rig.cards().map(textOf)).toEqual([
      expect.stringMatching(/Discharge Pressure.*Flow.*not in AOS_ALLOWED_CHANNELS.*<@U0ANA>/s),
    ]);
    await expectRefused(rig, () => rig.click(rig.cards(PUMPS)[0], 'History'), /not allowed in this channel/);
  });

  it('lets only operators acknowledge, shelve, rank, rename, hand over, record a finding or order work', async () => {
    const rig = await startPlant({ AOS_CLEAR_AFTER: '1', AOS_OPERATORS: 'U0ANA' });
    await rig.evaluate(firing());
    for (const text of ['ack 1', 'mute Pump B 1h', 'priority Pump B low', 'name Pump B as Spare'])
      await expectRefused(rig, () => rig.ask(text), /Only operators/);

    const [card] = rig.cards();
    await rig.click(card, 'Acknowledge', { user: 'U0ANA' });
    for (const text of ['assign 1 me', 'workorder 1', 'workorder 1 WO-1'])
      await expectRefused(rig, () => rig.ask(text), /Only operators/);
    for (const label of ['Hand over', 'Record a finding'])
      await expectRefused(rig, () => rig.click(card, label), /Only operators/);
  });
});

describe('on Enterprise Grid', () => {
  const [COLLEAGUE, OUTSIDER] = [
    { user: 'U0SIBLING', team: 'T0SIBLING' },
    { user: 'U0VENDOR', team: 'T0VENDOR' },
  ];

  async function onGrid(prepare) {
    const rig = await prepareRig();
    rig.slack.enterpriseId = 'E0PLANT';
    rig.slack.users.set(COLLEAGUE.user, { team: COLLEAGUE.team, enterpriseId: 'E0PLANT' });
    rig.slack.users.set(OUTSIDER.user, { team: OUTSIDER.team, enterpriseId: 'E0VENDOR' });
    rig.slack.channels.get(ALERTS).isShared = true;
    prepare?.(rig);
    await rig.start();
    await rig.evaluate(firing());
    return rig;
  }

  it("a colleague whose click names a sibling workspace is let in, and another organisation's person is not", async () => {
    const rig = await onGrid();
    expect(textOf(await rig.click(rig.cards()[0], 'Acknowledge', OUTSIDER))).toContain('another organisation');
    await rig.click(rig.cards()[0], 'Acknowledge', COLLEAGUE);
    await rig.fill(rig.cards()[0], 'Note', { note: 'On my way' }, COLLEAGUE);
    expect(textOf(rig.cards()[0])).toMatch(/Acknowledged by <@U0SIBLING>.*On my way/s);
  });

  it('an app without users:read lets colleagues in where no outsider can be, and says what it lacks elsewhere', async () => {
    const rig = await onGrid(withoutProfiles);
    expect(textOf(await rig.click(rig.cards()[0], 'Acknowledge', OUTSIDER))).toMatch(/another organisation.*reinstall/);
    await rig.click(await rig.ask('alerts', { channel: PUMPS }), 'Acknowledge', COLLEAGUE);
    expect(textOf(rig.cards()[0])).toContain('Acknowledged by <@U0SIBLING>');
  });
});

describe('a guest', () => {
  const GUEST = { user: 'U0GUEST' };

  it.each(['single-channel', 'multi-channel'])(
    'who is %s is let in, until AOS_ALLOW_GUESTS is false',
    async (guest) => {
      const rig = await startRig();
      rig.slack.users.set(GUEST.user, { guest });
      await rig.evaluate(firing());
      expect(textOf(await rig.ask('alerts', GUEST))).toContain('1 open');
      await rig.restart({ AOS_ALLOW_GUESTS: 'false' });
      const answers = [
        await rig.ask('alerts', GUEST),
        await rig.click(rig.cards()[0], 'Acknowledge', GUEST),
        await rig.home(GUEST.user),
      ];
      expect(answers.map(textOf)).toEqual(Array(3).fill(expect.stringContaining('Guests may not use this bot')));
      expect(await told(rig, 'alerts')).toContain('Needs acknowledging');
    },
  );

  it('cannot be told without users:read, so the setting then refuses everyone and names the fix', async () => {
    const rig = await prepareRig({ env: { AOS_ALLOW_GUESTS: 'false' } });
    withoutProfiles(rig);
    await rig.start();
    expect(await told(rig, 'alerts')).toMatch(/whether you are a guest.*reinstall/);
  });
});
