import { describe, expect, it } from 'vitest';
import { every } from '../support/passing-time.js';
import { alert, calculation, DAY, HOUR, MINUTE, prepareRig, SECOND, START, startRig, textOf } from '../support/rig.js';
import { EXAMPLE_NODE, IN_ALARM, NORMAL } from '../support/worked-example.js';

describe('past results', () => {
  it('are not posted on a first start, except for what is still active', async () => {
    const rig = await prepareRig();
    const alertsAt = (at) => [
      ...(at % (6 * HOUR) < 20 * MINUTE ? [alert('Comes and goes')] : []),
      ...(at > START - DAY ? [alert(EXAMPLE_NODE)] : []),
    ];
    rig.api.add(every(5 * MINUTE, START - 2 * DAY, START, (at) => ({ ...NORMAL, alerts: alertsAt(at) })));
    await rig.start();
    await rig.pass(5 * SECOND);
    expect(rig.posts().map(textOf)).toEqual([
      expect.stringContaining('Active since Jun 9, 9:05 AM CDT · 288 evaluations'),
    ]);
    expect(await rig.count('episodes')).toBe(9);
  });

  it('give a card for an alert that was active when its source went quiet', async () => {
    const rig = await prepareRig({ env: { AOS_STALE_AFTER: '' } });
    rig.api.add(every(5 * MINUTE, START - 30 * HOUR, START - DAY, () => IN_ALARM));
    await rig.start();
    await rig.pass(2 * MINUTE);
    expect(rig.episodeCards().map(textOf)).toEqual([expect.stringContaining('No fresh data since Jun 9, 9:00 AM CDT')]);
  });

  it('from downtime are all announced, even those that have ended', async () => {
    const rig = await startRig();
    await rig.evaluate(NORMAL);
    await rig.stop();
    rig.api.add(
      every(MINUTE, START + 2 * MINUTE, START + 3 * DAY, (at) =>
        Math.abs(at - START - DAY) < 5 * MINUTE ? IN_ALARM : NORMAL,
      ),
    );
    rig.clock.jump(3 * DAY);
    await rig.start();
    await rig.pass(5 * SECOND);
    expect(rig.episodeCards().map(textOf)).toEqual([
      expect.stringMatching(/Cleared alert.*Needs acknowledging.*9 evaluations/s),
    ]);
  });

  it('are still being backfilled while a live alert is posted and a command answered, and the backfill resumes after a stop', async () => {
    const rig = await prepareRig({ env: { AOS_BACKFILL: '30d' } });
    const calculations = Array.from({ length: 20 }, (_, index) => calculation(`Node ${index}`));
    rig.api.add(
      every(10 * MINUTE, START - 30 * DAY, START, (at) => ({
        calculations,
        alerts: at === START ? [alert(EXAMPLE_NODE)] : [],
      })),
    );
    rig.api.fail({ kind: 'hold', until: new Promise(() => {}) }, { when: ({ to }) => to < START - 5 * DAY });
    await rig.startBusy();
    await expect.poll(() => rig.api.requests.at(-1)?.to, { timeout: 30_000 }).toBeLessThan(START - 5 * DAY);
    expect(textOf(await (await rig.slack.command('status')).firstReply())).toMatch(/Backfill: \d+ %/);
    await expect.poll(() => rig.episodeCards()).toHaveLength(1);
    const stoppedAt = rig.api.requests.at(-1).to;
    const before = rig.api.requests.length;
    await rig.restart();
    expect(rig.api.requests.slice(before).filter(({ to, includes }) => includes.cdf && to < START)[0].to).toBe(
      stoppedAt,
    );
    expect([await rig.count('cdf_results'), rig.episodeCards().length]).toEqual([20 * 4321, 1]);
  });
});
