import type { Random } from '../support/random.js';
import type { Manifest } from './evidence.js';
import type { Size } from './sizes.js';

export const CLEAR_AFTER = 3;
/** The assets whose episodes are of high priority, by the first word of their names. */
export const PAGED_ASSETS = 'Skid';
/** This asset ends the run in alarm and nobody answers it anywhere, so there is always a page that must ring. */
export const NEVER_ANSWERED = `${PAGED_ASSETS} 01`;
/**
 * Nobody answers these in Slack. The second also ends in alarm, so there is always an incident to answer in PagerDuty.
 */
export const IGNORED_IN_SLACK = [NEVER_ANSWERED, `${PAGED_ASSETS} 02`];

export interface Asset {
  name: string;
  nodes: number;
  /** The channels that subscribe to it. With none it goes to AOS_CHANNEL. */
  subscribers: string[];
}

export interface Upload {
  /** In real time, from the start of the faults. */
  afterMs: number;
  isLate: boolean;
  manifest: Manifest;
}

export interface Plant {
  assets: Asset[];
  /** One quiet evaluation an asset, there before the bot starts, so that its nodes can be subscribed to. */
  history: Manifest[];
  uploads: Upload[];
  /** Quiet evaluations that end every episode, for when all the rest has been judged. */
  allClear: Manifest[];
}

const MINUTE = 60_000;
/** Within the hour that the first sync covers. The bot would store anything older as history, without posting. */
const STARTS_AGO_MS = 55 * MINUTE;
/** More than a week, so that no forecast takes a step, which would be news of its own. */
const FORECAST_AHEAD_MS = 10 * 24 * 60 * MINUTE;
// Spells this far apart, with late uploads this far apart, make the same episodes in whatever order they arrive.
const ROUNDS_BETWEEN_SPELLS = 2 * CLEAR_AFTER;
const ROUNDS_BETWEEN_LATE = CLEAR_AFTER + 1;
const LONGEST_SPELL = 4;

function numbered(word: string, index: number): string {
  return `${word} ${String(index + 1).padStart(2, '0')}`;
}

/** The rounds in which one rule fires. It has two spells, since a third would be chatter. */
function firingRounds(random: Random, rounds: number, staysActive: boolean): Set<number> {
  const spell = (first: number, length: number): number[] => {
    const dip = length > 2 && random.chance(0.5) ? first + 1 : null;
    return Array.from({ length }, (_, index) => first + index).filter((round) => round !== dip);
  };
  const [firstLength, secondLength] = [random.between(1, LONGEST_SPELL), random.between(1, LONGEST_SPELL)];
  const lastStart = rounds - secondLength + 1;
  const first = random.between(1, Math.min(Math.floor(rounds * 0.7), lastStart - ROUNDS_BETWEEN_SPELLS - firstLength));
  const second = staysActive ? lastStart : random.between(first + firstLength + ROUNDS_BETWEEN_SPELLS, lastStart);
  return new Set([...spell(first, firstLength), ...spell(second, secondLength)]);
}

function calculation(node: string, median: number): Manifest['cdf_results'][number] {
  const spread = { result_10: median - 2, result_30: median - 1, result_70: median + 1, result_90: median + 2 };
  return { node, result_50: median, ...spread, units: 'PSI' };
}

/** An alert record. Callers keep `share` in a narrow band, since a much worse share would undo an acknowledgement. */
function alert(node: string, share: number): Manifest['mofn_alerts'][number] {
  const rule = { rule_set: 'Pressure rule', rule_percentage: 20, rule_message: 'Look for a leak.', units: 'PSI' };
  const range = { rule_left_value: 10, rule_left_inclusive: true, rule_right_value: 500, rule_right_inclusive: false };
  return { node, result_percentage: share, ...rule, ...range };
}

/** A prediction record. Its crossing never moves, since one that came nearer would undo an acknowledgement. */
function prediction(node: string, likely: number): Manifest['predictions'][number] {
  const rule = { threshold_name: node, threshold_type: 'upper_threshold', lead_time_message: 'Vent it.', units: 'PSI' };
  const points = [10, 50, 90].map((point) => ({
    threshold_analysis_point: String(point),
    threshold_analysis_point_value: 510,
    result_timestamp_prediction: likely + (point - 50) * MINUTE,
  }));
  return { node, threshold_value: 550, ...rule, predictive_threshold_cdf_result: points };
}

/** The asset's evaluations, from round 0. Node names repeat from asset to asset, as they do in a plant. */
function evaluationsOf(asset: Asset, random: Random, { rounds, stepMs }: Size, startAt: number): Manifest[] {
  // Vary by asset which nodes stay in alarm, so that assets with few nodes have some too.
  const offset = Number(asset.name.slice(-1));
  const nodes = Array.from({ length: asset.nodes }, (_, index) => ({
    name: numbered('Gauge', index),
    alerts: firingRounds(random, rounds, (index + offset) % 4 === 2),
    forecasts: firingRounds(random, rounds, (index + offset) % 4 === 1),
  }));
  return Array.from({ length: rounds + 1 }, (_, round) => ({
    analytics_configuration_id: 'model',
    external_asset_id: asset.name,
    timestamp_evaluation_end: startAt + round * stepMs,
    cdf_results: nodes.map(({ name }) => calculation(name, random.between(80, 400) / 4)),
    mofn_alerts: nodes.filter(({ alerts }) => alerts.has(round)).map(({ name }) => alert(name, random.between(60, 85))),
    predictions: nodes
      .filter(({ forecasts }) => forecasts.has(round))
      .map(({ name }) => prediction(name, startAt + FORECAST_AHEAD_MS)),
  }));
}

function uploadsOf(evaluations: Manifest[], random: Random, { rounds, roundMs, mostRoundsLate }: Size): Upload[] {
  const offsetMs = random.between(0, roundMs - 1);
  let nextLate = random.between(0, ROUNDS_BETWEEN_LATE);
  return evaluations.map((manifest, index) => {
    const isLate = index === nextLate && index < rounds - ROUNDS_BETWEEN_SPELLS;
    if (isLate) nextLate += random.between(ROUNDS_BETWEEN_LATE, 4 * ROUNDS_BETWEEN_LATE);
    const turn = isLate ? Math.min(index + random.between(2, mostRoundsLate), rounds - 1) + 0.5 : index;
    return { afterMs: turn * roundMs + offsetMs, isLate, manifest };
  });
}

function assetsOf({ quiet, busy }: Size): Asset[] {
  return [
    ...Array.from({ length: quiet.assets }, (_, index) => ({
      name: numbered(PAGED_ASSETS, index),
      nodes: quiet.nodes,
      subscribers: [`C0CREW${index}`],
    })),
    ...Array.from({ length: busy.assets }, (_, index) => ({
      name: numbered('Unit', index),
      nodes: busy.nodes,
      subscribers: index === 1 ? ['C0DAYS', 'C0NIGHTS'] : [],
    })),
  ];
}

/** Writes the whole script of a run beforehand: what each asset reports, and when that is uploaded. */
export function writePlant(random: Random, size: Size, now: number): Plant {
  const assets = assetsOf(size);
  const startAt = Math.floor((now - STARTS_AGO_MS) / MINUTE) * MINUTE;
  const evaluations = assets.map((asset) => evaluationsOf(asset, random, size, startAt));
  return {
    assets,
    history: evaluations.flatMap((own) => own.slice(0, 1)),
    allClear: evaluations.flatMap(([quiet]) =>
      Array.from({ length: CLEAR_AFTER }, (_, index) => ({
        ...(quiet as Manifest),
        timestamp_evaluation_end: startAt + (size.rounds + 1 + index) * size.stepMs,
      })),
    ),
    uploads: evaluations.flatMap((own) => uploadsOf(own.slice(1), random, size)).sort((a, b) => a.afterMs - b.afterMs),
  };
}
