import { plural } from '../text/numbers.js';

/** How many records of each kind were new in some results. */
export interface IngestCounts {
  evaluations: number;
  calculations: number;
  alerts: number;
  predictions: number;
  rejected: number;
  /** Evaluations older than what AOS_RETENTION has already pruned. */
  expired: number;
}

export function emptyCounts(): IngestCounts {
  return { evaluations: 0, calculations: 0, alerts: 0, predictions: 0, rejected: 0, expired: 0 };
}

export function addCounts(total: IngestCounts, more: IngestCounts): void {
  for (const key of Object.keys(total) as (keyof IngestCounts)[]) total[key] += more[key];
}

export function describeCounts({
  evaluations,
  calculations,
  alerts,
  predictions,
  rejected,
  expired,
}: IngestCounts): string {
  return [
    `${plural(evaluations, 'new evaluation')}: ${plural(calculations, 'calculation')}, ${plural(alerts, 'alert record')}, ${plural(predictions, 'prediction record')}.`,
    rejected > 0 && `${plural(rejected, 'record')} rejected and set aside: "aos-bot query status" gives the reasons.`,
    expired > 0 && `${plural(expired, 'evaluation')} left out, as older than what AOS_RETENTION has pruned.`,
  ]
    .filter(Boolean)
    .join(' ');
}
