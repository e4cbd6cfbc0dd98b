import { describe, expect, it } from 'vitest';
import { told } from '../support/answers.js';
import { withoutProfiles } from '../support/faults.js';
import { everSaid } from '../support/posted-messages.js';
import { firing, NO_REMINDERS, withAlerts } from '../support/pump-and-fan.js';
import { MINUTE, prepareRig, SECOND, textOf } from '../support/rig.js';

describe.each([
  ['with users:read', () => {}, 'Ana Ruiz'],
  ['as installed from the released manifest', withoutProfiles, 'u0ana'],
])('people, in an app %s,', (_name, prepare, ana) => {
  async function withAna() {
    const rig = await prepareRig({ env: NO_REMINDERS });
    rig.slack.users.set('U0ANA', { displayName: 'Ana Ruiz' });
    rig.slack.users.set('U0BOB', { displayName: 'bob' });
    rig.slack.userGroups.set('S0NIGHT', []);
    prepare(rig);
    await rig.start();
    await rig.evaluate(firing());
    return rig;
  }

  it('are named, and mentioned only when they are being called', async () => {
    const rig = await withAna();
    const as = { user: 'U0ANA' };
    await rig.click(rig.cards()[0], 'Acknowledge', as);
    await rig.ask('subscribe Pump B notify <@U0BOB|bob> escalate <!subteam^S0NIGHT|@night>');
    await rig.ask('shelve Pump B 1h', as);
    await rig.ask('digest at 09:05');
    await rig.restart();
    for (const question of ['subscriptions', 'log', 'alerts'])
      await rig.click(await rig.ask(question), 'Share in channel', as);
    await rig.pass(5 * MINUTE);
    await rig.pass(5 * SECOND);
    const posted = rig.slack.calls.filter(
      ({ method, args }) => method === 'chat.postMessage' || args.response_type === 'in_channel',
    );
    const said = posted.map(({ args }) => `${args.text} ${textOf(args)}`).join('\n');
    expect(said).not.toMatch(/<@|<!subteam/);
    expect(said).toMatch(new RegExp(`Mentions at once: bob.*Shift handover.*acknowledged by ${ana}`, 's'));
    await rig.ask('unshelve Pump B');
    await rig.evaluate(withAlerts({}, { rule_set: 'Trip' }));
    expect(textOf(rig.posts().at(-1)).match(/<@\w+>/g)).toEqual(['<@U0BOB>']);
  });

  it('are named in a note, a reason and the log, as they were typed', async () => {
    const rig = await withAna();
    await rig.ask('note 1 handed to <@U0BOB|bob> in <#C0PUMPS|pump-crew>');
    await rig.ask('shelve Pump B 1h ask <@U0BOB>');
    await rig.pass(3 * SECOND);
    expect(textOf(rig.cards()[0])).toMatch(/ask @bob.*handed to @bob in #pump-crew/s);
    expect(everSaid(rig) + (await told(rig, 'log'))).not.toContain('U0BOB');
  });
});
