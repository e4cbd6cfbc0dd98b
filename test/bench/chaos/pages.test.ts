import { describe, expect, test } from 'vitest';
import type { IncidentChange, Listed, Mail, PagerAlert, Paging } from '../../../bench/chaos/evidence.js';
import { judgePages } from '../../../bench/chaos/judge-pages.js';
import { leftOpen } from '../../../bench/chaos/left-open.js';

const ANA = { person: 'Ana' };

/** Episode 1, on Skid 01, is active and unanswered. Times are in seconds. */
class Story {
  episode: Listed = {
    number: 1,
    kind: 'alert',
    asset: 'Skid 01',
    node: 'Gauge',
    sinceMinute: 0,
    isActive: true,
    evaluations: 1,
    acknowledgedBy: null,
    needsAcknowledging: true,
  };
  paging: Paging = { alerts: [], changes: [], recipients: ['ana', 'ben'], mails: [] };

  /** Opens the incident, or joins it. */
  alert(seconds: number, incident: string, key: string, other: Partial<PagerAlert> = {}) {
    const about = { asset: 'Skid 01', named: [1], firstNamed: [1], hasMore: false };
    const isNew = !this.paging.alerts.some((one) => one.incident === incident);
    const state = { isOpen: true, isAcknowledgedByBot: false };
    this.paging.alerts.push({
      key,
      incident,
      at: seconds * 1000,
      triggeredAt: seconds * 1000,
      ...about,
      ...state,
      ...other,
    });
    return isNew ? this.change(seconds, incident, 'triggered', 'bot') : this;
  }

  neighbour(seconds: number, incident: string, other: Partial<PagerAlert> = {}) {
    const about = { asset: 'Skid 02', named: [9], firstNamed: [9] };
    return this.alert(seconds, incident, 'other', { ...about, ...other }).mail('other');
  }

  change(seconds: number, incident: string, status: IncidentChange['status'], by: IncidentChange['by']) {
    const own = this.paging.alerts.filter((one) => one.incident === incident);
    if (status === 'resolved') for (const alert of own) alert.isOpen = false;
    const openKeys = own.filter(({ isOpen }) => isOpen).map(({ key }) => key);
    this.paging.changes.push({ incident, at: seconds * 1000, status, by, openKeys });
    return this;
  }

  mail(key: string, recipients = this.paging.recipients, words: Partial<Mail> = {}) {
    for (const recipient of recipients)
      this.paging.mails.push({ recipient, id: `<${key}@plant>`, subject: key, text: '', ...words });
    return this;
  }

  acknowledgedBy(person: string) {
    Object.assign(this.episode, { acknowledgedBy: person, needsAcknowledging: false });
    return this;
  }

  get breaches() {
    return [...judgePages({ cases: [[this.episode]], paging: this.paging })].map(({ breach }) => breach);
  }
}

const paged = () => new Story().alert(0, 'Q1', 'first').mail('first');
const timedOut = () => paged().change(5, 'Q1', 'resolved', 'timer');
const groupedLate = (seconds: number) =>
  new Story().neighbour(0, 'Q1').change(5, 'Q1', 'acknowledged', ANA).alert(seconds, 'Q1', 'first').mail('first');
const silenced = () => paged().neighbour(1, 'Q1', { isAcknowledgedByBot: true }).change(5, 'Q1', 'acknowledged', 'bot');
const answered = () => paged().change(5, 'Q1', 'acknowledged', ANA);
const answeredTogether = (triggeredAt: number) =>
  new Story()
    .neighbour(0, 'Q1')
    .alert(1, 'Q1', 'first', { triggeredAt })
    .mail('first')
    .change(5, 'Q1', 'acknowledged', ANA);
const BY_ANA = 'Ana (in PagerDuty)';

describe('the oracle of pages', () => {
  const [SILENT, UNSEEN, UNMAILED, TWICE] = ['cases not ringing', 'answered unseen', 'pages not mailed', 'paged twice'];

  test.each<[string, () => Story]>([
    ['a page that rings', paged],
    ["a flood's page", () => new Story().alert(0, 'Q1', 'first', { asset: null, named: [] }).mail('first')],
    ['a page in a ringing incident of another', () => new Story().neighbour(0, 'Q1').alert(1, 'Q1', 'a').mail('a')],
    ["a new key after a timer's resolve", () => timedOut().alert(9, 'Q2', 'second')],
    ['a new key after joining an answered incident', () => groupedLate(10).alert(20, 'Q2', 'second')],
    ["a new key after another's answer in Slack silenced it", () => silenced().alert(20, 'Q2', 'second')],
    ['a new key after an answer that a trigger followed', () => answeredTogether(7000).alert(20, 'Q2', 'second')],
    [
      "a new key for a case's second page",
      () =>
        timedOut()
          .alert(9, 'Q2', 'news', { named: [2], firstNamed: [2] })
          .mail('news')
          .change(12, 'Q2', 'resolved', 'timer')
          .alert(20, 'Q3', 'again', { named: [2], firstNamed: [2] }),
    ],
    ['an answer to the page', () => answered().acknowledgedBy(BY_ANA)],
    ['an answer within the same second as the page', () => groupedLate(5.9).acknowledgedBy(BY_ANA)],
    [
      "a new page for an answered case's news",
      () =>
        answered()
          .change(8, 'Q1', 'resolved', 'bot')
          .alert(9, 'Q2', 'news', { named: [2], firstNamed: [2] })
          .mail('news'),
    ],
  ])('passes %s', (_name, story) => {
    expect(story().breaches).toEqual([]);
  });

  test.each<[string, string, () => Story]>([
    ['a page that a maintenance window swallowed', SILENT, () => new Story().mail('first')],
    ['a page that a timer resolved', SILENT, timedOut],
    ['a page in an answered incident', SILENT, () => groupedLate(10)],
    ["a page silenced by another's answer in Slack", SILENT, silenced],
    ['a case whose neighbour alone rings', SILENT, () => new Story().neighbour(0, 'Q1')],
    ['an answer from before the page', UNSEEN, () => groupedLate(10).acknowledgedBy(BY_ANA)],
    ['an answer by someone else', UNSEEN, () => answered().acknowledgedBy('Ben (in PagerDuty)')],
    [
      'an answer to another incident',
      UNSEEN,
      () => paged().neighbour(1, 'Q2').change(5, 'Q2', 'acknowledged', ANA).acknowledgedBy(BY_ANA),
    ],
    ['a recipient left out', UNMAILED, () => new Story().alert(0, 'Q1', 'first').mail('first', ['ana'])],
    [
      'a recipient left out of a page that has a new key',
      UNMAILED,
      () =>
        new Story()
          .alert(0, 'Q1', 'first')
          .mail('first', ['ana'])
          .change(5, 'Q1', 'resolved', 'timer')
          .alert(9, 'Q2', 'second'),
    ],
    ['a second incident beside the first', TWICE, () => paged().alert(9, 'Q2', 'second')],
    [
      'a new key after an answer to it and its neighbour',
      TWICE,
      () => answeredTogether(1000).alert(20, 'Q2', 'second'),
    ],
    ['a second incident after an answer', TWICE, () => answered().alert(9, 'Q2', 'second')],
    [
      "the same key after the bot's own resolve",
      TWICE,
      () => paged().change(5, 'Q1', 'resolved', 'bot').alert(9, 'Q2', 'first'),
    ],
    ['two incidents after one resolve', TWICE, () => timedOut().alert(9, 'Q2', 'second').alert(12, 'Q3', 'third')],
  ])('catches %s', (_name, breach, story) => {
    expect(story().breaches).toEqual([breach]);
  });
});

describe('the list of pages that were left open', () => {
  const ended = { subject: 'Re: first', text: '✅ Cleared alert · Gauge on Skid 01\n\nAs of noon.' };
  const resolved = () => paged().change(5, 'Q1', 'resolved', 'bot');

  test('is empty once the alert is resolved and every recipient has been told', () => {
    expect(leftOpen(resolved().mail('end', ['ana', 'ben'], ended).paging)).toEqual([]);
  });

  test('has an alert that is still open', () => {
    expect(leftOpen(paged().mail('end', ['ana', 'ben'], ended).paging)).toEqual(['Left open: Skid 01 in Q1']);
  });

  test('has a recipient who was not told', () => {
    expect(leftOpen(resolved().mail('end', ['ana'], ended).paging)).toEqual([
      'No mail told ben that it is over: first',
    ]);
  });
});
