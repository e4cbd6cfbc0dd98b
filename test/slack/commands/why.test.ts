import { describe, expect, it } from 'vitest';
import { told } from '../../support/answers.js';
import { NO_KEY, paged, startHandOff } from '../../support/destinations.js';
import { clean, fan, firing } from '../../support/pump-and-fan.js';
import { MINUTE, SECOND } from '../../support/rig.js';

describe('/aos why', () => {
  const parts = async (rig, text) => (await told(rig, text)).split(/\n(?=Who is not being told|If nobody acts)/);

  it('says who was told and when, and each next step comes when it said', async () => {
    const { rig, statuses } = await startHandOff({ AOS_REMIND_AFTER: '15m' });
    await rig.ask('subscribe Pump B notify <@U0ANA> escalate <@U0BOSS> after 20m');
    await rig.evaluate(firing());
    const [was, , next] = await parts(rig, 'why Pump B');
    expect(was).toMatch(/9:02 AM CDT · <#C0ALERTS>: new trouble, mentioning <@U0ANA>/);
    expect(next).toMatch(
      /9:07 AM.*a reminder.*\n.*9:12 AM CDT\) · It is paged\n.*9:22 AM.*an escalation, mentioning <@U0ANA> <@U0BOSS>/,
    );
    await rig.pass(21 * MINUTE, 10 * SECOND);
    expect(statuses()).toEqual(['triggered']);
    await rig.ask('ack 1');
    const [story, untold, after] = await parts(rig, 'why 1');
    expect(story).toMatch(
      /9:07 AM.*a reminder.*9:12 AM CDT · Page: accepted by PagerDuty.*9:22 AM.*an escalation.*<@U0OPERATOR> acknowledged/s,
    );
    expect(story).toContain('accepted by email, for oncall@plant.example');
    expect(untold).toMatch(/not reminded, since it has been acknowledged/);
    expect(after).toMatch(/In 2[34] h.*a follow-up/);
  });

  it.each([
    [
      [],
      /Nobody is mentioned in <#C0ALERTS>, since no subscription.*Nobody is being paged, since only a high priority/s,
    ],
    [['priority Fan 1 low'], /not reminded, since it is of low priority/],
    [
      ['priority Fan 1 high', 'mute Fan 1 2h'],
      /^Who is not.*No channel has been told, since it is shelved.*Nobody is being paged, since it is shelved/s,
    ],
    [
      ['priority Fan 1 high'],
      /no pager or email is set up/,
      { AOS_PAGERDUTY_ROUTING_KEY: '', ...NO_KEY, AOS_SMTP_URL: '', AOS_EMAIL_TO: '' },
    ],
  ])('says why nobody was told or paged, after %j', async (commands, reason, env = {}) => {
    const { rig } = await startHandOff(env);
    for (const command of commands) await rig.ask(command);
    await rig.evaluate(fan);
    expect((await parts(rig, 'why was nobody paged for fan 1?'))[1]).toMatch(reason);
  });

  it('names the shelf under which trouble came and went, after that shelf has ended', async () => {
    const { rig } = await startHandOff();
    await rig.ask('mute Pump B 10m');
    await rig.evaluate(firing());
    await rig.repeat(4, clean());
    await rig.pass(10 * MINUTE);
    expect((await parts(rig, 'why Pump B'))[1]).toMatch(
      /No channel has been told, since it came and went under a shelf/,
    );
  });

  it('promises no page that a planned shelf will stop', async () => {
    const { rig, statuses } = await startHandOff({ AOS_REMIND_AFTER: '15m' });
    await rig.evaluate(firing());
    await rig.ask('mute Pump B in 7 min for 2 hours');
    const [, , next] = await parts(rig, 'why Pump B');
    expect(next).toMatch(
      /9:07 AM.*a reminder.*\n.*9:09 AM CDT · The start of the shelf.*until Jun 10, 11:09 AM CDT\.\n\[Share/,
    );
    await rig.pass(20 * MINUTE);
    expect(statuses()).toEqual([]);
  });

  it('says that a post is waiting for Slack, and that it will be paged if that lasts', async () => {
    const { rig } = await startHandOff();
    rig.slack.fail('chat.postMessage', { kind: 'status', status: 503 }, { times: Infinity });
    await rig.evaluate(fan);
    await rig.pass(10 * SECOND);
    const [was, untold, next] = await parts(rig, 'why 1');
    expect([was, untold, next]).toEqual([
      expect.stringMatching(/Who was told\nNobody\./),
      expect.stringMatching(/A post is waiting for <#C0ALERTS>/),
      expect.stringMatching(/In 4 min.*It is paged, if Slack still takes no post/),
    ]);
  });

  it('says who shelved it, and when that ends', async () => {
    const { rig } = await startHandOff();
    await rig.evaluate(fan);
    await rig.ask('mute Fan 1 2h');
    expect((await parts(rig, 'why Fan 1'))[2]).toMatch(/11:02 AM CDT · The shelf that <@U0OPERATOR> made ends/);
  });

  it.each([
    ['has seen its incident', {}, /The page stays open in PagerDuty until someone answers/],
    ['cannot read incidents', NO_KEY, /PagerDuty has accepted the page, but no incident has been seen/],
  ])('says only what is known of a page, when the bot %s', async (_, env, words) => {
    const { rig } = await paged(env);
    expect((await parts(rig, 'why Pump B'))[2]).toMatch(words);
  });

  it('does not say that a page goes on where there is only mail', async () => {
    const { rig } = await paged({ AOS_PAGERDUTY_ROUTING_KEY: '', ...NO_KEY });
    const [was, , next] = await parts(rig, "why didn't I get an email about pump b");
    expect(was).toMatch(/^Who has heard.*accepted by email/s);
    expect(next).not.toContain('page');
  });

  it('tells of the page for a machine that has gone silent', async () => {
    const { rig, statuses } = await startHandOff({ AOS_STALE_AFTER: '5m' });
    await rig.repeat(20, clean('Fan 1', 'Vibration'));
    expect(statuses()).toEqual(['triggered']);
    expect(await told(rig, 'why was I paged for pump b')).toMatch(
      /Its data has stopped.*paged by PagerDuty and email/s,
    );
  });

  it.each(['why 99', 'why episode 99', 'why #99'])('"%s" says that there is no such episode', async (text) => {
    const { rig } = await startHandOff();
    expect(await told(rig, text)).toContain('There is no episode 99');
  });

  it('does not call a machine fine because it has had no trouble', async () => {
    const { rig } = await startHandOff();
    expect(await told(rig, 'why Fan 1')).toMatch(/has had no alert or forecast.*whether its data is fresh/);
  });
});
