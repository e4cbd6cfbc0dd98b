import { createHash } from 'node:crypto';
import type { Alert, Prediction } from '../analyticsos/results.js';
import type { Detail } from './episode.js';

/** PostgreSQL cannot index much more than this. */
const LONGEST_KEY_BYTES = 2000;

const digest = (text: string): string => createHash('sha256').update(text).digest('base64url');

/**
 * Identifies an alert rule or a threshold on one node. An alert's rule is its rule set, its range and the share at
 * which it fires. These keys are stored, so their form must never change.
 */
export function ruleKey(record: Alert | Prediction | Detail): string {
  if (record.kind === 'alert') {
    const { kind, ruleSet, low, high, rulePercentage, lowInclusive, highInclusive } = record;
    return JSON.stringify([kind, ruleSet, low, high, rulePercentage, lowInclusive, highInclusive]);
  }
  const key = JSON.stringify([record.kind, record.thresholdType, record.threshold ?? record.thresholdName]);
  return Buffer.byteLength(key) > LONGEST_KEY_BYTES ? digest(key) : key;
}

/** The parts of a record that can be edited without making a new rule. Two wordings in one evaluation are two rules. */
export function wordingOf(record: Alert | Prediction | Detail): string {
  return JSON.stringify([record.message, record.units, record.kind === 'alert' ? null : record.thresholdName]);
}

/** The key for a rule that differs from another only in its wording. */
export function wordedKey(record: Alert | Prediction): string {
  return `${ruleKey(record)} ${digest(wordingOf(record)).slice(0, 12)}`;
}
