import { randomUUID } from 'node:crypto';
import { openExternalDestinations } from '../app/external-destinations.js';
import type { ExternalDestination } from '../delivery/destination.js';
import type { DestinationContext, OpenedDestinations } from '../destinations/setup.js';
import { type CheckResult, fault, note, ok } from '../runtime/check-result.js';
import type { Register } from '../store/register.js';

interface HandOffOptions {
  sendsTests: boolean;
  /** Undefined if the database could not be read. */
  register: Register | undefined;
}

async function sendTest(
  destination: ExternalDestination,
  { clock, settings }: DestinationContext,
): Promise<CheckResult> {
  const { label } = destination;
  const message = { id: randomUUID(), now: clock.now(), zone: settings.zone, content: { type: 'test' } } as const;
  const outcome = await destination.post(message);
  const problem = 'advice' in outcome ? outcome.advice : Object.values(outcome.refused ?? {})[0]?.advice;
  return problem ? fault(`${label}: ${problem}`) : ok(`${label} took a test. Check that it arrived.`);
}

/**
 * Runs the checks, then sends a test unless one found a fault. A test could then repeat a refused login, or send a
 * password unencrypted.
 */
async function examineAndTest(
  { examine, destinations }: OpenedDestinations,
  context: DestinationContext,
): Promise<CheckResult[]> {
  const checks = await examine();
  if (checks.some(({ level }) => level === 'fault'))
    return [...checks, ...destinations.map(({ label }) => note(`${label} gets no test until that is fixed.`))];
  return [...checks, ...(await Promise.all(destinations.map((one) => sendTest(one, context))))];
}

/** Warns if a destination takes pages, but nothing has the high priority that would cause one. */
function examinePriorities(destinations: ExternalDestination[], register: Register | undefined): CheckResult[] {
  const pages = destinations.some(({ roles }) => roles.includes('pages'));
  if (!pages || !register) return [];
  if ([...register.assets.values(), ...register.priorities].some(({ priority }) => priority === 'high')) return [];
  return [
    note(
      'Nothing has a high priority, so nobody is paged unless Slack is down. Set one with /aos priority NAME high, or aos-bot assets import. One for a machine or a rule set that has not been seen yet is not counted.',
    ),
  ];
}

export async function examineHandOff(
  context: DestinationContext,
  { sendsTests, register }: HandOffOptions,
): Promise<CheckResult[]> {
  const { opened, destinations } = await openExternalDestinations(context);
  if (opened.length === 0) return [ok('No other destination is set, so nothing is sent outside Slack.')];
  const checks = await Promise.all(opened.map((one) => (sendsTests ? examineAndTest(one, context) : one.examine())));
  const untested = note(
    'Nothing was sent. Only a real message can prove a key, a secret or delivery: add --send-test.',
  );
  return [...checks.flat(), ...examinePriorities(destinations, register), ...(sendsTests ? [] : [untested])];
}
