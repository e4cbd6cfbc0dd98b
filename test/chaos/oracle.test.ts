import { describe, expect, test } from 'vitest';
import type { Card, Evidence, Flood, Manifest, Shown } from '../../bench/chaos/evidence.js';
import { episodesIn, resultsIn } from '../../bench/chaos/expectations.js';
import { type Breach, judge } from '../../bench/chaos/oracle.js';

/** One evaluation a minute: `x` has an alert, and `.` has none. */
function evaluations(pattern: string, asset: string = 'Pump'): Manifest[] {
  return [...pattern].map((mark, minute) => ({
    analytics_configuration_id: 'model',
    external_asset_id: asset,
    timestamp_evaluation_end: minute * 60_000,
    cdf_results: [{ node: 'Gauge', result_50: 50 }],
    mofn_alerts: mark === 'x' ? [{ node: 'Gauge', result_percentage: 80 }] : [],
    predictions: [],
  }));
}

interface Run extends Evidence {
  cards: [Card];
  floods: [Flood & { entries: [Shown] }];
}

/** A cleared episode, acknowledged on its own card, and its return, which is listed in a flood. */
function soundRun(): Run {
  const uploaded = evaluations('x.x...x');
  const subject = { channel: 'C1', kind: 'alert', asset: 'Pump', node: 'Gauge', isDeleted: false } as const;
  const first = { ...subject, number: 1, sinceMinute: 0, isActive: false, evaluations: 2 };
  const second = { ...subject, number: 2, sinceMinute: 6, isActive: true, evaluations: 1 };
  return {
    uploaded,
    routes: new Map([['Pump', ['C1']]]),
    clearAfter: 3,
    stored: uploaded.flatMap(resultsIn),
    cards: [{ ...first, acknowledgedBy: 'U1', needsAcknowledging: false, replies: ['Cleared'] }],
    floods: [
      {
        channel: 'C1',
        counts: { episodes: 1, active: 1, ended: 0, toAcknowledge: 1 },
        entries: [{ ...second, acknowledgedBy: null, needsAcknowledging: true }],
        replies: [],
      },
    ],
    clicks: [
      { user: 'U1', number: 1, isConfirmed: true },
      { user: 'U2', number: 2, isConfirmed: false },
    ],
  };
}

describe('the episodes that evaluations call for', () => {
  test.each([
    ['....', []],
    ['x..', ['1 active']],
    ['x...', ['1 cleared']],
    ['x..x..', ['2 active']],
    ['xx...x', ['2 cleared', '1 active']],
  ])('%s gives %j, in any order of arrival', (pattern, wanted) => {
    const episodes = episodesIn(evaluations(pattern).reverse(), 3);
    expect(episodes.map((one) => `${one.evaluations} ${one.isActive ? 'active' : 'cleared'}`)).toEqual(wanted);
  });

  test("another asset's evaluations clear nothing", () => {
    expect(episodesIn([...evaluations('x'), ...evaluations('.....', 'Fan')], 3)).toMatchObject([{ isActive: true }]);
  });
});

describe('the oracle', () => {
  test('passes a sound run, in which a click that was never confirmed did not count', () => {
    expect(judge(soundRun())).toEqual([]);
  });

  const WRONG = 'cards in the wrong state';
  test.each<[string, Breach, (run: Run) => unknown]>([
    ['a lost result', 'results lost', (run) => run.stored.pop()],
    ['an altered result', 'results lost', (run) => Object.assign(run.stored[0] ?? {}, { value: 51 })],
    ['a doubled result', 'results doubled or invented', (run) => run.stored.push(...run.stored.slice(0, 1))],
    ['a lost card', 'episodes unannounced', (run) => run.cards.pop()],
    ['a deleted card', 'episodes unannounced', (run) => Object.assign(run.cards[0], { isDeleted: true })],
    ['a lost flood', 'episodes unannounced', (run) => run.floods.pop()],
    ['a channel left out', 'episodes unannounced', (run) => run.routes.set('Pump', ['C1', 'C2'])],
    ['a double that was deleted', 'cards doubled', (run) => run.cards.push({ ...run.cards[0], isDeleted: true })],
    ['a double under a new number', 'cards doubled', (run) => run.cards.push({ ...run.cards[0], number: 3 })],
    ['a doubled flood', 'cards doubled', (run) => run.floods.push(run.floods[0])],
    ['a doubled reply', 'replies doubled', (run) => run.cards[0].replies.push('Cleared')],
    ['a lost acknowledgement', 'acknowledgements lost', (run) => Object.assign(run.cards[0], { acknowledgedBy: null })],
    ['two winners', 'acknowledgements lost', (run) => run.clicks.push({ user: 'U3', number: 1, isConfirmed: true })],
    ['an acknowledgement by nobody', WRONG, (run) => run.clicks.shift()],
    ['a card left active', WRONG, (run) => Object.assign(run.cards[0], { isActive: true })],
    ['a repeat counted twice', WRONG, (run) => run.cards[0].evaluations++],
    ['a card for nothing', WRONG, (run) => run.cards.push({ ...run.cards[0], number: 3, node: 'Other' })],
    ["a flood's stale count", WRONG, (run) => run.floods[0].counts.toAcknowledge--],
  ])('catches %s', (_harm, breach, harm) => {
    const run = soundRun();
    harm(run);
    expect(judge(run).map((finding) => finding.breach)).toContain(breach);
  });
});
