import { describe, expect, it } from 'vitest';
import { told } from '../support/answers.js';
import { always } from '../support/faults.js';
import { every, run } from '../support/passing-time.js';
import { shown } from '../support/posted-messages.js';
import { clean, firing, NO_REMINDERS } from '../support/pump-and-fan.js';
import {
  alert,
  calculation,
  DAY,
  HOUR,
  MINUTE,
  manifest,
  prepareRig,
  SECOND,
  START,
  startRig,
  textOf,
} from '../support/rig.js';
import { syncCursor } from '../support/stored-history.js';
import { EXAMPLE_NODE, IN_ALARM, NORMAL } from '../support/worked-example.js';

describe('bad responses', () => {
  it.each([
    ['an HTML page', { kind: 'body', body: '<html>Sign in</html>', contentType: 'text/html' }, 'an HTML or XML page'],
    ['cut-off JSON', { kind: 'body', body: '[{"analytics_configuration_id": "a", "cdf_res' }, 'cut off'],
    ['a dropped connection', { kind: 'cut-off' }, 'The connection to AnalyticsOS'],
    ['an unknown shape', { kind: 'body', body: '{"hello": "world"}' }, 'holds no evaluation manifests'],
    ['an error with an empty list', { kind: 'body', body: '{"error": "busy", "results": []}' }, 'an error report'],
    ['an empty body', { kind: 'body', body: '' }, 'it is empty'],
    ['nesting past the limit', { kind: 'body', body: '['.repeat(100_000) }, 'nested more than 64 levels'],
  ])('%s is an error, and the cursor stays', async (_name, fault, cause) => {
    const rig = await startRig();
    const at = await rig.evaluate(NORMAL);
    const heal = rig.api.fail(fault, always);
    await rig.evaluate(IN_ALARM);
    await rig.pass(20 * MINUTE);
    expect(await syncCursor(rig)).toBe(at);
    expect(textOf(await rig.ask('status'))).toContain(cause);
    heal();
    await rig.pass(2 * MINUTE);
    expect(rig.episodeCards()).toHaveLength(1);
  });

  it('a malformed record is set aside once, with its reason, and its neighbours are stored', async () => {
    const rig = await startRig();
    await rig.evaluate({
      calculations: [calculation('Before'), calculation('Broken', 1, { result_90: {} }), 7, calculation('After')],
      alerts: [alert(EXAMPLE_NODE)],
    });
    await rig.repeat(2, {});
    expect((await rig.query('select node from cdf_results order by node')).map(({ node }) => node)).toEqual([
      'After',
      'Before',
    ]);
    expect(textOf(await rig.ask('status'))).toMatch(
      /Rejected records: 2.*has no node name.*Broken: result_90 is not a number/s,
    );
    expect(rig.episodeCards()).toHaveLength(1);
  });

  it('one minute that is too large at any width is reported and stepped over, then fetched when it can be', async () => {
    const rig = await startRig();
    const poisoned = START + 2 * MINUTE + 30 * SECOND;
    const heal = rig.api.fail(
      { kind: 'status', status: 413 },
      { ...always, when: ({ from, to }) => from <= poisoned && poisoned <= to },
    );
    rig.api.add([manifest(poisoned, { asset: 'Huge', calculations: [calculation('Inside')] })]);
    await rig.repeat(12, NORMAL);
    await rig.evaluate(IN_ALARM);
    expect(rig.episodeCards()).toHaveLength(1);
    expect(textOf(await rig.ask('status'))).toContain('too large');
    heal();
    await rig.pass(2 * HOUR, 10 * MINUTE);
    expect(await rig.count('cdf_results')).toBe(14);
  });
});

describe('a minute that the API cannot serve', () => {
  it.each([
    ['a 500', { kind: 'status', status: 500 }],
    ['a 400', { kind: 'status', status: 400 }],
    ['a reset', { kind: 'reset' }],
    ['an HTML page', { kind: 'body', body: '<html>Oops</html>' }],
  ])('is set aside, reported and retried when it gets %s, and the rest is stored', async (_name, fault) => {
    const rig = await startRig({ env: NO_REMINDERS });
    await rig.repeat(2, clean());
    const minute = START + 3 * MINUTE;
    const heal = rig.api.fail(fault, {
      times: Infinity,
      when: ({ from, to }) => from < minute + MINUTE && to >= minute,
    });
    await rig.evaluate({ ...firing(), asset: 'Inside' });
    await rig.evaluate(firing());
    expect(rig.episodeCards().map(textOf)).toEqual([expect.stringContaining('on Pump B')]);
    await rig.repeat(3, firing());
    expect(await told(rig, 'status')).toContain('cannot serve 1 minute, which may hold alerts: Jun 10, 9:03 AM CDT');
    rig.api.add([manifest(START - HOUR, { ...firing(), asset: 'Late' })]);
    await run(rig, 7, 5 * MINUTE, (at) => manifest(at, firing()));
    expect([rig.episodeCards().length, shown(rig, /^⚠️/).length]).toEqual([2, 1]);
    heal();
    await run(rig, 7, 10 * MINUTE, (at) => manifest(at, firing()));
    expect(textOf(rig.cards()[2])).toContain('on Inside');
    expect(await told(rig, 'status')).not.toContain('cannot serve');
  });

  it.each([10 * MINUTE, 30 * HOUR])('%d ms before a first start does not stop the backfill', async (ago) => {
    const rig = await prepareRig();
    rig.api.add(every(10 * MINUTE, START - 2 * DAY, START, () => clean()));
    const when = ({ from, to }) => from <= START - ago && START - ago <= to;
    rig.api.fail({ kind: 'status', status: 500 }, { times: Infinity, when });
    await rig.start();
    await rig.pass(10 * SECOND);
    await rig.repeat(2, firing());
    expect([await rig.count('cdf_results'), rig.episodeCards().length]).toEqual([290, 1]);
  });

  it('is not reported when the whole API is down', async () => {
    const rig = await startRig();
    rig.api.fail({ kind: 'status', status: 500 }, { times: Infinity });
    const before = rig.api.requests.length;
    await rig.repeat(5, clean());
    expect(rig.api.requests.length - before).toBe(5 * 4);
    expect(await told(rig, 'status')).toMatch(/Sync is failing.*Rejected records: 0/s);
  });
});
