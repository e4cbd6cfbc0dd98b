import { readFileSync } from 'node:fs';
import { errorCode, errorText, UserError } from '../runtime/errors.js';
import { decodeText } from '../text/decode.js';
import { parseEnvFile } from './env-file.js';

export type Environment = Record<string, string | undefined>;

function readText(path: string): string {
  try {
    return decodeText(readFileSync(path));
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return '';
    throw new UserError(`Cannot read ${path}: ${errorText(error)}`);
  }
}

/** The variables in `.env` in the working folder, overridden by those of the process that are not blank. */
export function readEnvironment(): Environment {
  const set = Object.entries(process.env).filter(([, value]) => value?.trim());
  return { ...parseEnvFile(readText('.env')), ...Object.fromEntries(set) };
}
