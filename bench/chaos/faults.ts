import { setTimeout as sleep } from 'node:timers/promises';
import type { Fault as ApiFault, ResultsRequest } from '../../src/demo/analyticsos/stand-in.js';
import type { Fault as SlackFault } from '../../src/demo/slack/stand-in.js';
import type { Random } from '../support/random.js';
import type { Stage } from './stage.js';
import type { Counted, Tally } from './tally.js';
import { pause } from './waiting.js';

/** Injects faults into the stand-ins for Slack and the AnalyticsOS API. */

const SLACK_SHARE = 0.15;
const API_SHARE = 0.3;
/** The share of requests that fail until each kind of fault has happened once, so that a short run has them all. */
const OPENING_SHARE = 0.6;
const REORDERED_SHARE = 0.3;
const REPLIES_KEPT = 10;

/** Returns a function that picks a fault for a share of the requests, using every kind before any repeats. */
function faultPicker<Fault>(
  random: Random,
  tally: Tally,
  share: number,
  kinds: [Counted, () => Fault][],
): () => Fault | undefined {
  const deck = random.deck(kinds);
  let dealt = 0;
  return () => {
    if (!random.chance(dealt < kinds.length ? OPENING_SHARE : share)) return undefined;
    dealt++;
    const [name, make] = deck.next().value;
    tally.add(name);
    return make();
  };
}

function serverError(random: Random): { kind: 'status'; status: number } {
  return { kind: 'status', status: random.pick([500, 502, 503]) ?? 500 };
}

function tooManyRequests(random: Random): { kind: 'status'; status: number; retryAfter?: number } {
  return { kind: 'status', status: 429, retryAfter: random.pick([1, 2, undefined]) };
}

function delayedReply(random: Random): { kind: 'hold'; until: Promise<void> } {
  return { kind: 'hold', until: sleep(random.between(500, 2500)) };
}

export async function spoilSlack({ slack, tally, signal }: Stage, random: Random): Promise<void> {
  const loseReply = faultPicker<SlackFault>(random, tally, SLACK_SHARE / 2, [
    ['lost replies', () => ({ kind: 'lost-reply' })],
  ]);
  const spoil = faultPicker<SlackFault>(random, tally, SLACK_SHARE, [
    ['Slack 429s', () => tooManyRequests(random)],
    ['Slack 5xx', () => serverError(random)],
    ['Slack resets', () => ({ kind: 'reset' })],
    ['Slack HTML', () => ({ kind: 'garbage' })],
    ['slow replies', () => delayedReply(random)],
  ]);
  // A lost reply tests something only where the call changes a channel.
  slack.chooseFault = (method) => (method.startsWith('chat.') ? loseReply() : undefined) ?? spoil();
  while (!signal.aborted) {
    await pause(random.between(3000, 12_000), signal);
    if (signal.aborted) break;
    tally.add('dropped sockets', slack.sockets);
    slack.dropSockets();
  }
  slack.chooseFault = undefined;
}

export async function spoilApi({ api, tally, signal }: Stage, random: Random): Promise<void> {
  const replies = new Map<string, object[][]>();
  let earlier: object[][] = [];
  const remember = ({ request, manifests }: { request: ResultsRequest; manifests: object[] }): void => {
    const key = JSON.stringify(request.includes);
    replies.set(key, [...(replies.get(key) ?? []), manifests].slice(-REPLIES_KEPT));
  };
  const spoil = faultPicker<ApiFault>(random, tally, API_SHARE, [
    ['API 429s', () => tooManyRequests(random)],
    ['API 5xx', () => serverError(random)],
    ['API resets', () => ({ kind: 'reset' })],
    ['cut off', () => ({ kind: 'cut-off' })],
    // The answer to an earlier request for the same kinds of result, as a faulty cache would give.
    ['repeated', () => ({ kind: 'body', body: JSON.stringify(random.pick(earlier)) })],
    ['late', () => delayedReply(random)],
  ]);
  let isSpoilt = false;
  api.events.on('reply', remember);
  api.chooseFault = ({ includes }) => {
    earlier = replies.get(JSON.stringify(includes)) ?? [];
    const fault = earlier.length > 0 ? spoil() : undefined;
    isSpoilt = fault !== undefined;
    return fault;
  };
  api.rewrite = (manifests) => {
    if (isSpoilt || manifests.length < 2 || !random.chance(REORDERED_SHARE)) return manifests;
    tally.add('reordered');
    return random.shuffled([...manifests, ...manifests.filter(() => random.chance(0.1))]);
  };
  while (!signal.aborted) {
    api.expireTokens();
    const seen = api.requests.length;
    await pause(random.between(1000, 6000), signal);
    tally.add('expired tokens', api.requests.slice(seen).filter(({ status }) => status === 401).length);
  }
  api.events.off('reply', remember);
  api.chooseFault = undefined;
  api.rewrite = undefined;
}
