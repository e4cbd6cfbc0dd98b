import { describe, expect, it } from 'vitest';
import { startHandOff, startPaging } from '../support/destinations.js';
import { answering } from '../support/faults.js';
import { skip } from '../support/passing-time.js';
import { shown } from '../support/posted-messages.js';
import { clean, firing } from '../support/pump-and-fan.js';
import { HOUR, MINUTE, SECOND } from '../support/rig.js';

describe('the pager and email', () => {
  it('get a page once through errors and lost replies, with its steps in order', async () => {
    const { rig, pager, mail, statuses } = await startHandOff({
      AOS_PAGE_AFTER: '1s',
      AOS_PAGERDUTY_API_KEY: '',
      AOS_CLEAR_AFTER: '1',
    });
    const [faults, mailFaults] = [
      [answering(503)(), { kind: 'lost-reply' }, answering(429, { 'retry-after': '70' })()],
      [{ code: 451 }, { code: 451, isKept: true }],
    ];
    pager.chooseFault = () => faults.shift();
    mail.chooseFault = () => mailFaults.shift();
    await rig.evaluate(firing());
    await rig.evaluate(clean());
    await rig.pass(MINUTE);
    await rig.click(rig.cards()[0], 'Acknowledge');
    expect([statuses(), pager.accepted.map((event) => event.event_action)]).toEqual([
      ['resolved'],
      ['trigger', 'trigger', 'resolve'],
    ]);
    const [first, repeat, last] = [...mail.mails.slice(0, 2), mail.mails.at(-1)];
    expect([repeat.messageId, last.inReplyTo]).toEqual([first.messageId, first.messageId]);
  });

  it('never repeat what got a 400, say so without the key, and page once the key is put right', async () => {
    const wrong = 'W'.repeat(32);
    const { rig, pager, statuses } = await startHandOff({ AOS_PAGE_AFTER: '1s', AOS_PAGERDUTY_ROUTING_KEY: wrong });
    await rig.evaluate(firing());
    await rig.restart();
    await rig.pass(5 * MINUTE, 10 * SECOND);
    expect([pager.refused, shown(rig, /PagerDuty is failing.*AOS_PAGERDUTY_ROUTING_KEY/s).length]).toEqual([1, 1]);
    expect(JSON.stringify([rig.logs, rig.slack.allMessages()])).not.toContain(wrong);
    await rig.restart({ AOS_PAGERDUTY_ROUTING_KEY: pager.routingKeys[0] });
    await rig.pass(3 * SECOND);
    expect(statuses()).toEqual(['triggered']);
  });
});

describe('a page', () => {
  it('that was answered and cleared while PagerDuty was down rings nobody', async () => {
    const { rig, pager, statuses } = await startPaging();
    pager.chooseFault = () => ({ kind: 'status', status: 503 });
    await rig.repeat(12, firing());
    await rig.ask('ack 1');
    await rig.evaluate(clean());
    await skip(rig, 2 * HOUR);
    pager.chooseFault = undefined;
    await rig.pass(5 * MINUTE, 20 * SECOND);
    expect([statuses(), pager.accepted.filter(({ event_action }) => event_action === 'trigger')]).toEqual([[], []]);
  });
});
