import { buttonsOf } from '../../src/demo/slack/read-blocks.js';
import type { Build } from '../support/release.js';
import { checkStored } from './check-records.js';
import { runInProcess } from './in-process.js';
import { ask, People } from './people.js';
import { covers, EPOCH, happeningsOf, MINUTE, type Plant } from './plant.js';
import { Record } from './record.js';
import { clickAfterRestore } from './restore.js';
import { Scene } from './scene.js';
import { Stage } from './stage.js';
import { fingerprintOf, transcriptOf } from './transcript.js';
import { evaluationAt, evaluationsOf } from './truth.js';
import type { Violation } from './violation.js';
import { Watch } from './watch.js';
import { boundsFor, manifestOf } from './wire.js';

export interface Outcome {
  /** The first violation of each check. */
  violations: Violation[];
  evaluations: number;
  episodes: number;
  posts: number;
  /** Every post and edit, in order. */
  transcript: string[];
  /** A hash of the transcript. Two runs of one plant give the same. */
  fingerprint: string;
  logs: string[];
}

/** How long to let the bot deliver after a sync while Slack is down. It never runs out of retries by itself. */
const SECONDS_IN_AN_OUTAGE = 8;

function serveResults({ api }: Stage, scene: Scene, now: () => number): void {
  const { plant, evaluations, record } = scene;
  const bounds = evaluations.map((evaluation) => boundsFor(plant, evaluation));
  const fails = (from: number, to: number): boolean =>
    scene.isHappening('API down') ||
    happeningsOf(plant, 'unservable minute').some(
      (one) => covers(one, scene.now) && from < EPOCH + one.minute + MINUTE && to >= EPOCH + one.minute,
    );
  api.chooseFault = ({ from, to }) => (fails(from, to) ? { kind: 'status', status: 500 } : undefined);
  api.listsEmpty = !plant.omitsEmpty;
  api.generate = (from, to, _user, { cdf, mofn, predictions }) => {
    if (fails(from, to)) return [];
    const found = evaluations.filter(
      ({ publishedAt }, index) =>
        publishedAt <= now() && from <= (bounds[index]?.from ?? 0) && (bounds[index]?.to ?? 0) <= to,
    );
    // An evaluation counts as served only if the request asked for all kinds of result, and the bot could store them.
    if (cdf && mofn && predictions && !scene.isHappening('disk full')) record.add(found, now());
    return found.map((evaluation) => manifestOf(plant, evaluation, evaluation.completeAt <= now()));
  };
}

/** In an outage Slack still lets the bot connect, but takes no message and shows none. */
function spoilDeliveries({ slack, pager }: Stage, scene: Scene): void {
  slack.chooseFault = (method, { channel }) => {
    const outage = happeningsOf(scene.plant, 'Slack down').find((one) => covers(one, scene.now));
    if (outage && /^(chat\.|conversations\.(history|replies))/.test(method))
      return outage.as === 'broken' ? { kind: 'status', status: 503 } : { kind: 'error', error: 'service_unavailable' };
    return method.startsWith('chat.') && scene.isFrozen(String(channel))
      ? { kind: 'error', error: 'a_new_refusal' }
      : undefined;
  };
  pager.chooseFault = () => (scene.isHappening('pager down') ? { kind: 'status', status: 503 } : undefined);
}

/** Stores an old export in which an alert is still open, as `aos-bot import` does. */
async function importOldAlerts(stage: Stage, { plant }: Scene): Promise<void> {
  for (const { asset, age, isAcknowledged } of happeningsOf(plant, 'import')) {
    const source = plant.sources.find((one) => one.asset === asset);
    if (!source || !stage.bot) continue;
    const old = { ...evaluationAt(plant, source, -age), warnings: new Map([['high', 30] as const]) };
    const { db, clock, settings } = stage.bot.core;
    const results = stage.build.readManifests([manifestOf(plant, old, true)], '');
    await new stage.build.Ingester(db, clock, settings).ingest(
      results,
      { origin: 'import', syncUser: null },
      'oldest first',
    );
    const list = await ask(stage, 'alerts');
    if (isAcknowledged && buttonsOf(list).some(({ label }) => label === 'Acknowledge')) {
      await stage.slack.click(list, 'Acknowledge');
      await stage.finishWork();
    }
  }
}

/** Stops or starts the bot, fills or frees its disk, and lets it sync. */
async function runSync(stage: Stage, scene: Scene): Promise<void> {
  const { now, plant } = scene;
  if (scene.isHappening('bot down')) await stage.stop();
  await stage.fillDisk(scene.isHappening('disk full'));
  await stage.skipTo(Math.max(now, stage.now));
  // A bot that is down stays down while the disk is full: filling it needs the bot's own connection.
  if (!stage.bot && !scene.isHappening('bot down') && !scene.isHappening('disk full')) {
    const ended = happeningsOf(plant, 'bot down').filter(({ until }) => until <= now);
    stage.botClock = ended.sort((a, b) => a.until - b.until).at(-1)?.clock ?? 0;
    await stage.start();
  }
  if (!stage.bot) return;
  const isTroubled = scene.isHappening('API down') || scene.isHappening('disk full');
  if (!isTroubled) scene.syncedAt.push(now);
  if (!isTroubled && !scene.isHappening('Slack down')) scene.workingAt.push(now);
  const isFailing = stage.api.requests.at(-1)?.status !== 200;
  await stage.deliver(
    isTroubled || isFailing ? 6 : 1,
    scene.isHappening('Slack down') ? SECONDS_IN_AN_OUTAGE : undefined,
  );
}

async function playSyncs(stage: Stage, scene: Scene, stopsAt: (violation: Violation) => boolean): Promise<void> {
  const { plant } = scene;
  const [watch, people] = [new Watch(stage, scene), new People(stage, scene)];
  for (; scene.now < plant.length && !scene.violations.some(stopsAt); scene.now += plant.step) {
    await runSync(stage, scene);
    if (!stage.bot) continue;
    await watch.look();
    if (!scene.isWorking || !(await people.takeTurn())) continue;
    await stage.deliver();
    await watch.look();
  }
}

/** Runs one build of the bot through one plant, up to the first sync with a violation that `stopsAt` accepts. */
export async function play(
  build: Build,
  plant: Plant,
  stopsAt: (violation: Violation) => boolean = () => true,
): Promise<Outcome> {
  const scene = new Scene(plant, evaluationsOf(plant), new Record(plant));
  const stage = await Stage.open(build, plant);
  const leaveProcess = runInProcess();
  try {
    if (happeningsOf(plant, 'import').length > 0) {
      const mend = stage.api.fail({ kind: 'status', status: 403 }, { times: Infinity });
      await stage.start();
      await importOldAlerts(stage, scene);
      await stage.stop();
      mend();
    }
    // The API's content moves on only between syncs, so that the seconds spent delivering change nothing.
    serveResults(stage, scene, () => scene.now);
    spoilDeliveries(stage, scene);
    await playSyncs(stage, scene, stopsAt);
    const isWhole = !scene.violations.some(stopsAt);
    if (isWhole) await checkStored(scene, stage);
    for (const violation of stage.slack.violations) scene.report(5, "a message broke Slack's limits", violation);
    const wasWorking = scene.workingAt.at(-1) === scene.now - plant.step;
    if (isWhole && plant.endsWithRestore && wasWorking) await clickAfterRestore(stage, scene);
  } finally {
    await stage.close();
    leaveProcess();
  }
  const transcript = transcriptOf(stage.slack, EPOCH);
  return {
    violations: scene.violations,
    evaluations: scene.record.byEvaluation.size,
    episodes: scene.view.episodes.size,
    posts: stage.slack.allMessages().length,
    transcript,
    fingerprint: fingerprintOf(transcript),
    logs: stage.logs,
  };
}
