import { describe, expect, it } from 'vitest';
import { told } from '../support/answers.js';
import { NO_KEY, paged, ringingFor, startHandOff } from '../support/destinations.js';
import { cardTextOn, shown } from '../support/posted-messages.js';
import { clean, many } from '../support/pump-and-fan.js';
import { HOUR, MINUTE, SECOND } from '../support/rig.js';

describe.each([
  ['with an API key', {}, 15 * SECOND],
  ['without one', NO_KEY, 5 * MINUTE],
])('the incident of a page, %s,', (_, env, within) => {
  const wait = async (rig) => {
    await rig.pass(within);
    await rig.pass(3 * SECOND);
  };

  it('is paged again across a restart once a timer has resolved it, and mailed only once', async () => {
    const { rig, pager, mail, statuses } = await paged(env);
    pager.timeOut(pager.incidents[0], 'auto resolve');
    await rig.restart();
    await wait(rig);
    expect([statuses(), mail.mails.length]).toEqual([['resolved', 'triggered'], 1]);
    expect(cardTextOn(rig, 'Pump B')).toContain('Needs acknowledging');
    await rig.ask('ack 1');
    await rig.repeat(3, clean());
    expect(statuses()).toEqual(['resolved', 'resolved']);
  });

  it('is made when a maintenance window ends', async () => {
    const { rig, pager, statuses } = await paged(env, ({ pager }) => Object.assign(pager, { isInMaintenance: true }));
    await rig.pass(HOUR);
    expect(pager.accepted.length).toBeLessThan(20);
    pager.isInMaintenance = false;
    await rig.pass(6 * MINUTE);
    expect(statuses()).toEqual(['triggered']);
  });

  it('gets no more triggers once it is answered in Slack', async () => {
    const { rig, pager } = await paged(env);
    await rig.ask('ack 1');
    await rig.pass(HOUR);
    expect(pager.accepted.map(({ event_action }) => event_action)).toEqual(['trigger', 'acknowledge']);
  });
});

it('a missing incident is shown on the card, in one notice and in /aos why, until PagerDuty makes one', async () => {
  const { rig, pager } = await paged({}, ({ pager }) => Object.assign(pager, { isInMaintenance: true }));
  await rig.pass(20 * MINUTE);
  await rig.pass(5 * SECOND);
  expect(cardTextOn(rig, 'Pump B')).toMatch(
    /paged by email on .*⚠️ The page is accepted by PagerDuty, which made no incident/,
  );
  expect(await told(rig, 'why 1')).toContain('made no incident');
  expect(shown(rig, /PagerDuty is failing.*maintenance window/s)).toHaveLength(1);
  pager.isInMaintenance = false;
  await rig.pass(7 * MINUTE);
  await rig.pass(5 * SECOND);
  expect(cardTextOn(rig, 'Pump B')).toMatch(/paged by PagerDuty and email on .*: accepted\.$/m);
  expect(shown(rig, /PagerDuty is no longer failing/)).toHaveLength(1);
});

it("an incident that was answered in Slack is acknowledged again when PagerDuty's timer sets it ringing", async () => {
  const { rig, pager, statuses } = await paged();
  await rig.ask('ack 1');
  await rig.pass(30 * MINUTE);
  pager.timeOut(pager.incidents[0], 'acknowledgement');
  expect(statuses()).toEqual(['triggered']);
  await rig.pass(70 * SECOND);
  expect(statuses()).toEqual(['acknowledged']);
});

it('with an API key that has been revoked, the trigger is repeated as it is without one', async () => {
  const { rig, pager, statuses } = await paged({ AOS_PAGERDUTY_API_KEY: 'revoked' });
  pager.timeOut(pager.incidents[0], 'auto resolve');
  await rig.pass(6 * MINUTE);
  expect(statuses()).toEqual(['resolved', 'triggered']);
});

it('with an API key that has been revoked, nobody is woken again for what has cleared', async () => {
  const { rig, pager, statuses } = await paged({ AOS_PAGERDUTY_API_KEY: 'revoked' });
  await rig.repeat(3, clean());
  pager.act(pager.incidents[0], 'resolve', 'Ana');
  await rig.pass(12 * MINUTE);
  expect(statuses()).toEqual(['resolved']);
});

it('an answer counts although the trigger was repeated before it could be read', async () => {
  const { rig, pager, statuses } = await paged({ AOS_PAGERDUTY_API_KEY: 'revoked' });
  pager.act(pager.incidents[0], 'acknowledge', 'Ana');
  await rig.pass(6 * MINUTE);
  await rig.restart({ AOS_PAGERDUTY_API_KEY: pager.apiKey });
  await rig.pass(MINUTE);
  expect([statuses(), cardTextOn(rig, 'Pump B')]).toEqual([
    ['acknowledged'],
    expect.stringContaining('answered by Ana'),
  ]);
});

describe('when the replies to a trigger are lost', () => {
  const loseReplies = ({ pager }) => Object.assign(pager, { chooseFault: () => ({ kind: 'lost-reply' }) });
  const NO_MAIL = { AOS_SMTP_URL: '', AOS_EMAIL_TO: '' };

  it('an answer before the try that gets through counts', async () => {
    const { rig, pager, statuses } = await paged(NO_MAIL, loseReplies);
    pager.act(pager.incidents[0], 'acknowledge', 'Ana');
    await rig.pass(5 * SECOND);
    pager.chooseFault = undefined;
    await rig.pass(MINUTE, 10 * SECOND);
    expect([statuses(), cardTextOn(rig, 'Pump B')]).toEqual([
      ['acknowledged'],
      expect.stringContaining('answered by Ana'),
    ]);
  });

  it('the card does not say that nobody was reached', async () => {
    const { rig } = await paged(NO_MAIL, loseReplies);
    await rig.ask('ack 1');
    await rig.pass(MINUTE, 10 * SECOND);
    expect(cardTextOn(rig, 'Pump B')).toContain('may have reached someone');
  });
});

it.each([
  ['with an API key', true],
  ['without one', false],
])('a page that made no incident rings under the routing key that replaces its own, %s', async (_, hasKey) => {
  const env = hasKey ? {} : NO_KEY;
  const { rig, pager } = await paged(env, ({ pager }) => Object.assign(pager, { isInMaintenance: true }));
  const newKey = 'N'.repeat(32);
  pager.routingKeys.splice(0, 1, newKey);
  pager.isInMaintenance = false;
  await rig.restart({ AOS_PAGERDUTY_ROUTING_KEY: newKey });
  await rig.pass(6 * MINUTE, 10 * SECOND);
  expect(ringingFor(pager, 'Pump B').map(({ routingKey }) => routingKey)).toEqual([newKey]);
});

it('once a page that made no incident is answered, nothing says that it is sent again, or that PagerDuty works', async () => {
  const { rig } = await paged({}, ({ pager }) => Object.assign(pager, { isInMaintenance: true }));
  await rig.pass(2 * MINUTE, 20 * SECOND);
  expect(cardTextOn(rig, 'Pump B')).toContain('It is being sent again');
  await rig.ask('ack 1');
  await rig.pass(MINUTE, 10 * SECOND);
  expect(cardTextOn(rig, 'Pump B')).not.toContain('sent again');
  expect(shown(rig, /no longer failing/)).toEqual([]);
  expect(shown(rig, /rang nobody for the last/)).toHaveLength(1);
});

it.each([
  ['with an API key', {}],
  ['without one', NO_KEY],
])('200 incidents that all end at once are all paged again inside the rate limits, %s', async (_, env) => {
  const quiet = {
    AOS_WEBHOOK_URL: '',
    AOS_WEBHOOK_SECRET: '',
    AOS_SMTP_URL: '',
    AOS_EMAIL_TO: '',
    AOS_SYNC_CRON: '*/10 * * * *',
  };
  const { rig, pager } = await startHandOff({ ...quiet, ...env });
  await rig.ask('priority * high');
  // More than ten in ten minutes would share one page.
  for (let batch = 0; batch < 20; batch++) {
    await rig.evaluate(...Array.from({ length: 10 }, (_, index) => many(`Unit ${batch}-${index}`, 1)));
    await rig.pass(19 * MINUTE, 5 * MINUTE);
  }
  await rig.pass(20 * MINUTE);
  await rig.pass(MINUTE);
  const ringing = () => pager.incidents.filter(({ status }) => status === 'triggered');
  expect(ringing()).toHaveLength(200);
  for (const incident of ringing()) pager.timeOut(incident, 'auto resolve');
  await rig.pass(7 * MINUTE, SECOND / 4);
  expect([ringing().length, pager.incidents.length, pager.throttled]).toEqual([200, 400, 0]);
});
