import { describe, expect, it } from 'vitest';
import { expectRefused } from '../../support/answers.js';
import { typesOf } from '../../support/destinations.js';
import { cardOn } from '../../support/posted-messages.js';
import { SECOND, textOf } from '../../support/rig.js';
import { machine, startTroubledPlant, stateOf, TROUBLE } from '../../support/troubled-plant.js';

describe('Undo', () => {
  it.each([
    ['mute pump b 2h'],
    ['mute pump a and episode 3 tomorrow 8am-12pm'],
    ['mute pump b 1h except pressure', 'mute pump b 8h overhaul'],
    ['mute episode 1 and episode 1 2h'],
    ['priority pump b low'],
    ['priority pump b default', 'priority pump b high'],
    ['priority vibration low', 'priority vibration high'],
    ['priority trip default', 'priority trip high'],
    ['close 3 mistake'],
    ['close pump b mistake', 'ack 1'],
  ])('puts back what "%s" changed, once', async (command, ...before) => {
    const rig = await startTroubledPlant(...before);
    const state = await stateOf(rig);
    const answer = await rig.ask(command);
    expect(await stateOf(rig)).not.toEqual(state);
    await rig.restart();
    expect(textOf(await rig.click(answer, 'Undo'))).toContain('Undone');
    expect(await stateOf(rig)).toEqual(state);
    await rig.pass(10 * SECOND);
    await expectRefused(rig, () => rig.click(answer, 'Undo'), /undone already/);
  });

  it.each([
    ['mute pump b 2h', 'mute pump b 8h'],
    ['mute pump b 2h', 'unmute pump b'],
    ['mute pump b from 2pm to 5pm', 'mute pump b from 1pm to 5pm'],
    ['priority pump b low', 'priority pump b high'],
    ['priority vibration low', 'priority vibration high'],
  ])('of "%s" is refused after a later "%s"', async (first, second) => {
    const rig = await startTroubledPlant();
    const answer = await rig.ask(first);
    await rig.ask(second);
    await rig.pass(10 * SECOND);
    await expectRefused(rig, () => rig.click(answer, 'Undo'), /changed since/);
  });

  it('of a close leaves the alarm on its own card, unowned, to be paged and to clear as if never closed', async () => {
    const rig = await startTroubledPlant('priority fan 1 high');
    const answer = await rig.ask('close 3 mistake');
    await rig.pass(10 * SECOND);
    await rig.click(answer, 'Undo');
    await rig.repeat(20, ...TROUBLE);
    expect(rig.cards()).toHaveLength(2);
    expect(textOf(cardOn(rig, 'Fan 1'))).toMatch(/^🔴 High priority alert.*Needs acknowledging/s);
    expect(textOf(cardOn(rig, 'Fan 1'))).not.toContain('Owner');
    expect(rig.pager.incidents.map(({ status }) => status)).toEqual(['triggered']);
    expect(typesOf(rig.hook)).toContain('episode.unclosed');
    await rig.repeat(3, machine('Fan 1', ['Vibration', 'Current']));
    expect(textOf(cardOn(rig, 'Fan 1'))).toMatch(/^✅ Cleared/);
  });

  it('of a close posts an alarm that a shelf had held, once that shelf has gone', async () => {
    const rig = await startTroubledPlant('mute pump a 2h');
    await rig.evaluate(machine('Pump A', ['Pressure'], ['Pressure']));
    const answer = await rig.ask('close 4 mistake');
    await rig.ask('unmute pump a');
    await rig.click(answer, 'Undo');
    await rig.pass(5 * SECOND);
    expect(textOf(cardOn(rig, 'Pump A'))).toMatch(/^🔴 Alert.*Needs acknowledging/s);
  });

  it('of a close puts the alarm under a shelf that was made since', async () => {
    const rig = await startTroubledPlant();
    const answer = await rig.ask('close 3 mistake');
    await rig.ask('mute fan 1 2h');
    await rig.click(answer, 'Undo');
    expect(textOf(cardOn(rig, 'Fan 1'))).toMatch(/^💤 Shelved/);
  });

  it('of a close makes no second episode of an alarm that has come back by itself', async () => {
    const rig = await startTroubledPlant();
    const answer = await rig.ask('close 3 mistake');
    await rig.evaluate(...TROUBLE);
    await expectRefused(rig, () => rig.click(answer, 'Undo'), /reported episode 3 again/);
  });
});
