import type { Priority } from '../../src/episodes/priority.js';
import { MINUTE } from '../../src/runtime/clock.js';
import { runInProcess } from '../simulate/in-process.js';
import { Stage } from '../simulate/stage.js';
import type { Build } from '../support/release.js';
import { Operator } from './operator.js';
import type { Recording } from './recording.js';
import { type Entry, isInterruption, Witness } from './witness.js';

export interface ReplayOptions {
  /** Nobody acknowledges anything. */
  unanswered?: boolean;
  /** Given to every asset before the first result. */
  priority?: Priority;
}

export interface Counts {
  /** The first post of a case, or on a release without cases of an episode. Later short posts are not counted. */
  cards: number;
  interruptions: number;
  acknowledgements: number;
  /** Clicks on an Acknowledge button that changed nothing in the channel. */
  wastedClicks: number;
  incidents: number;
  /** Incidents that are neither acknowledged nor resolved at the end. */
  ringing: number;
}

interface Replay {
  entries: Entry[];
  counts: Counts;
  /** The bot's logged warnings and errors, and any payload that broke Slack's limits. */
  problems: string[];
}

const USUAL_SKIP_MS = 15 * MINUTE;

/**
 * The times at which to wake the bot after one arrival, up to the next. It also wakes during a long gap, so that
 * reminders and pages do not wait for the next result. The steps grow, so that a gap of years plays quickly.
 */
function* wakingTimes(from: number, to: number): Generator<number> {
  for (let at = from; at < to; ) {
    const eighth = Math.floor((at - from) / 8 / MINUTE) * MINUTE;
    at = Math.min(to, at + Math.max(USUAL_SKIP_MS, eighth));
    yield at;
  }
}

function countsOf({ entries, posts }: Witness, { pager }: Stage): Counts {
  const clicks = entries.filter((entry) => entry.kind === 'click');
  return {
    cards: [...posts.values()].filter(({ form }) => form === 'card').length,
    interruptions: [...posts.values()].filter(isInterruption).length,
    acknowledgements: clicks.filter(({ hadEffect }) => hadEffect).length,
    wastedClicks: clicks.filter(({ hadEffect }) => !hadEffect).length,
    incidents: pager.incidents.length,
    ringing: pager.incidents.filter(({ status }) => status === 'triggered').length,
  };
}

/** Plays a recording through one build of the bot, with default settings, and ends at its last evaluation. */
export async function replay(build: Build, { arrivals }: Recording, options: ReplayOptions = {}): Promise<Replay> {
  const startsAt = arrivals[0].at - MINUTE;
  const stage = await Stage.openWith(build, { startsAt, destinations: ['pagerduty'], settings: {} });
  const witness = new Witness(stage);
  const operator = new Operator(stage, witness);
  const leaveProcess = runInProcess();
  try {
    await stage.start();
    if (options.priority) await operator.type(`priority * ${options.priority}`);
    let previous = startsAt;
    for (const arrival of arrivals) {
      for (const at of wakingTimes(previous, arrival.at)) {
        if (at === arrival.at) stage.api.add(arrival.manifests);
        await stage.skipTo(Math.max(at - startsAt, stage.now));
        await stage.deliver();
        if (!options.unanswered) await operator.acknowledgeEverything();
      }
      previous = arrival.at;
    }
    return {
      entries: witness.entries,
      counts: countsOf(witness, stage),
      problems: [...stage.logs.map((line) => line.trimEnd()), ...stage.slack.violations],
    };
  } finally {
    await stage.close();
    leaveProcess();
  }
}
