import { DAY, HOUR, MINUTE, type Period, SECOND } from '../runtime/clock.js';
import { groupBy } from '../runtime/collections.js';
import { atMost, merged } from '../runtime/periods.js';
import type { Db } from '../store/database.js';
import { longSteps } from '../store/evaluations.js';
import type { Source } from '../store/tables/results.table.js';
import type { SyncState } from '../store/tables/sync.table.js';
import { dueAt, liveSources, slackOf } from './awaited.js';
import { type Books, boundsFor, type Look } from './books.js';

/** Holes in a source's pace, where an evaluation may yet be uploaded, and how to ask for them. */

/** From the evaluation before it to the one after, or to where that one is due. */
export interface Hole extends Period {
  source: Source;
  /** Nothing has come after it: the source is overdue. */
  isOpen?: boolean;
}

/** One round of looks at all the holes of an age. */
export interface Round {
  everyMs: number;
  /** Holes are asked for together, with what lies between them, to keep to this many requests. */
  mostProbes: number;
  mostSamples: number;
}

/** Each is half a sync short, so that it comes round in time though syncs do not start on the millisecond. */
export const NEW_HOLES: Round = { everyMs: 3.5 * MINUTE, mostProbes: 3, mostSamples: 2 };
export const OLD_HOLES: Round = { everyMs: 54.5 * MINUTE, mostProbes: 24, mostSamples: 12 };
/** A hole is new for a day, and for as long again as a look at the old ones may take to come. */
export const NEW_FOR_MS = DAY + HOUR;

const STEP_OF_A_HOLE = 1.5;
/** So many like steps in a row are no holes, but a slower pace that the source once had. */
const STEPS_OF_A_PACE = 8;
const FIRST_PLACES = 3;
const MOST_SAMPLES_IN_A_HOLE = 6;
/** Steps of this share of a hole never fall on one place twice, and spread evenly however few they are. */
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

const paceOf = ({ source }: Hole): number => source.interval_ms as number;

/** The holes between a source's stored evaluations that end after `from`. */
export async function holesOf(db: Db, source: Source, from: number): Promise<Hole[]> {
  if (source.interval_ms === null) return [];
  const steps = await longSteps(db, source.id, from, Math.ceil(source.interval_ms * STEP_OF_A_HOLE));
  let run = 0;
  const goesOn = ({ from, to }: Period, before: Period | undefined): boolean =>
    before?.to === from && Math.abs(Math.log((to - from) / (from - before.from))) < Math.log(STEP_OF_A_HOLE);
  const runs = groupBy(steps.entries(), ([index, step]) => (goesOn(step, steps[index - 1]) ? run : ++run));
  return [...runs.values()]
    .filter(({ length }) => length < STEPS_OF_A_PACE)
    .flatMap((some) => some.map(([, step]) => ({ ...step, source })));
}

/** Where overdue sources' evaluations should be by now. Such a hole is new until its source has been silent for a day. */
export function openHoles(books: Books, round: Round, now: number): Hole[] {
  return liveSources(books, now).flatMap((source): Hole[] => {
    const { last_at, heard_at, interval_ms: pace } = source;
    if (pace === null) return [];
    const missed = Math.floor((dueAt(source, now) - last_at - Math.min(pace / 2, MINUTE)) / pace);
    const isOld = now - heard_at - pace > DAY;
    const isInRound = missed > 0 && isOld === (round === OLD_HOLES);
    return isInRound ? [{ source, from: last_at, to: last_at + (missed + 1) * pace, isOpen: true }] : [];
  });
}

/** A source that has been silent for days may be gone for good. Only where a backlog would start and end is watched. */
function endsOf(hole: Hole): Hole[] {
  const reach = (FIRST_PLACES + 1) * paceOf(hole);
  return [
    { ...hole, to: Math.min(hole.to, hole.from + reach) },
    { ...hole, from: Math.max(hole.from, hole.to - reach) },
  ];
}

/** All of a hole. For a slow source, whose holes hold much of the others' results, only where evaluations are due. */
export function inside(state: SyncState, hole: Hole): Period {
  const pace = paceOf(hole);
  const margin = pace > HOUR ? pace - slackOf(pace) : Math.min(SECOND, pace / 4);
  return boundsFor(state, hole.source, { from: hole.from + margin, to: hole.to - margin });
}

/** The place of the evaluation that is this share of the way through a hole. */
function placeIn(state: SyncState, hole: Hole, share: number): Period {
  const pace = paceOf(hole);
  const places = Math.max(1, Math.round((hole.to - hole.from) / pace) - 1);
  const at = hole.from + Math.min(places, 1 + Math.floor(share * places)) * pace;
  const reach = Math.min(pace / 2, 5 * MINUTE);
  return boundsFor(state, hole.source, { from: at - reach, to: at + reach });
}

/** The newest hole is always sampled, and the others by turns. So is the place where each silent source would go on. */
function samplesIn(state: SyncState, holes: Hole[], most: number, turn: number): Period[] {
  const [newest, ...others] = holes.toSorted((a, b) => b.to - a.to);
  const first = Math.floor(((turn * GOLDEN_RATIO) % 1) * others.length);
  const chosen = newest ? [newest, ...others.slice(first), ...others.slice(0, first)].slice(0, most) : [];
  const each = Math.min(Math.floor(most / Math.max(2, chosen.length)), MOST_SAMPLES_IN_A_HOLE);
  return chosen.flatMap((hole) => {
    const shares = Array.from({ length: each }, (_, index) => ((turn + index) * GOLDEN_RATIO) % 1);
    // A backlog that comes in order shows first at the start.
    const ends = [...(each > 1 || turn % 2 === 0 ? [0] : []), ...(hole.isOpen ? [1] : [])];
    return [...ends, ...(each === 1 && turn % 2 === 0 ? [] : shares)].map((share) => placeIn(state, hole, share));
  });
}

/**
 * A probe for alerts covers every hole, since it is cheap. Where the API then leaves out the evaluations that have none,
 * a few places are also asked for in full, and a find there brings the rest of its hole.
 */
export function looksAt(state: SyncState, holes: Hole[], round: Round, within: Period, now: number): Look[] {
  const sinceMs = Math.round((now - (round === OLD_HOLES ? state.old_holes_at : state.holes_at)) / MINUTE) * MINUTE;
  const clipped = (periods: Period[]): Period[] =>
    periods
      .map(({ from, to }) => ({ from: Math.max(from, within.from), to }))
      .filter(({ from, to }) => from < Math.min(to, within.to));
  const watched = holes.flatMap((hole) => (hole.isOpen && round === OLD_HOLES ? endsOf(hole) : hole));
  const probes = atMost(round.mostProbes, clipped(watched.map((hole) => inside(state, hole))));
  // On a slow schedule one round stands for several.
  const most = Math.min(round.mostSamples * Math.max(1, Math.floor(sinceMs / round.everyMs)), OLD_HOLES.mostSamples);
  const turn = Math.floor(now / Math.min(Math.max(sinceMs, MINUTE), DAY));
  const samples = state.lists_empty ? [] : merged(clipped(samplesIn(state, holes, most, turn)));
  return [
    ...probes.map((period): Look => ({ ...period, asks: 'alerts' })),
    ...samples.map((period): Look => ({ ...period, asks: 'everything' })),
  ];
}
