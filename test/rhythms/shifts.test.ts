import { describe, expect, it } from 'vitest';
import { told } from '../support/answers.js';
import { interruptions } from '../support/posted-messages.js';
import { HOUR, MINUTE, textOf } from '../support/rig.js';
import { SHAKES, startPump } from '../support/running-pump.js';

const [ANA, BEN] = [{ user: 'U0ANA' }, { user: 'U0BEN' }];
const mentioned = (message) => message.text.match(/(?<=<@)\w+/g) ?? [];

describe('the shift', () => {
  it('is mentioned by "notify shift", and a reminder mentions whoever has it by then', async () => {
    const rig = await startPump(['subscribe * notify shift'], { AOS_REMIND_AFTER: '30m' });
    await rig.ask('shift take', ANA);
    await rig.evaluate(SHAKES);
    expect(await told(rig, 'shift take', BEN)).toMatch(/took over from <@U0ANA>.*1 case is open.*Vibration on Pump B/s);
    expect(await told(rig, 'shift')).toContain('On shift: <@U0BEN>');
    await rig.pass(31 * MINUTE);
    expect(interruptions(rig).map(mentioned)).toEqual([['U0ANA'], ['U0BEN']]);
  });

  it('is mentioned by "escalate shift" only when nobody answers', async () => {
    const rig = await startPump(['subscribe Pump B escalate shift after 10m']);
    await rig.click(await rig.ask('digest', ANA), 'Take the shift');
    await rig.evaluate(SHAKES);
    await rig.pass(11 * MINUTE);
    expect(interruptions(rig).map(mentioned)).toEqual([[], ['U0ANA']]);
  });

  it('lapses after 16 hours with one post, and an alert is then still posted', async () => {
    const rig = await startPump(['subscribe * notify shift', 'shift take']);
    await rig.pass(15 * HOUR, HOUR);
    expect(rig.posts()).toEqual([]);
    await rig.pass(2 * HOUR, HOUR);
    await rig.restart();
    await rig.evaluate(SHAKES);
    expect(rig.posts().map(textOf)).toEqual([
      expect.stringMatching(/Nobody has the shift.*lapsed after 16 h/s),
      expect.stringContaining('Vibration'),
    ]);
    expect(rig.posts().flatMap(mentioned)).toEqual([]);
    expect(await told(rig, 'why 1')).toContain('nobody has taken it');
    expect(await told(rig, 'digest')).toContain('Nobody has the shift');
    expect(await told(rig, 'log')).toMatch(/shift lapsed.*took the shift/s);
    await rig.click(rig.posts()[0], 'Take the shift', BEN);
    expect(await told(rig, "who's on shift?")).toContain('On shift: <@U0BEN>');
  });

  it('is ended only by whoever has it, and taken only by an operator for themselves', async () => {
    const rig = await startPump([], { AOS_OPERATORS: 'U0ANA,U0BEN' });
    expect(await told(rig, 'shift take')).toContain('Only operators');
    expect(await told(rig, 'shift take <@U0BEN|ben>', ANA)).toContain('nothing was changed');
    await rig.ask('shift take', ANA);
    expect(await told(rig, 'shift end', BEN)).toContain('nothing was changed');
    await rig.ask('shift end', ANA);
    expect(await told(rig, 'shift')).toContain('Nobody has the shift');
  });
});
