import fc from 'fast-check';
import { expect, it } from 'vitest';
import { archive } from '../support/faults.js';
import { runsOf } from '../support/long-runs.js';
import { skip } from '../support/passing-time.js';
import { ALERTS, alert, buttonsOf, calculation, MINUTE, PUMPS, SECOND, startRig, textOf } from '../support/rig.js';

const NIGHT = 'C0NIGHT';
const CHANNELS = [ALERTS, PUMPS, NIGHT];
const ASSETS = ['Pump', 'Fan', 'Boiler'];
const SENSORS = [0, 1, 2, 3, 4, 5];
const SEED = Number(process.env.ALARMS_SEED ?? 533);
const RUNS = Number(process.env.ALARMS_RUNS ?? runsOf(8));

const asset = fc.constantFrom(...ASSETS);
const step = (weight, kind, fields = {}) => ({ weight, arbitrary: fc.record({ kind: fc.constant(kind), ...fields }) });
const steps = fc.array(
  fc.oneof(
    step(8, 'evaluate', { alarms: fc.tuple(...ASSETS.map(() => fc.subarray(SENSORS))) }),
    step(4, 'click', { label: fc.constantFrom(/^Acknowledge/, /^Undo/, /^Close/), pick: fc.nat() }),
    step(3, 'subscribe', { name: fc.constantFrom(...ASSETS, '*'), channel: fc.constantFrom(...CHANNELS) }),
    step(1, 'unsubscribe', { name: fc.constantFrom(...ASSETS, '*'), channel: fc.constantFrom(...CHANNELS) }),
    step(2, 'shelve', { asset, minutes: fc.constantFrom(3, 20, 600) }),
    step(1, 'unshelve', { asset }),
    step(3, 'archive', { channel: fc.constantFrom(PUMPS, NIGHT), isArchived: fc.boolean() }),
    step(3, 'wait', { minutes: fc.constantFrom(1, 11, 45) }),
    step(1, 'restart'),
  ),
  { minLength: 12, maxLength: 24 },
);

const entry = (text, id) => ({ id: Number(id), node: text.match(/\w+ S\d/)[0], isActive: text.startsWith('🔴') });

/** Acts on the bot, and keeps its own account of what is in alarm and what is shelved. */
class Shift {
  inAlarm = new Set();
  shelvedUntil = new Map();

  constructor(public rig) {}

  isLive = (channel) => !this.rig.slack.channels.get(channel).isArchived;

  async evaluate({ alarms }) {
    const nodes = (name, sensors) => sensors.map((sensor) => `${name} S${sensor}`);
    this.inAlarm = new Set(ASSETS.flatMap((name, index) => nodes(name, alarms[index])));
    await this.rig.evaluate(
      ...ASSETS.map((name, index) => ({
        // The boiler's results name no asset, so that each of its nodes is a case, and floods come often.
        ...(name === 'Boiler' ? { asset: null, analytics_configuration_id: name } : { asset: name }),
        calculations: nodes(name, SENSORS).map((node) => calculation(node)),
        alerts: nodes(name, alarms[index]).map((node) => alert(node)),
      })),
    );
  }

  async click({ label, pick }) {
    const targets = CHANNELS.filter(this.isLive)
      .flatMap((channel) => this.rig.slack.store.timeline(channel))
      .filter((message) => buttonsOf(message).some((button) => label.test(button.label)));
    const target = targets[pick % targets.length];
    if (!target) return;
    const [node, machine] = textOf(target).match(/(\w+) S\d/) ?? [];
    const isOfSeveral = textOf(target).includes('Began with Episode');
    await this.rig.click(target, label);
    const form = this.rig.slack.modal();
    if (!form) return;
    await this.rig.slack.submit(form, { reason: 'retired' });
    for (const one of this.inAlarm) if (isOfSeveral ? one.startsWith(machine) : one === node) this.inAlarm.delete(one);
  }

  async subscribe({ kind, name, channel }) {
    if (this.isLive(channel)) await this.rig.ask(`${kind} ${name}`, { channel });
  }

  unsubscribe = this.subscribe;

  async shelve({ asset, minutes }) {
    await this.rig.ask(`shelve ${asset} ${minutes}m`);
    this.shelvedUntil.set(asset, this.rig.now + minutes * MINUTE);
  }

  async unshelve({ asset }) {
    await this.rig.ask(`unshelve ${asset}`);
    this.shelvedUntil.delete(asset);
  }

  archive = ({ channel, isArchived }) => archive(this.rig, channel, isArchived);
  wait = ({ minutes }) => skip(this.rig, minutes * MINUTE);
  restart = () => this.rig.restart();

  unshelvedAlarms() {
    return [...this.inAlarm].filter(
      (node) => (this.shelvedUntil.get(node.split(' ')[0]) ?? 0) < this.rig.now - 2 * MINUTE,
    );
  }

  /** What a person finds on a channel's cards. */
  readCards(channel) {
    return this.rig.cards(channel).flatMap((card) => {
      const text = textOf(card);
      if (!text.includes('Began with Episode')) return [entry(text, text.match(/Episode (\d+)\n/)[1])];
      return [...text.matchAll(/^.* episodes? (\d+).*$/gm)].map(([line, id]) => entry(line, id));
    });
  }

  /** What a person finds in the lists behind a channel's flood cards. */
  async readFloods(channel) {
    const found = [];
    for (const flood of this.rig.posts(channel).filter((message) => textOf(message).startsWith('🌊 Alarm flood'))) {
      let [page, label] = [flood, 'Open the list'];
      do {
        page = await (
          await this.rig.slack.click(page, label, { user: `U0READER${flood.ts.replace('.', '')}` })
        ).firstReply();
        const texts = page.blocks
          .filter(({ type }) => type === 'rich_text')
          .map((block) => textOf({ blocks: [block] }));
        const ids = buttonsOf(page)
          .filter((button) => button.label === 'Open')
          .map(({ value }) => value.match(/episode (\d+)/)[1]);
        found.push(...texts.map((text, index) => entry(text, ids[index])));
        label = 'Next';
      } while (buttonsOf(page).some((button) => button.label === label));
    }
    return found;
  }
}

it('shows every unshelved alarm in some live channel, and no episode on two cards in one', {
  timeout: RUNS * 60_000,
}, async () => {
  let checked = 0;
  const property = fc.asyncProperty(steps, async (script) => {
    const rig = await startRig({ env: { AOS_CLEAR_AFTER: '1' } });
    try {
      rig.slack.addChannel(NIGHT, 'night-shift');
      const shift = new Shift(rig);
      await shift.evaluate({ alarms: [[], [], []] });
      for (const action of script) await shift[action.kind](action);
      // Slack does not say when a channel is archived: the bot learns it from its next post or edit there.
      await rig.pass(20 * SECOND, 2 * SECOND);
      await shift.evaluate({
        alarms: ASSETS.map((name) => SENSORS.filter((sensor) => shift.inAlarm.has(`${name} S${sensor}`))),
      });
      await rig.pass(3 * MINUTE, 2 * SECOND);
      const visible = new Set();
      for (const channel of CHANNELS) {
        const onCards = shift.readCards(channel);
        const found = [...onCards, ...(await shift.readFloods(channel))];
        const ids = onCards.map(({ id }) => id);
        expect(ids, `episodes in ${channel}`).toEqual([...new Set(ids)]);
        if (shift.isLive(channel)) for (const { node, isActive } of found) if (isActive) visible.add(node);
      }
      expect(
        shift.unshelvedAlarms().filter((node) => !visible.has(node)),
        'alarms that nobody can see',
      ).toEqual([]);
      checked += shift.unshelvedAlarms().length;
    } finally {
      await rig.stop();
    }
  });
  await fc.assert(property, { seed: SEED, numRuns: RUNS, endOnFailure: true });
  expect(checked).toBeGreaterThan(RUNS);
});
