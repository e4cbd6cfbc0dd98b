import { startAnalyticsOsStandIn } from '../../src/demo/analyticsos/stand-in.js';
import { startSlackStandIn } from '../../src/demo/slack/stand-in.js';
import { Random } from '../support/random.js';
import { type Database, readResults } from './databases.js';
import { drain } from './drain.js';
import type { Evidence } from './evidence.js';
import { episodesIn, resultsIn } from './expectations.js';
import { countOf, type Finding } from './findings.js';
import { Fleet } from './fleet.js';
import { Receivers } from './hand-off.js';
import { casesWantingPage, judgeDoublePages, judgeRinging } from './judge-pages.js';
import { newsAmong } from './judge-telling.js';
import { Onlooker } from './onlooker.js';
import { judge } from './oracle.js';
import { CLEAR_AFTER, PAGED_ASSETS, type Plant, writePlant } from './plant.js';
import { PLANTED, plantHarm } from './planted.js';
import { botEnvironment, setUpRoutes } from './set-up.js';
import type { Size } from './sizes.js';
import type { Stage } from './stage.js';
import { playStorm } from './storm.js';
import { Tally } from './tally.js';
import { type } from './visitors.js';
import { pause } from './waiting.js';

/**
 * One fault run. The built bot runs as a process against the stand-ins, with Slack's rate limits on. People acknowledge
 * in Slack and PagerDuty while processes are killed and every service misbehaves (storm.ts). Then the faults stop, and
 * the run passes only if:
 * - the oracle finds nothing (oracle.ts), and catches all the damage that is then done on purpose (planted.ts);
 * - each kind of fault happened, and there were enough episodes and posts to test (the quotas in sizes.ts);
 * - unanswered pages keep ringing when every alarm ends;
 * - once those are acknowledged, no PagerDuty alert is open, and whoever got a page's mail has got its end;
 * - the webhook got each episode from its announcement to its end, validly signed;
 * - no request broke Slack's or PagerDuty's limits, and the bot never crashed.
 *
 * The seed fixes the plant and the choice of faults, but not their timing. Reminders, shelves, chatter, forecasts that
 * move and pages for a Slack outage are left to bench/simulate; frozen replicas and database restarts, to the tests.
 */

interface RunOptions {
  seed: number;
  size: Size;
  database: Database;
  folder: string;
  signal: AbortSignal;
}

export interface Outcome {
  tally: Tally;
  faultsMs: number;
  drainMs: number;
  findings: Finding[];
  /** The planted harm that the oracle caught. */
  caught: string[];
  /** Whatever else fails the run. */
  problems: string[];
}

function countEvidence(tally: Tally, { uploaded, clearAfter, posts, cases }: Evidence): void {
  const episodes = episodesIn(uploaded, clearAfter);
  tally.add('evaluations', uploaded.length);
  tally.add('results', uploaded.flatMap(resultsIn).length);
  tally.add('episodes', episodes.length);
  for (const { isActive } of episodes) tally.add(isActive ? 'still active' : 'cleared');
  tally.add('cases', cases.length);
  tally.add('cases that must ring', casesWantingPage(cases).length);
  for (const { form } of posts) tally.add(form === 'flood' ? 'flood cards' : `${form}s`);
  const told = new Set(posts.flatMap((post) => post.told));
  tally.add(
    'acknowledged before their post',
    cases.flatMap(newsAmong).filter(({ number }) => !told.has(number)).length,
  );
}

/**
 * Ends every episode, and checks that unanswered pages keep ringing. Then acknowledges them all, and checks that
 * nothing is left open. Returns the problems found.
 */
async function judgeHandOff(stage: Stage, plant: Plant, { cases }: Evidence): Promise<string[]> {
  const { api, receivers, size, tally, signal } = stage;
  const problemsAfterWaiting = async (find: () => string[]): Promise<string[]> => {
    const deadline = Date.now() + size.longestDrainMs;
    while (find().length > 0 && Date.now() < deadline && !signal.aborted) await pause(500, signal);
    return find().slice(0, 5);
  };
  const afterAllClear = (found: Iterable<Finding>): string[] =>
    [...found].map(({ breach, detail }) => `After the all-clear, ${breach}: ${detail}`);
  api.add(plant.allClear);
  const untold = await problemsAfterWaiting(() => receivers.untoldToWebhook(cases.flat()));
  const cutShort = await problemsAfterWaiting(() => afterAllClear(judgeRinging({ cases, paging: receivers.paging() })));
  for (const own of cases.filter(([first]) => first?.asset.startsWith(PAGED_ASSETS)))
    await type(stage, `ack ${own.map(({ number }) => number).join(' ')}`, /You acknowledged|^Nothing was changed/);
  const left = await problemsAfterWaiting(() => receivers.leftOver());
  receivers.count(tally);
  const doubles = afterAllClear(judgeDoublePages({ paging: receivers.paging() }));
  return [...untold, ...cutShort, ...left, ...doubles];
}

async function playAndJudge(stage: Stage, plant: Plant, { seed, database }: RunOptions): Promise<Outcome> {
  const { slack, receivers, fleet, size, tally, signal } = stage;
  const onlooker = new Onlooker(slack, signal);
  const routes = await setUpRoutes(stage, plant.assets);
  const startedAt = Date.now();
  const operators = await playStorm(stage, plant.uploads, seed);
  signal.throwIfAborted();
  const calmAt = Date.now();

  const uploaded = [...plant.history, ...plant.uploads.map(({ manifest }) => manifest)];
  const gather = async (): Promise<Evidence | undefined> => {
    const shown = await onlooker.look();
    if (!shown) return undefined;
    const stored = await readResults(database);
    const [clicks, paging] = [operators.clicks(), receivers.paging()];
    return { ...shown, uploaded, routes, clearAfter: CLEAR_AFTER, stored, clicks, paging };
  };
  const { evidence, findings } = await drain(stage, gather);
  const drainMs = Date.now() - calmAt;
  countEvidence(tally, evidence);

  await plantHarm(slack, database, evidence);
  const harmed = (await gather()) ?? (await gather());
  const afterHarm = harmed ? judge(harmed) : [];
  const caught = PLANTED.filter(([, breach]) => countOf(afterHarm, breach) > countOf(findings, breach));
  const problems = [
    ...(await judgeHandOff(stage, plant, evidence)),
    ...PLANTED.filter((harm) => !caught.includes(harm)).map(([harm]) => `The oracle missed ${harm}`),
    ...tally.shortfalls({ ...size.faultQuotas, ...size.playQuotas }).map((line) => `Short of its quota of ${line}`),
    ...slack.violations.map((line) => `Beyond Slack's limits: ${line}`),
    ...fleet.crashes,
  ];
  return { tally, faultsMs: calmAt - startedAt, drainMs, findings, caught: caught.map(([harm]) => harm), problems };
}

/** One run on one database, with stand-ins and processes of its own. */
export async function runChaos(options: RunOptions): Promise<Outcome> {
  const { seed, size, database, folder, signal } = options;
  const plant = writePlant(new Random(seed, 'plant'), size, Date.now());
  const slack = await startSlackStandIn({ rateLimits: true });
  const api = await startAnalyticsOsStandIn();
  api.add(plant.history);
  const receivers = await Receivers.start();
  const fleet = new Fleet(
    database.replicas,
    { ...botEnvironment(slack, api, database.url), ...receivers.environment },
    folder,
  );
  try {
    return await playAndJudge({ size, slack, api, receivers, fleet, tally: new Tally(), signal }, plant, options);
  } finally {
    await fleet.stop();
    await Promise.all([slack.close(), api.close(), receivers.close()]);
  }
}
