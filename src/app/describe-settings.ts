import { closest } from 'fastest-levenshtein';
import type { Environment } from '../settings/environment.js';
import type { Settings } from '../settings/settings.js';
import { inspectAllSettings, inspectExternalSettings } from './external-destinations.js';

/** Describes the settings for `doctor` and the start-up log, so that a setting which had no effect is noticed. */

/** The names of all settings, found by reading them from an environment in which every variable is set. */
function knownNames(): string[] {
  const names = new Set<string>();
  const everythingSet = (_target: Environment, name: string | symbol): string => {
    names.add(String(name));
    return 'set';
  };
  inspectAllSettings(new Proxy({}, { get: everythingSet }));
  return [...names];
}

export function unknownSettings(env: Environment): string[] {
  const known = knownNames();
  return Object.keys(env)
    .filter((name) => /^AOS[_.-]/i.test(name) && !known.includes(name))
    .map((name) => `${name} is not a setting, so it is ignored. Did you mean ${closest(name.toUpperCase(), known)}?`);
}

export function describeAccess({ slack: { operators, allowedChannels, allowsGuests, channel } }: Settings): string {
  const everyone = `Everyone in the workspace${allowsGuests ? ', guests too,' : ' but guests'}`;
  const changing =
    operators.length > 0
      ? `may ask questions, and only ${operators.join(', ')} may change anything (AOS_OPERATORS).`
      : 'may ask questions and change anything, since AOS_OPERATORS is not set.';
  const places =
    allowedChannels.length > 0
      ? `only in ${[...new Set([channel, ...allowedChannels])].join(', ')} (AOS_ALLOWED_CHANNELS).`
      : 'in any channel, since AOS_ALLOWED_CHANNELS is not set.';
  return `${everyone} ${changing} Plant data is shown ${places}`;
}

export function describeDestinations({ environment }: Settings): string {
  const states = inspectExternalSettings(environment)
    .setups.flatMap(({ switches }) => Object.entries(switches))
    .map(([name, isOn]) => `${name} ${isOn ? 'on' : 'off'}`);
  return `Outside Slack: ${states.join(', ')}.`;
}
