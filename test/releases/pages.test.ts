import { describe, expect, it } from 'vitest';
import { verified } from '../support/destinations.js';
import { ANA, HAND_OFF_RELEASE, machine, startRelease, UNAVAILABLE, units } from '../support/released-bot.js';
import { HOUR, MINUTE, SECOND, textOf } from '../support/rig.js';

const statuses = ({ pager }) => pager.incidents.map(({ status }) => status);

/** What the pager has been sent under each key, in the order in which the keys first came. */
function stepsByKey({ pager }) {
  const steps = new Map();
  for (const { dedup_key, event_action } of pager.accepted)
    steps.set(dedup_key, [...(steps.get(dedup_key) ?? []), event_action]);
  return [...steps.values()];
}

async function startHigh() {
  const plant = await startRelease(HAND_OFF_RELEASE);
  await plant.rig.ask('priority * high');
  return plant;
}

async function startPaged(...contents) {
  const plant = await startHigh();
  await plant.report(...contents);
  await plant.wait(11 * MINUTE);
  return plant;
}

describe('after an upgrade, a page', () => {
  it('that was ringing is not sent again, and is acknowledged and resolved under its old key', async () => {
    const plant = await startPaged(machine('Pump', 'Flow'));
    await plant.upgrade();
    await plant.wait(30 * MINUTE);
    expect([stepsByKey(plant), plant.mail.mails.length]).toEqual([[['trigger']], 1]);
    await plant.acknowledge(plant.card('Pump'));
    await plant.report(machine('Pump'));
    expect(stepsByKey(plant)).toEqual([['trigger', 'acknowledge', 'resolve']]);
    const [first, ...replies] = plant.mail.mails;
    expect(replies.map(({ inReplyTo }) => inReplyTo)).toEqual([first.messageId, first.messageId]);
  });

  it('that was acknowledged stays so, and is resolved when its alert clears', async () => {
    const plant = await startPaged(machine('Pump', 'Flow'));
    await plant.acknowledge(plant.card('Pump'));
    await plant.upgrade();
    await plant.wait(30 * MINUTE);
    expect(statuses(plant)).toEqual(['acknowledged']);
    await plant.report(machine('Pump'));
    expect(stepsByKey(plant)).toEqual([['trigger', 'acknowledge', 'resolve']]);
  });

  it('that was resolved is not reopened for an alert that nobody had acknowledged', async () => {
    const plant = await startPaged(machine('Pump', 'Flow'));
    await plant.report(machine('Pump'));
    await plant.upgrade();
    await plant.wait(30 * MINUTE);
    expect(stepsByKey(plant)).toEqual([['trigger', 'resolve']]);
  });

  it('that was not yet due comes at its time', async () => {
    const plant = await startHigh();
    await plant.report(machine('Pump', 'Flow'));
    await plant.upgrade();
    const dueAt = plant.card('Pump').postedAt + 10 * MINUTE;
    await plant.wait(dueAt - plant.rig.now - 20 * SECOND);
    expect(statuses(plant)).toEqual([]);
    await plant.rig.pass(30 * SECOND);
    expect(stepsByKey(plant)).toEqual([['trigger']]);
  });

  it('can be answered in PagerDuty', async () => {
    const plant = await startPaged(machine('Pump', 'Flow'));
    await plant.upgrade();
    plant.pager.act(plant.pager.incidents[0], 'acknowledge', 'Dana');
    await plant.goOn(1);
    expect(textOf(plant.card('Pump'))).toContain('Acknowledged by Dana (in PagerDuty)');
  });

  it("for each of one machine's alerts goes on following its own", async () => {
    const plant = await startPaged(machine('Pump', 'Flow', 'Heat'));
    await plant.upgrade();
    await plant.acknowledge(plant.card('Pump', 'Flow'));
    expect(statuses(plant)).toEqual(['acknowledged', 'triggered']);
    await plant.acknowledge(plant.card('Pump', 'Heat'));
    await plant.report(machine('Pump'));
    expect(stepsByKey(plant)).toEqual(Array(2).fill(['trigger', 'acknowledge', 'resolve']));
  });

  it("that was ringing takes the machine's next alert, and ends after an hour's quiet", async () => {
    const plant = await startPaged(machine('Pump', 'Flow'));
    await plant.upgrade();
    await plant.report(machine('Pump', 'Flow', 'Heat'));
    await plant.wait(15 * MINUTE);
    await plant.report(machine('Pump'));
    expect(statuses(plant)).toEqual(['triggered']);
    await plant.wait(HOUR + MINUTE);
    expect(statuses(plant)).toEqual(['resolved']);
  });

  it('for a flood is not sent again, and is acknowledged and resolved under its old key', async () => {
    const plant = await startPaged(...units(14, 'Flow'));
    expect(plant.pager.incidents).toMatchObject([{ payload: { summary: expect.stringContaining('Alarm flood') } }]);
    await plant.upgrade();
    await plant.wait(30 * MINUTE);
    await plant.rig.click(await plant.rig.ask('ack all'), /^Acknowledge (all|these)/);
    await plant.report(...units(14));
    expect(stepsByKey(plant)).toEqual([['trigger', 'acknowledge', 'resolve']]);
  });

  it('that stood in for Slack is not sent again, and is acknowledged from the card that then comes', async () => {
    const plant = await startRelease(HAND_OFF_RELEASE);
    plant.breakSlack();
    await plant.report(machine('Pump', 'Flow'));
    await plant.wait(15 * MINUTE);
    expect(statuses(plant)).toEqual(['triggered']);
    await plant.upgrade();
    await plant.acknowledge(plant.card('Pump'));
    expect(stepsByKey(plant)).toEqual([['trigger', 'acknowledge']]);
  });

  it('is made once for a machine of high priority that was already silent, whose notice is not posted again', async () => {
    const plant = await startRelease(HAND_OFF_RELEASE, { AOS_STALE_AFTER: '5m' });
    await plant.rig.ask('priority Pump high');
    plant.silence('Pump');
    await plant.goOn(20);
    expect([plant.rig.posts().map(textOf), statuses(plant)]).toEqual([[expect.stringContaining('Pump')], []]);
    await plant.upgrade();
    expect([plant.postedSince(), statuses(plant)]).toEqual([[], ['triggered']]);
    await plant.report(machine('Pump'));
    await plant.goOn(2);
    expect(stepsByKey(plant)).toEqual([['trigger', 'resolve']]);
  });

  it.each([
    ['refused', UNAVAILABLE],
    ['taken with its reply lost', { kind: 'lost-reply' }],
  ])('that the pager had %s makes one incident', async (_, fault) => {
    const plant = await startHigh();
    plant.pager.chooseFault = () => fault;
    await plant.report(machine('Pump', 'Flow'));
    await plant.wait(11 * MINUTE);
    expect(await plant.rig.count("outbox where destination = 'pagerduty'")).toBe(1);
    await plant.upgrade();
    expect(plant.pager.incidents).toMatchObject([
      { status: 'triggered', payload: { summary: expect.stringContaining('Flow on Pump') } },
    ]);
    await plant.acknowledge(plant.card('Pump'));
    expect([statuses(plant), plant.mail.mails.length]).toEqual([['acknowledged'], 2]);
  });
});

describe('after an upgrade, the webhook', () => {
  async function waitingCalls(fault) {
    const plant = await startRelease(HAND_OFF_RELEASE);
    plant.hook.chooseFault = () => fault;
    await plant.report(machine('Pump', 'Flow'));
    await plant.acknowledge(plant.card('Pump'));
    await plant.rig.ask('workorder 1', ANA);
    await plant.upgrade();
    return plant;
  }

  const ofEpisodes = (bodies) => bodies.filter(({ type }) => !type.startsWith('notice.'));

  it('gets the calls that were waiting, once and in order, with the case added', async () => {
    const plant = await waitingCalls(UNAVAILABLE);
    const episode = { id: 1, case: { id: 1 } };
    const bodies = ofEpisodes(verified(plant.hook));
    // A work order waits for no other call, so it has no place in their order.
    const isOrder = ({ type }) => type === 'work_order.requested';
    expect(bodies.filter(isOrder)).toMatchObject([{ data: { episode } }]);
    expect(bodies.filter((body) => !isOrder(body))).toMatchObject([
      { type: 'episode.announced', data: { episode: { ...episode, owner: null } } },
      { type: 'episode.acknowledged', data: { episode: { ...episode, owner: ANA.user } } },
      { type: 'episode.work_order_recorded', data: { episode: { ...episode, workOrder: { number: 'WO-4471' } } } },
    ]);
    expect(textOf(plant.card('Pump'))).toContain('WO-4471');
  });

  it('gets a call whose reply was lost again under the same ID', async () => {
    const { hook } = await waitingCalls({ kind: 'lost-reply' });
    const ids = hook.calls
      .filter(({ body }) => body.type === 'episode.announced')
      .map(({ headers }) => headers['webhook-id']);
    expect(ids.length).toBeGreaterThan(1);
    expect(new Set(ids).size).toBe(1);
  });

  it('is told nothing of old trouble', async () => {
    const plant = await startRelease(HAND_OFF_RELEASE);
    await plant.report(machine('Pump', 'Flow'), machine('Fan', 'Flow'));
    await plant.report(machine('Fan'));
    await plant.wait(25 * HOUR);
    await plant.report();
    const { length } = plant.hook.calls;
    await plant.upgrade();
    expect(verified(plant.hook).slice(length)).toEqual([]);
  });
});
