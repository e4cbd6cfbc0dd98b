import { describe, expect, it } from 'vitest';
import { firingOn } from '../support/pump-and-fan.js';
import { MINUTE, manifest, SECOND, startRig, textOf } from '../support/rig.js';
import { filesIn, PNG_SIGNATURE, picturesUnder, WINDING } from '../support/stored-history.js';

/** A machine for each node, so that each gets a card. */
const apart = (...nodes) => nodes.map((node) => ({ ...firingOn(node), asset: `${node} unit` }));
const automatic = { env: { AOS_AUTO_CHART: undefined } };

describe("a new card's own picture", () => {
  it('is on by default, and comes once however long the alert lasts', async () => {
    const rig = await startRig(automatic);
    await rig.repeat(2, firingOn(WINDING));
    await rig.restart();
    await rig.evaluate(firingOn(WINDING));
    expect(picturesUnder(rig)).toEqual([1]);
    expect(filesIn(rig.thread(rig.cards()[0]))[0].bytes.subarray(0, 8)).toEqual(PNG_SIGNATURE);
  });

  it('is not sent in a flood', async () => {
    const rig = await startRig(automatic);
    const nodes = Array.from({ length: 16 }, (_, index) => `Sensor ${index}`);
    await rig.evaluate(...apart(...nodes.slice(1)));
    await rig.evaluate(...apart(...nodes));
    await rig.pass(30 * SECOND);
    expect(rig.cards().length).toBeGreaterThan(0);
    expect(rig.calls('files.getUploadURLExternal')).toEqual([]);
  });

  it.each([
    ['files.getUploadURLExternal', { kind: 'error', error: 'missing_scope' }, 0],
    ['upload', { kind: 'status', status: 500 }, 0],
    ['files.completeUploadExternal', { kind: 'lost-reply' }, 1],
  ])('does not stop the card, and is not doubled, when %s fails', async (method, fault, arrived) => {
    const rig = await startRig(automatic);
    rig.slack.fail(method, fault);
    await rig.evaluate(...apart('Inlet'));
    await rig.evaluate(...apart('Inlet', 'Outlet'));
    expect(picturesUnder(rig)).toEqual([arrived, 1]);
    expect(rig.logs.join()).toContain('picture was not uploaded');
  });

  it('waits as long as Slack asks, and then arrives', async () => {
    const rig = await startRig(automatic);
    const relent = rig.slack.fail(
      'files.getUploadURLExternal',
      { kind: 'status', status: 429, retryAfter: 20 },
      { times: Infinity },
    );
    await rig.evaluate(firingOn(WINDING));
    await rig.pass(10 * SECOND);
    expect(rig.calls('files.getUploadURLExternal')).toHaveLength(1);
    relent();
    await rig.pass(10 * SECOND);
    expect(picturesUnder(rig)).toEqual([1]);
  });

  it('holds up neither the next card nor a command while its upload hangs', async () => {
    const rig = await startRig(automatic);
    let release = () => {};
    rig.slack.fail('upload', { kind: 'hold', until: new Promise((resolve) => (release = resolve)) });
    // rig.evaluate would wait for the upload that hangs, so this moves the clock by hand.
    const arrive = (contents) => {
      rig.api.add(contents.map((content) => manifest(rig.now + MINUTE, content)));
      rig.clock.jump(MINUTE);
    };
    const patiently = { timeout: 20_000, interval: 10 };
    try {
      arrive(apart('Inlet'));
      await expect.poll(() => rig.calls('upload').length, patiently).toBe(1);
      arrive(apart('Inlet', 'Outlet'));
      await expect.poll(() => rig.cards().length, patiently).toBe(2);
      expect(textOf(await (await rig.slack.command('alerts')).firstReply())).toContain('Outlet');
      expect(picturesUnder(rig)).toEqual([0, 0]);
    } finally {
      release();
    }
    await rig.pass(3 * SECOND);
    expect(picturesUnder(rig)).toEqual([1, 1]);
  });
});
