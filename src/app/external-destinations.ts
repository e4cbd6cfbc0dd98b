import type { ExternalDestination } from '../delivery/destination.js';
import { DESTINATION_MODULES } from '../destinations/list.js';
import type { DestinationContext, DestinationSetup, OpenedDestinations } from '../destinations/setup.js';
import type { Environment } from '../settings/environment.js';
import { type SettingProblem, settingsReader } from '../settings/reader.js';
import { inspectSettings, type Settings, secretsIn } from '../settings/settings.js';

/** Reads the settings of the external destinations (those other than Slack), and opens them. */

export function inspectExternalSettings(env: Environment): { setups: DestinationSetup[]; problems: SettingProblem[] } {
  const source = settingsReader(env, 'hand-off');
  return { setups: DESTINATION_MODULES.map(({ setUp }) => setUp(source)), problems: source.problems };
}

export function inspectAllSettings(env: Environment): { settings: Settings; problems: SettingProblem[] } {
  const { settings, problems } = inspectSettings(env);
  return { settings, problems: [...problems, ...inspectExternalSettings(env).problems] };
}

export function allSecretsIn(settings: Settings): (string | undefined)[] {
  return [
    ...secretsIn(settings),
    ...inspectExternalSettings(settings.environment).setups.flatMap(({ secrets }) => secrets),
  ];
}

/** Opens the destinations that are configured. `opened` groups them by their folder in src/destinations. */
export async function openExternalDestinations(
  context: DestinationContext,
): Promise<{ opened: OpenedDestinations[]; destinations: ExternalDestination[] }> {
  const { setups } = inspectExternalSettings(context.settings.environment);
  const opened = await Promise.all(setups.flatMap(({ open }) => open?.(context) ?? []));
  return { opened, destinations: opened.flatMap(({ destinations }) => destinations) };
}
