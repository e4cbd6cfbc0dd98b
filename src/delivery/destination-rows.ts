import { createHash } from 'node:crypto';
import type { Role } from '../store/tables/hand-off.table.js';
import type { WantedDestination } from '../watchdog/destinations.js';
import type { ExternalDestination, ExternalService } from './destination.js';

function rowFor(
  { name, label, identity }: ExternalService,
  roles: Role[],
  recipients: string[] = [],
): WantedDestination {
  // The fingerprint is long enough to detect a changed setting, but too short to confirm a guessed password.
  const fingerprint = createHash('sha256').update(identity).digest('hex').slice(0, 4);
  return { name, label, roles, recipients, fingerprint };
}

/**
 * The rows of the `destinations` table. The leader stores them, so that every process can queue messages for its
 * destinations and name them.
 */
export function destinationRows(destinations: ExternalDestination[]): WantedDestination[] {
  return destinations.flatMap((one) => [
    rowFor(one, one.roles, one.recipients),
    ...(one.incidents ? [rowFor(one.incidents, ['answers'])] : []),
  ]);
}
