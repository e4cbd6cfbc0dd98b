import type { ExternalDestination } from '../delivery/destination.js';
import { FOLDERS } from '../destinations/list.js';
import type { Opened, Setup, Surroundings } from '../destinations/setup.js';
import type { Environment } from '../settings/environment.js';
import { inspectSettings, type Settings, secretsIn } from '../settings/settings.js';
import { type Problem, sourceOf } from '../settings/source.js';

/** Reads the settings of the external destinations (those other than Slack), and opens them. */

export function inspectOutside(env: Environment): { setups: Setup[]; problems: Problem[] } {
  const source = sourceOf(env, 'hand-off');
  return { setups: FOLDERS.map(({ setUp }) => setUp(source)), problems: source.problems };
}

export function inspectAllSettings(env: Environment): { settings: Settings; problems: Problem[] } {
  const { settings, problems } = inspectSettings(env);
  return { settings, problems: [...problems, ...inspectOutside(env).problems] };
}

export function allSecretsIn(settings: Settings): (string | undefined)[] {
  return [...secretsIn(settings), ...inspectOutside(settings.environment).setups.flatMap(({ secrets }) => secrets)];
}

/** Opens the destinations that are configured. `opened` groups them by their folder in src/destinations. */
export async function openOutside(
  surroundings: Surroundings,
): Promise<{ opened: Opened[]; destinations: ExternalDestination[] }> {
  const { setups } = inspectOutside(surroundings.settings.environment);
  const opened = await Promise.all(setups.flatMap(({ open }) => open?.(surroundings) ?? []));
  return { opened, destinations: opened.flatMap(({ destinations }) => destinations) };
}
