import { expect, it } from 'vitest';
import { loadBuild } from '../../bench/support/release.js';
import { told } from '../support/answers.js';
import { skip } from '../support/passing-time.js';
import { shown } from '../support/posted-messages.js';
import { many } from '../support/pump-and-fan.js';
import {
  ALERTS,
  alert,
  buttonsOf,
  calculation,
  DAY,
  HOUR,
  MINUTE,
  PUMPS,
  prediction,
  prepareRig,
  SECOND,
  START,
  textOf,
} from '../support/rig.js';

const on = (asset, ...rules) => ({
  asset,
  calculations: [calculation('Flow')],
  alerts: rules.map((rule) => alert('Flow', rule)),
});
const second = (content) => ({ ...content, analytics_configuration_id: 'second' });
const TRIP = { rule_percentage: 80, rule_message: 'Shut it down.' };

/** What stays in alarm throughout. The release takes `Tiers` for one rule, and `Shared` has two models. */
const steady = [
  on('Open', {}),
  on('Acknowledged', { rule_percentage: 12.5, rule_left_inclusive: null }),
  on('Shelved', {}),
  on('Shared', {}),
  second(on('Shared', {})),
  { asset: 'Forecast', predictions: [prediction('Flow', START + 20 * DAY)] },
];

/** Runs the released build until it has one of everything, and some messages that Slack has not taken. */
async function leftByRelease() {
  const rig = await prepareRig({ isMigrated: false, env: { AOS_CLEAR_AFTER: '1', AOS_REMIND_AFTER: '5d' } });
  rig.build = await loadBuild('d060b2f');
  await rig.start();
  await rig.evaluate(on('Held'), on('Flood'));
  await rig.ask('subscribe Flood', { channel: PUMPS });
  await rig.ask('shelve Held 2h overhaul');
  await rig.evaluate(...steady, on('Tiers', {}, TRIP), on('Held', {}), many('Flood', 14));
  await rig.pass(12 * SECOND);
  for (let count = 0; count < 7; count++)
    await rig.evaluate(...steady, on('Tiers', {}), count % 2 ? on('Chatter') : on('Chatter', {}));
  const cardOn = (asset) =>
    shown(rig, new RegExp(`(Asset: ${asset}\\n| on ${asset} (is|was) ).*Episode \\d`, 's')).at(-1);
  for (const asset of ['Acknowledged', 'Shared', 'Chatter', 'Tiers']) await rig.click(cardOn(asset), 'Acknowledge');
  await rig.fill(cardOn('Shelved'), 'Shelve', { duration: '3d', reason: 'known' });
  await rig.click(await rig.ask('alerts Forecast'), 'Share in channel');
  await rig.click(await rig.ask('predictions'), 'Share in channel');
  await rig.evaluate(...steady, on('Tiers', {}), on('Chatter', {}));
  const heal = rig.slack.fail('chat.postMessage', { kind: 'status', status: 503 }, { times: Infinity });
  await rig.evaluate(...steady, on('Tiers', {}), on('Chatter', {}), on('Waiting', {}));
  await rig.ask(`note ${textOf(cardOn('Open')).match(/Episode (\d+)/)[1]} seal ordered`);
  await rig.stop();
  heal();
  const asPosted = rig.slack.allMessages().map((message) => ({ ...message }));
  rig.build = undefined;
  await rig.restart();
  const goOn = (times) =>
    rig.repeat(
      times,
      ...steady,
      on('Tiers', {}),
      on('Chatter', {}),
      on('Waiting', {}),
      on('Held', {}),
      many('Flood', 14),
    );
  await goOn(2);
  return { rig, asPosted, goOn, cardOn };
}

it("takes over the release's database, and posts what was waiting and nothing else", async () => {
  const { rig, asPosted, goOn, cardOn } = await leftByRelease();
  await skip(rig, 31 * MINUTE);
  await goOn(1);
  await rig.pass(MINUTE);
  const isFloodsEnd = (text) => text.includes('flood has ended');
  expect(
    rig.slack
      .allMessages()
      .slice(asPosted.length)
      .map(textOf)
      .filter((text) => !isFloodsEnd(text)),
  ).toEqual([expect.stringMatching(/Waiting/), expect.stringMatching(/Note by.*seal ordered/s)]);
  for (const asset of ['Acknowledged', 'Shared', 'Chatter', 'Tiers']) {
    expect(textOf(cardOn(asset))).toMatch(/^🔴 Alert.*Acknowledged by/s);
  }
  expect(textOf(cardOn('Open'))).toMatch(/Needs acknowledging.*13 evaluations/s);
  expect(textOf(cardOn('Shelved'))).toContain('Shelved alert');
  // The records that the release dropped are stored now, without a card for a tier that ended long ago.
  expect(await rig.count('mofn_alerts where rule_percentage = 80')).toBe(1);

  await rig.evaluate(on('Shelved'), on('Acknowledged'), on('Shared'), on('Tiers', {}, TRIP));
  await rig.evaluate(on('Shelved', {}));
  await rig.pass(MINUTE);
  expect(['Acknowledged', 'Shared'].map((asset) => textOf(cardOn(asset)).split(' · ')[0])).toEqual([
    '✅ Cleared alert',
    '🔴 Alert',
  ]);
  expect(await told(rig, 'alerts Shelved')).toContain('Shelved alert');
  expect(textOf(cardOn('Tiers'))).toContain('Shut it down');
  await skip(rig, 2 * HOUR);
  expect(shown(rig, /🔴 Alert · Flow on Held/)).toHaveLength(1);
});

it('answers every button that the release had put in Slack', async () => {
  const { rig, asPosted } = await leftByRelease();
  const clicked = new Set();
  let people = 0;
  // Those that end something come last, so that the others still find it open.
  const rank = ({ label }) => ['Shelve', 'Unshelve', 'Close'].indexOf(label);
  const buttons = asPosted.flatMap((message) => buttonsOf(message).map((button) => ({ ...button, message })));
  for (const { message, label } of buttons.sort((a, b) => rank(a) - rank(b))) {
    const user = `U0PERSON${people++}`;
    const { replies } = await rig.slack.click(message, label, { user });
    await rig.settle();
    rig.clock.jump(2 * SECOND);
    const form = rig.slack.modal(user);
    if (form) {
      const values =
        label === 'Note' ? { note: 'Seen' } : { reason: 'Seen', ...(label === 'Shelve' && { duration: '1h' }) };
      expect((await rig.slack.submit(form, values, { user })).ack).toEqual({});
    }
    expect(replies.map(textOf).join(), `${label} on ${textOf(message)}`).not.toMatch(/not valid|not known|went wrong/);
    clicked.add(label.replace(/ \d+$/, ''));
  }
  expect([...clicked]).toEqual(
    expect.arrayContaining([
      'Acknowledge',
      'Undo',
      'History',
      'Chart',
      'Shelve',
      'Note',
      'Close',
      'Unshelve',
      'Open the list',
      'Acknowledge all',
      'Open',
    ]),
  );
  const actions = (await rig.query("select distinct action from events where user_id like 'U0PERSON%'")).map(
    ({ action }) => action,
  );
  expect(actions.sort()).toEqual([
    'acknowledged',
    'closed',
    'noted',
    'shelved',
    'undid an acknowledgement',
    'unshelved',
  ]);
  expect(rig.cards(ALERTS).length).toBeGreaterThan(8);
});
