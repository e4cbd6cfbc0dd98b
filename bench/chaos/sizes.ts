import { COUNTED, type Quotas } from './tally.js';

export interface Size {
  /** Small assets of high priority with a channel each, so that each gets a card and short posts. */
  quiet: { assets: number; nodes: number };
  /** Assets that share a channel, and flood it. Each is small enough for one message to name all its nodes. */
  busy: { assets: number; nodes: number };
  /** How many evaluations each asset has. */
  rounds: number;
  /** Real time between an asset's uploads. */
  roundMs: number;
  /** Plant time between its evaluations. The plant's clock runs fast, so the sync's overlap cannot cover the run. */
  stepMs: number;
  /** How many rounds an upload may be late. Beyond five plant minutes only the sweep finds it. */
  mostRoundsLate: number;
  clickEveryMs: number;
  /** How often, on average, someone acknowledges an incident in PagerDuty. */
  answerEveryMs: number;
  /** How long a leader is left to work, on average, before a kill is aimed at it. */
  usualLifeMs: number;
  /** The faults go on past the last upload until these are met, or the time is up. */
  faultQuotas: Quotas;
  /** The least episodes, posts and pages that a run must have, or it fails for testing too little. */
  playQuotas: Quotas;
  longestFaultsMs: number;
  longestDrainMs: number;
}

function ofEachFault(least: number): Quotas {
  const names = [...COUNTED.Slack, ...COUNTED.API, 'errors and lost replies', 'deferred recipients'];
  return Object.fromEntries(names.map((name) => [name, least]));
}

function ofEachPagerFault(least: number): Quotas {
  return Object.fromEntries(COUNTED.Pager.map((name) => [name, least]));
}

export const FULL: Size = {
  quiet: { assets: 32, nodes: 2 },
  busy: { assets: 20, nodes: 10 },
  rounds: 75,
  roundMs: 2800,
  stepMs: 40_000,
  mostRoundsLate: 15,
  clickEveryMs: 1000,
  answerEveryMs: 20_000,
  usualLifeMs: 200,
  faultQuotas: {
    ...ofEachFault(5),
    ...ofEachPagerFault(2),
    kills: 100,
    'at a post': 10,
    'before a post': 5,
    'at an edit': 5,
    'confirmed acknowledgements': 50,
  },
  playQuotas: {
    episodes: 1000,
    cleared: 100,
    'still active': 100,
    cards: 32,
    'short posts': 100,
    'flood cards': 3,
    'late uploads': 50,
    // The run is shorter than 10 minutes, in which 10 cases at most are paged alone and the rest share one page.
    pages: 5,
    'cases that must ring': 1,
  },
  longestFaultsMs: 900_000,
  longestDrainMs: 300_000,
};

export const SHORT: Size = {
  quiet: { assets: 6, nodes: 2 },
  busy: { assets: 14, nodes: 2 },
  rounds: 16,
  roundMs: 2000,
  stepMs: 60_000,
  mostRoundsLate: 3,
  clickEveryMs: 2000,
  answerEveryMs: 6000,
  usualLifeMs: 2000,
  faultQuotas: {
    ...ofEachFault(1),
    ...ofEachPagerFault(1),
    kills: 5,
    'at a post': 1,
    'before a post': 1,
    'at an edit': 1,
    'confirmed acknowledgements': 2,
  },
  playQuotas: {
    episodes: 160,
    cleared: 1,
    'still active': 1,
    cards: 6,
    'short posts': 2,
    'flood cards': 1,
    'late uploads': 2,
    pages: 1,
    'cases that must ring': 1,
  },
  longestFaultsMs: 240_000,
  longestDrainMs: 180_000,
};
