import { describe, expect, it } from 'vitest';
import { RELEASES } from '../../bench/support/release.js';
import { told } from '../support/answers.js';
import { ANA, forecast, HAND_OFF_RELEASE, machine, startRelease, units } from '../support/released-bot.js';
import { buttonsOf, HOUR, MINUTE, SECOND, START, textOf } from '../support/rig.js';

const asItWas = ({ asPosted }, pattern) => asPosted.find((message) => pattern.test(textOf(message)));

async function acknowledgedOn({ rig }) {
  const rows = await rig.query('select external_asset_id, node from episode_findings where acknowledged_at > 0');
  return rows.map(({ external_asset_id, node }) => `${external_asset_id} ${node}`).sort();
}

describe.each(RELEASES)('a button that %s posted', (release) => {
  it('acknowledges only what its message showed, though the case has more', async () => {
    const plant = await startRelease(release, { AOS_REMIND_AFTER: '10m' });
    await plant.report(machine('Pump', 'Flow'));
    await plant.wait(11 * MINUTE);
    await plant.report(machine('Pump', 'Flow', 'Heat'));
    await plant.upgrade();
    await plant.acknowledge(asItWas(plant, /Reminder/));
    expect(await acknowledgedOn(plant)).toEqual(['Pump Flow']);
    await plant.report(machine('Pump', 'Flow', 'Heat', 'Noise'));
    await plant.acknowledge(asItWas(plant, /Alert · Heat/));
    expect(await acknowledgedOn(plant)).toEqual(['Pump Flow', 'Pump Heat']);
  });

  it('undoes an old acknowledgement, and the ownership that came of it', async () => {
    const plant = await startRelease(release);
    await plant.report(machine('Pump', 'Flow'));
    await plant.acknowledge(plant.card('Pump'));
    await plant.upgrade();
    await plant.rig.click(plant.asPosted[0], 'Undo', ANA);
    expect(textOf(plant.card('Pump'))).toContain('Needs acknowledging');
    expect(await told(plant.rig, 'mine', ANA)).not.toContain('Pump');
  });

  it("acknowledges all of a flood's episodes", async () => {
    const plant = await startRelease(release);
    await plant.report(...units(14, 'Flow'));
    await plant.upgrade();
    const answer = await plant.rig.click(asItWas(plant, /Alarm flood/), /^Acknowledge all/);
    expect(textOf(answer)).toContain('You acknowledged 4 episodes');
    expect(await acknowledgedOn(plant)).toHaveLength(4);
  });
});

describe(`of the buttons that ${HAND_OFF_RELEASE} posted`, () => {
  const entriesBy = ({ user }) => ({
    note: { note: 'Seen' },
    shelve: { duration: '1h', reason: 'Seen' },
    close: { reason: 'Seen' },
    assign: { owner: user },
    finding: { outcome: 'fault_not_fixed' },
    order_number: { number: 'WO-9' },
  });
  /** These end something, so they come last, and the others still find it open. */
  const LAST = ['Shelve', 'Unshelve', 'Close'];

  async function startWithOneOfEverything() {
    const plant = await startRelease(HAND_OFF_RELEASE, { AOS_FOLLOW_UP_AFTER: '20m', AOS_REMIND_AFTER: '20m' });
    const { rig } = plant;
    await plant.report(
      machine('Pump', 'Flow', 'Heat', 'Noise', 'Speed'),
      machine('Fan', 'Flow', 'Heat'),
      machine('Mill', 'Flow'),
      forecast('Kiln', START + HOUR),
    );
    for (const node of ['Flow', 'Heat']) await plant.acknowledge(plant.card('Fan', node));
    await rig.ask(`assign ${await plant.episode('Pump')} <@U0ANA>`);
    await rig.ask('shelve Mill 2h overhaul');
    await plant.report(machine('Fan', 'Flow'), forecast('Kiln', START + HOUR, 560), ...units(4, 'Flow'));
    await plant.report(machine('Press', 'Flow'));
    await plant.wait(21 * MINUTE);
    await rig.click(await rig.ask('alerts Fan'), 'Share in channel');
    await plant.upgrade();
    return plant;
  }

  it("the one on an asset's shared card acknowledges the episodes that it counted", async () => {
    const plant = await startRelease(HAND_OFF_RELEASE);
    await plant.report(machine('Pump', 'Flow', 'Heat', 'Noise', 'Speed', 'Torque'));
    await plant.upgrade();
    await plant.report(machine('Pump', 'Flow', 'Heat', 'Noise', 'Speed', 'Torque', 'Wear'));
    await plant.acknowledge(asItWas(plant, /More on Pump/));
    expect(await acknowledgedOn(plant)).toEqual(['Pump Speed', 'Pump Torque']);
  });

  it('every one is answered, and makes its change', async () => {
    const { rig, asPosted } = await startWithOneOfEverything();
    for (const words of ['More on', 'New in the flood', 'came true', 'Reminder', 'Follow-up', 'What was found?'])
      expect(asPosted.map(textOf).join()).toContain(words);
    const buttons = asPosted.flatMap((message) => buttonsOf(message).map((button) => ({ ...button, message })));
    buttons.sort((a, b) => LAST.indexOf(a.label) - LAST.indexOf(b.label));
    for (const [index, { message, label }] of buttons.entries()) {
      const person = { user: `U0PERSON${index}` };
      const { replies } = await rig.slack.click(message, label, person);
      await rig.settle();
      rig.clock.jump(2 * SECOND);
      const [form, where] = [rig.slack.modal(person.user), `${label} on ${textOf(message)}`];
      if (form)
        expect((await rig.slack.submit(form, entriesBy(person)[form.callback_id], person)).ack, where).toEqual({});
      expect(replies.map(textOf).join(), where).not.toMatch(/not valid|not known|went wrong|There is no/);
    }
    const actions = await rig.query("select distinct action from events where user_id like 'U0PERSON%'");
    expect(actions.map(({ action }) => action).sort()).toEqual([
      'acknowledged',
      'assigned',
      'closed',
      'noted',
      'recorded a finding on',
      'recorded a work order on',
      'requested a work order for',
      'shelved',
      'undid an acknowledgement',
      'unshelved',
    ]);
  });
});
