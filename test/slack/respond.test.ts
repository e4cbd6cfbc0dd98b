import { describe, expect, it } from 'vitest';
import { shown } from '../support/posted-messages.js';
import { startRig, textOf } from '../support/rig.js';
import { startClimbingFlow } from '../support/stored-history.js';

describe('sharing an answer', () => {
  it('posts it in the channel, and its buttons then leave the shared copy as it was', async () => {
    const rig = await startClimbingFlow();
    await rig.click(await rig.ask('node Pump B Flow'), 'Share in channel');
    const shared = rig.posts().at(-1);
    expect(textOf(shared)).toMatch(/^Shared by u0operator\nPump B Flow Rate/);
    expect(await rig.click(shared, '1 h')).toMatchObject({ inChannel: false, replacedOriginal: false });
  });

  it.each([{ kind: 'lost-reply' }, { kind: 'status', status: 502 }])('is not sent twice after %j', async (fault) => {
    const rig = await startRig();
    const answer = await rig.ask('status');
    rig.slack.fail('response_url', fault);
    await rig.click(answer, 'Share in channel');
    expect(rig.calls('response_url').filter(({ args }) => args.response_type === 'in_channel')).toHaveLength(1);
    expect(shown(rig, /Shared by/)).toHaveLength(fault.kind === 'lost-reply' ? 1 : 0);
    expect(textOf(rig.slack.ephemerals.at(-1))).toContain('click Share again');
  });
});

describe('a command is answered with an error', () => {
  it('when the database fails', async () => {
    const rig = await startClimbingFlow();
    await rig.query('alter table latest_values rename to misplaced');
    expect(textOf(await rig.ask('node Pump B'))).toContain('Something went wrong');
  });

  it('when one person sends too many commands, without holding up another', async () => {
    const rig = await startRig();
    for (let count = 0; count < 60; count++) await rig.ask('help');
    expect(textOf(await rig.ask('help'))).toContain('Too many commands');
    expect(textOf(await rig.ask('help', { user: 'U0OTHER' }))).toContain('/aos node');
    await rig.pass(1000);
    expect(textOf(await rig.ask('help'))).toContain('/aos node');
  });
});
