import type { Button } from '@slack/types';
import { UserError } from '../../runtime/errors.js';
import { clip } from '../../text/clip.js';

/** One possible meaning of an ambiguous command. It becomes a button, which runs an unambiguous command. */
export interface DoubtOption {
  label: string;
  /** The arguments of the command that the button runs. */
  args: string;
  /** Set if the button runs a different command from the one that was typed. */
  command?: string;
}

/** Thrown when a command is ambiguous or incomplete, so nothing is changed. The answer has a button for each option. */
export class Doubt extends UserError {
  constructor(
    message: string,
    readonly options: DoubtOption[] = [],
    /** Opens the command's form, filled in with what was understood. */
    public form?: Button,
  ) {
    super(message);
  }
}

/** Thrown when a name matches no node or asset. The options are the nearest names. */
export class UnknownName extends Doubt {
  constructor(
    readonly typed: string,
    options: DoubtOption[],
    isEmpty: boolean,
  ) {
    const advice = isEmpty ? 'No results are stored yet: see /aos status.' : '/aos nodes lists them all.';
    const hint = options.length > 0 ? `Did you mean ${options.map(({ label }) => label).join(', or ')}?` : advice;
    super(`No node or asset matches "${clip(typed, 100)}". ${hint}`, options);
  }
}

/** Thrown when words that begin like a change are really a question. `question` is then run in their place. */
export class AskInstead extends Error {
  constructor(readonly question: string) {
    super(question);
  }
}
