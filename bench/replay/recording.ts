import { readTime } from '../../src/analyticsos/fields.js';
import { isObject } from '../../src/analyticsos/json.js';
import { loadManifests } from '../../src/analyticsos/saved-file.js';
import { MINUTE } from '../../src/runtime/clock.js';
import { fileProblem, UserError } from '../../src/runtime/errors.js';

/** The manifests that one sync brings. */
interface Arrival {
  at: number;
  manifests: object[];
}

export interface Recording {
  /** Oldest first, and never empty. */
  arrivals: [Arrival, ...Arrival[]];
  /** How many manifests have no time, and so cannot be played. */
  untimed: number;
}

/** By default the bot syncs on the minute, so a manifest arrives with the first such sync from the end of its evaluation. */
export function recordingOf(manifests: unknown[]): Recording {
  const byMinute = new Map<number, Arrival>();
  let untimed = 0;
  for (const manifest of manifests) {
    const endedAt = isObject(manifest) && readTime(manifest.timestamp_evaluation_end);
    if (!endedAt) {
      untimed++;
      continue;
    }
    const at = Math.ceil(endedAt / MINUTE) * MINUTE;
    const arrival = byMinute.get(at) ?? { at, manifests: [] };
    arrival.manifests.push(manifest);
    byMinute.set(at, arrival);
  }
  const [first, ...rest] = [...byMinute.values()].sort((a, b) => a.at - b.at);
  if (first) return { arrivals: [first, ...rest], untimed };
  throw new UserError(untimed > 0 ? 'no manifest in it has a timestamp_evaluation_end.' : 'it has no manifests.');
}

/** Takes any file that `aos-bot import` takes. */
export async function readRecording(path: string): Promise<Recording> {
  try {
    return recordingOf((await loadManifests(path)).manifests);
  } catch (error) {
    throw new UserError(`Cannot replay ${path}: ${fileProblem(error)}`);
  }
}
