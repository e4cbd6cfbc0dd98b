import type { Refusal } from '../../delivery/destination.js';
import { type Clock, SECOND } from '../../runtime/clock.js';
import type { Incidents } from './incidents.js';

const LONGEST_WAIT_S = 20;

/** Waits for a test's incident, since an accepted event may still page nobody. Returns null once it appears. */
export async function awaitTestIncident(incidents: Incidents, key: string, clock: Clock): Promise<Refusal | null> {
  let found = await incidents.find(key);
  for (let waited = 0; found === null && waited < LONGEST_WAIT_S; waited++) {
    await new Promise<void>((resolve) => clock.after(SECOND, resolve));
    found = await incidents.find(key);
  }
  if (found) return 'advice' in found ? found : null;
  return {
    kind: 'setup',
    code: 'no_incident',
    advice: `The test was accepted, but no incident appeared within ${LONGEST_WAIT_S} s, so nobody may have been paged. Look for a maintenance window, a disabled service, a rule that suppresses it, or nobody on call; and check that AOS_PAGERDUTY_API_KEY is of the same account.`,
    waitMs: 0,
  };
}
