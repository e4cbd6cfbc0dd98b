import { stoppedInAlarm } from '../cases/case.js';
import { isMissingSource, staleAfter } from '../episodes/freshness.js';
import {
  EVALUATIONS_TO_START,
  findStops,
  formatRunningLimit,
  type SignalHistory,
  showsStopped,
} from '../episodes/stops.js';
import type { Period } from '../runtime/clock.js';
import { byId, idsOf, unique } from '../runtime/collections.js';
import { casesWaitingOnStops } from '../store/cases.js';
import type { Db } from '../store/database.js';
import { episodesOfCases } from '../store/episodes.js';
import { readSignals, type Signal, signalSamples } from '../store/signals.js';
import { allSources } from '../store/sources.js';
import type { Node } from '../store/tables/results.table.js';
import { assetKey, matchNarrowly } from '../text/names.js';
import { withUnits } from '../text/numbers.js';
import { shortName } from './episode-words.js';

/** Reads machines' running signals from the store. episodes/stops.ts interprets them. */

/** The stops in a period. It reads a little beyond both ends, to find a start just before the period. */
export async function readStops(db: Db, signal: Signal, { from, to }: Period): Promise<SignalHistory> {
  const staleMs = Math.ceil(staleAfter(signal.interval_ms, undefined));
  const wider = { from: from - (EVALUATIONS_TO_START + 1) * staleMs, to: to + staleMs };
  const samples = await signalSamples(db, signal, wider);
  return { samples, stops: findStops(samples, signal, staleMs) };
}

/** The running signals whose source still reports, and whose newest evaluation includes the signal. */
export async function currentSignals(db: Db): Promise<Map<string, Signal>> {
  const signals = await readSignals(db);
  const sourceOf = byId(signals.size > 0 ? await allSources(db) : []);
  const isCurrent = ({ at, source_id }: Signal): boolean => {
    const source = sourceOf.get(source_id);
    return (
      source !== undefined && !isMissingSource(source) && source.dismissed_at === null && at >= (source.last_at ?? 0)
    );
  };
  return new Map([...signals].filter(([, signal]) => isCurrent(signal)));
}

/** The `assetKey` of each machine that these current signals show to be stopped. */
export function stoppedMachines(signals: Map<string, Signal>): Set<string> {
  return new Set([...signals].flatMap(([key, signal]) => (showsStopped(signal, signal.p50) ? key : [])));
}

/** The machines that are stopped now, by `assetKey`, and whether each stopped while in alarm. */
export async function readStopped(db: Db): Promise<Map<string, { wasInAlarm: boolean }>> {
  const stopped = stoppedMachines(await currentSignals(db));
  const cases = stopped.size > 0 ? await casesWaitingOnStops(db) : [];
  // Read this from the episodes, as the card does. A case's `stopped_at` is set only when it is next attended to.
  const inAlarm = stoppedInAlarm(await episodesOfCases(db, idsOf(cases))).map(assetKey);
  return new Map([...stopped].map((key) => [key, { wasInAlarm: inAlarm.includes(key) }]));
}

/** "Current is above 5 A". */
export function runningWords(signal: Signal): string {
  return `${shortName(signal.name)} is ${withUnits(formatRunningLimit(signal), signal.units)}`;
}

/** The names of the nodes that `words` could mean, among one machine's nodes, when a running signal is chosen. */
export function nodesCalled(words: string, nodes: Node[]): string[] {
  const exact = nodes.filter(({ name }) => name === words);
  // Match without the asset, whose name would match every node.
  const found =
    exact.length > 0
      ? exact
      : matchNarrowly(
          words,
          nodes.map(({ name }) => ({ name, asset: '' })),
        ).nodes;
  return unique(found.map(({ name }) => name));
}
