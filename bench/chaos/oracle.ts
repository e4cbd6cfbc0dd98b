import type { Evidence, Flood, FloodCounts, Result, Shown } from './evidence.js';
import { type Episode, episodesIn, resultsIn } from './expectations.js';

export const BREACHES = [
  'results lost',
  'results doubled or invented',
  'episodes unannounced',
  'cards doubled',
  'replies doubled',
  'acknowledgements lost',
  'cards in the wrong state',
] as const;

export type Breach = (typeof BREACHES)[number];

export interface Finding {
  breach: Breach;
  detail: string;
}

const MINUTES_A_DAY = 24 * 60;

function grouped<T>(items: T[], keyOf: (item: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
  return groups;
}

function placeOf(one: Pick<Shown, 'channel' | 'kind' | 'asset' | 'node' | 'sinceMinute'>): string {
  return `${one.kind} on ${one.asset}, ${one.node}, from minute ${one.sinceMinute}, in ${one.channel}`;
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

function* judgeState(shown: Shown, episode: Episode): Generator<Finding> {
  for (const fact of ['isActive', 'evaluations'] as const) {
    const detail = `${placeOf(shown)}: ${fact} is ${shown[fact]}, not ${episode[fact]}`;
    if (shown[fact] !== episode[fact]) yield { breach: 'cards in the wrong state', detail };
  }
}

/** A post that was deleted has still rung someone's phone: it can be a double, but it announces nothing. */
function* judgeCards({ uploaded, clearAfter, routes }: Evidence, allShown: Shown[]): Generator<Finding> {
  const unclaimed = grouped(allShown, placeOf);
  for (const episode of episodesIn(uploaded, clearAfter)) {
    const sinceMinute = Math.floor(episode.firstAt / 60_000) % MINUTES_A_DAY;
    for (const channel of routes.get(episode.asset) ?? []) {
      const detail = placeOf({ ...episode, sinceMinute, channel });
      const copies = unclaimed.get(detail) ?? [];
      unclaimed.delete(detail);
      const standing = copies.filter(({ isDeleted }) => !isDeleted);
      if (standing.length === 0) yield { breach: 'episodes unannounced', detail };
      // Two copies with one number are reported below.
      if (new Set(copies.map(({ number }) => number)).size > 1) yield { breach: 'cards doubled', detail };
      for (const shown of standing) yield* judgeState(shown, episode);
    }
  }
  for (const [detail, copies] of grouped(allShown, ({ number, channel }) => `episode ${number} in ${channel}`)) {
    if (copies.length > 1) yield { breach: 'cards doubled', detail };
  }
  for (const place of unclaimed.keys()) {
    yield { breach: 'cards in the wrong state', detail: `${place}: there is no such episode` };
  }
}

function* judgeReplies({ cards, floods }: Evidence): Generator<Finding> {
  for (const { channel, replies } of [...cards, ...floods]) {
    for (const [index, reply] of replies.entries()) {
      if (replies.indexOf(reply) < index) yield { breach: 'replies doubled', detail: `in ${channel}: ${reply}` };
    }
  }
}

/** A click that was never confirmed may have counted or not, but every channel must tell the same story. */
function* judgeAcknowledgements({ clicks }: Evidence, standing: Shown[]): Generator<Finding> {
  const byNumber = grouped(standing, ({ number }) => String(number));
  for (const { user, number, isConfirmed } of clicks) {
    const isKept = byNumber.get(String(number))?.every(({ acknowledgedBy }) => acknowledgedBy === user);
    if (isConfirmed && !isKept) yield { breach: 'acknowledgements lost', detail: `episode ${number}, by ${user}` };
  }
  for (const shown of standing) {
    const { number, acknowledgedBy, needsAcknowledging } = shown;
    const wrong = (why: string): Finding => ({
      breach: 'cards in the wrong state',
      detail: `${placeOf(shown)}: ${why}`,
    });
    if (needsAcknowledging === (acknowledgedBy !== null)) yield wrong('it must be acknowledged or ask to be');
    if (acknowledgedBy !== null && !clicks.some((click) => click.number === number && click.user === acknowledgedBy)) {
      yield wrong(`${acknowledgedBy} never clicked it`);
    }
    if (byNumber.get(String(number))?.[0]?.acknowledgedBy !== acknowledgedBy) {
      yield wrong('another channel disagrees on its acknowledgement');
    }
  }
}

function* judgeFlood({ channel, counts, entries }: Flood): Generator<Finding> {
  const active = entries.filter(({ isActive }) => isActive).length;
  const toAcknowledge = entries.filter(({ needsAcknowledging }) => needsAcknowledging).length;
  const listed: FloodCounts = { episodes: entries.length, active, ended: entries.length - active, toAcknowledge };
  for (const name of Object.keys(listed) as (keyof FloodCounts)[]) {
    const detail = `the flood in ${channel}: ${name} is ${counts[name]} on its card, and ${listed[name]} in its list`;
    if (counts[name] !== listed[name]) yield { breach: 'cards in the wrong state', detail };
  }
}

/** Every way in which the database and the channels differ from what the evaluations and clicks call for. */
export function judge(evidence: Evidence): Finding[] {
  const allShown = [...evidence.cards, ...evidence.floods.flatMap(({ entries }) => entries)];
  const standing = allShown.filter(({ isDeleted }) => !isDeleted);
  return [
    ...judgeResults(evidence),
    ...judgeCards(evidence, allShown),
    ...judgeReplies(evidence),
    ...judgeAcknowledgements(evidence, standing),
    ...evidence.floods.flatMap((flood) => [...judgeFlood(flood)]),
  ];
}

export function countOf(findings: Finding[], breach: Breach): number {
  return findings.filter((finding) => finding.breach === breach).length;
}
