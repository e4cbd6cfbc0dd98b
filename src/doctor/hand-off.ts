import { randomUUID } from 'node:crypto';
import { openOutside } from '../app/outside.js';
import type { ExternalDestination } from '../delivery/destination.js';
import type { Opened, Surroundings } from '../destinations/setup.js';
import { type CheckResult, fault, note, ok } from '../runtime/check-result.js';
import type { Register } from '../store/register.js';

export interface HandOffChecks {
  sendsTests: boolean;
  /** Undefined if the database could not be read. */
  register: Register | undefined;
}

async function sendTest(destination: ExternalDestination, { clock, settings }: Surroundings): Promise<CheckResult> {
  const { label } = destination;
  const parcel = { id: randomUUID(), now: clock.now(), zone: settings.zone, content: { type: 'test' } } as const;
  const outcome = await destination.post(parcel);
  const problem = 'advice' in outcome ? outcome.advice : Object.values(outcome.refused ?? {})[0]?.advice;
  return problem ? fault(`${label}: ${problem}`) : ok(`${label} took a test. Check that it arrived.`);
}

/** No test follows a fault: it could repeat a refused login, or send a password that the check kept back. */
async function examineAndTest({ examine, destinations }: Opened, surroundings: Surroundings): Promise<CheckResult[]> {
  const findings = await examine();
  if (findings.some(({ level }) => level === 'fault'))
    return [...findings, ...destinations.map(({ label }) => note(`${label} gets no test until that is fixed.`))];
  return [...findings, ...(await Promise.all(destinations.map((one) => sendTest(one, surroundings))))];
}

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
  surroundings: Surroundings,
  { sendsTests, register }: HandOffChecks,
): Promise<CheckResult[]> {
  const { opened, destinations } = await openOutside(surroundings);
  if (opened.length === 0) return [ok('No other destination is set, so nothing is sent outside Slack.')];
  const findings = await Promise.all(
    opened.map((one) => (sendsTests ? examineAndTest(one, surroundings) : one.examine())),
  );
  const untested = note(
    'Nothing was sent. Only a real message can prove a key, a secret or delivery: add --send-test.',
  );
  return [...findings.flat(), ...examinePriorities(destinations, register), ...(sendsTests ? [] : [untested])];
}
