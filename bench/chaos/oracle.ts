import { type Evidence, inPagerDuty, type Listed, type Result } from './evidence.js';
import { episodesIn, resultsIn } from './expectations.js';
import type { Finding } from './findings.js';
import { grouped } from './grouped.js';
import { judgePages } from './judge-pages.js';
import { judgePosts } from './judge-posts.js';
import { judgeTelling } from './judge-telling.js';

/**
 * The fault run's oracle. It shares no code with the bot. It works out the episodes from what the API offered, and
 * compares them with the SQL views, the cards and short posts (deleted ones too), their threads, and every page of the
 * case and flood lists. It requires that:
 * - every result is stored exactly once;
 * - every episode is listed once, with the right state and number of evaluations;
 * - each channel is told of each episode once, and has one card for each case (judge-telling.ts);
 * - every post agrees with the lists (judge-posts.ts), and no reply appears twice in a thread;
 * - every confirmed acknowledgement is kept, and none is invented;
 * - pages ring, are mailed, and are not duplicated (judge-pages.ts).
 */

const MINUTES_A_DAY = 24 * 60;

function nameOf(one: Pick<Listed, 'kind' | 'asset' | 'node' | 'sinceMinute'>): string {
  return `${one.kind} on ${one.asset}, ${one.node}, from minute ${one.sinceMinute}`;
}

function* judgeResults({ uploaded, stored }: Evidence): Generator<Finding> {
  const describe = ({ kind, asset, node, at, value }: Result): string =>
    `${kind} on ${asset}, ${node}, at ${at}: ${value}`;
  const missing = new Set(uploaded.flatMap(resultsIn).map(describe));
  for (const detail of stored.map(describe)) {
    if (!missing.delete(detail)) yield { breach: 'results doubled or invented', detail };
  }
  for (const detail of missing) yield { breach: 'results lost', detail };
}

/** The cases' lists must hold the episodes that the evaluations call for, each once and as it now stands. */
function* judgeEpisodes({ uploaded, clearAfter, cases }: Evidence): Generator<Finding> {
  const unclaimed = grouped(cases.flat(), nameOf);
  for (const episode of episodesIn(uploaded, clearAfter)) {
    const name = nameOf({ ...episode, sinceMinute: Math.floor(episode.firstAt / 60_000) % MINUTES_A_DAY });
    const copies = unclaimed.get(name) ?? [];
    unclaimed.delete(name);
    if (copies.length === 0) yield { breach: 'episodes untold', detail: `${name}: it is in no case that was posted` };
    if (copies.length > 1) yield { breach: 'episodes told twice', detail: `${name}: it is listed more than once` };
    for (const listed of copies) {
      for (const fact of ['isActive', 'evaluations'] as const) {
        const detail = `${name}: ${fact} is ${listed[fact]}, not ${episode[fact]}`;
        if (listed[fact] !== episode[fact]) yield { breach: 'wrong states', detail };
      }
    }
  }
  for (const name of unclaimed.keys()) yield { breach: 'wrong states', detail: `${name}: there is no such episode` };
}

function* judgeReplies({ posts }: Evidence): Generator<Finding> {
  for (const { channel, replies } of posts) {
    for (const [index, reply] of replies.entries()) {
      if (replies.indexOf(reply) < index) yield { breach: 'replies doubled', detail: `in ${channel}: ${reply}` };
    }
  }
}

/** An unconfirmed click may or may not have counted. A confirmed click must cover all that its message showed. */
function* judgeAcknowledgements({ clicks, cases }: Evidence): Generator<Finding> {
  const all = cases.flat();
  const among = (numbers: number[]): Listed[] => all.filter(({ number }) => numbers.includes(number));
  for (const { user, numbers } of clicks.filter(({ isConfirmed }) => isConfirmed)) {
    const people = among(numbers).map(({ acknowledgedBy }) => acknowledgedBy);
    if (people.includes(null) || !people.includes(user))
      yield { breach: 'acknowledgements lost', detail: `episodes ${numbers}, by ${user}` };
  }
  for (const listed of all) {
    const { kind, asset, node, acknowledgedBy, needsAcknowledging } = listed;
    const wrong = (why: string): Finding => ({ breach: 'wrong states', detail: `${nameOf(listed)}: ${why}` });
    if (needsAcknowledging === (acknowledgedBy !== null)) yield wrong('it must be acknowledged or ask to be');
    if (acknowledgedBy === null || inPagerDuty(acknowledgedBy)) continue;
    // A forecast that returns is covered by the acknowledgement of the one before.
    const isEarlierOfSameRule = (one: Listed): boolean =>
      one.kind === kind && one.asset === asset && one.node === node && one.number < listed.number;
    const clicked = among(clicks.find(({ user }) => user === acknowledgedBy)?.numbers ?? []);
    if (!clicked.includes(listed) && !(kind === 'prediction' && clicked.some(isEarlierOfSameRule)))
      yield wrong(`${acknowledgedBy} never clicked it`);
  }
}

/** Every way in which the database, the channels and the pages differ from what the evaluations and answers call for. */
export function judge(evidence: Evidence): Finding[] {
  return [
    ...judgeResults(evidence),
    ...judgeEpisodes(evidence),
    ...judgeTelling(evidence),
    ...judgePosts(evidence),
    ...judgeReplies(evidence),
    ...judgeAcknowledgements(evidence),
    ...judgePages(evidence),
  ];
}
