import type { Build } from '../../support/release.js';
import { runInProcess } from '../in-process.js';
import { MINUTE } from '../plant.js';
import { Stage } from '../stage.js';
import { fingerprintOf, transcriptOf } from '../transcript.js';
import type { Violation } from '../violation.js';
import { People } from './people.js';
import { type Plant, REMIND_AFTER, STEP, ZONE } from './plant.js';
import { Scene } from './scene.js';
import { Watch } from './watch.js';
import { manifestOf } from './wire.js';

export interface Outcome {
  /** The violations of the first sync that had any. */
  violations: Violation[];
  evaluations: number;
  posts: number;
  counts: Scene['counts'];
  transcript: string[];
  fingerprint: string;
}

/** How long after a sync people act. The sync's own posts are out by then. */
const ACTS_AFTER = 2 * MINUTE;

function serveResults(stage: Stage, plant: Plant): void {
  stage.api.generate = (from, to) => {
    const [first, last] = [from - plant.startsAt, Math.min(to - plant.startsAt, stage.now)];
    return plant.machines.flatMap((machine) =>
      machine.evaluations.filter(({ at }) => first <= at && at <= last).map((one) => manifestOf(plant, machine, one)),
    );
  };
}

/** Returns how many syncs there were. */
async function playSyncs(stage: Stage, scene: Scene): Promise<number> {
  const { plant } = scene;
  const watch = new Watch(stage, scene);
  const people = new People(stage, scene, watch);
  let at = 0;
  for (; at < plant.length && scene.violations.length === 0; at += STEP) {
    await stage.skipTo(at);
    if (!stage.bot) await stage.start();
    await stage.deliver();
    await watch.afterSync(at);
    if (at === 0) await people.setUp();
    await people.retryEvents();
    const acts = plant.acts.filter((act) => act.at === at);
    if (acts.length > 0) {
      await stage.skipTo(at + ACTS_AFTER);
      await stage.deliver();
      watch.look();
    }
    for (const act of acts) await people.act(act);
    if (!plant.restarts.includes(at)) continue;
    await stage.stop();
    scene.count('restarts');
  }
  return at / STEP;
}

/** Runs one build of the bot through one plant, up to the first sync with a violation. */
export async function playRhythms(build: Build, plant: Plant): Promise<Outcome> {
  const scene = new Scene(plant);
  const stage = await Stage.openWith(build, {
    startsAt: plant.startsAt,
    destinations: [],
    settings: {
      AOS_TIMEZONE: ZONE,
      AOS_SYNC_CRON: '0 * * * *',
      AOS_BACKFILL: '1d',
      AOS_CLEAR_AFTER: String(plant.clearAfter),
      AOS_REMIND_AFTER: `${REMIND_AFTER / MINUTE}m`,
    },
  });
  const leaveProcess = runInProcess();
  let syncs: number;
  try {
    serveResults(stage, plant);
    syncs = await playSyncs(stage, scene);
    for (const violation of stage.slack.violations) scene.report(5, "a message broke Slack's limits", violation);
  } finally {
    await stage.close();
    leaveProcess();
  }
  const transcript = transcriptOf(stage.slack, plant.startsAt);
  return {
    violations: scene.violations,
    evaluations: syncs * plant.machines.length,
    posts: stage.slack.allMessages().filter(({ author }) => !author).length,
    counts: scene.counts,
    transcript,
    fingerprint: fingerprintOf(transcript),
  };
}
