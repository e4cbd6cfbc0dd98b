import type { ExternalDestination } from '../delivery/destination.js';
import type { ConnectionContext } from '../delivery/http.js';
import type { CheckResult } from '../runtime/check-result.js';
import type { SettingsReader } from '../settings/reader.js';
import type { Settings } from '../settings/settings.js';
import type { Mailer } from './email/mailer.js';

/** What each destination's setup.ts exports. Every command loads that file, so heavy imports belong inside `open`. */
export interface DestinationModule {
  /**
   * Reads the destination's settings. When all are set it must read every one, since the bot learns the valid setting
   * names by watching which are read.
   */
  setUp(reader: SettingsReader): DestinationSetup;
}

export interface DestinationSetup {
  /** Whether each feature is on, keyed by its name in the start-up log and in `doctor`. */
  switches: Record<string, boolean>;
  /** Values to hide in all logs and messages. */
  secrets: (string | undefined)[];
  /** Loads the client and creates the destinations, without connecting. Undefined if the destination is off. */
  open?(context: DestinationContext): Promise<OpenedDestinations>;
}

/** What the demo and the simulator put in place of a real connection. */
export interface Replacements {
  mailer?: Mailer;
}

export interface DestinationContext extends ConnectionContext {
  settings: Settings;
  replacements: Replacements;
}

export interface OpenedDestinations {
  destinations: ExternalDestination[];
  /** The checks for `doctor`. They test as much as they can without sending a message. */
  examine(): Promise<CheckResult[]>;
}
