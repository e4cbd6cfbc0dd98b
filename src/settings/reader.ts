import { errorText, UserError } from '../runtime/errors.js';
import type { Environment } from './environment.js';
import type { ValueParser } from './values.js';

/** A service that a command may use. A command ignores problems in the settings of services that it does not use. */
export type Service = 'analyticsos' | 'slack' | 'hand-off';

export interface SettingProblem {
  name: string;
  advice: string;
  /** Undefined for a setting that every command needs. */
  service: Service | undefined;
}

/** Reads settings and notes what is wrong with them, so that all problems can be reported together. */
export interface SettingsReader {
  problems: SettingProblem[];
  isSet(name: string): boolean;
  /** Reads an optional setting. Undefined if it is unset or invalid. */
  read<T>(name: string, parser: ValueParser<T>, service?: Service): T | undefined;
  /** Reads a required setting. Empty if it is unset or invalid. `where` tells the user how to get a value. */
  need(name: string, parser: ValueParser<string>, where: string, service?: Service): string;
}

export function settingsReader(env: Environment, defaultService?: Service): SettingsReader {
  const problems: SettingProblem[] = [];
  const isSet = (name: string): boolean => Boolean(env[name]?.trim());
  function read<T>(name: string, parser: ValueParser<T>, service = defaultService): T | undefined {
    try {
      return isSet(name) ? parser((env[name] as string).trim()) : undefined;
    } catch (error) {
      problems.push({ name, advice: errorText(error), service });
      return undefined;
    }
  }
  function need(name: string, parser: ValueParser<string>, where: string, service = defaultService): string {
    if (!isSet(name)) problems.push({ name, advice: `is not set. ${where}`, service });
    return read(name, parser, service) ?? '';
  }
  return { problems, isSet, read, need };
}

export function stopAtProblems(problems: SettingProblem[]): void {
  const lines = problems.map(({ name, advice }) => `  ${name} ${advice}`);
  if (lines.length > 0) throw new UserError(`Fix these settings, in the environment or .env:\n${lines.join('\n')}`);
}
