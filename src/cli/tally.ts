import type { Tally } from '../sync/ingest.js';
import { plural } from '../text/numbers.js';

export function describeTally({ evaluations, calculations, alerts, predictions, rejected, expired }: Tally): string {
  return [
    `${plural(evaluations, 'new evaluation')}: ${plural(calculations, 'calculation')}, ${plural(alerts, 'alert record')}, ${plural(predictions, 'prediction record')}.`,
    rejected > 0 && `${plural(rejected, 'record')} rejected and set aside: "aos-bot query status" gives the reasons.`,
    expired > 0 && `${plural(expired, 'evaluation')} left out, as older than what AOS_RETENTION has pruned.`,
  ]
    .filter(Boolean)
    .join(' ');
}
