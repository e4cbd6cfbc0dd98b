import { once } from 'node:events';
import { createServer } from 'node:https';
import { describe, expect, it, onTestFinished } from 'vitest';
import { told } from '../support/answers.js';
import { makeCertificate } from '../support/certificates.js';
import { startHandOff, typesOf, verified } from '../support/destinations.js';
import { answering } from '../support/faults.js';
import { skip } from '../support/passing-time.js';
import { shown } from '../support/posted-messages.js';
import { PATIENTLY } from '../support/processes.js';
import { clean, firing } from '../support/pump-and-fan.js';
import { DAY, MINUTE, SECOND, textOf } from '../support/rig.js';

describe('the webhook', () => {
  it('gets each change and each notice, signed, and no mere repeat', async () => {
    const { rig, hook } = await startHandOff({ AOS_CLEAR_AFTER: '1' });
    await rig.repeat(3, firing());
    for (const text of [
      'ack 1',
      'assign 1 <@U0BEN>',
      'note 1 seal',
      'mute Pump B 1h',
      'unmute Pump B',
      'priority Fan 1 low',
      'priority Pump B low',
    ])
      await rig.ask(text);
    await rig.evaluate(clean(), { asset: 'Fan 1', calculations: [{ node: null }] });
    const changes = [
      'announced',
      'acknowledged',
      'assigned',
      'noted',
      'shelved',
      'unshelved',
      'priority_changed',
      'cleared',
    ];
    expect(typesOf(hook)).toEqual([...changes.map((change) => `episode.${change}`), 'notice.opened']);
    expect(verified(hook)[1]).toMatchObject({
      timestamp: expect.stringMatching(/^2026-06-10T14:04/),
      data: {
        version: 1,
        episode: { id: 1, node: 'Discharge Pressure', active: true, priority: 'high', owner: 'U0OPERATOR' },
      },
    });
    expect(verified(hook)[6].data.episode.priority).toBe('low');
  });

  it('that is down for a day holds up nothing else, raises one notice, and then gets everything in order', async () => {
    const { rig, hook, statuses } = await startHandOff({ AOS_CLEAR_AFTER: '1', PORT: '0' });
    hook.chooseFault = answering(500);
    await rig.evaluate(firing());
    await rig.pass(11 * MINUTE, 10 * SECOND);
    expect([rig.cards().length, statuses()]).toEqual([1, ['triggered']]);
    await rig.evaluate(clean());
    await rig.restart();
    await skip(rig, DAY, 30 * SECOND);
    expect(shown(rig, /The webhook is failing/)).toHaveLength(1);
    expect(await told(rig, 'status')).toContain('The webhook is failing: AOS_WEBHOOK_URL answered HTTP 500');
    expect(await (await fetch(`${rig.bot.url}/metrics`)).text()).toContain(
      'aos_destination_up{destination="webhook"} 0',
    );
    hook.chooseFault = undefined;
    await skip(rig, 11 * MINUTE, 20 * SECOND);
    expect(verified(hook).flatMap(({ data }) => data.episode?.active ?? [])).toEqual([true, false]);
    expect(shown(rig, /webhook/).map(({ text }) => text)).toEqual(['✅ The webhook is no longer failing.']);
  });

  it('is left alone for as long as Retry-After says, is not followed to another address, and is stopped by a 410', async () => {
    const { rig, hook } = await startHandOff();
    const faults = [
      answering(429, { 'retry-after': '120' }),
      answering(307, { location: '/elsewhere' }),
      answering(410),
    ];
    const times = [];
    hook.chooseFault = () => times.push(rig.now) && faults.shift()?.();
    await rig.evaluate(firing(), firing('Fan 1'));
    await rig.pass(5 * MINUTE, 5 * SECOND);
    expect([times.length, times[1] - times[0] >= 2 * MINUTE, hook.calls]).toEqual([3, true, []]);
    expect(shown(rig, /HTTP 410/)).toHaveLength(1);
  });

  it('that hangs holds up neither the cards, the pager, nor a stop', async () => {
    const { rig, hook, statuses } = await startHandOff({ AOS_PAGE_AFTER: '1s' });
    hook.chooseFault = () => ({ kind: 'hang' });
    rig.settle = () => new Promise((resolve) => setImmediate(resolve));
    await rig.evaluate(firing());
    await expect
      .poll(() => rig.pass(SECOND).then(() => [rig.cards().length, statuses()]), PATIENTLY)
      .toEqual([1, ['triggered']]);
    await rig.stop();
  });

  it('that takes only work orders gets one at once, and its secret is not blamed', async () => {
    const { rig, hook } = await startHandOff();
    hook.chooseRefusal = ({ body }) => (body.type === 'work_order.requested' ? undefined : 422);
    await rig.evaluate(firing());
    await rig.pass(MINUTE);
    await rig.ask('workorder 1');
    await rig.pass(SECOND);
    expect(hook.calls.map(({ body }) => body.type)).toEqual(['work_order.requested']);
    const [notice] = shown(rig, /The webhook is failing/).map(textOf);
    expect(notice).toMatch(/422.*does not take this episode.announced/);
    expect(notice).not.toContain('SECRET');
  });

  it.each([
    [{ id: 'req-77', status: 'success' }, null],
    [{ id: 'req-77', url: 'not an address' }, null],
    [{ id: 77, url: 'https://cmms.example/77' }, '77'],
    [{ id: 77, link: 'https://cmms.example/77' }, '77'],
    [{ id: 'req-77', number: 'WO-5' }, 'WO-5'],
  ])('that replies %j gives the work order number %s', async (reply, number) => {
    const { rig, hook } = await startHandOff();
    hook.orderReply = reply;
    await rig.evaluate(firing());
    await rig.click(rig.cards()[0], 'Request a work order');
    expect(hook.calls.map(({ body }) => body.type)).toContain('work_order.requested');
    expect(await rig.query('select order_number from cases')).toEqual([{ order_number: number }]);
  });

  it('is sent the user and password in its URL as Basic, which are blamed for a 401 and never shown', async () => {
    const { rig, hook } = await startHandOff();
    const withPassword = (password) => hook.url.replace('//', `//cmms:${encodeURIComponent(password)}@`);
    const basic = `Basic ${Buffer.from('cmms:hush/2@').toString('base64')}`;
    hook.chooseRefusal = ({ headers }) => (headers.authorization === basic ? undefined : 401);
    await rig.restart({ AOS_WEBHOOK_URL: withPassword('hush/1@') });
    await rig.evaluate(firing());
    await rig.pass(MINUTE);
    expect(shown(rig, /401. Check the user and password in AOS_WEBHOOK_URL/)).toHaveLength(1);
    await rig.restart({ AOS_WEBHOOK_URL: withPassword('hush/2@') });
    await rig.pass(MINUTE);
    expect(hook.calls.map(({ body }) => body.type)).toContain('episode.announced');
    expect(JSON.stringify([rig.logs, rig.slack.allMessages()])).not.toContain('hush');
    expect(rig.bot.core.scrub(`hush/2@ ${basic}`)).toBe('[hidden] Basic [hidden]');
  });

  it('with an untrusted certificate is reported at once', async () => {
    const server = createServer(makeCertificate()).listen(0, '127.0.0.1');
    await once(server, 'listening');
    onTestFinished(() => void server.close());
    const { rig } = await startHandOff({ AOS_WEBHOOK_URL: `https://127.0.0.1:${server.address().port}/` });
    await rig.evaluate(firing());
    expect(shown(rig, /AOS_WEBHOOK_URL.*not trusted.*NODE_EXTRA_CA_CERTS/)).toHaveLength(1);
  });
});
