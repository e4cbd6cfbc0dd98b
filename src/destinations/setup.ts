import type { ExternalDestination } from '../delivery/destination.js';
import type { Outside } from '../delivery/http.js';
import type { CheckResult } from '../runtime/check-result.js';
import type { Settings } from '../settings/settings.js';
import type { Source } from '../settings/source.js';
import type { Mailer } from './email/mailer.js';

/** What a folder's setup.ts exports. Every command loads that file, so it leaves heavy imports to `open`. */
export interface Folder {
  /** With all of its settings given, it must read each of them: that is how their names become known. */
  setUp(source: Source): Setup;
}

export interface Setup {
  /** Whether each thing that it offers is on, by the words for it in the start-up log and `doctor`. */
  switches: Record<string, boolean>;
  /** Hidden in all logs and messages. */
  secrets: (string | undefined)[];
  /** Undefined while it is off. It connects to nothing. */
  open?(surroundings: Surroundings): Promise<Opened>;
}

/** What the demo and the simulator put in place of a real connection. */
export interface Replacements {
  mailer?: Mailer;
}

export interface Surroundings extends Outside {
  settings: Settings;
  replacements: Replacements;
}

export interface Opened {
  destinations: ExternalDestination[];
  /** For `doctor`. It goes as far as it can without sending a message. */
  examine(): Promise<CheckResult[]>;
}
