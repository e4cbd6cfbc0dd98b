import { describe, expect, it } from 'vitest';
import { told } from '../support/answers.js';
import { isAbout, NO_KEY, paged, ringingFor } from '../support/destinations.js';
import { cardTextOn, shown } from '../support/posted-messages.js';
import { fan, firing } from '../support/pump-and-fan.js';
import { MINUTE, SECOND } from '../support/rig.js';

async function pageTheFan(rig) {
  await rig.evaluate(firing(), fan);
  await rig.pass(10 * MINUTE);
}

describe('when PagerDuty groups alerts', () => {
  it('an answer from before a page does not count for it, and the page gets an incident that rings', async () => {
    const { rig, pager } = await paged({}, ({ pager }) => Object.assign(pager, { isGrouping: true }));
    pager.act(pager.incidents[0], 'acknowledge', 'Ana');
    await rig.pass(20 * MINUTE);
    await pageTheFan(rig);
    await rig.pass(20 * SECOND);
    expect(cardTextOn(rig, 'Pump B')).toContain('Acknowledged by Ana (in PagerDuty)');
    expect(cardTextOn(rig, 'Fan 1')).toMatch(/Needs acknowledging.*rings nobody/s);
    await rig.pass(2 * MINUTE);
    expect(ringingFor(pager, 'Fan 1')).toHaveLength(1);
    expect(cardTextOn(rig, 'Fan 1')).not.toMatch(/Ana|rings nobody/);
    pager.act(ringingFor(pager, 'Fan 1')[0], 'acknowledge', 'Ben');
    await rig.pass(15 * SECOND);
    expect(cardTextOn(rig, 'Fan 1')).toMatch(/Acknowledged by Ben.*answered by Ben/s);
  });

  it('whoever then resolves that incident has not answered the page either', async () => {
    const { rig, pager } = await paged({}, ({ pager }) => Object.assign(pager, { isGrouping: true }));
    pager.act(pager.incidents[0], 'acknowledge', 'Ana');
    await rig.pass(20 * MINUTE);
    await pageTheFan(rig);
    await rig.pass(SECOND);
    expect(pager.incidents[0].alerts.some(isAbout('Fan 1'))).toBe(true);
    pager.act(pager.incidents[0], 'resolve', 'Ana');
    await rig.pass(3 * MINUTE);
    expect(cardTextOn(rig, 'Fan 1')).not.toContain('Ana');
    expect(ringingFor(pager, 'Fan 1')).toHaveLength(1);
  });

  it('a page rings although the incident was acknowledged before there was an API key', async () => {
    const { rig, pager } = await paged(NO_KEY, ({ pager }) => Object.assign(pager, { isGrouping: true }));
    await rig.ask('ack 1');
    await rig.pass(5 * SECOND);
    await rig.restart({ AOS_PAGERDUTY_API_KEY: pager.apiKey });
    await pageTheFan(rig);
    await rig.pass(3 * MINUTE, 5 * SECOND);
    expect(ringingFor(pager, 'Fan 1')).toHaveLength(1);
  });

  it("there is a notice if another tool's alert holds the quiet incident open", async () => {
    const { rig, pager } = await paged({}, ({ pager }) => Object.assign(pager, { isGrouping: true }));
    const [incident] = pager.incidents;
    incident.alerts.push({ ...incident.alerts[0], dedupKey: 'another tool' });
    pager.act(incident, 'acknowledge', 'Ana');
    await pageTheFan(rig);
    await rig.pass(12 * MINUTE, 30 * SECOND);
    expect(shown(rig, /PagerDuty is failing.*turn off alert grouping/s)).toHaveLength(1);
  });

  it('several pages in one quiet incident all ring again', async () => {
    const { rig, pager } = await paged({}, ({ pager }) => Object.assign(pager, { isGrouping: true }));
    pager.act(pager.incidents[0], 'acknowledge', 'Ana');
    await rig.ask('priority * high');
    await rig.evaluate(firing(), fan, firing('Kiln', 'Shell'), firing('Mill', 'Current'));
    await rig.pass(10 * MINUTE);
    await rig.pass(3 * MINUTE, 2 * SECOND);
    expect(['Fan 1', 'Kiln', 'Mill'].map((asset) => ringingFor(pager, asset).length)).toEqual([1, 1, 1]);
  });

  it('an answer does not count for a page that a maintenance window held back until its next news', async () => {
    const { rig, pager } = await paged({}, ({ pager }) => Object.assign(pager, { isGrouping: true }));
    pager.isInMaintenance = true;
    await pageTheFan(rig);
    await rig.pass(SECOND);
    await rig.restart({ AOS_PAGERDUTY_API_KEY: 'revoked' });
    pager.act(pager.incidents[0], 'acknowledge', 'Ana');
    pager.isInMaintenance = false;
    await rig.evaluate(firing(), fan, firing('Fan 1', 'Current'));
    expect(pager.incidents[0].alerts.some(isAbout('Fan 1'))).toBe(true);
    await rig.restart({ AOS_PAGERDUTY_API_KEY: pager.apiKey });
    await rig.pass(3 * MINUTE, 5 * SECOND);
    expect(cardTextOn(rig, 'Fan 1')).not.toContain('Ana');
    expect(ringingFor(pager, 'Fan 1')).toHaveLength(1);
  });

  it('an answer does not count for a page whose first tries had neither arrived nor been refused', async () => {
    const { rig, pager } = await paged({}, ({ pager }) => Object.assign(pager, { isGrouping: true }));
    Object.assign(pager, { isInMaintenance: true, chooseFault: () => ({ kind: 'lost-reply' }) });
    await pageTheFan(rig);
    await rig.pass(20 * SECOND);
    pager.act(pager.incidents[0], 'acknowledge', 'Ana');
    await rig.pass(5 * SECOND);
    Object.assign(pager, { isInMaintenance: false, chooseFault: undefined });
    await rig.pass(5 * MINUTE, 5 * SECOND);
    expect(cardTextOn(rig, 'Pump B')).toContain('Acknowledged by Ana');
    expect(cardTextOn(rig, 'Fan 1')).not.toContain('Ana');
    expect(ringingFor(pager, 'Fan 1')).toHaveLength(1);
  });

  it('an answer counts although the page was updated before the bot could read it', async () => {
    const { rig, pager } = await paged({ AOS_PAGERDUTY_API_KEY: 'revoked' }, ({ pager }) =>
      Object.assign(pager, { isGrouping: true }),
    );
    pager.act(pager.incidents[0], 'acknowledge', 'Ana');
    await pageTheFan(rig);
    await rig.pass(10 * SECOND);
    await rig.restart({ AOS_PAGERDUTY_API_KEY: pager.apiKey });
    await rig.pass(3 * MINUTE, 5 * SECOND);
    expect(cardTextOn(rig, 'Pump B')).toContain('Acknowledged by Ana');
    expect([ringingFor(pager, 'Pump B').length, ringingFor(pager, 'Fan 1').length]).toEqual([0, 1]);
  });

  it('a page rings although an answered one, whose arrival was never confirmed, holds the incident open', async () => {
    const { rig, pager } = await paged({}, ({ pager }) =>
      Object.assign(pager, { isGrouping: true, chooseFault: () => ({ kind: 'lost-reply' }) }),
    );
    await rig.ask('ack 1');
    await rig.pass(20 * SECOND);
    pager.chooseFault = undefined;
    await rig.pass(2 * MINUTE, 5 * SECOND);
    expect(pager.incidents.map(({ status }) => status)).toEqual(['acknowledged']);
    await pageTheFan(rig);
    await rig.pass(3 * MINUTE, 5 * SECOND);
    expect(ringingFor(pager, 'Fan 1')).toHaveLength(1);
  });

  it('an answer after both pages counts for both', async () => {
    const { rig, pager } = await paged({}, ({ pager }) => Object.assign(pager, { isGrouping: true }));
    await pageTheFan(rig);
    await rig.pass(15 * SECOND);
    pager.act(pager.incidents[0], 'resolve', 'Ana');
    await rig.pass(15 * SECOND);
    expect(await told(rig, 'status')).toContain('2 active, 0 to acknowledge');
    expect(pager.incidents).toHaveLength(1);
  });

  it('an acknowledgement in Slack does not silence the other machine in the incident', async () => {
    const { rig, pager, statuses } = await paged({}, ({ pager }) => Object.assign(pager, { isGrouping: true }));
    await pageTheFan(rig);
    await rig.pass(15 * SECOND);
    await rig.ask('ack Pump B');
    await rig.pass(2 * MINUTE);
    expect([statuses(), pager.incidents[0].log.length]).toEqual([['triggered'], 1]);
    await rig.ask('ack Fan 1');
    await rig.pass(5 * SECOND);
    expect(statuses()).toEqual(['acknowledged']);
  });
});
