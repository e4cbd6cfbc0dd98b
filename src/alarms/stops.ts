import { stoppedInAlarm, withMachineStopped } from '../cases/case.js';
import type { EpisodeChange } from '../episodes/draft.js';
import { type Episode, type EpisodeOnNode, isActive, isHeldForStop, type NamedEpisode } from '../episodes/episode.js';
import { isTooLow, mayHaveGoneWithStop, wasIdleThroughout } from '../episodes/stops.js';
import { currentSignals, readStops, stoppedMachines } from '../insight/stops.js';
import { withNodeStatus } from '../insight/with-node-status.js';
import type { Period } from '../runtime/clock.js';
import { byId, groupBy, idsOf } from '../runtime/collections.js';
import { casesWaitingOnStops, updateCases } from '../store/cases.js';
import type { Db } from '../store/database.js';
import { activeEpisodesHeldForStop, episodesAffectedBy, episodesOfCases } from '../store/episodes.js';
import { logEvents } from '../store/events.js';
import { readSignals, type Signal } from '../store/signals.js';
import { assetKey } from '../text/names.js';
import { EpisodeUpdate, updateEpisodes } from './update.js';

/** Reads when machines were stopped, and applies that to their episodes and cases. */

const LOGGED = {
  held: { action: 'held', detail: 'too low while its machine is stopped' },
  released: { action: 'released', detail: 'its machine has started, or its running signal has gone' },
  stopped: { action: 'stopped while in alarm' },
} as const;

export async function logStops(trx: Db, now: number, changes: EpisodeChange[]): Promise<void> {
  for (const transition of ['held', 'released', 'stopped'] as const) {
    const episodes = changes.filter(({ transitions }) => transitions.includes(transition)).map((one) => one.episode);
    if (episodes.length > 0) await logEvents(trx, { at: now, user: null, ...LOGGED[transition] }, episodes);
  }
}

/**
 * Whether the machine was stopped or starting from `from` until the episode's last report. The evaluations at the times
 * in `clean` did not report the episode, and are ignored.
 */
async function isIdleSince(
  db: Db,
  signal: Signal,
  { last_at }: Episode,
  from: number,
  clean: number[] = [],
): Promise<boolean> {
  const period = { from: Math.min(from, last_at), to: last_at };
  const { samples, stops } = await readStops(db, signal, period);
  return wasIdleThroughout({ samples: samples.filter(({ at }) => !clean.includes(at)), stops }, period);
}

/** Holds the episodes that are too low and were reported only while their machine was stopped. Returns the others. */
export async function holdForStops(trx: Db, now: number, due: NamedEpisode[]): Promise<NamedEpisode[]> {
  const signals = await currentSignals(trx);
  const idle: NamedEpisode[] = [];
  for (const episode of signals.size > 0 ? due : []) {
    const signal = signals.get(assetKey(episode));
    // A due episode that is already in an open case is returning from a shelf, and is not held.
    const isNew = episode.case_id === null || episode.case_ended_at !== null;
    if (signal && isNew && (await isIdleSince(trx, signal, episode, episode.first_at))) idle.push(episode);
  }
  if (idle.length === 0) return due;
  const held = byId((await withNodeStatus({ db: trx, now }, idle, idle.length)).filter(isTooLow));
  await logStops(trx, now, await updateEpisodes(trx, now, [...held.values()], () => ({ type: 'hold for stop' })));
  return due.filter(({ id }) => !held.has(id));
}

/** The episodes that are too low and whose machine was stopped or starting from when they began until `until`. */
export async function explainedByStopsUntil(
  trx: Db,
  now: number,
  episodes: NamedEpisode[],
  until: number,
): Promise<NamedEpisode[]> {
  if (episodes.length === 0) return [];
  const signals = await readSignals(trx);
  const idle: NamedEpisode[] = [];
  for (const episode of episodes) {
    const [signal, from] = [signals.get(assetKey(episode)), episode.first_at];
    if (!signal) continue;
    const history = await readStops(trx, signal, { from, to: until });
    const to = Math.max(from, history.samples.findLast(({ at }) => at < until)?.at ?? from);
    if (wasIdleThroughout(history, { from, to })) idle.push(episode);
  }
  return (await withNodeStatus({ db: trx, now }, idle, idle.length)).filter(isTooLow);
}

/**
 * After results from `period` have been applied to a node: releases held episodes that were reported while the machine
 * ran, and checks whether the episodes that ended did so because it stopped.
 */
export async function followStops(
  trx: Db,
  update: EpisodeUpdate,
  signal: Signal,
  { before, after }: { before: EpisodeOnNode[]; after: Episode[] },
  period: Period,
): Promise<void> {
  const earlier = byId(before);
  for (const episode of after.filter(isHeldForStop)) {
    const { id, first_at, last_at } = episode;
    const from = Math.max(first_at, Math.min(earlier.get(id)?.last_at ?? first_at, period.from));
    const isTouched = isActive(episode) || last_at >= period.from;
    const clean = (earlier.get(id)?.spells ?? []).flatMap((spell) => spell.clean).filter((at) => at < period.from);
    if (isTouched && !(await isIdleSince(trx, signal, episode, from, clean)))
      update.run(after, { type: 'release', episodeId: id });
  }
  const ended = after.filter((episode) => {
    const wasActive = isActive(earlier.get(episode.id) ?? { cleared_at: null });
    return mayHaveGoneWithStop(episode) && (wasActive || (episode.cleared_at ?? 0) >= period.from);
  });
  if (ended.length === 0) return;
  const from = Math.min(...ended.map(({ first_at }) => first_at));
  const to = Math.max(...ended.map(({ cleared_at }) => cleared_at ?? 0));
  update.run(after, { type: 'stops', stops: (await readStops(trx, signal, { from, to })).stops });
}

/**
 * Applies newly seen stops to episodes that had already ended, as when the running signal comes from a slower model.
 */
export async function followSignals(
  trx: Db,
  now: number,
  sourceIds: number[],
  period: Period,
): Promise<EpisodeChange[]> {
  const update = new EpisodeUpdate(trx, now);
  for (const [machine, signal] of await readSignals(trx)) {
    if (!sourceIds.includes(signal.source_id)) continue;
    const stops = (await readStops(trx, signal, period)).stops.filter(({ from }) => from >= period.from);
    if (!stops[0]) continue;
    const affected = await episodesAffectedBy(trx, [signal.source_id], { from: stops[0].idle.from, to: period.to });
    const own = affected.filter((episode) => assetKey(episode) === machine);
    for (const episodes of groupBy(own, ({ node_id }) => node_id).values())
      update.run(episodes, { type: 'stops', stops });
  }
  return update.commit();
}

/**
 * Releases held episodes whose machine's running signal has gone or no longer shows a stop. Also pauses or resumes the
 * countdown to the end of each case that was stopped while in alarm.
 */
export async function reviewStops(trx: Db, now: number): Promise<void> {
  const signals = await currentSignals(trx);
  const released: NamedEpisode[] = [];
  for (const episode of await activeEpisodesHeldForStop(trx)) {
    const signal = signals.get(assetKey(episode));
    // An episode that has begun to clear is left held, so that it can finish clearing.
    const isReported = episode.spells.some((spell) => isActive(spell) && spell.clean.length === 0);
    const isExplained = signal !== undefined && (await isIdleSince(trx, signal, episode, episode.last_at));
    if (isReported && !isExplained) released.push(episode);
  }
  await logStops(trx, now, await updateEpisodes(trx, now, released, () => ({ type: 'release' })));

  const stopped = stoppedMachines(signals);
  const cases = await casesWaitingOnStops(trx);
  const episodesOf = groupBy(await episodesOfCases(trx, idsOf(cases)), ({ case_id }) => case_id);
  for (const theCase of cases) {
    const episodes = episodesOf.get(theCase.id) ?? [];
    const isStopped = stoppedInAlarm(episodes).some((episode) => stopped.has(assetKey(episode)));
    if (isStopped !== (theCase.stopped_at !== null))
      await updateCases(trx, [theCase.id], { ...withMachineStopped(theCase, episodes, isStopped, now), check_at: now });
  }
}
