import { describe, expect, it } from 'vitest';
import { every, run, skip } from '../support/passing-time.js';
import { headlines, laterInterruptions, raised } from '../support/posted-messages.js';
import {
  clean,
  firing,
  from,
  NO_REMINDERS,
  pressure,
  startAcknowledged,
  startAcknowledgedNoReminders,
  startPlant,
  WARNING,
  withAlerts,
} from '../support/pump-and-fan.js';
import { HOUR, MINUTE, manifest, startRig, textOf } from '../support/rig.js';

const share = (result_percentage) => withAlerts({ result_percentage });

describe('an acknowledgement lapses', () => {
  it('when the alert gets much worse, once, and not when it wanders', async () => {
    const rig = await startAcknowledgedNoReminders(share(21));
    for (const percentage of [35, 22, 45]) await rig.evaluate(share(percentage));
    expect(raised(rig)).toEqual([]);
    await rig.evaluate(share(100));
    expect(textOf(rig.cards()[0])).toContain('Needs acknowledging');
    await rig.evaluate(share(21));
    await rig.click(rig.cards()[0], 'Acknowledge');
    await rig.evaluate(share(100));
    for (const percentage of [21, 100, 21, 100]) await rig.evaluate(share(percentage));
    expect(raised(rig)).toEqual([expect.stringContaining('much worse')]);
  });

  it('when another model joins, which shares the card and then holds it on its own evidence', async () => {
    const rig = await startAcknowledgedNoReminders();
    await rig.repeat(2, firing(), from('v2', firing()));
    expect(raised(rig)).toEqual([expect.stringContaining('Another model')]);
    await rig.repeat(4, clean(), from('v2', firing()));
    await rig.repeat(4, clean());
    expect(headlines(rig)).toEqual(['🔴 Alert']);
    await rig.repeat(3, from('v2', clean()));
    expect(headlines(rig)).toEqual(['✅ Cleared alert']);
  });

  it('after a long gap, but not a short one, nor one whose backlog shows it firing throughout', async () => {
    const rig = await startAcknowledgedNoReminders();
    await skip(rig, 20 * MINUTE);
    await rig.evaluate(firing());
    const stoppedAt = await rig.evaluate(firing());
    await run(rig, 3, HOUR, (at) => manifest(at, { ...clean(), asset: 'Other' }));
    rig.api.add(every(MINUTE, stoppedAt + MINUTE, rig.now, () => firing()));
    await rig.repeat(2, firing());
    expect(raised(rig)).toEqual([]);
    await skip(rig, 3 * HOUR);
    await rig.evaluate(firing());
    expect(raised(rig)).toEqual([expect.stringContaining('after a long gap')]);
    expect(rig.episodeCards().map(textOf)).toEqual([expect.stringContaining('Needs acknowledging')]);
  });

  it('when a chattering alert comes back and stays on', async () => {
    const rig = await startRig({ env: { ...NO_REMINDERS, AOS_CLEAR_AFTER: '1' } });
    for (let count = 0; count < 4; count++) for (const content of [firing(), clean()]) await rig.evaluate(content);
    await rig.click(rig.cards()[0], 'Acknowledge');
    const before = raised(rig);
    await run(rig, 5, 10 * MINUTE, (at) => manifest(at, firing()));
    expect(raised(rig)).toEqual(before);
    await run(rig, 9, 10 * MINUTE, (at) => manifest(at, firing()));
    expect(raised(rig)).toEqual([...before, expect.stringContaining('stayed on')]);
    expect(rig.cards().map(textOf)).toEqual([expect.stringMatching(/🔴 Alert.*Needs acknowledging/s)]);
  });
});

describe('on an acknowledged machine', () => {
  it('a share that grows as a sliding window fills is not worse, and one that grows later is, once', async () => {
    const share = (result_percentage) => (at) => ({
      ...pressure(120, { ...WARNING, result_percentage }),
      timestamp_evaluation_start: at - 3 * MINUTE,
    });
    const filling = await startAcknowledged(share(33));
    for (const one of [67, 100, 100]) await filling.evaluate(share(one));
    expect(laterInterruptions(filling)).toEqual([]);
    const rig = await startAcknowledged(share(33));
    for (const one of [33, 33, 33, 67]) await rig.evaluate(share(one));
    await rig.click(rig.posts()[1], 'Acknowledge');
    await rig.evaluate(share(100));
    expect(laterInterruptions(rig)).toEqual([expect.stringContaining('much worse')]);
  });

  it('changed advice is posted once a day, and is otherwise a quiet reply', async () => {
    const rig = await startAcknowledged(pressure(120, WARNING), { AOS_FOLLOW_UP_AFTER: 'off' });
    const advise = (rule_message) => rig.evaluate(pressure(120, { ...WARNING, rule_message }));
    await advise('Stop the pump.');
    await rig.click(rig.posts()[1], 'Acknowledge');
    for (const advice of ['Drain it to 20 %.', 'Drain it to 15 %.']) await advise(advice);
    expect(laterInterruptions(rig)).toEqual([expect.stringMatching(/advice has changed.*Stop the pump/s)]);
    expect(
      rig
        .thread(rig.posts()[0])
        .map(textOf)
        .filter((text) => text.includes('Drain')),
    ).toHaveLength(1);
    await skip(rig, 59 * MINUTE);
    for (let hour = 0; hour < 24; hour++) await skip(rig, HOUR - MINUTE).then(() => advise('Drain it to 15 %.'));
    await advise('Evacuate.');
    expect(laterInterruptions(rig).at(-1)).toMatch(/advice has changed.*Evacuate/s);
  });

  it('new words of advice are posted though a changed figure was, minutes before', async () => {
    const quoting = (psi) => pressure(120, { ...WARNING, rule_message: `Now ${psi} PSI. Check it later.` });
    const rig = await startAcknowledged(quoting(120));
    await rig.evaluate(quoting(121));
    await rig.ask('ack 1');
    await rig.evaluate(quoting(122));
    await rig.evaluate(pressure(120, { ...WARNING, rule_message: 'Stop the pump now.' }));
    expect(laterInterruptions(rig)).toEqual([
      expect.stringMatching(/advice has changed/),
      expect.stringMatching(/advice has changed.*Stop the pump now/s),
    ]);
  });

  it('changed advice is posted though another source reports the larger share', async () => {
    const rig = await startPlant({ AOS_CLEAR_AFTER: '1' });
    const from = (analytics_configuration_id, rule) => ({
      analytics_configuration_id,
      ...pressure(120, { ...WARNING, ...rule }),
    });
    const worst = from('new', { result_percentage: 90 });
    await rig.evaluate(worst, from('old', { result_percentage: 80 }));
    await rig.click(rig.posts()[0], 'Acknowledge');
    await rig.evaluate(worst, from('old', { result_percentage: 80, rule_message: 'Stop the pump.' }));
    expect(laterInterruptions(rig)).toEqual([expect.stringMatching(/advice has changed.*Stop the pump/s)]);
  });
});

it('a rule that is only reworded keeps its card and its episode, and the new advice is told once', async () => {
  const rig = await startRig();
  await rig.evaluate(withAlerts({ rule_message: 'Chek it.' }));
  await rig.click(rig.cards()[0], 'Acknowledge');
  await rig.repeat(4, withAlerts({ rule_message: 'Check it.' }));
  expect(rig.cards().map(textOf)).toEqual([expect.stringMatching(/🔴 Alert.*Check it.*5 evaluations · Episode 1/s)]);
  expect(raised(rig)).toEqual([expect.stringContaining('The advice has changed')]);
});
