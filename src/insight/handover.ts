import { byCase, type Case, type CaseEpisodes } from '../cases/case.js';
import { crossingsAhead, isActive, isHeldForStop, type NamedEpisode, soonestOf } from '../episodes/episode.js';
import type { Shelf } from '../episodes/shelving.js';
import { HOUR } from '../runtime/clock.js';
import { idsOf, unique } from '../runtime/collections.js';
import { caseIdsOf, casesAwaitingRepair, casesOf, casesOnHold } from '../store/cases.js';
import { episodesEndedSince, episodesOfCases, openEpisodes } from '../store/episodes.js';
import { unendedShelves } from '../store/shelves.js';
import { lastShift } from '../store/shifts.js';
import type { Digest, Shift } from '../store/tables/alarms.table.js';
import { nextDailyTime } from '../text/times.js';
import { type AssetState, assetStates } from './assets.js';
import { type Health, readHealth } from './health.js';
import type { Inquiry } from './node-state.js';
import { readCases, withNodeStatus } from './with-node-status.js';

export interface Handover {
  from: number;
  nextShiftEnd: number;
  open: CaseEpisodes[];
  cameAndWent: CaseEpisodes[];
  /** Cases with nothing active that wait for a repair, a work order, a stopped machine or a date to check back. */
  unfixed: CaseEpisodes[];
  cases: Map<number, Case>;
  crossings: NamedEpisode[];
  shelves: Shelf[];
  stopped: AssetState[];
  /** The last shift that anyone took, which may have ended. */
  shift: Shift | undefined;
  health: Health;
}

/** The length of a shift, for a channel with no digest times. */
const USUAL_SHIFT_MS = 12 * HOUR;
export const CASES_IN_A_PART = 8;

export async function readHandover(inquiry: Inquiry, digest: Digest | undefined): Promise<Handover> {
  const { db, now, zone } = inquiry;
  const from = digest?.last_at ?? now - USUAL_SHIFT_MS;
  const nextShiftEnd = digest ? nextDailyTime(digest.times.split(' '), now, zone) : now + USUAL_SHIFT_MS;
  const [allOpen, health] = [await openEpisodes(db), await readHealth(inquiry)];
  const ended = (await episodesEndedSince(db, from)).filter((one) => !isHeldForStop(one));
  const listed = new Set(idsOf(ended));
  const open = allOpen.filter((one) => !listed.has(one.id) && !isHeldForStop(one));
  const openCases = new Set(caseIdsOf(open));
  const isInOpenCase = ({ case_id }: NamedEpisode): boolean => openCases.has(case_id ?? 0);
  const waiting = [...(await casesAwaitingRepair(db)), ...(await casesOnHold(db, now))];
  const unfixed = byCase(await episodesOfCases(db, unique(idsOf(waiting)))).filter(
    (own) => !own.some(isActive) && !isInOpenCase(own[0]),
  );
  // A case is listed once, in the first part that it fits: open, not yet fixed, or over.
  const unfixedCases = new Set(caseIdsOf(unfixed.flat()));
  const over = ended.filter((one) => !isInOpenCase(one) && !unfixedCases.has(one.case_id ?? 0));
  const crossings = crossingsAhead(open).filter((episode) => soonestOf(episode) <= nextShiftEnd);
  return {
    from,
    nextShiftEnd,
    open: await readCases(inquiry, byCase([...open, ...ended.filter(isInOpenCase)]), CASES_IN_A_PART),
    cameAndWent: await readCases(inquiry, byCase(over), CASES_IN_A_PART),
    unfixed: await readCases(inquiry, unfixed, CASES_IN_A_PART),
    cases: await casesOf(db, [...open, ...ended, ...unfixed.flat()]),
    crossings: await withNodeStatus(inquiry, crossings),
    shelves: (await unendedShelves(db)).filter(({ starts_at, repeats }) => repeats || (starts_at ?? 0) <= nextShiftEnd),
    stopped: assetStates(inquiry, health, allOpen).filter((one) => one.stopped || one.open.some(isHeldForStop)),
    shift: await lastShift(db),
    health,
  };
}
