import { describe, expect, it } from 'vitest';
import { startHandOff, startPaging } from '../support/destinations.js';
import { skip } from '../support/passing-time.js';
import { clean, fan, firing, pressure, TRIP, temperature, WARNING } from '../support/pump-and-fan.js';
import { alert, calculation, DAY, HOUR, MINUTE, textOf } from '../support/rig.js';

const summaries = (pager) => pager.accepted.flatMap(({ payload }) => payload?.summary ?? []);

describe('a high priority that nobody answers', () => {
  it('is paged and escalated on time, though its forecast keeps moving earlier', async () => {
    const { rig, statuses } = await startPaging();
    await rig.ask('subscribe * escalate <@U0BOSS> after 15m');
    const escalated = () => rig.posts().filter(({ text }) => text.includes('U0BOSS')).length;
    const seen = [];
    for (let minute = 0; minute < 17; minute++) {
      await rig.evaluate(temperature(Math.round(170 * MINUTE * 0.7 ** Math.floor(minute / 4))));
      seen.push([statuses().length, escalated()]);
    }
    expect([seen[9], seen[10], seen[14], seen[15]]).toEqual([
      [0, 0],
      [1, 0],
      [1, 0],
      [1, 1],
    ]);
  });

  it('is one incident that keeps ringing, and is updated with each tier', async () => {
    const { rig, pager, mail, statuses } = await startPaging();
    for (const tier of [0, 1, 2, 3])
      await rig.repeat(
        7,
        pressure(110 + 50 * tier, {
          ...WARNING,
          rule_set: `Tier ${tier}`,
          rule_left_value: 100 + 50 * tier,
          rule_right_value: 150 + 50 * tier,
        }),
      );
    expect(statuses()).toEqual(['triggered']);
    expect(summaries(pager).map((summary) => summary.match(/Tier \d/)[0])).toEqual(['Tier 1', 'Tier 2', 'Tier 3']);
    expect(new Set(mail.mails.slice(1).map(({ inReplyTo }) => inReplyTo))).toEqual(new Set([mail.mails[0].messageId]));
  });

  it('is one incident while it is on and off, which ends after an hour of quiet', async () => {
    const { rig, mail, statuses } = await startPaging();
    for (let turn = 0; turn < 6; turn++) {
      await rig.repeat(3, firing());
      await rig.repeat(5, clean());
    }
    await skip(rig, 54 * MINUTE);
    expect([statuses(), mail.mails.length <= 3]).toEqual([['triggered'], true]);
    await skip(rig, 3 * MINUTE);
    expect(statuses()).toEqual(['resolved']);
  });

  it('is paged though it lasted six minutes, says that it has cleared, and ends when it is answered', async () => {
    const { rig, pager, statuses } = await startPaging();
    await rig.repeat(6, firing());
    await rig.repeat(5, clean());
    expect([statuses(), summaries(pager)]).toEqual([['triggered'], [expect.stringContaining('Cleared')]]);
    await rig.click(rig.posts()[0], 'Acknowledge');
    expect(statuses()).toEqual(['resolved']);
  });

  it('is not paged once it has cleared and its machine is shelved', async () => {
    const { rig, statuses } = await startPaging();
    for (const content of [firing(), clean()]) await rig.evaluate(content);
    await rig.ask('mute Pump B 2h');
    await skip(rig, 20 * MINUTE);
    expect(statuses()).toEqual([]);
  });

  it('is paged as a forecast only within a day, and again if it was answered when further off', async () => {
    const { rig, statuses } = await startPaging();
    await rig.evaluate(temperature(90 * DAY));
    await skip(rig, 30 * MINUTE);
    expect(statuses()).toEqual([]);
    await rig.evaluate(temperature(20 * HOUR));
    await rig.ask('ack 1');
    await rig.evaluate(temperature(40 * MINUTE));
    expect(statuses()).toEqual(['acknowledged']);
    await skip(rig, 10 * MINUTE);
    expect(statuses()).toEqual(['resolved', 'triggered']);
  });

  it('is paged anew for a tier that came after the page that someone answered in PagerDuty', async () => {
    const { rig, pager, statuses } = await startPaging();
    await rig.repeat(11, pressure(120, WARNING));
    await rig.evaluate(pressure(160, WARNING, TRIP));
    pager.act(pager.incidents[0], 'acknowledge', 'Dana');
    await rig.repeat(10, pressure(160, WARNING, TRIP));
    expect([statuses(), pager.incidents[1].payload.summary]).toEqual([
      ['resolved', 'triggered'],
      expect.stringContaining('Trip'),
    ]);
  });

  it('is paged and mailed after ten minutes, once across a restart; then its acknowledgement and end follow', async () => {
    const { rig, pager, mail, statuses } = await startHandOff({ AOS_CLEAR_AFTER: '1' });
    await rig.evaluate(firing(), fan);
    await skip(rig, 9 * MINUTE);
    expect(statuses()).toEqual([]);
    await skip(rig, MINUTE);
    await rig.restart();
    await skip(rig, 20 * MINUTE);
    expect(pager.incidents).toMatchObject([
      { payload: { severity: 'critical', source: 'Pump B', summary: expect.stringContaining('Discharge Pressure') } },
    ]);
    expect(textOf(rig.cards()[0])).toContain('paged by PagerDuty and email on Jun 10, 9:12 AM');
    await rig.click(rig.cards()[0], 'Acknowledge', { user: 'U0ANA' });
    await rig.evaluate(clean());
    expect(pager.accepted.map((event) => event.event_action)).toEqual(['trigger', 'acknowledge', 'resolve']);
    const [first, ...replies] = mail.mails;
    expect(first.text).toContain('What to do: Stop the pump');
    expect(replies).toMatchObject(
      [/^☑️ Acknowledged by u0ana/, /^✅ Cleared/].map((text) => ({
        inReplyTo: first.messageId,
        subject: `Re: ${first.subject}`,
        text: expect.stringMatching(text),
      })),
    );
  });

  it('is not paged if it was acknowledged or shelved in time, whether or not it is over', async () => {
    const { rig, mail, statuses } = await startHandOff({ AOS_CLEAR_AFTER: '1' });
    const of = (...nodes) => ({ ...clean(), alerts: nodes.map((node) => alert(node)) });
    await rig.evaluate(of('Seen', 'Muted', 'Discharge Pressure'));
    for (const text of ['ack Seen', 'mute Muted 1d', 'ack Discharge Pressure']) await rig.ask(text);
    await rig.evaluate(of('Seen', 'Muted'));
    await skip(rig, 30 * MINUTE);
    expect([statuses(), mail.mails]).toEqual([[], []]);
  });

  it('is paged though it has cleared, if someone acknowledged only another alert while it was active', async () => {
    const { rig, pager } = await startHandOff({ AOS_CLEAR_AFTER: '1' });
    await rig.evaluate({ ...clean(), alerts: [alert('Seen'), ...firing().alerts] });
    await rig.ask('ack Seen');
    await rig.evaluate({ ...clean(), alerts: [alert('Seen')] });
    await skip(rig, 10 * MINUTE);
    expect(pager.incidents.map(({ payload }) => payload.summary)).toEqual([
      expect.stringContaining('Discharge Pressure'),
    ]);
  });
});

describe('a trip that nobody answers', () => {
  const onNodes = (rules) => ({
    calculations: ['Inlet', 'Outlet', 'Seal'].map((node) => calculation(node, 160)),
    alerts: Object.entries(rules).map(([node, rule]) => alert(node, rule)),
  });

  it('is paged, though it falls back to a warning that was acknowledged before it began', async () => {
    const { rig, statuses } = await startPaging();
    for (const afterwards of [[pressure(50)], []]) {
      await rig.evaluate(pressure(120, WARNING));
      await rig.click(rig.posts().at(-1), 'Acknowledge');
      for (const content of afterwards) await rig.evaluate(content);
    }
    await rig.repeat(8, pressure(160, TRIP));
    await rig.repeat(4, pressure(120, WARNING));
    expect(statuses()).toEqual(['triggered']);
  });

  it('keeps ringing after it clears, when someone answers an older post that did not show it', async () => {
    const { rig, statuses } = await startPaging();
    const warnings = { Inlet: WARNING, Outlet: WARNING };
    await rig.evaluate(onNodes({ Inlet: WARNING }));
    await rig.evaluate(onNodes(warnings));
    await rig.repeat(10, onNodes({ ...warnings, Seal: TRIP }));
    await rig.evaluate(onNodes(warnings));
    await rig.click(rig.posts()[1], 'Acknowledge');
    await rig.evaluate(onNodes(warnings));
    expect(statuses()).toEqual(['triggered']);
    await rig.click(rig.posts()[0], 'Acknowledge');
    await rig.evaluate(onNodes(warnings));
    expect(statuses()).toEqual(['acknowledged']);
  });

  it("is named in its page's summary, beside an older warning on another node", async () => {
    const { rig, pager } = await startPaging();
    await rig.repeat(2, onNodes({ Inlet: WARNING }));
    await rig.repeat(10, onNodes({ Inlet: WARNING, Seal: TRIP }));
    expect(summaries(pager)).toEqual([expect.stringMatching(/Inlet on Pump B.*Warning · also Seal: Trip/)]);
  });
});

describe('a short alert of high priority that nobody acknowledged', () => {
  const record = (outcome) => (rig) => rig.fill(rig.posts()[0], 'Record a finding', { outcome });
  const answers = [
    ['closed', (rig) => rig.ask('close Pump B test run')],
    ['recorded as fixed', record('fault_fixed')],
    ['recorded as no fault', record('no_fault')],
  ];

  it.each(answers)('is not paged once its case is %s', async (_what, answer) => {
    const { rig, statuses } = await startPaging();
    await rig.repeat(3, firing());
    await rig.repeat(2, clean());
    await answer(rig);
    await rig.repeat(8, clean());
    expect([statuses(), textOf(rig.posts()[0])]).toEqual([[], expect.not.stringContaining('Needs acknowledging')]);
  });

  it.each(answers)('stops ringing once its case is %s', async (_what, answer) => {
    const { rig, statuses } = await startPaging();
    await rig.repeat(3, firing());
    await rig.repeat(9, clean());
    expect(statuses()).toEqual(['triggered']);
    await answer(rig);
    await rig.evaluate(clean());
    expect(statuses()).toEqual(['resolved']);
  });
});
