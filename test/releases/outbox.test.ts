import { describe, expect, it } from 'vitest';
import { RELEASES } from '../../bench/support/release.js';
import {
  forecast,
  HAND_OFF_RELEASE,
  machine,
  startRelease,
  UNAVAILABLE,
  units,
  withShare,
} from '../support/released-bot.js';
import { alert, DAY, HOUR, MINUTE, manifest, PUMPS, SECOND, START } from '../support/rig.js';

const OUTAGES = { refused: UNAVAILABLE, 'posted with its reply lost': { kind: 'lost-reply' } };

async function acknowledgedPump(plant, content = machine('Pump', 'Flow')) {
  await plant.report(content);
  await plant.acknowledge(plant.rig.cards()[0]);
}

const REMINDING = { AOS_REMIND_AFTER: '20m' };
const LONG_ADVICE = { ...machine('Pump'), alerts: [alert('Flow', { rule_message: 'Check the seal. '.repeat(300) })] };
const flood = (plant) => plant.report(...units(12, 'Flow'));
const forecasts = (median) => units(12).map(({ asset }) => forecast(asset, START + HOUR, median));

/** `before` is done while Slack works, and `cause` while it does not. `posts` are all that should come of that. */
const WAITING = [
  { name: 'a card', cause: (plant) => plant.report(machine('Pump', 'Flow')), posts: [/^🔴 Alert · Flow on Pump/] },
  {
    name: 'the card of an alert that has ended',
    async cause(plant) {
      await plant.report(machine('Pump', 'Flow'));
      await plant.report(machine('Pump'));
    },
    posts: [/^✅ Cleared alert · Flow on Pump/],
  },
  {
    name: 'a card with long advice',
    cause: (plant) => plant.report(LONG_ADVICE),
    posts: [/^🔴 Alert · Flow on Pump/, /^What to do, in full \(1 of 1\)/],
  },
  {
    name: 'a shared card',
    releases: [HAND_OFF_RELEASE],
    before: (plant) => plant.report(machine('Pump', 'Flow', 'Heat', 'Noise')),
    cause: (plant) => plant.report(machine('Pump', 'Flow', 'Heat', 'Noise', 'Speed', 'Torque')),
    posts: [/Inspect Speed.*Inspect Torque/s],
  },
  {
    name: 'a flood card',
    before: (plant) => plant.report(...units(10, 'Flow')),
    cause: (plant) => plant.report(...units(14, 'Flow')),
    posts: [/Alarm flood · 4 episodes/],
  },
  {
    name: '"New in the flood"',
    before: flood,
    cause: (plant) => plant.report(machine('Pump', 'Flow'), machine('Fan', 'Flow')),
    posts: [/Pump.*Fan|Fan.*Pump/s],
  },
  {
    name: 'a forecast that came true',
    before: (plant) => acknowledgedPump(plant, forecast('Pump', START + HOUR)),
    cause: (plant) => plant.report(forecast('Pump', START + HOUR, 560)),
    posts: [/^🎯 The prediction (for Heat )?came true/],
  },
  {
    name: 'a forecast in a flood that came true',
    releases: [HAND_OFF_RELEASE],
    before: (plant) => plant.report(...forecasts(500)),
    cause: (plant) => plant.report(forecasts(560).at(-1)),
    posts: [/came true.*Unit 12/s],
  },
  {
    name: 'a forecast that moved earlier',
    before: (plant) => acknowledgedPump(plant, forecast('Pump', START + 30 * DAY)),
    cause: (plant) => plant.report(forecast('Pump', START + 3 * DAY)),
    posts: [/(moved earlier|within a week).*Heat.*Pump/s],
  },
  {
    name: 'an alert that got worse',
    releases: [HAND_OFF_RELEASE],
    before: (plant) => acknowledgedPump(plant, withShare(machine('Pump', 'Flow'), 25)),
    cause: (plant) => plant.report(withShare(machine('Pump', 'Flow'), 95)),
    posts: [/much worse.*Flow (on|·) Pump/s],
  },
  {
    name: 'a reminder',
    env: REMINDING,
    before: (plant) => plant.report(machine('Pump', 'Flow')),
    cause: (plant) => plant.wait(21 * MINUTE),
    posts: [/Reminder.*Flow (on|·) Pump/s],
  },
  {
    name: 'a shared reminder',
    env: REMINDING,
    async before(plant) {
      await flood(plant);
      await plant.wait(15 * MINUTE);
    },
    cause: (plant) => plant.wait(6 * MINUTE),
    posts: [/Reminder · 12 episodes/],
  },
  {
    name: 'an escalation',
    async before(plant) {
      await plant.rig.ask('subscribe Pump escalate <@U0BOSS> after 10m');
      await plant.report(machine('Pump', 'Flow'));
    },
    cause: (plant) => plant.wait(11 * MINUTE),
    posts: [/Escalated.*Flow (on|·) Pump.*<@U0BOSS>/s],
  },
  {
    name: 'a follow-up on an episode in two channels',
    releases: [HAND_OFF_RELEASE],
    env: { AOS_FOLLOW_UP_AFTER: '2h' },
    async before(plant) {
      await plant.rig.ask('subscribe Pump');
      await plant.rig.ask('subscribe Pump', { channel: PUMPS });
      await acknowledgedPump(plant);
    },
    cause: (plant) => plant.wait(2 * HOUR + MINUTE),
    posts: [/Follow-up.*<@U0ANA>/s],
  },
];

async function waitingAtUpgrade(release, fault, { env, before, cause }) {
  const plant = await startRelease(release, env);
  await before?.(plant);
  const earlier = plant.rig.slack.allMessages();
  plant.breakSlack(fault);
  await cause(plant);
  expect(await plant.rig.count("outbox where work = 'post'")).toBeGreaterThan(0);
  expect(plant.postedSince(earlier).length > 0).toBe(fault !== UNAVAILABLE);
  return { plant, earlier };
}

describe.each(RELEASES)('what waits in the outbox of %s', (release) => {
  const kinds = WAITING.filter(({ releases = RELEASES }) => releases.includes(release));

  describe.each(Object.entries(OUTAGES))('having been %s', (_, fault) => {
    it.each(kinds)('$name shows once', async (kind) => {
      const { plant, earlier } = await waitingAtUpgrade(release, fault, kind);
      await plant.upgrade();
      await plant.wait(5 * MINUTE);
      expect(plant.postedSince(earlier)).toEqual(kind.posts.map((pattern) => expect.stringMatching(pattern)));
      expect(await plant.rig.count("outbox where work = 'post' or error is not null")).toBe(0);
    });
  });
});

describe(`in the outbox of ${HAND_OFF_RELEASE}`, () => {
  const kind = (name) => WAITING.find((one) => one.name === name);

  it.each(Object.entries(OUTAGES))('a question that was %s is asked once by the end of its case', async (_, fault) => {
    const { plant, earlier } = await waitingAtUpgrade(HAND_OFF_RELEASE, fault, {
      before: acknowledgedPump,
      cause: (plant) => plant.report(machine('Pump')),
    });
    await plant.upgrade();
    await plant.wait(DAY + HOUR);
    expect(plant.postedSince(earlier).sort()).toEqual([
      expect.stringMatching(/^✅ Cleared/),
      expect.stringMatching(/^🔧 What was found\?.*<@U0ANA>/s),
    ]);
  });

  it.each(['a reminder', 'a shared reminder'])('%s is dropped if it has been answered meanwhile', async (name) => {
    const { plant, earlier } = await waitingAtUpgrade(HAND_OFF_RELEASE, UNAVAILABLE, kind(name));
    const waiting = await plant.rig.query('select id from episodes');
    for (const { id } of waiting) await plant.rig.ask(`ack ${id}`, { user: `U0PERSON${id}` });
    await plant.upgrade();
    expect(plant.postedSince(earlier).filter((text) => !text.startsWith('☑️ Acknowledged'))).toEqual([]);
  });

  it('an episode that had only been edited into a flood card still gets its post', async () => {
    const plant = await startRelease(HAND_OFF_RELEASE);
    await flood(plant);
    await plant.report(machine('Pump', 'Flow'));
    await plant.rig.restart({ AOS_SYNC_CRON: '*/5 * * * * *' });
    // The release told what was new in a flood at most once a minute.
    plant.rig.api.add([manifest(plant.rig.now, machine('Fan', 'Flow'))]);
    plant.keepReporting(machine('Fan', 'Flow'));
    await plant.rig.pass(10 * SECOND);
    const hasFan = (text) => text.includes('Fan');
    expect(plant.postedSince([]).filter(hasFan)).toEqual([expect.stringContaining('Alarm flood')]);
    await plant.upgrade();
    expect(plant.postedSince()).toEqual([expect.stringContaining('Flow on Fan')]);
  });
});
