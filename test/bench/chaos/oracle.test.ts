import { describe, expect, test } from 'vitest';
import type { Evidence, Listed, Manifest, Post } from '../../../bench/chaos/evidence.js';
import { episodesIn, resultsIn } from '../../../bench/chaos/expectations.js';
import type { Breach } from '../../../bench/chaos/findings.js';
import { judge } from '../../../bench/chaos/oracle.js';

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

/** An alert that is acknowledged on its card and clears. It returns on a short post, and then in a flood. */
function soundRun() {
  const uploaded = evaluations('x.x...x...x');
  const rule = { kind: 'alert', node: 'Gauge' } as const;
  const waiting = { ...rule, asset: 'Pump', evaluations: 1, acknowledgedBy: null, needsAcknowledging: true };
  const episodes: Listed[] = [
    { ...waiting, number: 1, sinceMinute: 0, isActive: false, evaluations: 2 },
    { ...waiting, number: 2, sinceMinute: 6, isActive: false },
    { ...waiting, number: 3, sinceMinute: 10, isActive: true },
  ];
  Object.assign(episodes[0], { acknowledgedBy: 'U1', needsAcknowledging: false });
  const post = { channel: 'C1', isDeleted: false, acknowledgedBy: null, hasAcknowledgeButton: true, replies: [] };
  const card: Post = {
    ...post,
    form: 'card',
    told: [1],
    lines: [{ ...rule, numbers: [3, 2, 1], isActive: true }],
    counts: { episodes: 3, active: 1 },
    replies: ['Cleared'],
  };
  const short: Post = { ...post, form: 'short post', told: [2], lines: [{ ...rule, numbers: [2], isActive: true }] };
  const counts = { episodes: 2, active: 1, ended: 1, toAcknowledge: 2 };
  const flood: Post = { ...post, form: 'flood', told: [3, 2], lines: [], counts };
  const evidence: Evidence = {
    uploaded,
    routes: new Map([['Pump', ['C1']]]),
    clearAfter: 3,
    stored: uploaded.flatMap(resultsIn),
    posts: [card, short, flood],
    cases: [episodes],
    clicks: [
      { user: 'U1', numbers: [1], isConfirmed: true },
      { user: 'U2', numbers: [2], isConfirmed: false },
    ],
    paging: { alerts: [], changes: [], recipients: [], mails: [] },
  };
  return { ...evidence, episodes, card, short, flood };
}

type Run = ReturnType<typeof soundRun>;

/** The same, of forecasts: only the first is news, and its acknowledgement covers the repeats. */
function soundRunOfForecasts(): Run {
  const run = soundRun();
  for (const manifest of run.uploaded)
    manifest.predictions = manifest.mofn_alerts.splice(0).map(({ node }) => ({ node, threshold_value: 550 }));
  for (const episode of run.episodes)
    Object.assign(episode, { kind: 'prediction', acknowledgedBy: 'U1', needsAcknowledging: false });
  Object.assign(run.card, { acknowledgedBy: 'U1', hasAcknowledgeButton: false });
  run.card.lines[0].kind = 'prediction';
  return { ...run, stored: run.uploaded.flatMap(resultsIn), posts: [run.card] };
}

const breachesIn = (run: Run): Breach[] => judge(run).map((finding) => finding.breach);

describe('the episodes that evaluations call for', () => {
  test.each([
    ['....', []],
    ['x..', ['1 active']],
    ['x...', ['1 cleared']],
    ['x..x..', ['2 active']],
    ['xx...x', ['2 cleared', '1 active']],
  ])('for %s are %j, in any order of arrival', (pattern, wanted) => {
    const episodes = episodesIn(evaluations(pattern).reverse(), 3);
    expect(episodes.map((one) => `${one.evaluations} ${one.isActive ? 'active' : 'cleared'}`)).toEqual(wanted);
  });

  test("are not cleared by another asset's evaluations", () => {
    expect(episodesIn([...evaluations('x'), ...evaluations('.....', 'Fan')], 3)).toMatchObject([{ isActive: true }]);
  });
});

describe('the oracle', () => {
  const [UNTOLD, TWICE, LOST, WRONG] = [
    'episodes untold',
    'episodes told twice',
    'acknowledgements lost',
    'wrong states',
  ] as const;

  test('passes a sound run, and ignores a click that was never confirmed', () => {
    expect(judge(soundRun())).toEqual([]);
  });

  test('passes forecasts that return without a post, and catches one that is posted', () => {
    const run = soundRunOfForecasts();
    expect(judge(run)).toEqual([]);
    run.posts.push(run.short);
    expect(breachesIn(run)).toContain('episodes told twice');
  });

  test('excuses a missing post only if its episode has been acknowledged', () => {
    const run = soundRun();
    run.posts.pop();
    expect(breachesIn(run)).toEqual(['episodes untold']);
    Object.assign(run.episodes[2], { acknowledgedBy: 'U3', needsAcknowledging: false });
    run.clicks.push({ user: 'U3', numbers: [3], isConfirmed: true });
    expect(judge(run)).toEqual([]);
  });

  test.each<[string, Breach, (run: Run) => unknown]>([
    ['a lost result', 'results lost', (run) => run.stored.pop()],
    ['an altered result', 'results lost', (run) => Object.assign(run.stored[0] ?? {}, { value: 51 })],
    ['a doubled result', 'results doubled or invented', (run) => run.stored.push(...run.stored.slice(0, 1))],
    ['a lost episode', UNTOLD, (run) => run.episodes.pop()],
    ['a lost card', UNTOLD, (run) => Object.assign(run, { posts: [{ ...run.short, told: [1, 2, 3] }] })],
    ['a deleted post', UNTOLD, (run) => Object.assign(run.flood, { isDeleted: true })],
    ['news that was only an edit', UNTOLD, (run) => run.posts.splice(1)],
    ['a channel left out', UNTOLD, (run) => run.routes.set('Pump', ['C1', 'C2'])],
    ['a channel that did not ask', TWICE, (run) => run.posts.push({ ...run.card, channel: 'C2' })],
    ['a double that was deleted', 'cards doubled', (run) => run.posts.push({ ...run.card, isDeleted: true })],
    ['a second card for later news', 'cards doubled', (run) => Object.assign(run.short, { form: 'card' })],
    ['a second case', 'cards doubled', (run) => run.cases.push(run.episodes.splice(2))],
    ['a double under a new number', TWICE, (run) => run.episodes.push({ ...run.episodes[0], number: 4 })],
    ['a doubled short post', TWICE, (run) => run.posts.push(run.short)],
    ['a short post of what the card told', TWICE, (run) => run.card.told.push(2)],
    ['a doubled flood', TWICE, (run) => run.posts.push(run.flood)],
    ['a doubled reply', 'replies doubled', (run) => run.card.replies.push('Cleared')],
    ['a lost acknowledgement', LOST, (run) => Object.assign(run.episodes[0], { acknowledgedBy: null })],
    ['one that covered too little', LOST, (run) => run.clicks[0].numbers.push(2)],
    ['two winners', LOST, (run) => run.clicks.push({ user: 'U3', numbers: [1], isConfirmed: true })],
    ['an acknowledgement by nobody', WRONG, (run) => run.clicks.shift()],
    [
      'an answer in PagerDuty that nobody gave',
      'answered unseen',
      (run) => Object.assign(run.episodes[0], { acknowledgedBy: 'Ana (in PagerDuty)' }),
    ],
    ['an episode left active', WRONG, (run) => Object.assign(run.episodes[0], { isActive: true })],
    ['an evaluation counted twice', WRONG, (run) => run.episodes[0].evaluations++],
    ['an episode for nothing', WRONG, (run) => run.episodes.push({ ...run.episodes[0], number: 4, node: 'Other' })],
    ['a card that shows an alert as cleared', WRONG, (run) => Object.assign(run.card.lines[0], { isActive: false })],
    ['a card that leaves an episode out', WRONG, (run) => run.card.lines[0].numbers.splice(1, 1)],
    ['a card that names the wrong node', WRONG, (run) => Object.assign(run.card.lines[0], { node: 'Other' })],
    ['a card that claims an answer', WRONG, (run) => Object.assign(run.card, { acknowledgedBy: 'U1' })],
    ['a post without its button', WRONG, (run) => Object.assign(run.short, { hasAcknowledgeButton: false })],
    ["a card's stale count", WRONG, (run) => run.card.counts.episodes--],
    ["a flood's stale count", WRONG, (run) => run.flood.counts.toAcknowledge--],
  ])('catches %s', (_harm, breach, harm) => {
    const run = soundRun();
    harm(run);
    expect(breachesIn(run)).toContain(breach);
  });
});
