import { createHash } from 'node:crypto';
import type { Alert, Prediction } from '../analyticsos/results.js';
import type { Detail } from './episode.js';

/** PostgreSQL cannot index much more than this. */
const LONGEST_KEY_BYTES = 2000;

const digest = (text: string): string => createHash('sha256').update(text).digest('base64url');

/** What makes two records on one node the same alert rule, or the same threshold. Stored keys depend on this. */
export function ruleKey(record: Alert | Prediction | Detail): string {
  if (record.kind === 'alert') {
    const { kind, ruleSet, low, high, rulePercentage, lowInclusive, highInclusive } = record;
    return JSON.stringify([kind, ruleSet, low, high, rulePercentage, lowInclusive, highInclusive]);
  }
  const key = JSON.stringify([record.kind, record.thresholdType, record.threshold ?? record.thresholdName]);
  return Buffer.byteLength(key) > LONGEST_KEY_BYTES ? digest(key) : key;
}

/** What may be edited without making it another rule, unless both wordings come in one evaluation. */
export function wordingOf(record: Alert | Prediction | Detail): string {
  return JSON.stringify([record.message, record.units, record.kind === 'alert' ? null : record.thresholdName]);
}

/** The key of a rule that only its wording tells from another. */
export function wordedKey(record: Alert | Prediction): string {
  return `${ruleKey(record)} ${digest(wordingOf(record)).slice(0, 12)}`;
}
