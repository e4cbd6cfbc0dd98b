import { describe, expect, it } from 'vitest';
import { told } from '../support/answers.js';
import { paged, startHandOff, startPaging, typesOf } from '../support/destinations.js';
import { cutOffSlack } from '../support/faults.js';
import { skip } from '../support/passing-time.js';
import { cardTextOn, shown } from '../support/posted-messages.js';
import { clean, fan, firing, many, NODE, units, unsorted } from '../support/pump-and-fan.js';
import { alert, HOUR, MINUTE, prediction, SECOND, textOf } from '../support/rig.js';

/** A flood is thousands of calls to a webhook, which these tests do not look at. */
const NO_WEBHOOK = { AOS_WEBHOOK_URL: '', AOS_WEBHOOK_SECRET: '' };

async function startPaged(env) {
  const plant = await startHandOff({ AOS_CLEAR_AFTER: '1', ...env });
  await plant.rig.evaluate(firing(), fan);
  await skip(plant.rig, 10 * MINUTE);
  expect(plant.statuses()).toEqual(['triggered']);
  return { ...plant, card: plant.rig.cards()[0] };
}

describe('a page', () => {
  it('is resolved by a shelf, and is sent anew in the same mail thread when its acknowledgement is undone', async () => {
    const { rig, card, mail, statuses } = await startPaged();
    await rig.click(card, 'Acknowledge');
    await rig.click(card, 'Undo');
    expect(statuses()).toEqual(['resolved', 'triggered']);
    await rig.ask('mute Pump B 1h');
    await rig.pass(3 * SECOND);
    expect(statuses()).toEqual(['resolved', 'resolved']);
    expect(new Set(mail.mails.slice(1).map(({ inReplyTo }) => inReplyTo))).toEqual(new Set([mail.mails[0].messageId]));
  });

  it.each(['acknowledge', 'resolve'])(
    "shows the person's name on the card, when someone chooses to %s it in PagerDuty",
    async (action) => {
      const { rig, card, pager, mail } = await startPaged();
      pager.act(pager.incidents[0], action, 'Dana <!channel>');
      await rig.pass(15 * SECOND);
      expect(textOf(card)).toContain('Acknowledged by Dana <!channel> (in PagerDuty)');
      expect(JSON.stringify(rig.slack.allMessages())).not.toMatch(/"broadcast":"|"user_id":"pager/);
      expect([pager.accepted.length, mail.mails[1].text]).toEqual([1, expect.stringContaining('Acknowledged by Dana')]);
    },
  );

  it('is resolved under the routing key that it began with, which the database does not show', async () => {
    const { rig, pager, statuses } = await startPaged();
    pager.routingKeys.push('N'.repeat(32));
    await rig.restart({ AOS_PAGERDUTY_ROUTING_KEY: pager.routingKeys[1] });
    await rig.evaluate(clean());
    await skip(rig, HOUR);
    expect(statuses()).toEqual(['resolved']);
    expect(JSON.stringify(await rig.query('select * from pages'))).not.toContain(pager.routingKeys[0]);
  });

  it('keeps plant text as text in headers and HTML', async () => {
    const { rig, mail, pager } = await startHandOff();
    const message = `<img src=x onerror=alert(1)> ${'long '.repeat(3000)}`;
    await rig.evaluate({
      alerts: [alert(`Wärme\r\nBcc: spy@example.com <b>${'x'.repeat(400)}`, { rule_message: message })],
    });
    await skip(rig, 10 * MINUTE);
    const [{ subject, bcc, html }] = mail.mails;
    expect([subject, bcc, pager.incidents.length]).toEqual([expect.stringContaining('Wärme'), undefined, 1]);
    expect(html).not.toMatch(/<img|<b>x/);
  });

  it('that PagerDuty has not taken is said to be waiting, on the card and in the log', async () => {
    const refuse = ({ pager }) => Object.assign(pager, { chooseFault: () => ({ kind: 'status', status: 503 }) });
    const { rig, pager } = await paged({ AOS_SMTP_URL: '', AOS_EMAIL_TO: '' }, refuse);
    expect(cardTextOn(rig, 'Pump B')).toMatch(
      /so a page was due on .*⚠️ The page is waiting to be taken by PagerDuty\./,
    );
    expect(`${cardTextOn(rig, 'Pump B')} ${await told(rig, 'log')}`).not.toMatch(/\bpaged\b/);
    expect(await told(rig, 'why Pump B')).toMatch(/waiting to be taken by PagerDuty.*503/);
    pager.chooseFault = undefined;
    await rig.pass(40 * SECOND);
    expect(cardTextOn(rig, 'Pump B')).toMatch(/paged by PagerDuty on .*: accepted\.$/m);
    expect(await told(rig, 'log')).toMatch(/paged Discharge Pressure.*accepted by PagerDuty/);
  });
});

it('an answer does not cover the repeat of a forecast that the page had left out', async () => {
  const { rig, pager } = await startHandOff({ AOS_CLEAR_AFTER: '1' });
  const withForecast = (at) => ({ ...firing(), predictions: [prediction(NODE, at + 5 * HOUR)] });
  pager.chooseFault = () => ({ kind: 'status', status: 503 });
  await rig.repeat(12, withForecast);
  await rig.evaluate({ ...firing(), predictions: [prediction(NODE, null)] });
  await rig.evaluate(withForecast);
  await rig.ask('ack 2');
  pager.chooseFault = undefined;
  await rig.pass(3 * MINUTE, 5 * SECOND);
  expect(JSON.stringify(pager.incidents[0].payload)).not.toMatch(/episode [23]/i);
  pager.act(pager.incidents[0], 'acknowledge', 'Ana');
  await rig.pass(15 * SECOND);
  expect(await told(rig, 'episode 1')).toContain('Acknowledged by Ana');
  expect(await told(rig, 'episode 3')).toContain('Needs acknowledging');
});

describe('when Slack cannot be reached', () => {
  it('pages what is high or medium after five minutes, and from then on at once; the cards follow, and say so', async () => {
    const { rig, pager, mail } = await startHandOff();
    await rig.evaluate(clean('Boiler'), clean('Mill'), firing('Told'));
    for (const text of ['priority Boiler low', 'mute Mill 1d']) await rig.ask(text);
    await rig.pass(3 * SECOND);
    const mend = cutOffSlack(rig);
    await rig.evaluate(firing(), fan, firing('Boiler'), firing('Mill'), firing('Told'));
    await rig.pass(4 * MINUTE, 20 * SECOND);
    expect(pager.incidents).toEqual([]);
    await rig.pass(70 * SECOND, 5 * SECOND);
    await rig.evaluate(firing('Crusher'));
    expect(pager.incidents.map(({ payload }) => [payload.source, payload.severity])).toEqual([
      ['Pump B', 'critical'],
      ['Fan 1', 'error'],
      ['Crusher', 'error'],
    ]);
    expect(mail.mails.map(({ text }) => text)).toEqual(
      Array(3).fill(expect.stringContaining('Slack cannot be reached')),
    );
    mend();
    await rig.pass(MINUTE);
    await skip(rig, 20 * MINUTE);
    expect(
      rig
        .cards()
        .map((card) => /Slack could not be reached/.test(textOf(card)))
        .sort(),
    ).toEqual([false, false, true, true, true]);
    expect(pager.incidents).toHaveLength(3);
  });

  it('makes a flood one page and one email, which ends an hour after all of it has', async () => {
    const { rig, mail, pager, statuses } = await startHandOff({ AOS_CLEAR_AFTER: '1', ...NO_WEBHOOK });
    cutOffSlack(rig);
    await rig.evaluate(...units(1000));
    await rig.pass(5 * MINUTE);
    await rig.evaluate(many('Late', 2));
    expect([statuses(), mail.mails.length]).toEqual([['triggered'], 1]);
    expect(pager.incidents[0].payload.summary).toContain('1,000 episodes on 1,000 assets');
    await rig.evaluate(...units(1000).map(({ asset }) => ({ asset })));
    await skip(rig, HOUR);
    expect(statuses()).toEqual(['triggered']);
    await rig.evaluate({ asset: 'Late' });
    await skip(rig, HOUR);
    expect(statuses()).toEqual(['resolved']);
  });

  it('keeps a flood that goes on to one page, and to one more after each acknowledgement', async () => {
    const { rig, pager, statuses } = await startHandOff(NO_WEBHOOK);
    cutOffSlack(rig);
    let unit = 0;
    const flood = async (minutes) => {
      for (let minute = 0; minute < minutes; minute++) await rig.evaluate(unsorted(`Unit ${unit++}`, 3));
    };
    await flood(30);
    expect(statuses()).toEqual(['triggered']);
    pager.act(pager.incidents[0], 'acknowledge', 'Dana');
    await flood(15);
    expect(statuses()).toEqual(['acknowledged', 'triggered']);
    await rig.pass(11 * MINUTE);
    await rig.evaluate(fan);
    expect(pager.incidents.map(({ payload }) => payload.source).slice(2)).toEqual(['Fan 1']);
  });

  it("takes an acknowledgement of a flood's page to cover only what that page showed", async () => {
    const { rig, pager, statuses } = await startHandOff(NO_WEBHOOK);
    const mend = cutOffSlack(rig);
    await rig.evaluate(...units(30));
    await rig.pass(5 * MINUTE);
    await rig.evaluate(fan);
    pager.act(pager.incidents[0], 'acknowledge', 'Dana');
    await rig.pass(15 * SECOND);
    expect([statuses(), pager.incidents[1].payload.source]).toEqual([['acknowledged', 'triggered'], 'Fan 1']);
    mend();
    expect(await told(rig, 'status')).toContain('31 active, 1 to acknowledge');
  });

  it("pages a watchdog's notice, and resolves it on recovery", async () => {
    const { rig, pager, statuses } = await startHandOff();
    const mend = cutOffSlack(rig);
    const mendApi = rig.api.fail({ kind: 'status', status: 403 }, { times: Infinity });
    await rig.pass(10 * MINUTE, 20 * SECOND);
    expect(pager.incidents.map(({ payload }) => payload.summary)).toEqual([
      expect.stringContaining('Syncs with AnalyticsOS keep failing'),
    ]);
    mendApi();
    mend();
    await rig.pass(2 * MINUTE);
    expect([statuses(), shown(rig, /recovered.*Slack could not be reached/s).length]).toEqual([['resolved'], 1]);
  });

  it.skipIf(process.env.TEST_DATABASE_URL)('pages a full disk, which cannot be queued', async () => {
    const { rig, hook, mail, statuses } = await startHandOff();
    cutOffSlack(rig);
    await rig.query('pragma query_only = true');
    await rig.repeat(7, clean());
    expect([statuses(), mail.mails[0].subject]).toEqual([['triggered'], 'The bot cannot store results']);
    await rig.query('pragma query_only = false');
    await rig.evaluate(clean());
    expect([statuses(), typesOf(hook)]).toEqual([['resolved'], ['notice.opened', 'notice.resolved']]);
  });

  it('pages even if it was down at the start, when no channel is known', async () => {
    const { rig, statuses } = await startHandOff();
    await rig.stop();
    const mend = cutOffSlack(rig);
    rig.options.connects = false;
    await rig.start({ AOS_CHANNEL: '#plant-alerts' });
    await rig.evaluate(fan);
    await rig.pass(5 * MINUTE, 20 * SECOND);
    expect(statuses()).toEqual(['triggered']);
    mend();
    await rig.pass(MINUTE);
    expect(rig.cards()).toHaveLength(1);
  });

  it('pages an acknowledged alert that gets much worse meanwhile, and not one whose card merely cannot be edited', async () => {
    const { rig, pager } = await startHandOff();
    const at = (result_percentage) => ({ asset: 'Fan 1', alerts: [alert('Vibration', { result_percentage })] });
    await rig.evaluate(at(25), firing('Told'));
    await rig.ask('ack Fan 1');
    await rig.pass(3 * SECOND);
    cutOffSlack(rig);
    await rig.evaluate(at(26), firing('Told'));
    await rig.repeat(7, at(95), firing('Told'));
    expect(pager.incidents.map(({ payload }) => payload.source)).toEqual(['Fan 1']);
  });

  it('pages nobody if only one edit keeps failing, which is no outage', async () => {
    const { rig, statuses } = await startPaging();
    const fan = firing('Fan 1', 'Vibration');
    await rig.evaluate(fan);
    const { ts } = rig.posts()[0];
    rig.slack.chooseFault = (method, args) =>
      method === 'chat.update' && args.ts === ts ? { kind: 'status', status: 500 } : undefined;
    await rig.repeat(7, fan);
    await rig.repeat(2, fan, firing('Mill'), firing('Kiln'));
    expect([statuses(), rig.cards().length]).toEqual([[], 3]);
  });
});
