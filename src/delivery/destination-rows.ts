import { createHash } from 'node:crypto';
import type { Role } from '../store/tables/hand-off.table.js';
import type { WantedDestination } from '../watchdog/destinations.js';
import type { Described, ExternalDestination } from './destination.js';

function rowFor({ name, label, identity }: Described, roles: Role[], recipients: string[] = []): WantedDestination {
  // Too short to test a guessed password against, and long enough to tell a change.
  const fingerprint = createHash('sha256').update(identity).digest('hex').slice(0, 4);
  return { name, label, roles, recipients, fingerprint };
}

/** What every process must know of the leader's destinations, to queue for them and to name them. */
export function rowsFor(destinations: ExternalDestination[]): WantedDestination[] {
  return destinations.flatMap((one) => [
    rowFor(one, one.roles, one.recipients),
    ...(one.incidents ? [rowFor(one.incidents, ['answers'])] : []),
  ]);
}
