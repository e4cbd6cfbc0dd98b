import { recordFinding } from '../alarms/actions/repairs.js';
import type { Core } from '../app/core.js';
import type { NamedEpisode } from '../episodes/episode.js';
import type { Finding } from '../episodes/findings.js';
import { DAY, SECOND } from '../runtime/clock.js';
import { Loop } from '../runtime/loop.js';
import { write } from '../store/database.js';
import { episodesEndedSince } from '../store/episodes.js';
import { allSyncStates } from '../store/sync-state.js';

const NOTHING_MORE = { failure_mode: null, action: null, notes: null };

function findingFor({ name, kind, crossed_at }: NamedEpisode): Finding | undefined {
  if (name === 'Pump B Discharge Pressure')
    return { outcome: 'fault_fixed', failure_mode: 'blockage', action: 'clean', notes: 'Scale in the outlet filter.' };
  if (name === 'Pump A Vibration') return { ...NOTHING_MORE, outcome: 'no_fault' };
  const wasWithdrawn = kind === 'prediction' && crossed_at === null;
  return wasWithdrawn
    ? { outcome: 'fault_fixed', failure_mode: 'leak', action: 'replace', notes: 'A split coolant hose.' }
    : undefined;
}

/** Records made-up findings on the episodes of the week before the demo began, as the backfill imports them. */
export function recordPastFindings({ db, clock, settings, logger }: Core): Loop {
  const startedAt = clock.now();
  const step = (): Promise<number> =>
    write(db, async (trx) => {
      const past = (await episodesEndedSince(trx, startedAt - 8 * DAY)).filter(
        ({ visibility }) => visibility === 'silent',
      );
      const states = await allSyncStates(trx);
      const isBackfilled = states.length > 0 && states.every((state) => state.history_from <= state.history_target);
      // Whether a forecast crossed is certain only once all its results have come.
      for (const episode of past.filter(
        ({ case_id, kind }) => case_id === null && (kind === 'alert' || isBackfilled),
      )) {
        const finding = findingFor(episode);
        if (finding)
          await recordFinding(trx, { now: clock.now(), zone: settings.zone, user: 'U0ENGINEER' }, episode, finding);
      }
      return isBackfilled ? Number.POSITIVE_INFINITY : SECOND;
    });
  const loop = new Loop(clock, step, (error) => logger.warn({ err: error }, 'Recording the past findings failed'));
  loop.wake();
  return loop;
}
